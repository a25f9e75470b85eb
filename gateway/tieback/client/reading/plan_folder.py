"""Reads a saved plan or power network back, for `verify` and for the studies that build on it.

A user may have edited the files, so nothing in them is trusted to be well formed.
"""

import json
import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import fields
from pathlib import Path
from typing import Any, get_type_hints

import shapely

from tieback.client.plan_format import (
    FORMAT_VERSION,
    GEOPACKAGE,
    GRID,
    GRID_GEOPACKAGE,
    GRID_LAYERS,
    OPTIONAL_COLUMNS,
    QUANTITIES,
    SUMMARY,
    columns_of,
    layers_in,
)
from tieback.client.reading.formats.gis import read_gis
from tieback.client.reading.quantities_file import read_quantities
from tieback.client.reading.tables.table import Source
from tieback.client.reading.values.text import UnreadableError, read_text
from tieback.model.criteria import Criteria
from tieback.model.errors import BadInputError
from tieback.model.grid import GridPlan
from tieback.model.job import MeshSummary, PlanStatus, Result
from tieback.model.plan import (
    PIPELINE_CROSSINGS,
    Corridor,
    CostBreakdown,
    Pipe,
    Plan,
    PlannedWell,
    Sizing,
)
from tieback.model.study import FOR_RIGS


def read_result(folder: Path) -> Result:
    """Returns the pipeline plan that a folder holds, without the timings and history of its run.

    Raises:
        BadInputError: If a file is missing, damaged or from a later version. The message names it.
    """
    with _reading(folder / SUMMARY):
        summary = _read_summary(folder)
        mesh = MeshSummary(**_typed_values(MeshSummary, summary["mesh"]))
        breakdown = _cost_breakdown(summary)
        criteria = _criteria(summary) if summary.get("criteria") else None
        status = PlanStatus(summary["status"])
        crs = str(summary["crs"])
        cost = float(summary["cost"])
    layers = _read_layers(folder / GEOPACKAGE, layers_in(breakdown))
    with _reading(folder / QUANTITIES):
        quantities = read_quantities(folder / QUANTITIES)
    plan = Plan(
        **layers, quantities=quantities, cost=cost, cost_breakdown=breakdown, criteria=criteria
    )
    with _reading(folder / SUMMARY):
        _check_count(summary.get("pipeline_crossings"), plan)
    return Result(plan, status, str(summary.get("name", "")), crs, mesh, {}, (), (), 0, None)


def read_grid(folder: Path) -> tuple[GridPlan, str] | None:
    """Returns a saved power network and its coordinate system, or None for any other result.

    Raises:
        BadInputError: If a file is missing, damaged or from a later version.
    """
    with _reading(folder / SUMMARY):
        summary = _read_summary(folder)
        if summary.get("kind") != GRID:
            return None
        crs = str(summary["crs"])
        cost = float(summary["cost"])
    layers = _read_layers(folder / GRID_GEOPACKAGE, GRID_LAYERS)
    return GridPlan(**layers, cost=cost), crs


def read_criteria(folder: Path) -> Criteria:
    """Returns the criteria of a saved plan, from its summary alone."""
    with _reading(folder / SUMMARY):
        return _criteria(_read_summary(folder))


@contextmanager
def _reading(file: Path) -> Iterator[None]:
    """Turns whatever goes wrong in reading a file into a BadInputError that names the file."""
    try:
        yield
    except UnreadableError as error:
        raise BadInputError(f"{file}: {error}") from None
    except KeyError as error:
        raise BadInputError(f"{file}: it lacks {error}. Is this a plan's folder?") from None
    except (TypeError, ValueError, OverflowError) as error:
        raise BadInputError(f"{file}: it is damaged ({error}). Plan again.") from None


def _read_summary(folder: Path) -> Any:
    summary = json.loads(read_text(folder / SUMMARY))
    if summary["format_version"] > FORMAT_VERSION:
        raise UnreadableError("it is from a later version of Tieback. Upgrade to read it.")
    return summary


def _check_count(crossed: int | None, plan: Plan) -> None:
    """Raises if the summary alone miscounts the crossings of existing lines.

    The audit compares the layer and the quantities with the corridors, but never sees the summary.
    """
    marked = len(plan.pipeline_crossings)
    billed = sum(row.count for row in plan.quantities if row.item == PIPELINE_CROSSINGS)
    if crossed not in (None, marked, billed):
        raise ValueError(f"it counts {crossed} crossings of existing lines, and the plan {marked}")


def _cost_breakdown(summary: Any) -> CostBreakdown:
    known = {field.name for field in fields(CostBreakdown)}
    stored = dict(summary["cost_breakdown"])
    parts = {name: float(cost) for name, cost in stored.items() if name in known}
    if summary.get("pipeline_crossings") is not None:  # release 0.1.0 did not count them
        parts.setdefault("pipeline_crossings", 0.0)
    return CostBreakdown(**parts)


def _criteria(summary: Any) -> Criteria:
    # JSON has no infinity, so that is stored as null.
    stored = dict(summary["criteria"])
    values = {name: math.inf if value is None else value for name, value in stored.items()}
    return Criteria(**_typed_values(Criteria, values))


def _read_layers(file: Path, kinds: dict[str, type]) -> dict[str, Any]:
    with _reading(file):
        return {name: _read_layer(file, name, kind) for name, kind in kinds.items()}


def _read_layer(file: Path, name: str, kind: type) -> tuple[Any, ...]:
    """Returns an instance of the dataclass `kind` for each feature of a layer."""
    table = read_gis(file, Source(name))
    is_line = "line" in get_type_hints(kind)
    rows = []
    for index, label in enumerate(table.labels):
        shape = _single_shape(table.wkb[index], "LineString" if is_line else "Point")
        if shape is None:
            raise UnreadableError(f"{label} of {name} is not one {'line' if is_line else 'point'}.")
        place = {"line": shape} if is_line else {"x": shape.x, "y": shape.y}
        texts = {column: cells[index] for column, cells in table.columns.items()}
        rows.append(kind(**place, **_optional_values(kind, texts), **_typed_values(kind, texts)))
    return tuple(rows)


def _single_shape(wkb: bytes | None, geometry_type: str) -> Any:
    """Returns the shape if it is one of this type, or a collection of just that. Else None."""
    parts = shapely.get_parts(shapely.from_wkb(wkb or None, on_invalid="ignore"))
    if len(parts) != 1 or parts[0].is_empty or parts[0].geom_type != geometry_type:
        return None
    return parts[0]


def _optional_values(kind: type, texts: dict[str, str]) -> dict[str, Any]:
    """Returns the fields that come from columns which not every plan has."""
    values: dict[str, Any] = {}
    for column, name in OPTIONAL_COLUMNS.get(kind, {}).items():
        if text := texts.get(column):
            values[name] = text if get_type_hints(kind)[name] is str else float(text)
    if kind is Pipe and "diameter_mm" in texts:
        values["sizing"] = Sizing(**_typed_values(Sizing, texts))
    if kind is Corridor and texts.get("capacity"):
        values["capacity"] = float(texts["capacity"])
    if kind is PlannedWell:
        values |= {name: float(texts[name]) for name in FOR_RIGS if texts.get(name)}
    return values


def _typed_values(kind: type, values: dict[str, Any]) -> dict[str, Any]:
    """Returns the values of a dataclass's usual columns, each converted to its annotated type."""
    typed: dict[str, Any] = {}
    for name, hint in columns_of(kind).items():
        if hint is bool:
            typed[name] = str(values[name]).lower() in ("true", "1")
        else:
            typed[name] = hint(values[name])
    return typed
