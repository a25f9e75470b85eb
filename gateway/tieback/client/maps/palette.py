"""The colours and names that the map, the report, the QGIS styles and the exports share."""

from collections.abc import Iterable
from typing import NamedTuple

from shapely import Geometry

from tieback.model.field import Field
from tieback.model.plan import Work
from tieback.model.study import LineKind

INK = "#22262b"
PAPER = "#fdfbf6"
GREY = "#8b8b8b"
ALARM = "#c1121f"

# These are from the palette of Okabe and Ito, which colour-blind readers can tell apart.
LINES = {LineKind.FLOW: "#0072b2", LineKind.TRANSFER: "#d55e00"}
BUILT = "#009e73"
CROSSING = "#f0e442"
PIPELINE_CROSSING = "#e69f00"
PLANT = "#cc79a7"
CIRCUITS = {1: "#0072b2", 2: "#d55e00"}  # of power lines, by their number of circuits

# These are paler than LINES but opaque, because translucent lines on top of each other would pass
# for a new one.
EXISTING_LINES = {LineKind.FLOW: "#98c4db", LineKind.TRANSFER: "#edbc94"}

DEARER = "#e6b45a"
SENSITIVE = "#7b5ea7"
OBSTACLE = "#8d8982"
ROAD = "#77736d"
ACCESS = "#c4a484"
MANIFOLD = "#56b4e9"
TEE = "#ffffff"
TIE_IN = "#7b5ea7"

_RIGS = ("#0072b2", "#d55e00", "#007a59", "#a8508a", "#946600", "#2b83b5", "#7b5ea7", "#4d4d4d")

CIRCUIT_NAMES = {1: "Single", 2: "Double"}
WORK_NAMES = {Work.NEW: "New", Work.REUSE: "Reused", Work.WIDEN: "Widened"}
CRITERION_NAMES = {
    "cost": "Cost",
    "crossings": "Road crossings",
    "disturbed_km": "New ground, km",
    "sensitive_km": "In sensitive zones, km",
    "worst_loss": "Worst loss to one failure",
    "station_room": "Least room in a station",
    "corridor_room": "Least room in a corridor",
    "road_km": "From a well to a road, km",
}


class ZoneShapes(NamedTuple):
    """The shapes of a field's zones by their colour. A sensitive one may be in another list too."""

    dearer: list[Geometry]
    cheaper: list[Geometry]
    sensitive: list[Geometry]


def rig_colour(number: int) -> str:
    """Returns the colour of the rig at this place in the list. A long list repeats colours."""
    return _RIGS[number % len(_RIGS)]


def size_share(up_to: float, in_use: Iterable[float]) -> float:
    """Returns how wide to draw a size, from 0 for the smallest in use to 1 for the largest."""
    ranked = sorted(set(in_use))
    return ranked.index(up_to) / (len(ranked) - 1) if len(ranked) > 1 else 0.5


def size_label(name: str, up_to: float) -> str:
    """Returns what a legend calls a size. One that is named after its flow says so."""
    return f"up to {name}" if name == f"{up_to:.12g}" else name


def zone_shapes(field: Field) -> ZoneShapes:
    """Sorts the zones by what they do to the sum of the flow lines' prices.

    A zone that neither changes that sum nor is sensitive counts as dearer, so that it still shows.
    """
    prices = field.rules.flow_lines.prices
    shapes = ZoneShapes(dearer=[], cheaper=[], sensitive=[])
    for zone in field.ground.zones:
        extra_cost = (prices * zone.scale + zone.shift).sum() - prices.sum()
        if extra_cost > 0 or (extra_cost == 0 and not zone.impact):
            shapes.dearer.append(zone.shape)
        elif extra_cost < 0:
            shapes.cheaper.append(zone.shape)
        if zone.impact:
            shapes.sensitive.append(zone.shape)
    return shapes
