"""Measures a plan by the criteria that plans are compared on.

protos/tieback/v1/plan.proto defines each of them.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import shapely
from shapely import LineString

from tieback.geometry.audit.survival import losses
from tieback.geometry.ground.existing_corridors import existing_corridors
from tieback.geometry.primitives.shapes import segment_tree, shape_array, simple_parts
from tieback.model.arrays import Floats
from tieback.model.criteria import CRITERIA, Criteria
from tieback.model.field import Field, Ground, positions
from tieback.model.plan import Plan, Work
from tieback.model.study import Hazard, LineKind

_GRAZING = 0.05  # metres by which a line along a zone's edge may lie inside it
_DIGITS = 12  # of a flow; sums of rates differ beyond them
_SAMPLES = [0.1, 0.3, 0.5, 0.7, 0.9]  # the parts of a reused corridor at which its room is measured
_RELATIVE_TOLERANCE = 1e-4  # of a stated criterion
_ABSOLUTE_TOLERANCE = 1e-9

_Load = tuple[float, float]  # the most new flow that something could take, and what it takes


def with_criteria(field: Field, plan: Plan) -> Plan:
    """Returns a priced plan with its criteria filled in."""
    new = [corridor.line for corridor in plan.corridors if corridor.work is Work.NEW]
    new += [road.line for road in plan.access_roads]
    widened = [corridor.line for corridor in plan.corridors if corridor.work is Work.WIDEN]
    rooms = {station.id: station.room for station in field.sites.stations}
    station_loads = [(rooms.get(station.id, math.inf), station.inflow) for station in plan.stations]
    corridor_loads = [load for kind in LineKind for load in _corridor_loads(field, plan, kind)]
    to_roads = road_distances(field.ground, positions(plan.wells))
    criteria = Criteria(
        cost=plan.cost,
        crossings=len(plan.crossings),
        disturbed_km=math.fsum(line.length for line in new) / 1000,
        sensitive_km=_sensitive_km(field.ground, [*new, *widened]),
        worst_loss=_worst_loss(field, plan),
        station_room=_least_room(station_loads),
        corridor_room=_least_room(corridor_loads),
        road_km=float(to_roads.mean()) / 1000 if len(to_roads) else 0.0,
    )
    return replace(plan, criteria=criteria)


def criteria_faults(field: Field, plan: Plan, priced: Plan) -> Iterator[str]:
    """Yields a fault for each criterion that the plan states wrongly. It need not state any."""
    stated = plan.criteria
    due = with_criteria(field, priced).criteria
    if not (stated and due):
        return
    for name in CRITERIA:
        if not np.isclose(
            stated.burden(name), due.burden(name), _RELATIVE_TOLERANCE, _ABSOLUTE_TOLERANCE
        ):
            yield f"The plan states a {name} of {stated.text(name)}, but has {due.text(name)}."


def road_distances(ground: Ground, xy: Floats) -> Floats:
    """Returns the straight metres from each point to a drivable road, or infinity without one."""
    roads = shape_array(road.shape for road in ground.roads if road.is_drivable)
    points = shapely.points(xy)
    distances = np.full(len(xy), np.inf)
    (point, _), found = segment_tree(roads).query_nearest(points, return_distance=True)
    distances[point] = found
    _, on_surface = shapely.STRtree(points).query(simple_parts(roads, 2)[0], "contains")
    distances[on_surface] = 0
    return distances


def _sensitive_km(ground: Ground, lines: list[LineString]) -> float:
    if not lines:
        return 0.0
    dug = shape_array(lines)
    return math.fsum(
        zone.impact * shapely.length(dug & zone.shape.buffer(-_GRAZING)).sum() / 1000
        for zone in ground.zones
        if zone.impact
    )


def _worst_loss(field: Field, plan: Plan) -> float:
    """Returns the most flow that one corridor's failure stops. Only a survivable plan reroutes."""
    if not field.survival:
        return max((corridor.flow for corridor in plan.corridors), default=0.0)
    return max((lost for _, lost in losses(field, plan, (Hazard.CORRIDOR,))), default=0.0)


def _corridor_loads(field: Field, plan: Plan, kind: LineKind) -> list[_Load]:
    """Returns the loads of the corridors of one kind, with existing ones widened if need be."""
    rules = field.rules.of(kind)
    max_flow = rules.max_flow
    corridors = [corridor for corridor in plan.corridors if corridor.kind is kind]
    loads = [(max_flow, corridor.size) for corridor in corridors if corridor.work is Work.NEW]
    reused = [corridor for corridor in corridors if corridor.work is not Work.NEW]
    if not reused or (max_flow == math.inf and not rules.is_shared):
        return loads
    existing = existing_corridors([line for line in field.ground.pipelines if line.kind is kind])
    if not existing:
        return loads
    tree = shapely.STRtree([old.line for old in existing])
    for corridor in reused:
        samples = corridor.line.interpolate(_SAMPLES, normalized=True)
        followed = [existing[n] for n in tree.nearest(samples)]
        limit = min(float(rules.room_if_widened(old.flow, old.size)) for old in followed)
        if rules.is_shared and corridor.work is Work.REUSE:
            limit = min(old.size - old.flow for old in followed)
        loads.append((limit, corridor.size))
    return loads


def _least_room(loads: list[_Load]) -> float:
    """Returns the least flow that could be added to anything that takes some."""
    rooms = [
        round(limit - flow, _DIGITS - math.ceil(math.log10(flow)))
        for limit, flow in loads
        if flow > 0
    ]
    return max(min(rooms, default=math.inf), 0.0)
