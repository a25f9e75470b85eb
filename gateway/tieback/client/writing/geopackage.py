"""Writes a plan's layers."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, get_type_hints

import numpy as np
import shapely

from tieback.client.plan_format import LAYERS, columns_of
from tieback.model.job import Result
from tieback.model.plan import Pipe, Sizing


def write_geopackage(file: Path, result: Result) -> None:
    import pyogrio.raw  # slow to load
    from pyogrio.errors import DataLayerError, DataSourceError

    for name, kind in LAYERS.items():
        rows = getattr(result.plan, name)
        columns = _columns(kind, rows)
        if kind is Pipe and result.plan.sizings:
            columns |= _columns(Sizing, result.plan.sizings)
        if is_line := "line" in get_type_hints(kind):
            shapes = [row.line for row in rows]
            columns["length_m"] = np.array([line.length for line in shapes])
        else:
            shapes = [shapely.Point(row.x, row.y) for row in rows]
        try:
            pyogrio.raw.write(
                file,
                np.array([shape.wkb for shape in shapes], dtype=object),
                list(columns.values()),
                list(columns),
                layer=name,
                driver="GPKG",
                geometry_type="LineString" if is_line else "Point",
                crs=result.crs,
                dataset_options={"VERSION": "1.2"},  # later ones make older desktop GIS warn
            )
        except (DataLayerError, DataSourceError) as error:
            raise OSError(str(error)) from None


def _columns(kind: type, rows: Sequence[object]) -> dict[str, Any]:
    return {
        name: np.array(
            [getattr(row, name) for row in rows], hint if hint in (float, bool) else object
        )
        for name, hint in columns_of(kind).items()
    }
