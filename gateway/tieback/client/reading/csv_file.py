"""Reads CSV files with coordinates or WKT. Values stay text, so ids keep their leading zeros."""

import csv
import io
import math
import tempfile
from pathlib import Path

import shapely

from tieback.client.reading.gis import gdal_errors
from tieback.client.reading.table import Source, Table, find_column, require_column
from tieback.client.reading.text import UnreadableError, read_text
from tieback.model.wording import listed

Row = tuple[int, list[str]]  # with its line number

_WKT_NAMES = ("wkt", "geometry", "geom")
_DEGREE_NAMES = (("lon", "lat"), ("longitude", "latitude"), ("long", "lat"), ("lng", "lat"))
_XY_NAMES = (("x", "y"), ("easting", "northing"), *_DEGREE_NAMES)


def read_csv(path: Path, source: Source) -> Table:
    header, rows = _rows(read_text(path))
    faults = [
        f"line {line}: it has {len(row)} values, but the header has {len(header)}. "
        "Put quotes round values that hold the separator."
        for line, row in rows
        if len(row) != len(header)
    ]
    rows = [(line, row) for line, row in rows if len(row) == len(header)]
    if source.where and rows:
        rows = _selected(header, rows, source.where)
    columns = {name: [row[n] for _, row in rows] for n, name in enumerate(header) if name}
    labels = [f"line {line}" for line, _ in rows]

    names = _shape_columns(columns, source.columns)
    wkb = []
    for label, *texts in zip(labels, *(columns[name] for name in names), strict=True):
        try:
            wkb.append(_shape(texts))
        except ValueError:
            wanted = "WKT" if len(names) == 1 else "plain numbers, such as 501200.5"
            shown = " and ".join(f"'{text[:40]}'" for text in texts)
            faults.append(f"{label}: its position is {shown}. Write {wanted}.")
            wkb.append(b"")
    in_degrees = tuple(name.casefold() for name in names) in _DEGREE_NAMES
    return Table(labels, wkb, columns, "EPSG:4326" if in_degrees else "", tuple(faults))


def _rows(text: str) -> tuple[list[str], list[Row]]:
    csv.field_size_limit(max(csv.field_size_limit(), len(text)))  # one polygon may be megabytes
    first = next((line for line in text.split("\n") if line.strip()), "")
    reader = csv.reader(
        io.StringIO(text), delimiter=max(",;\t", key=first.count), skipinitialspace=True
    )
    rows = [(reader.line_num, [value.strip() for value in row]) for row in reader]
    rows = [(line, row) for line, row in rows if any(row)]
    if not rows:
        raise UnreadableError("it is empty. Give it a header and rows.")
    header = rows[0][1]
    named = [name.casefold() for name in header if name]
    if twice := sorted({name for name in named if named.count(name) > 1}):
        raise UnreadableError(f"it has more than one column '{twice[0]}'. Rename one.")
    # Spreadsheets add and drop empty values at the end of a row as they please.
    width = len(header)
    return header, [
        (line, row if any(row[width:]) else [*row, *[""] * width][:width]) for line, row in rows[1:]
    ]


def _selected(header: list[str], rows: list[Row], where: str) -> list[Row]:
    """GDAL does the selecting, so that `where` means the same for every format."""
    import pyogrio.raw

    with tempfile.TemporaryDirectory() as folder, gdal_errors():
        clean = Path(folder, "table.csv")
        with clean.open("w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows([header, *(row for _, row in rows)])
        options = {
            "AUTODETECT_TYPE": "YES",
            "AUTODETECT_SIZE_LIMIT": "0",
            "HEADERS": "YES",
            "SEPARATOR": "COMMA",
        }
        fids = pyogrio.raw.read(clean, where=where, return_fids=True, encoding="utf-8", **options)[
            1
        ]
    return [rows[fid - 1] for fid in fids]


def _shape_columns(columns: dict[str, list[str]], chosen: dict[str, str]) -> list[str]:
    if "wkt" in chosen:
        return [require_column(columns, chosen["wkt"])]
    if "x" in chosen or "y" in chosen:
        return [require_column(columns, chosen.get(axis, axis)) for axis in "xy"]
    if wkt := find_column(columns, *_WKT_NAMES):
        return [wkt]
    for names in _XY_NAMES:
        x, y = (find_column(columns, name) for name in names)
        if x and y:
            return [x, y]
    raise UnreadableError(
        f"none of its columns ({listed(list(columns))}) is a known name for a position. "
        'Name them with columns = { x = "...", y = "..." } or { wkt = "..." }.'
    )


def _shape(texts: list[str]) -> bytes:
    if not any(texts):
        return b""
    if len(texts) == 1:
        shape = shapely.from_wkt(texts[0], on_invalid="fix")
    else:
        xy = [float(text) for text in texts]
        shape = shapely.Point(xy) if all(map(math.isfinite, xy)) else None
    if shape is None:
        raise ValueError(texts)
    return bytes(shape.wkb)
