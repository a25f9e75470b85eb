"""Reads GIS files through GDAL."""

import json
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from tieback.client.reading.table import Source, Table
from tieback.client.reading.text import UnreadableError, read_text
from tieback.model.wording import listed, suggestion


def read_gis(path: Path, source: Source) -> Table:
    import pyogrio.raw  # slow to load; by now the services are starting beside it

    if path.suffix.lower() == ".shp":
        _check_companions(path)
    elif path.suffix.lower() in (".geojson", ".json"):
        _check_features(path)
    with gdal_errors():
        layer = _choose_layer(pyogrio.list_layers(path).tolist(), source.layer)
        meta, fids, wkb, values = pyogrio.raw.read(
            path,
            layer,
            where=source.where,
            force_2d=True,
            return_fids=True,
            datetime_as_string=True,
        )
        key = pyogrio.read_info(path, layer)["fid_column"]
    if wkb is None:
        raise UnreadableError("it holds no shapes. Choose a layer that does.")
    columns = {
        name: list(map(_text, column)) for name, column in zip(meta["fields"], values, strict=True)
    }
    if key and key not in columns:
        columns[key] = list(map(str, fids))
    crs = meta["crs"] or ""
    return Table(
        labels=[f"feature {fid}" for fid in fids],
        wkb=[shape or b"" for shape in wkb],
        columns=columns,
        crs="" if '"Undefined ' in crs[:40] else crs,  # a GeoPackage's way to have none
    )


@contextmanager
def gdal_errors() -> Iterator[None]:
    from pyogrio.errors import DataLayerError, DataSourceError

    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except UnicodeError:
        raise UnreadableError(
            "its text is not in the encoding that it claims. Save it as UTF-8."
        ) from None
    except (DataSourceError, DataLayerError, ValueError) as error:
        cause = str(error).split("; It might help")[0].strip().rstrip(".")
        if "SQL" in cause or "query" in cause:
            raise UnreadableError(
                f"its `where` fails ({cause}). Check the column names and quotes."
            ) from None
        raise UnreadableError(
            f"it is damaged, or no GIS file ({cause}). Export it again."
        ) from None


def _check_companions(path: Path) -> None:
    present = {file.name.lower() for file in path.parent.iterdir()}
    for suffix in (".dbf", ".shx"):
        if (name := path.with_suffix(suffix).name).lower() not in present:
            raise UnreadableError(f"its {name} is missing. Copy all of the Shapefile's files.")


def _check_features(path: Path) -> None:
    """GDAL passes over a member that is not marked as a feature, and says nothing."""
    try:
        members = json.loads(read_text(path, errors="replace"))["features"]
    except (ValueError, KeyError, TypeError):
        return
    for n, member in enumerate(members if isinstance(members, list) else ()):
        if not isinstance(member, dict) or member.get("type", "Feature") != "Feature":
            raise UnreadableError(f'its feature {n} lacks "type": "Feature". Export it again.')


def _choose_layer(layers: list[list[Any]], wanted: str | None) -> str:
    names = [name for name, shape_type in layers if shape_type] or [name for name, _ in layers]
    if wanted is None and len(names) == 1:
        return str(names[0])
    if wanted is None:
        raise UnreadableError(f'it has the layers {listed(names)}. Choose one with layer = "...".')
    if wanted not in names:
        raise UnreadableError(f"it has no layer '{wanted}'. {suggestion(wanted, names)}")
    return wanted


def _text(value: Any) -> str:
    if isinstance(value, float | np.floating):
        # A column of whole numbers with gaps arrives as floats, and an id 7 must not become 7.0.
        return "" if np.isnan(value) else repr(float(value)).removesuffix(".0")
    return "" if value is None else str(value)
