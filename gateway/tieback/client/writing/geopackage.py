"""Writes a plan's layers."""

from pathlib import Path
from typing import get_type_hints

import numpy as np
import shapely

from tieback.client.plan_format import LAYERS, SHAPE_FIELDS
from tieback.model.job import Result


def write_geopackage(file: Path, result: Result) -> None:
    import pyogrio.raw  # slow to load
    from pyogrio.errors import DataLayerError, DataSourceError

    for name, kind in LAYERS.items():
        rows, hints = getattr(result.plan, name), get_type_hints(kind)
        columns = {
            column: np.array(
                [getattr(row, column) for row in rows], float if hint is float else object
            )
            for column, hint in hints.items()
            if column not in SHAPE_FIELDS
        }
        if is_line := "line" in hints:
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
