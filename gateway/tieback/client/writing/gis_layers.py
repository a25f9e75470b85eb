"""A plan's layers as columns and shapes, and written through GDAL."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, get_type_hints

import numpy as np
import shapely

from tieback.client.plan_format import columns_of, layers_in
from tieback.model.arrays import Shapes
from tieback.model.plan import Corridor, Pipe, Plan, PlannedWell, Sizing
from tieback.model.study import FOR_RIGS


@dataclass(frozen=True)
class GisLayer:
    name: str
    is_line: bool
    shapes: Shapes
    columns: dict[str, Any]

    def rows(self) -> list[dict[str, Any]]:
        lists = [column.tolist() for column in self.columns.values()]
        return [dict(zip(self.columns, values, strict=True)) for values in zip(*lists, strict=True)]

    def write(self, file: Path, driver: str, crs: str, **options: Any) -> None:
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
        def transform(xy: Any) -> Any:
            return np.column_stack(transformer.transform(*xy.T.tolist())) if len(xy) else xy

        return replace(self, shapes=shapely.transform(self.shapes, transform))


def layers_of(plan: Plan) -> list[GisLayer]:
    kinds = layers_in(plan.cost_breakdown)
    return [layer_of(name, kind, getattr(plan, name)) for name, kind in kinds.items()]


def layer_of(name: str, kind: type, rows: Sequence[Any]) -> GisLayer:
    is_line = "line" in get_type_hints(kind)
    shapes = np.array(
        [row.line if is_line else shapely.Point(row.x, row.y) for row in rows], object
    )
    columns = _columns(kind, rows) | ({"length_m": shapely.length(shapes)} if is_line else {})
    if kind is Pipe and (sizings := [pipe.sizing for pipe in rows if pipe.sizing]):
        columns |= _columns(Sizing, sizings)
    if kind is Corridor and any(corridor.capacity is not None for corridor in rows):
        columns["capacity"] = np.array([corridor.size for corridor in rows])
    for extra in FOR_RIGS if kind is PlannedWell else ():
        if any(values := [getattr(well, extra) for well in rows]):
            columns[extra] = np.array([value or 0.0 for value in values])
    return GisLayer(name, is_line, shapes, columns)


def _columns(kind: type, rows: Sequence[object]) -> dict[str, Any]:
    return {
        name: np.array(
            [getattr(row, name) for row in rows], hint if hint in (float, int, bool) else object
        )
        for name, hint in columns_of(kind).items()
    }
