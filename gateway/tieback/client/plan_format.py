"""What a plan folder holds."""

from tieback.model.plan import Corridor, Crossing, Pipe, PlannedStation, PlannedWell

FORMAT_VERSION = 1
GENERATOR = "tieback"

GEOPACKAGE, SUMMARY, MAP = "plan.gpkg", "summary.json", "map.png"

# Each layer of the GeoPackage is the attribute of Plan with its name. A row's `x` and `y`, or its
# `line`, are the shape, and its other fields are the columns.
LAYERS: dict[str, type] = {
    "wells": PlannedWell,
    "stations": PlannedStation,
    "corridors": Corridor,
    "crossings": Crossing,
    "pipes": Pipe,
}
SHAPE_FIELDS = ("x", "y", "line")
