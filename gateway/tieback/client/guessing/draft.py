"""Writes the study that a folder of layers seems to call for."""

from collections import defaultdict
from dataclasses import dataclass, field
from itertools import chain
from pathlib import Path
from typing import Any

from tieback.client.guessing.attributes import guess_attributes
from tieback.client.guessing.crs import guess_crs, stated_crs
from tieback.client.guessing.discovery import FoundLayer, find_layers
from tieback.client.guessing.toml_text import toml_comment, toml_value
from tieback.client.guessing.words import guess_raster, guess_role
from tieback.client.reading.values.names import find_name
from tieback.model.study import RASTERS, LayerRole
from tieback.model.wording import counted, crs_name, listed

_SHAPE_NAMES = ("point", "line", "polygon")  # by dimension
_SINGLE_LAYER_ROLES = (*RASTERS, LayerRole.PLANT)
# A study needs wells and stations: either the sites themselves, or areas in which to place them.
_AREAS_OF = {LayerRole.WELLS: LayerRole.WELL_AREAS, LayerRole.STATIONS: LayerRole.STATION_AREAS}
_MOST_GROUPS = 30  # of which the draft shows an example
_NO_CRS = "TO DO: it has no crs"
_SETTINGS = """
[mesh]
# cell_size = 500        # metres; by default about 3,000 cells cover the field

# EXAMPLE PRICES, in thousands. Replace them with your own, in any one unit of money.
[flow_lines]             # from wells to stations
corridor_per_km = 120    # opening a corridor
pipe_per_km = 25         # for each unit of flow; a well's rate is 1 unless it has its own
crossing = 300           # for each road crossed
# max_flow = 10          # the most in one corridor
# Each well gets its own pipe. For shared lines that grow towards the station, list their sizes:
# sizes = [{ up_to = 5, per_km = 70, name = "4 in" }, { up_to = 15, per_km = 110, name = "6 in" }]
# junction = 15          # for each tee
# tie_in = 40            # for each joint with an existing line

# If wells stand on pads, this joins them at a manifold, which one shared line leaves.
# [pads]
# radius = 60            # metres between neighbours on a pad; a `pad` column comes first
# manifold = 25
"""
_TRANSFER = """
[transfer_lines]         # from stations to the plant; example prices too
corridor_per_km = 150
pipe_per_km = 5
crossing = 400
"""


@dataclass
class Entry:
    """One layer of the study, with the reasons for taking it so.

    Attributes:
        found: The layer as it was opened.
        account: What it holds, and why it has its role.
        notes: The other guesses about it, and what the user must check.
        tables: Its values under [layers]. It has several if its rows are split by their status.
    """

    found: FoundLayer
    account: str
    notes: list[str]
    tables: list[dict[str, Any]]


@dataclass
class Draft:
    """A study as far as it can be guessed.

    Attributes:
        name: The study's name.
        entries: The layers, by their key under [layers].
        left_out: A sentence on each file or layer that is not used.
        to_do: A sentence on each thing that the user must add.
    """

    name: str
    entries: dict[str, list[Entry]] = field(default_factory=lambda: defaultdict(list))
    left_out: list[str] = field(default_factory=list)
    to_do: list[str] = field(default_factory=list)

    def toml(self) -> str:
        """Returns the text of study.toml, with the guesses as comments and with example prices."""
        lines = [
            "# A draft by `tieback init`. Check its guesses with `tieback check --map`.",
            f"name = {toml_value(self.name)}",
            '# crs = "EPSG:32640"     # of the plan, and of layers that name none',
            "",
            "[layers]",
        ]
        for role, entries in self.entries.items():
            for entry in entries:
                remarks = [f"{entry.found.name}: {entry.account}", *entry.notes]
                lines += toml_comment("; ".join(remarks) + ".")
            lines.append(f"{role} = {_sources_text(entries)}")
        for remark in (*self.left_out, *self.to_do):
            lines += toml_comment(remark)
        transfer = _TRANSFER if LayerRole.PLANT in self.entries else ""
        return "\n".join(lines) + "\n" + _SETTINGS + transfer + self._groups_text()

    def _groups_text(self) -> str:
        """Returns [well_groups], with a line in a comment for each group that the wells name."""
        groups: set[str] = set()
        for entry in self.entries.get(LayerRole.WELLS, ()):
            columns = entry.found.table.columns if entry.found.table else {}
            renamed = entry.tables[0].get("columns", {})
            if column := find_name(columns, renamed.get("group") or "group"):
                groups.update(filter(None, columns[column]))
        shown = sorted(groups)[:_MOST_GROUPS] or ["North"]
        examples = "".join(f"# {toml_value(group)} = {{ count = 1 }}\n" for group in shown)
        remark = "# Every candidate well is built, unless its group is listed here."
        return f"\n{remark}\n[well_groups]\n{examples}"


def draft_study(folder: Path) -> Draft:
    """Returns a draft, however little the folder holds. What is missing is marked TO DO.

    Raises:
        OSError: If the folder cannot be looked through.
    """
    everything = list(find_layers(folder))
    readable = [found for found in everything if found.table and not found.problem]
    draft = Draft(folder.resolve().name.encode(errors="replace").decode())
    for found in sorted(everything, key=_precedence):
        if found.header and _add_table_without_position(draft, found):
            continue
        if found.problem:
            reason = found.problem
        elif found.table is None:
            reason = _add_raster(draft, found)
        else:
            reason = _add_layer(draft, found, readable)
        if reason:
            draft.left_out.append(f"Left out {found.name}: {reason}")
    order = [*LayerRole, *RASTERS]
    draft.entries = {role: draft.entries[role] for role in order if draft.entries.get(role)}
    draft.to_do = [*_things_to_do(draft.entries), *_pad_hints(draft.entries)]
    return draft


