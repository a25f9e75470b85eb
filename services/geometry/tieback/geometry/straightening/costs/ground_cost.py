"""Prices one straight segment by itself, without regard to other corridors."""

import math

from tieback.geometry.ground.relief import climb
from tieback.geometry.straightening.costs.pipeline_crossings import count_pipeline_crossings
from tieback.geometry.straightening.costs.queries import find_intersections, locate_face
from tieback.geometry.straightening.costs.road_crossings import (
    line_crossings_cost,
    surface_crossings_cost,
)
from tieback.geometry.straightening.tables import NONE, OUTSIDE, CostModel
from tieback.runtime.compiled import Record, helper, inlined

# A segment that meets more edges than can be listed costs this many times the forbidden penalty.
_OVERFLOW_FACTOR = 1000
_BLOCKED_METRES = 10  # each such length in an obstacle adds the forbidden penalty once more
_EDGE_PROBE = 0.002  # metres to either side of a pipeline at which free ground is looked for


@helper
def ground_cost(
    model: CostModel, corridor: Record, ax: float, ay: float, bx: float, by: float
) -> float:
    """Returns the cost of a segment of the corridor from a to b, with its penalties.

    The edges that the segment meets divide it into stretches, each of which lies in one face. The
    cost is that of the stretches, plus that of the roads and existing lines that are crossed.

    It also fills `model.intersections`, and the fields of `model.state` that describe a segment.
    """
    state = model.state[0]
    state.unit_cost = 0.0
    state.skew = 0.0
    state.intersections = 0
    length = math.hypot(bx - ax, by - ay)
    if length == 0:
        return 0.0
    ux, uy = (bx - ax) / length, (by - ay) / length
    if not find_intersections(model, ax, ay, ux, uy, length):
        return _OVERFLOW_FACTOR * model.penalties.forbidden

    cost = 0.0
    start = 0.0
    face = OUTSIDE
    meets_road = False
    for intersection in model.intersections[: state.intersections + 1]:
        end = intersection.along
        if end > start:
            middle = (start + end) / 2
            face = locate_face(model, ax + ux * middle, ay + uy * middle)
            prices = model.face_prices[corridor.price_class, face]
            x, y = ax + ux * start, ay + uy * start
            cost += _stretch_cost(model, corridor, prices, x, y, ux, uy, end - start)
            if prices.tariff != NONE:
                meets_road = True
        intersection.face = face
        if intersection.edge != NONE and model.edges[intersection.edge].tariff != NONE:
            meets_road = True
        start = end

    if meets_road:
        at_tail = ax == corridor.tail_x and ay == corridor.tail_y
        at_head = bx == corridor.head_x and by == corridor.head_y
        cost += line_crossings_cost(model, corridor, ux, uy, length, at_tail, at_head)
        cost += surface_crossings_cost(model, corridor, ux, uy, length, at_tail, at_head)
    pipeline_price = model.pipelines.prices[corridor.price_class]
    if pipeline_price:
        cost += pipeline_price * count_pipeline_crossings(model, corridor, ax, ay, bx, by)
    return float(cost * corridor.abreast)


@inlined
def _stretch_cost(
    model: CostModel, corridor: Record, prices: Record,
    x: float, y: float, ux: float, uy: float, metres: float,
) -> float:  # fmt: skip
    """Returns the cost of a stretch from (x, y) within one face, and adds to `state.unit_cost`."""
    cost = prices.bore * metres
    paid_metres = metres
    relief = model.relief
    if relief.heights.pixels.size or relief.factors.pixels.size:
        paid_metres, _, excess_climb = climb(relief, x, y, x + ux * metres, y + uy * metres)
        if excess_climb > 0 and not corridor.is_existing:
            cost += model.penalties.forbidden * (1 + excess_climb)
    if prices.is_blocked:
        # An existing pipeline may run along the very edge of free ground.
        middle_x, middle_y = x + ux * metres / 2, y + uy * metres / 2
        if not (corridor.is_existing and _has_free_side(model, middle_x, middle_y, ux, uy)):
            cost += model.penalties.forbidden * (1 + metres / _BLOCKED_METRES)
    model.state[0].unit_cost += paid_metres * prices.pipe
    by_flow = corridor.flow * prices.pipe + corridor.size_price * prices.size
    return float(cost + paid_metres * (prices.corridor + by_flow))


@helper
def _has_free_side(model: CostModel, x: float, y: float, ux: float, uy: float) -> bool:
    left = locate_face(model, x - uy * _EDGE_PROBE, y + ux * _EDGE_PROBE)
    right = locate_face(model, x + uy * _EDGE_PROBE, y - ux * _EDGE_PROBE)
    # The same faces are blocked in every price class, so the first class will do.
    return not (model.face_prices[0, left].is_blocked and model.face_prices[0, right].is_blocked)
