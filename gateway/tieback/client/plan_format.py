"""Names the files, layers and columns of a saved result, for its writers and its readers."""

from collections.abc import Sequence
from dataclasses import fields
from typing import Any, get_type_hints

from tieback.model.grid import Dispatch, PowerLine, PowerSite, Transformers
from tieback.model.plan import (
    AccessRoad,
    Corridor,
    CostBreakdown,
    Crossing,
    Manifold,
    Pipe,
    PipeCrossing,
    PipelineCrossing,
    PlannedStation,
    PlannedWell,
    Quantity,
    Tee,
    TieIn,
)

FORMAT_VERSION = 1  # a reader refuses a folder with a higher one
GENERATOR = "tieback"  # it marks summaries and maps as files that Tieback may overwrite

# In a CSV file, a text that begins with one of these has an apostrophe before it.
FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")

# The kinds of result that a summary names.
PLAN = "plan"
GRID = "grid"
RIGS = "schedule"

# The files that any kind of result may have.
SUMMARY = "summary.json"
MAP = "map.png"
REPORT = "report.html"

# The files and subfolders of particular kinds.
GEOPACKAGE = "plan.gpkg"
QUANTITIES = "quantities.csv"
ALTERNATIVES = "alternatives"
ALTERNATIVES_TABLE = "alternatives.csv"
SCENARIOS = "scenarios"
GRID_GEOPACKAGE = "grid.gpkg"
SCHEDULE = "schedule.csv"

# Each layer of the GeoPackage is the attribute of Plan with its name. A row's `x` and `y`, or its
# `line`, are the shape, and its other fields are the columns.
LAYERS: dict[str, type] = {
    "wells": PlannedWell,
    "stations": PlannedStation,
    "corridors": Corridor,
    "crossings": Crossing,
    "pipeline_crossings": PipelineCrossing,
    "pipes": Pipe,
    "pipe_crossings": PipeCrossing,
    "access_roads": AccessRoad,
    "manifolds": Manifold,
    "tees": Tee,
    "tie_ins": TieIn,
}
# The same holds for grid.gpkg and the attributes of GridPlan.
GRID_LAYERS: dict[str, type] = {
    "lines": PowerLine,
    "junctions": PowerSite,
    "generators": Dispatch,
    "transformers": Transformers,
}
# A plan has the column "size" after these only if its lines have sizes.
QUANTITY_COLUMNS = tuple(field.name for field in fields(Quantity) if field.name != "size")
# The columns that a layer has only if some row has a value for them, and the field of each.
OPTIONAL_COLUMNS: dict[type, dict[str, str]] = {
    PlannedWell: {"pad": "pad"},
    PlannedStation: {"tier": "tier"},
    Corridor: {"size": "size_name", "size_up_to": "size_up_to", "diameter_mm": "diameter_mm"},
}
_NO_COLUMNS = ("x", "y", "line", "sizing", "pad", "size_name")


def quantity_table(quantities: Sequence[Quantity]) -> tuple[tuple[str, ...], list[tuple[Any, ...]]]:
    """Returns the header and the rows of the bill of quantities."""
    header = (
        (*QUANTITY_COLUMNS, "size") if any(row.size for row in quantities) else QUANTITY_COLUMNS
    )
    return header, [tuple(getattr(row, name) for name in header) for row in quantities]


def layers_in(costs: CostBreakdown) -> dict[str, type]:
    """Returns the layers of a plan with these costs.

    It has access roads only if its study asks for them, and fittings only if its lines are shared.
    A plan by release 0.1.0 has no crossings of existing lines.
    """
    absent = {name for name, cost in vars(costs).items() if cost is None}
    return {name: kind for name, kind in LAYERS.items() if name not in absent}


def columns_of(kind: type) -> dict[str, Any]:
    """Returns the names and types of the columns that a layer of this dataclass always has.

    Optional numbers, such as a corridor's capacity, a pipe's sizing and `OPTIONAL_COLUMNS` are not
    among them.
    """
    hints = get_type_hints(kind).items()
    return {name: hint for name, hint in hints if name not in _NO_COLUMNS and hint != float | None}