def _precedence(found: FoundLayer) -> tuple[bool, bool]:
    """Returns a key that sorts the layers that say most about themselves first.

    Of one layer that was saved in two formats, the draft keeps whichever comes first.
    """
    lacks_position = bool(found.header)
    lacks_crs = not (found.table and found.table.crs)
    return lacks_position, lacks_crs


def _things_to_do(entries: dict[str, list[Entry]]) -> list[str]:
    to_do = [
        f'TO DO: no file seems to hold the {role}. Name one, as {role} = "...".'
        for role, areas in _AREAS_OF.items()
        if role not in entries and areas not in entries
    ]
    without_crs = [
        entry.found.name
        for entry in chain.from_iterable(entries.values())
        if any(note.startswith(_NO_CRS) for note in entry.notes)
    ]
    if without_crs:
        to_do.append(f"TO DO: set the crs at the top, for {listed(without_crs)}.")
    return to_do


def _pad_hints(entries: dict[str, list[Entry]]) -> list[str]:
    """Returns a remark if the wells name their pads. `check` also finds pads by their spacing."""
    for entry in entries.get(LayerRole.WELLS, ()):
        columns = entry.found.table.columns if entry.found.table else {}
        column = find_name(columns, entry.tables[0].get("columns", {}).get("pad") or "pad")
        if column and any(columns[column]):
            return [
                f"CHECK: '{column}' names pads. To build manifolds, switch on [pads] and sizes."
            ]
    return []


def _add_table_without_position(draft: Draft, found: FoundLayer) -> bool:
    """Adds a table whose position the user must name, and returns whether it did."""
    guess = guess_role(found.stem, 0, found.header)
    # Beside a layer of wells, such a table is more likely their production history.
    if guess is None or draft.entries[guess.role]:
        return False
    source = _source(found) | {"columns": {"x": "...", "y": "..."}}
    account = f"a table, taken as {guess.role} {guess.reason}"
    note = f"TO DO: name its columns of x and y, among {listed(found.header, most=20)}"
    draft.entries[guess.role].append(Entry(found, account, [note], [source]))
    return True


def _add_raster(draft: Draft, found: FoundLayer) -> str:
    """Adds a raster to the draft. Returns why it is left out, or nothing if it is not."""
    key = guess_raster(found.stem)
    if not key or draft.entries[key]:
        return "if it holds heights or cost factors, name it as elevation or cost_surface."
    draft.entries[key].append(Entry(found, "a raster, by its name", [], [_source(found)]))
    return ""


def _add_layer(draft: Draft, found: FoundLayer, readable: list[FoundLayer]) -> str:
    """Adds a layer of shapes to the draft. Returns why it is left out, or nothing if it is not."""
    assert found.table
    contents = counted(len(found.shapes), _SHAPE_NAMES[found.dimension])
    guess = guess_role(found.stem, found.dimension, found.table.columns)
    if guess is None:  # the name of a folder above it may still tell
        guess = guess_role(found.path, found.dimension, ())
    if guess is None:
        return f"nothing says what its {contents} are. Add it above if it matters."
    for earlier in draft.entries[guess.role]:
        if guess.role in _SINGLE_LAYER_ROLES or _seem_the_same(earlier.found, found):
            return f"it seems to repeat {earlier.found.name}."

    attributes = guess_attributes(guess.role, found.stem, found.table, found.columns)
    notes = [f"{axis} is taken from '{column}'" for axis, column in found.columns.items()]
    notes += attributes.notes
    crs = stated_crs(found)
    if not crs:
        crs, reason = guess_crs(found, readable)
        notes.append(f"its crs is guessed: {reason}" if crs else f"{_NO_CRS}, and {reason}")

    source = _source(found)
    if crs and crs != found.table.crs:
        source["crs"] = crs
    if attributes.columns:
        source["columns"] = attributes.columns
    tables = [source | selection for selection in attributes.selections]
    if crs:
        contents += f" in {crs_name(crs)}"
    account = f"{contents}, taken as {guess.role} {guess.reason}"
    draft.entries[guess.role].append(Entry(found, account, notes, tables))
    return ""


def _seem_the_same(one: FoundLayer, other: FoundLayer) -> bool:
    return one.stem.lower() == other.stem.lower() and len(one.shapes) == len(other.shapes)


def _source(found: FoundLayer) -> dict[str, Any]:
    """Returns the keys of a study that say where a layer is."""
    return {"path": found.path, "layer": found.layer} if found.layer else {"path": found.path}


def _sources_text(entries: list[Entry]) -> str:
    """Returns the value of one key under [layers], in the shortest form that a study takes."""
    tables = [table for entry in entries for table in entry.tables]
    sources = [toml_value(table if len(table) > 1 else table["path"]) for table in tables]
    if len(sources) == 1:
        return sources[0]
    return "[\n" + "".join(f"  {source},\n" for source in sources) + "]"
