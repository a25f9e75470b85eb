"""Turns lists of dataclasses into GIS layers, and writes those through GDAL."""

import math
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, get_type_hints

import numpy as np
import shapely

from tieback.client.maps.palette import size_share
from tieback.client.plan_format import OPTIONAL_COLUMNS, columns_of, layers_in
from tieback.model.arrays import Shapes
from tieback.model.plan import Corridor, Pipe, Plan, PlannedWell, Sizing
from tieback.model.study import FOR_RIGS


@dataclass(frozen=True)
class GisLayer:
    """A layer of points or of lines.

    Attributes:
        columns: An array for each attribute, by its name, with one value for each shape.
    """

    name: str
    is_line: bool
    shapes: Shapes
    columns: dict[str, Any]

    def rows(self) -> list[dict[str, Any]]:
        """Returns the attributes of each feature, as plain Python values. A null is None."""
        lists = [
            [None if isinstance(value, float) and math.isnan(value) else value for value in values]
            for values in (column.tolist() for column in self.columns.values())
        ]
        return [dict(zip(self.columns, values, strict=True)) for values in zip(*lists, strict=True)]

    def sizes(self) -> list[tuple[str, str, float]]:
        """Returns the kind, the name and the flow of each size of line here, the smallest first."""
        if "size" not in self.columns:
            return []
        found = {
            (row["kind"], row["size"], row["size_up_to"]) for row in self.rows() if row["size"]
        }
        return sorted(found, key=lambda size: (size[0], size[2]))

    def size_share(self, row: dict[str, Any]) -> float | None:
        """Returns `palette.size_share` of a feature's size, or None if it has none."""
        if not row.get("size"):
            return None
        up_to = self.columns["size_up_to"][self.columns["kind"] == row["kind"]]
        return size_share(row["size_up_to"], up_to[~np.isnan(up_to)].tolist())

    def write(self, file: Path, driver: str, crs: str, **options: Any) -> None:
        """Writes the layer with a driver of GDAL. `options` go to `pyogrio.raw.write`.

        Raises:
            OSError: If GDAL cannot write it.
        """
        import pyogrio.raw  # slow to load
        from pyogrio.errors import DataLayerError, DataSourceError

        try:
            with warnings.catch_warnings(action="ignore"):
                pyogrio.raw.write(
                    file,
                    shapely.to_wkb(self.shapes),
                    list(self.columns.values()),
                    list(self.columns),
                    layer=self.name,
                    driver=driver,
                    geometry_type="LineString" if self.is_line else "Point",
                    crs=crs,
                    **options,
                )
        except (DataLayerError, DataSourceError) as error:
            raise OSError(str(error)) from None

    def transformed(self, transformer: Any) -> "GisLayer":
        """Returns a copy whose shapes have gone through a pyproj transformer."""

        def transform(xy: Any) -> Any:
            return np.column_stack(transformer.transform(*xy.T.tolist())) if len(xy) else xy

        return replace(self, shapes=shapely.transform(self.shapes, transform))


def layers_of(plan: Plan) -> list[GisLayer]:
    """Returns all the layers of a plan, including the empty ones."""
    kinds = layers_in(plan.cost_breakdown)
    return [layer_of(name, kind, getattr(plan, name)) for name, kind in kinds.items()]


def layer_of(name: str, kind: type, rows: Sequence[Any]) -> GisLayer:
    """Returns a layer with a feature for each row.

    Args:
        name: The layer's name.
        kind: The rows' dataclass, which has either a `line`, or an `x` and a `y`. It gives even an
            empty layer its columns.
        rows: The instances of that dataclass.
    """
    is_line = "line" in get_type_hints(kind)
    columns = _columns(kind, rows)
    if is_line:
        shapes = np.array([row.line for row in rows], object)
        columns["length_m"] = shapely.length(shapes)
    else:
        shapes = np.array([shapely.Point(row.x, row.y) for row in rows], object)
    return GisLayer(name, is_line, shapes, columns | _optional_columns(kind, rows))


def _columns(kind: type, rows: Sequence[object]) -> dict[str, Any]:
    columns = {}
    for name, hint in columns_of(kind).items():
        dtype = hint if hint in (float, int, bool) else object
        columns[name] = np.array([getattr(row, name) for row in rows], dtype)
    return columns


def _optional_columns(kind: type, rows: Sequence[Any]) -> dict[str, Any]:
    """Returns the columns that a layer has only if some row has a value for them."""
    columns = {}
    for column, name in OPTIONAL_COLUMNS.get(kind, {}).items():
        given = [getattr(row, name) for row in rows]
        if any(given):
            # Among numbers, None becomes NaN, which GDAL writes as null.
            columns[column] = np.array(given, object if isinstance(given[0], str) else float)
    if kind is Pipe:
        sizings = [pipe.sizing for pipe in rows if pipe.sizing]
        if sizings:
            columns = _columns(Sizing, sizings)
    elif kind is Corridor:
        if any(corridor.capacity is not None for corridor in rows):
            columns["capacity"] = np.array([corridor.size for corridor in rows])
    elif kind is PlannedWell:
        for name in FOR_RIGS:
            values = [getattr(well, name) or 0.0 for well in rows]
            if any(values):
                columns[name] = np.array(values)
    return columns
