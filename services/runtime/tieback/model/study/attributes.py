"""Declares what each role of layer holds: its shapes, and the attributes of its features."""

import math
from dataclasses import dataclass, replace
from enum import StrEnum, auto
from typing import Any

from tieback.model.study.keys import NOT_NEGATIVE, POSITIVE, Key, SameAs, Unit
from tieback.model.study.layers import LayerRole

# The dimensions of shapes, as Shapely counts them, and their names.
POINTS, LINES, POLYGONS = 0, 1, 2
SHAPE_NAMES = ("point", "line", "polygon")


class SiteStatus(StrEnum):
    """Whether a site is there already, or may be built."""

    EXISTING = auto()
    CANDIDATE = auto()


class LineKind(StrEnum):
    """Flow lines go from wells to stations, and transfer lines from stations to the plant."""

    FLOW = auto()
    TRANSFER = auto()


class ZoneMode(StrEnum):
    """Whether a zone's prices multiply, replace or add to those beneath it."""

    MULTIPLICATIVE = auto()
    ABSOLUTE = auto()
    ADDITIVE = auto()


@dataclass(frozen=True)
class Role:
    """What the layers of one role hold.

    Attributes:
        meaning: Whole sentences in Markdown, for the schema and the reference.
        dimensions: The kinds of shape that its features may have.
        attributes: The attributes of its features.
        can_clip: Whether `clip` leaves out its features that lie outside the boundary.
    """

    meaning: str
    dimensions: tuple[int, ...]
    attributes: tuple[Key, ...]
    can_clip: bool = False


def _text(name: str, meaning: str, **more: Any) -> Key:
    return Key(meaning, name=name, type=str, **more)


def _number(name: str, meaning: str, unit: Unit | None, **more: Any) -> Key:
    more.setdefault("range", NOT_NEGATIVE)
    return Key(meaning, unit, name=name, type=float, **more)


def _choice(name: str, meaning: str, default: StrEnum | bool) -> Key:
    return Key(meaning, name=name, type=type(default), default=default)


def _zone_price(name: str, unit: Unit) -> Key:
    meaning = f"Multiplies, replaces or adds to the `{name}` beneath the zone, by its `mode`."
    return _number(name, meaning, unit, if_absent="`factor`, or no change")


_SITE_ID = _text("id", "Names the site in the study and in the plan.", if_absent="numbered")
_FEATURE_ID = _text("id", "Names the feature in messages.")
_COST = _number("cost", "The price of building a candidate.", Unit.MONEY, default=0.0)

_RATE = _number(
    "rate",
    "The flow that the well gives. That of an existing well may be 0.",
    Unit.FLOW,
    range=POSITIVE,
    default=1.0,
)
# A plan only hands these two on, so a faulty value is no more than a warning.
_FOR_RIGS = (
    _number("depth", "How deep the well is drilled, for the rigs.", Unit.METRES, range=None),
    _number("revenue", "What the well earns, for the rigs.", Unit.MONEY, range=None),
)

_CAPACITY = _number(
    "capacity",
    "The most flow that the station takes, its `load` included.",
    Unit.FLOW,
    default=math.inf,
    if_absent="no limit",
)
_LOAD = _number(
    "load",
    "The flow that the station takes today.",
    Unit.FLOW,
    if_absent="that of the existing flow lines that end there",
)

_INLETS = Key(
    "The most new flow lines that may end at the station.",
    range=NOT_NEGATIVE,
    if_absent="no limit",
    name="inlets",
    type=int,
)
_TIERS = _text(
    "tiers",
    "Capacities to choose from, and their prices, as in `10: 500; 25: 900`. The station pays for "
    "the first that holds its load and its new flow, on top of its `cost`.",
    if_absent="none",
)

