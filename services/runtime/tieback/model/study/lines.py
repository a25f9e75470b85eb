"""Declares the tables of study.toml that say how lines are built, and what they cost.

These are [flow_lines], [transfer_lines] and [pads]. See `keys` for how to read a declaration.
"""

import math
from dataclasses import dataclass
from enum import StrEnum, auto
from typing import Annotated

from tieback.model.study.keys import NOT_NEGATIVE, POSITIVE, Key, Range, SameAs, Unit

_FLOW_LIMIT = Range(0, math.inf, excludes_least=True)


class Junctions(StrEnum):
    """Where lines may meet."""

    ANYWHERE = auto()
    SITES = auto()


@dataclass(frozen=True)
class LineSize:
    """A size of shared line that can be built."""

    up_to: Annotated[float, Key("The most flow that it holds.", Unit.FLOW, POSITIVE, required=True)]
    per_km: Annotated[
        float, Key("The price of the line.", Unit.MONEY_PER_KM, NOT_NEGATIVE, required=True)
    ]
    name: Annotated[str, Key("Names the size in the plan.", if_absent="its `up_to`")] = ""
    diameter_mm: Annotated[
        float | None,
        Key(
            "The inside diameter.",
            Unit.MILLIMETRES,
            Range(1, 10_000),
            if_absent="none, or one from `hydraulics.catalogue`",
        ),
    ] = None


@dataclass(frozen=True)
class Tier:
    """The price of a crossing whose corridor carries at most so much new flow."""

    price: Annotated[
        float, Key("The price of a crossing.", Unit.MONEY, NOT_NEGATIVE, required=True)
    ]
    up_to: Annotated[
        float,
        Key(
            "The most new flow that this price is for. Only the last tier may leave it out.",
            Unit.FLOW,
            _FLOW_LIMIT,
            if_absent="no limit",
        ),
    ] = math.inf


@dataclass(frozen=True)
class LineSettings:
    """The table [flow_lines] or [transfer_lines]."""

    corridor_per_km: Annotated[
        float, Key("The price of opening a corridor.", Unit.MONEY_PER_KM, NOT_NEGATIVE)
    ] = 0.0
    pipe_per_km: Annotated[
        float, Key("The price of pipe, for each unit of flow.", Unit.MONEY_PER_KM, NOT_NEGATIVE)
    ] = 0.0
    crossing: Annotated[
        float, Key("The price of each road crossed, whatever the flow.", Unit.MONEY, NOT_NEGATIVE)
    ] = 0.0
    widening_per_km: Annotated[
        float | None,
        Key(
            "The price of enlarging an existing corridor.",
            Unit.MONEY_PER_KM,
            NOT_NEGATIVE,
            default=SameAs("corridor_per_km"),
        ),
    ] = None
    crossing_widening: Annotated[
        float | None,
        Key(
            "The price of enlarging each of an existing corridor's crossings.",
            Unit.MONEY,
            NOT_NEGATIVE,
            if_absent="`crossing`, or its tiers",
        ),
    ] = None
    max_flow: Annotated[
        float | None,
        Key(
            "The most flow in one corridor.",
            Unit.FLOW,
            _FLOW_LIMIT,
            if_absent="no limit",
            advice="a number above 0, or leave it out for no limit",
        ),
    ] = None
    crossing_tiers: Annotated[
        tuple[Tier, ...],
        Key(
            "Prices by flow, in place of `crossing`. The limits must rise, and the prices must not "
            "fall. A corridor with more new flow than the last limit cannot cross a road."
        ),
    ] = ()
    crossing_per_m: Annotated[
        float,
        Key(
            "The price of each metre under a road that has a width.",
            Unit.MONEY_PER_METRE,
            NOT_NEGATIVE,
        ),
    ] = 0.0
    pipeline_crossing: Annotated[
        float,
        Key(
            "The price of each corridor of existing lines that a new corridor crosses.",
            Unit.MONEY,
            NOT_NEGATIVE,
        ),
    ] = 0.0
    sizes: Annotated[
        tuple[LineSize, ...],
        Key(
            "With these, a corridor holds one shared line. It pays for the cheapest size that "
            "holds its flow, on top of the other prices.",
            if_absent="none",
        ),
    ] = ()
    junctions: Annotated[
        Junctions,
        Key("With `sites`, lines are shared, run from site to site, and never cross each other."),
    ] = Junctions.ANYWHERE
    junction: Annotated[
        float,
        Key(
            "The price of each tee away from a site. With a price, lines are shared.",
            Unit.MONEY,
            NOT_NEGATIVE,
        ),
    ] = 0.0
    tie_in: Annotated[
        float,
        Key(
            "The price of each joint with an existing line. With a price, lines are shared.",
            Unit.MONEY,
            NOT_NEGATIVE,
        ),
    ] = 0.0


@dataclass(frozen=True)
class PadSettings:
    """The table [pads]."""

    radius: Annotated[
        float | None,
        Key(
            "Candidate wells this close to a neighbour are one pad, unless they name their `pad`.",
            Unit.METRES,
            Range(0, 2000),
            if_absent="only the wells' `pad` counts",
        ),
    ] = None
    manifold: Annotated[
        float,
        Key(
            "The price of a pad's manifold, which covers the pipes on the pad.",
            Unit.MONEY,
            NOT_NEGATIVE,
        ),
    ] = 0.0
