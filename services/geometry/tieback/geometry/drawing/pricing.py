"""Prices a plan from its drawn lines."""

import math
from collections import defaultdict
from dataclasses import replace

import numpy as np
import shapely

from tieback.geometry.shapes import shape_array
from tieback.geometry.survey import CROSSING_TOLERANCE, survey
from tieback.model.arrays import Floats
from tieback.model.field import Field, positions
from tieback.model.mesh import LineCosts, Survey
from tieback.model.plan import Corridor, CostBreakdown, Crossing, Plan, Work
from tieback.model.study import LineKind


def price_plan(field: Field, plan: Plan) -> Plan:
    """The plan with its crossings and all its costs. Those of its sites are taken as given."""
    sites = positions(plan.wells, plan.stations, field.sites.plants)
    totals: dict[str, float] = defaultdict(float)
    totals["wells"] = sum(well.cost for well in plan.wells)
    totals["stations"] = sum(station.cost for station in plan.stations)
    corridors: list[Corridor] = []
    crossings: list[Crossing] = []
    for kind in LineKind:
        of_kind, rules = [c for c in plan.corridors if c.kind is kind], field.rules.of(kind)
        surveyed = survey(shape_array(c.line for c in of_kind), field.ground, sites, rules.prices)
        costs = surveyed.priced(rules)
        paid = _paid_crossings(of_kind, surveyed, costs)
        for n, corridor in enumerate(of_kind):
            parts = {
                "corridors": costs.corridor[n] if corridor.work is Work.NEW else 0.0,
                "widening": costs.widening[n] if corridor.work is Work.WIDEN else 0.0,
                "pipes": corridor.flow * costs.pipe[n],
                "crossings": sum(crossing.cost for crossing in paid[n]),
            }
            for name, cost in parts.items():
                totals[name] += float(cost)
            corridors.append(replace(corridor, cost=float(sum(parts.values()))))
            crossings += paid[n]
    return replace(
        plan,
        corridors=tuple(corridors),
        crossings=tuple(crossings),
        cost=sum(totals.values()),
        cost_breakdown=CostBreakdown(**totals),
    )


def _paid_crossings(
    corridors: list[Corridor], surveyed: Survey, costs: LineCosts
) -> dict[int, list[Crossing]]:
    paid: dict[int, list[Crossing]] = defaultdict(list)
    joints: list[Floats] = []
    entered: set[int] = set()  # corridors that have passed one side of a road polygon
    for row, n in enumerate(surveyed.crossing_line.tolist()):
        corridor = corridors[n]
        if corridor.work is Work.REUSE:
            continue
        xy = np.array([surveyed.crossing_x[row], surveyed.crossing_y[row]])
        if corridor.line.boundary.dwithin(shapely.Point(xy), CROSSING_TOLERANCE):
            # Corridors that meet on a road share one crossing.
            if any(math.dist(xy, joint) <= CROSSING_TOLERANCE for joint in joints):
                continue
            joints.append(xy)
        cost = (costs.crossing if corridor.work is Work.NEW else costs.crossing_widening)[row]
        is_one_side = surveyed.crossing_share[row] < 1
        if is_one_side and n in entered:
            near_side = paid[n].pop()
            xy, cost = (xy + np.array([near_side.x, near_side.y])) / 2, cost + near_side.cost
        entered = entered ^ {n} if is_one_side else entered - {n}
        x, y = xy.tolist()
        paid[n].append(Crossing(x, y, corridor.kind, corridor.work, corridor.flow, float(cost)))
    return paid