_AREA = (
    _text("id", "Starts the ids of the area's candidates.", if_absent="`group`, or numbered"),
    _text(
        "group",
        "The group of its candidates. Areas of one group add up their counts.",
        if_absent="`id`",
    ),
    Key(
        "How many of its candidates are built at least. A group that the study lists uses its own "
        "quota instead.",
        range=NOT_NEGATIVE,
        name="count",
        type=int,
    ),
    _number(
        "spacing",
        "The distance between neighbouring candidates.",
        Unit.METRES,
        range=POSITIVE,
        if_absent="for about 30 candidates",
    ),
    _choice(
        "status", "An area holds candidates only, so `existing` is an error.", SiteStatus.CANDIDATE
    ),
)

_ZONE_PRICES = (
    _zone_price("corridor_per_km", Unit.MONEY_PER_KM),
    _zone_price("pipe_per_km", Unit.MONEY_PER_KM),
    _zone_price("widening_per_km", Unit.MONEY_PER_KM),
    _zone_price("crossing", Unit.MONEY),
    _zone_price("crossing_widening", Unit.MONEY),
)

ROLES: dict[LayerRole, Role] = {
    LayerRole.WELLS: Role(
        "The wells. A plan of pipes needs these or `well_areas`.",
        (POINTS,),
        (
            _SITE_ID,
            _choice(
                "status",
                "Only candidates are planned. Existing wells are drawn.",
                SiteStatus.CANDIDATE,
            ),
            _RATE,
            _COST,
            _text(
                "group",
                "Its group in `[well_groups]`. A candidate in no listed group must be built.",
            ),
            _text(
                "pad",
                "The name of its pad. It counts only where flow lines are shared.",
                if_absent="by `pads.radius`",
            ),
            *_FOR_RIGS,
        ),
        can_clip=True,
    ),
    LayerRole.STATIONS: Role(
        "The stations, where flow lines end. A plan of pipes needs these or `station_areas`.",
        (POINTS, POLYGONS),
        (
            _SITE_ID,
            _choice(
                "status",
                "A candidate is built only where it pays, or where its group demands it.",
                SiteStatus.EXISTING,
            ),
            _CAPACITY,
            _LOAD,
            _COST,
            _text("group", "Its group in `[station_groups]`."),
            _INLETS,
            _TIERS,
        ),
        can_clip=True,
    ),
    LayerRole.WELL_AREAS: Role(
        "Areas that are filled with candidate wells. Each takes the area's attributes.",
        (POLYGONS,),
        (*_AREA, replace(_RATE, meaning="The flow that each well gives."), _COST, *_FOR_RIGS),
        can_clip=True,
    ),
    LayerRole.STATION_AREAS: Role(
        "Areas that are filled with candidate stations. Each takes the area's attributes.",
        (POLYGONS,),
        (*_AREA, _CAPACITY, replace(_LOAD, if_absent="0"), _COST, _INLETS, _TIERS),
        can_clip=True,
    ),
    LayerRole.PLANT: Role(
        "The one plant, where transfer lines end. Without it, stations are the end of the line.",
        (POINTS, POLYGONS),
        (_SITE_ID,),
    ),
    LayerRole.ROADS: Role(
        "Roads, and all else that costs money to cross. Their own prices replace the study's.",
        (LINES, POLYGONS),
        (
            _FEATURE_ID,
            _number(
                "width",
                "The width of a line. Above 0.5 m, the line becomes a polygon.",
                Unit.METRES,
                default=0.0,
            ),
            _choice(
                "drivable",
                "Whether access roads and rigs may use it. Give `no` for a river or a railway.",
                True,
            ),
            _number("crossing", "The price of crossing it.", Unit.MONEY, if_absent="the study's"),
            _text(
                "crossing_tiers",
                "Prices by flow, in place of `crossing`. Write limits and prices as in "
                "`5: 300; 10: 450`.",
                if_absent="the study's",
            ),
            _number(
                "crossing_widening",
                "The price of enlarging a corridor's crossing of it.",
                Unit.MONEY,
                if_absent="the study's",
            ),
            _number(
                "crossing_per_m",
                "The price of each metre under it.",
                Unit.MONEY_PER_METRE,
                if_absent="the study's",
            ),
        ),
    ),
    LayerRole.PIPELINES: Role(
        "The existing lines, whose corridors a plan may reuse or widen.",
        (LINES,),
        (
            _FEATURE_ID,
            _choice("kind", "Whether it is a flow line or a transfer line.", LineKind.FLOW),
            _number("flow", "What it carries today.", Unit.FLOW, default=1.0),
            _number(
                "size",
                "The flow that its corridor was built for, or for a tie-in the flow that the line "
                "holds. It is at least `flow`.",
                Unit.FLOW,
                default=SameAs("flow"),
            ),
            _text("station", "The id of the station whose transfer line it is."),
            _number(
                "spare",
                "How much more flow that station, and no other, may send down it for free.",
                Unit.FLOW,
                default=0.0,
            ),
        ),
    ),
    LayerRole.OBSTACLES: Role(
        "Shapes that no corridor enters.",
        (POINTS, LINES, POLYGONS),
        (
            _FEATURE_ID,
            _number(
                "clearance", "The distance that corridors keep from it.", Unit.METRES, default=0.0
            ),
        ),
    ),
    LayerRole.ZONES: Role(
        "Areas that change the prices of both kinds of line.",
        (POLYGONS,),
        (
            _FEATURE_ID,
            _choice(
                "mode",
                "Whether its five prices multiply, replace or add to those beneath it. An additive "
                "price may be negative.",
                ZoneMode.MULTIPLICATIVE,
            ),
            _number(
                "factor",
                "In a multiplicative zone, stands for each price that it lacks.",
                Unit.FACTOR,
                if_absent="no change",
            ),
            _number(
                "impact",
                "The weight of its km in the criterion `sensitive_km`. It changes no price.",
                None,
                default=0.0,
            ),
            *_ZONE_PRICES,
        ),
    ),
    LayerRole.BOUNDARY: Role(
        "The area that corridors stay inside. By default it is the sites' extent with a margin.",
        (POLYGONS,),
        (),
    ),
    LayerRole.GENERATORS: Role(
        "The generators of a power network.",
        (POINTS, POLYGONS),
        (
            _SITE_ID,
            _number(
                "capacity",
                "The most power that it gives.",
                Unit.POWER,
                range=POSITIVE,
                required=True,
            ),
        ),
        can_clip=True,
    ),
    LayerRole.LOADS: Role(
        "The loads of a power network.",
        (POINTS, POLYGONS),
        (
            _SITE_ID,
            _number(
                "demand", "The power that it takes.", Unit.POWER, range=POSITIVE, required=True
            ),
        ),
        can_clip=True,
    ),
    LayerRole.PROTECTED_ZONES: Role(
        "Areas that power lines skirt, or enter only buried.",
        (POLYGONS,),
        (
            _FEATURE_ID,
            _choice(
                "may_bury",
                "Whether a buried line may pass through it. With `no`, it must be skirted.",
                True,
            ),
        ),
    ),
}

# The roles whose features each stand at one place.
SITE_ROLES = (
    LayerRole.WELLS,
    LayerRole.STATIONS,
    LayerRole.PLANT,
    LayerRole.GENERATORS,
    LayerRole.LOADS,
)
# The roles that only a power network reads.
GRID_ROLES = (LayerRole.GENERATORS, LayerRole.LOADS, LayerRole.PROTECTED_ZONES)
CLIPPED_ROLES = tuple(role for role, declared in ROLES.items() if declared.can_clip)

ATTRIBUTE_KEYS: dict[LayerRole, dict[str, Key]] = {
    role: {key.name: key for key in declared.attributes} for role, declared in ROLES.items()
}
# The names of each role's attributes, and of those that are not numbers.
ATTRIBUTES = {role: tuple(keys) for role, keys in ATTRIBUTE_KEYS.items()}
TEXT_ATTRIBUTES = frozenset(
    key.name for role in ROLES.values() for key in role.attributes if key.type not in (float, int)
)
FOR_RIGS = tuple(key.name for key in _FOR_RIGS)
# The five prices that a zone can change. Every array of prices has this order.
PRICES = tuple(key.name for key in _ZONE_PRICES)
