"""Guesses which columns of a layer hold which attributes."""

from dataclasses import dataclass, field

from tieback.client.guessing.words import STATUSES, SYNONYMS, words_of
from tieback.client.reading.numbers import readings
from tieback.client.reading.table import Table, find_name
from tieback.model.study import (
    ATTRIBUTES,
    SITE_ROLES,
    TEXT_ATTRIBUTES,
    LayerRole,
    LineKind,
    SiteStatus,
)
from tieback.model.wording import listed

_CHOICES = {
    "status": set(map(str, SiteStatus)),
    "kind": set(map(str, LineKind)),
    "mode": {"multiplicative", "absolute", "additive"},
}


@dataclass
class Reading:
    """How to read a layer: as one entry for each of its `parts`."""

    columns: dict[str, str]
    parts: list[tuple[str | None, dict[str, str]]] = field(default_factory=lambda: [(None, {})])
    notes: list[str] = field(default_factory=list)


def guess_attributes(role: LayerRole, name: str, table: Table, position: dict[str, str]) -> Reading:
    """A column that would be read by its name alone, but holds something else, is switched off."""
    reading = Reading(dict(position))
    for ours in ATTRIBUTES[role]:
        own = find_name(table.columns, ours, ours[:10])
        synonyms = SYNONYMS.get(ours, ()) if ours != "id" or role in SITE_ROLES else ()
        options = list(
            dict.fromkeys(filter(None, (own, *(find_name(table.columns, s) for s in synonyms))))
        )
        fitting = next(
            (column for column in options if _fits(role, ours, table.columns[column])), None
        )
        if fitting and fitting != own:
            reading.columns[ours] = fitting
            reading.notes.append(f"{ours} is taken from '{fitting}'")
        elif not fitting and options:
            reading.columns |= {ours: ""} if own else {}
            _explain(reading, role, ours, options[0], table.columns[options[0]])
    hint = _default_from_name(role, name)
    if hint and reading.parts == [(None, {})]:
        reading.parts = [(None, hint)]
        reading.notes += [
            f"{key} is {value} by default, by its name" for key, value in hint.items()
        ]
    return reading


def _fits(role: LayerRole, ours: str, texts: list[str]) -> bool:
    given = [text for text in texts if text]
    if ours == "id":
        return role not in SITE_ROLES or (len(set(given)) == len(given) and bool(given))
    if ours in _CHOICES:
        return {text.lower() for text in given} <= _CHOICES[ours]
    return ours in TEXT_ATTRIBUTES or all(map(readings, given))


def _explain(reading: Reading, role: LayerRole, ours: str, column: str, texts: list[str]) -> None:
    values = sorted(set(texts) - {""})
    meant = {s: [v for v in values if v.lower() in words] for s, words in STATUSES.items()}
    if (
        ours == "status"
        and all(texts)
        and sum(map(len, meant.values())) == len(values)
        and '"' not in column
    ):
        # These are plain words, so they need no more quoting than this.
        reading.parts = [
            (f'"{column}" IN ({", ".join(map(repr, words))})', {"status": str(status)})
            for status, words in meant.items()
            if words
        ]
        reading.notes += [
            f"{listed(words)} is taken as {status}" for status, words in meant.items() if words
        ]
    elif ours == "status":
        usual = "candidates" if role is not LayerRole.STATIONS else "existing"
        reading.notes.append(
            f"CHECK: '{column}' holds {listed(values, 5)}, so all are {usual}; choose with where"
        )
    elif ours == "id":
        reading.notes += [f"'{column}' has duplicates, so the sites are numbered"] if values else []
    else:
        odd = [value for value in values if not readings(value)]
        reading.notes.append(
            f"CHECK: '{column}' is not used as {ours}, since it holds {listed(odd, 3)}"
        )


def _default_from_name(role: LayerRole, name: str) -> dict[str, str]:
    words = words_of(name)
    if role is LayerRole.PIPELINES and words & {"transfer", "trunk", "trunkline", "export"}:
        return {"kind": "transfer"}
    if role is LayerRole.WELLS and words & STATUSES[SiteStatus.EXISTING]:
        return {"status": "existing"}
    return (
        {"status": "candidate"}
        if role is LayerRole.STATIONS and words & STATUSES[SiteStatus.CANDIDATE]
        else {}
    )
