"""Warns of a column that is not read, but that seems to hold an attribute which is missing."""

import re
from collections.abc import Iterable
from difflib import SequenceMatcher
from itertools import islice

from tieback.client.reading.tables.table import Source, Table
from tieback.client.reading.values.headings import heading_of, words_in
from tieback.client.reading.values.numbers import is_null_word, readings
from tieback.client.reading.values.quantities import FLOW
from tieback.client.reading.values.units import parse_unit
from tieback.client.reading.values.vocabulary import STATUSES, SYNONYMS, word_set
from tieback.model.study import TEXT_ATTRIBUTES
from tieback.model.wording import listed

_SAMPLE = 500  # rows by which a column's kind of value is judged
_MISSPELT = 0.8  # the likeness from which a word is taken for a slip
_SHORTEST_MISSPELT = 6  # letters; `date` is no slip for `rate`
# Words that may go with an attribute's name without changing what it means.
_FILLERS = word_set(
    "well station rig site line pipe total max planned design oil gas flow drill date by of the "
    "per in no num"
)
# The values by which a column of text gives itself away, whatever it is called.
_TELLING_VALUES = {
    "status": frozenset().union(*STATUSES.values()),
    "kind": word_set("flow transfer flowline gathering trunk trunkline export"),
    "mode": word_set("multiplicative absolute additive"),
}
_MAY_BE_TEXT = (*TEXT_ATTRIBUTES, "earliest", "latest", "priority")


def warn_of_look_alikes(
    table: Table, unread: list[str], missing: Iterable[str], source: Source
) -> None:
    """Warns once for each missing attribute that an unread column resembles."""
    # The author of a `where` has seen the columns that it names, and has dealt with them.
    unread = [name for name in unread if not _is_used_in(source.where or "", name)]
    for attribute in missing:
        alike = [name for name in unread if resembles(name, table.columns[name], attribute)]
        if alike and attribute not in source.columns:
            names = listed([f"'{name}'" for name in alike], most=3)
            subject = f"its column {names} is" if len(alike) == 1 else f"its columns {names} are"
            advice = source.advice.columns(**{attribute: alike[0]})
            source.warn(
                f"{subject} not read, but may hold the {attribute}. To read it, {advice}. "
                'The name "" ends this warning.'
            )


def resembles(column: str, values: list[str], attribute: str) -> bool:
    """Says whether a column with these values may hold an attribute."""
    given = (value for value in values if value.strip() and not is_null_word(value))
    sample = list(islice(given, _SAMPLE))
    if not sample:
        return False
    if attribute in _TELLING_VALUES:
        is_telling = {value.casefold() for value in sample} <= _TELLING_VALUES[attribute]
        return is_telling or (attribute == "status" and _mentions(column, attribute))
    if attribute == "id":
        ends_as_one = heading_of(column).words[-1:] in (("id",), ("name",))
        return ends_as_one or _is_synonym(column, attribute)
    # These words also name other things, as in "pad elevation", "inlet pressure" and "tier 1".
    if attribute == "pad":
        return _is_synonym(column, attribute)
    if attribute == "inlets" and "inlets" not in "".join(heading_of(column).words):
        return False
    if attribute == "tiers" and not any(":" in value for value in sample):
        return False
    is_named_alike = _mentions(column, attribute) or _is_synonym(column, attribute)
    if not is_named_alike and not (attribute in ("rate", "capacity", "flow") and _is_flow(column)):
        return False
    numbers = [value for value in sample if readings(value.split()[0])]
    return attribute in _MAY_BE_TEXT or len(numbers) > len(sample) / 2


def _mentions(column: str, attribute: str) -> bool:
    """Says whether a column's name has the attribute's words, run together or misspelt."""
    words = heading_of(column).words
    ours = words_in(attribute)
    if set(ours) <= {*words, *(word.removesuffix("s") for word in words)}:
        return True
    before, name, after = "".join(words).partition("".join(ours))
    if len("".join(ours)) < _SHORTEST_MISSPELT:
        # A short name lies within many other words, as `rate` does in `operated`.
        return bool(name) and _is_idle(before) and _is_idle(after)
    likeness = SequenceMatcher(None, "".join(words), attribute).ratio()
    return bool(name) or (len(ours) == 1 and likeness >= _MISSPELT)


def _is_synonym(column: str, attribute: str) -> bool:
    """Says whether a column's name is a synonym, with nothing beside it but fillers and a unit."""
    words = set(heading_of(column).words)
    synonyms = (set(words_in(synonym)) for synonym in SYNONYMS.get(attribute, ()))
    return any(own <= words and all(map(_is_idle, words - own)) for own in synonyms)


def _is_idle(word: str) -> bool:
    return not word or word in _FILLERS or word.isdecimal() or parse_unit(word) is not None


def _is_flow(column: str) -> bool:
    """Says whether a column names a flow by its unit alone, as `BOPD` and `Oil (bbl/d)` do."""
    heading = heading_of(column)
    units = filter(None, map(parse_unit, (heading.remark, *heading.words[-1:])))
    return any(unit.numerator and unit.denominator and FLOW.admits(unit) for unit in units)


def _is_used_in(where: str, column: str) -> bool:
    return bool(re.search(rf"(?<!\w){re.escape(column)}(?!\w)", where, re.IGNORECASE))
