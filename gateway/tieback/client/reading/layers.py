"""Reads one entry of [layers]."""

from pathlib import Path

from tieback.client.reading.csv_file import read_csv
from tieback.client.reading.gis import read_gis
from tieback.client.reading.settings import Settings
from tieback.client.reading.table import Source, Table, find_column, require_column
from tieback.client.reading.text import UnreadableError
from tieback.model.errors import Problem
from tieback.model.study import ATTRIBUTES, Feature, Layer, LayerRole
from tieback.model.wording import suggestion

_TEXT_SUFFIXES = (".csv", ".tsv", ".txt")
_SHAPEFILE_NAME_LENGTH = 10
_MOST_FAULTS = 25


def read_layer(role: LayerRole, entry: Settings, folder: Path) -> Layer | None:
    entry.allow(("path", "layer", "where", "columns", "defaults", "crs"))
    columns, defaults = entry.table("columns"), entry.table("defaults")
    columns.allow((*ATTRIBUTES[role], "x", "y", "wkt"))
    defaults.allow(ATTRIBUTES[role])
    renamed = {ours: theirs for ours in columns.values if (theirs := columns.text(ours))}
    source, crs = Source(entry.text("layer"), entry.text("where"), renamed), entry.crs()
    file = entry.text("path")
    if not file:
        entry.problem("", 'names no file. Give it a path = "...".')
        return None

    name = f"{file}:{source.layer}" if source.layer else file
    try:
        table = _read_table(folder / file.replace("\\", "/"), source)
        attributes = _attributes(role, table, renamed) if table.wkb else {}
    except UnreadableError as error:
        entry.problems.append(Problem(role.key, f"{name}: {error}"))
        return None
    entry.problems.extend(Problem(role.key, f"{name}, {f}") for f in table.faults[:_MOST_FAULTS])
    faulty = {fault.partition(":")[0] for fault in table.faults}
    return Layer(
        role=role,
        source=name,
        crs=crs or table.crs,
        features=tuple(
            Feature(wkb, {ours: values[n] for ours, values in attributes.items()}, label)
            for n, (wkb, label) in enumerate(zip(table.wkb, table.labels, strict=True))
            if label not in faulty
        ),
        defaults={ours: str(value) for ours, value in defaults.values.items()},
    )


def existing_path(path: Path) -> Path:
    try:
        if not path.exists():
            beside = [file.name for file in path.parent.glob("*")]
            hint = suggestion(path.name, beside) if beside else "Check its folder."
            raise UnreadableError(f"there is no such file in {path.parent.resolve()}. {hint}")
    except (OSError, ValueError) as error:
        raise UnreadableError(f"this is no usable path ({error}).") from None
    return path


def _read_table(path: Path, source: Source) -> Table:
    read = read_csv if path.suffix.lower() in _TEXT_SUFFIXES else read_gis
    table = read(existing_path(path), source)
    if source.where and not table.wkb and not table.faults:
        raise UnreadableError(f'where = "{source.where}" selects nothing. Check its values.')
    return table


def _attributes(role: LayerRole, table: Table, renamed: dict[str, str]) -> dict[str, list[str]]:
    attributes = {}
    for ours in ATTRIBUTES[role]:
        if ours in renamed:
            attributes[ours] = table.columns[require_column(table.columns, renamed[ours])]
        elif column := find_column(table.columns, ours, ours[:_SHAPEFILE_NAME_LENGTH]):
            attributes[ours] = table.columns[column]
    return attributes
