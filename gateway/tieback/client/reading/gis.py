"""Reads GIS files through GDAL."""

import json
import re
import tempfile
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from tieback.client.reading.gdal import gdal_errors
from tieback.client.reading.table import Exact, Source, Table, choose_layer, tidy
from tieback.client.reading.text import UnreadableError, check_size, decode, read_text
from tieback.model.limits import MOST_FEATURES
from tieback.model.wording import counted

_DECLARATION = re.compile(r"""<\?xml[^>]*encoding=["']([\w-]+)["'][^>]*>""")
_OURS = ("layer_styles",)


def read_gis(path: Path, source: Source, **options: str) -> Table:
    import pyogrio.raw  # slow to load; by now the services are starting beside it

    with gdal_errors() as caught:
        layer = choose_layer(_layer_names(path), source.layer)
        info = pyogrio.read_info(path, layer, **options)
        if info["features"] > MOST_FEATURES and not source.where:
            raise _too_many(f"{info['features']:,}")
        meta, fids, wkb, values = pyogrio.raw.read(
            path,
            layer,
            where=source.where,
            max_features=MOST_FEATURES + 1 if not 0 <= info["features"] <= MOST_FEATURES else None,
            return_fids=True,
            datetime_as_string=True,
            **options,
        )
    if len(fids) > MOST_FEATURES:
        raise _too_many(f"over {MOST_FEATURES:,}")
    if any("Measured" in str(warning.message) for warning in caught):
        source.warn(f"dropped the M values of {counted(len(fids), 'shape')}.")
    columns = {
        name: list(map(_text, column)) for name, column in zip(meta["fields"], values, strict=True)
    }
    if (key := info["fid_column"]) and key not in columns:
        columns[key] = list(map(str, fids))
    crs = meta["crs"] or ""
    return Table(
        labels=[f"feature {fid}" for fid in fids],
        wkb=[shape or b"" for shape in wkb],
        columns=columns,
        crs="" if '"Undefined ' in crs[:40] else crs,  # a GeoPackage's way to have none
    )


def read_shapefile(path: Path, source: Source) -> Table:
    present = {file.name.lower() for file in path.parent.iterdir()}
    for suffix in (".dbf", ".shx"):
        if (name := path.with_suffix(suffix).name).lower() not in present:
            raise UnreadableError(f"its {name} is missing. Copy all of the Shapefile's files.")
    encoding = source.encoding
    if not encoding and path.with_suffix(".cpg").name.lower() not in present:
        (table,) = (
            f
            for f in path.parent.iterdir()
            if f.name.lower() == path.with_suffix(".dbf").name.lower()
        )
        encoding = _unmarked_encoding(table, source)
    return read_gis(path, source, **{"encoding": encoding} if encoding else {})


def read_geojson(path: Path, source: Source) -> Table:
    text = read_text(path, source.encoding, source.warn)
    try:
        members = json.loads(text, strict=False)["features"]
    except (ValueError, KeyError, TypeError, RecursionError):
        members = None
    # GDAL passes over a member that is not marked as a feature, and says nothing.
    for n, member in enumerate(members if isinstance(members, list) else ()):
        if not isinstance(member, dict) or member.get("type", "Feature") != "Feature":
            raise UnreadableError(f'its feature {n} lacks "type": "Feature". Export it again.')
    return _read_as_utf8(path.name, text, source)


def read_kml(path: Path, source: Source) -> Table:
    check_size(path.stat().st_size)
    with path.open("rb") as file:
        declared = _DECLARATION.match(file.read(200).decode("latin-1"))
    if declared and declared[1].lower() != "utf-8":  # which is all that GDAL's parser knows
        text = read_text(path, source.encoding or declared[1], source.warn)
        table = _read_as_utf8(path.name, _DECLARATION.sub("", text, count=1), source)
    else:
        table = read_gis(path, source)
    columns, nothing = dict(table.columns), [""] * len(table.labels)
    # GDAL's `id` is the element's, which nobody sees, unless the data has an id of its own.
    order = ("id2", "id", "Name") if "id2" in columns else ("Name", "id")
    choices = zip(*(columns.get(name, nothing) for name in order), strict=True)
    columns["id"] = [next(filter(None, names), "") for names in choices]
    return replace(table, columns=columns)


def _read_as_utf8(name: str, text: str, source: Source) -> Table:
    with tempfile.TemporaryDirectory() as folder:
        clean = Path(folder, name)
        clean.write_text(text.lstrip(), encoding="utf-8")
        try:
            return read_gis(clean, source)
        except UnreadableError as error:
            error.args = (str(error).replace(str(clean), name),)
            raise


def _layer_names(path: Path) -> list[str]:
    import pyogrio

    names = [
        name for name, shape in pyogrio.list_layers(path).tolist() if shape and name not in _OURS
    ]
    if len(names) > 1 and path.suffix.lower() in (".kml", ".kmz"):  # folders that only hold folders
        return [name for name in names if pyogrio.read_info(path, name)["features"]] or names
    return names


def _unmarked_encoding(table: Path, source: Source) -> str | None:
    """Of a .dbf without a .cpg. Many programs write UTF-8 there, or ANSI, and do not say so."""
    with table.open("rb") as file:
        head = file.read(32)
        file.seek(int.from_bytes(head[8:10], "little"))
        records = file.read(10**7)
    if records.isascii() or head[29:30] not in (b"\0", b"\x57"):  # else it names its code page
        return None
    if "\ufffd" not in records.decode("utf-8", "replace")[:-3]:
        return "UTF-8"
    decode(records, None, source.warn)
    return "cp1252"


def _too_many(count: str) -> UnreadableError:
    return UnreadableError(
        f"it has {count} features; the limit is {MOST_FEATURES:,}. "
        "Select fewer with `where`, or clip it to the field."
    )


def _text(value: Any) -> str:
    if isinstance(value, float | np.floating):
        # A column of whole numbers with gaps arrives as floats, and an id 7 must not become 7.0.
        return "" if np.isnan(value) else Exact(str(value).removesuffix(".0"))
    return "" if value is None else tidy(str(value))
