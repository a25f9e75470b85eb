"""Prices a plan from its drawn lines. This is the final price, which the audit also recomputes.

A corridor pays for up to four things:

- the ground, by length: for opening a new corridor or widening an old one, but not for reuse;
- its pipes, by length and by the flow that it is built for, with the size of a shared line;
- the roads that it crosses, unless it is reused as it is;
- the existing lines that it crosses, if it is new.

Shared flow within an existing line pays for none of these. Shared lines also pay for `fittings`.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import shapely

from tieback.geometry.ground.access_roads import priced_roads
from tieback.geometry.ground.pipeline_crossings.counting import find_pipeline_crossings
from tieback.geometry.ground.pipeline_crossings.existing_lines import ExistingLines
from tieback.geometry.ground.road_crossings import CROSSING_TOLERANCE
from tieback.geometry.ground.survey import survey
from tieback.geometry.plans.fittings import with_fittings
from tieback.geometry.plans.quantities import bill_of_quantities
from tieback.geometry.primitives.shapes import shape_array
from tieback.model.field import Field, LineRules, Station, positions
from tieback.model.mesh import Survey
from tieback.model.plan import (
    Corridor,
    CostBreakdown,
    Crossing,
    PipelineCrossing,
    Plan,
    PlannedStation,
    Work,
)
from tieback.model.study import LineKind


@dataclass(frozen=True)
class _CorridorCosts:
    """What one corridor pays.

    Attributes:
        row: Its row in the plan.
        parts: Its costs, by the name of their field in `CostBreakdown`.
        road_crossings: The crossings that `parts["crossings"]` is for.
    """

    row: int
    parts: dict[str, float]
    road_crossings: list[Crossing]


def price_plan(field: Field, plan: Plan, *, is_draft: bool = False) -> Plan:
    """Returns the plan with its crossings, costs and quantities.

    Args:
        field: The ground and the prices.
        plan: The plan. Its sites' costs are taken as given; see `at_study_prices`.
        is_draft: Says that only the cost matters. Crossings of existing lines are then not looked
            for if they are free.
    """
    pipeline_crossings = _pipeline_crossings(field, plan, is_draft)
    totals: dict[str, float] = defaultdict(float)
    totals["wells"] = sum(well.cost for well in plan.wells)
    totals["stations"] = sum(station.cost for station in plan.stations)
    totals["pipeline_crossings"] = 0.0  # if it were absent, it would say that none were counted

    # The flow in a survivable plan's lines may take any way, so it has no fixed tees or tie-ins.
    if field.rules.shared_kinds and not field.survival:
        plan = with_fittings(field, plan, is_draft=is_draft)
        totals["manifolds"] = math.fsum(manifold.cost for manifold in plan.manifolds)
        totals["tees"] = math.fsum(tee.cost for tee in plan.tees)
        totals["tie_ins"] = math.fsum(tie_in.cost for tie_in in plan.tie_ins)

    corridors = [_with_size(field.rules.of(corridor.kind), corridor) for corridor in plan.corridors]
    pipe_costs = [0.0] * len(corridors)
    road_crossings: list[Crossing] = []
    for kind in LineKind:
        for costs in _price_corridors(field, plan, kind, pipeline_crossings):
            for name, cost in costs.parts.items():
                totals[name] += float(cost)
            total = float(sum(costs.parts.values()))
            corridors[costs.row] = replace(corridors[costs.row], cost=total)
            pipe_costs[costs.row] = float(costs.parts["pipes"])
            road_crossings += costs.road_crossings

    if field.access_roads:
        plan = replace(plan, access_roads=priced_roads(field, plan))
        totals["access_roads"] = float(sum(road.cost for road in plan.access_roads))
    priced = replace(
        plan,
        corridors=tuple(corridors),
        crossings=tuple(road_crossings),
        pipeline_crossings=tuple(crossing for own in pipeline_crossings for crossing in own),
        cost=sum(totals.values()),
        cost_breakdown=CostBreakdown(**totals),
    )
    return replace(
        priced, quantities=bill_of_quantities(priced, pipe_costs, field.rules.shared_kinds)
    )


def at_study_prices(field: Field, plan: Plan) -> Plan:
    """Returns the plan with the costs that the field gives its sites. Unknown sites keep theirs."""
    wells = {well.id: well.cost for well in field.sites.wells}
    stations = {station.id: station for station in field.sites.stations}
    return replace(
        plan,
        wells=tuple(replace(well, cost=wells.get(well.id, well.cost)) for well in plan.wells),
        stations=tuple(
            _at_price_of(stations[station.id], station) if station.id in stations else station
            for station in plan.stations
        ),
    )


def _at_price_of(station: Station, planned: PlannedStation) -> PlannedStation:
    due = PlannedStation.of(station, planned.inflow, planned.via_existing)
    return replace(planned, cost=due.cost, tier=due.tier)


def _with_size(rules: LineRules, corridor: Corridor) -> Corridor:
    """Returns a corridor with the size of its line. Flow in an existing line has none."""
    size = None if corridor.work is Work.REUSE else rules.size_for(corridor.size)
    if size is None:
        return replace(corridor, size_name="", size_up_to=None, diameter_mm=None)
    return replace(
        corridor, size_name=size.name, size_up_to=size.up_to, diameter_mm=size.diameter_mm
    )


def _price_corridors(
    field: Field, plan: Plan, kind: LineKind, pipeline_crossings: list[list[PipelineCrossing]]
) -> Iterator[_CorridorCosts]:
    """Yields the costs of each of the plan's corridors of one kind."""
    rows = _rows_of_kind(plan, kind)
    corridors = [plan.corridors[row] for row in rows]
    rules = field.rules.of(kind)
    lines = shape_array(corridor.line for corridor in corridors)
    sites = positions(field.sites.at_manifolds(plan.wells), plan.stations, field.sites.plants)
    surveyed = survey(lines, field.ground, sites, rules.prices, rules.size_price(0))
    by_length = surveyed.priced(rules)
    road_crossings = _road_crossings(corridors, surveyed, rules)
    for n, (row, corridor) in enumerate(zip(rows, corridors, strict=True)):
        pipes = corridor.size * by_length.pipe[n]
        pipes += rules.size_price(corridor.size) * by_length.size_km[n]
        parts = {
            "corridors": by_length.corridor[n] if corridor.work is Work.NEW else 0.0,
            "widening": by_length.widening[n] if corridor.work is Work.WIDEN else 0.0,
            "pipes": 0.0 if rules.is_shared and corridor.work is Work.REUSE else pipes,
            "crossings": sum(crossing.cost for crossing in road_crossings[n]),
            "pipeline_crossings": sum(crossing.cost for crossing in pipeline_crossings[row]),
        }
        yield _CorridorCosts(row, parts, road_crossings[n])


def _road_crossings(
    corridors: list[Corridor], surveyed: Survey, rules: LineRules
) -> dict[int, list[Crossing]]:
    """Returns the road crossings that each corridor pays for, with their prices.

    Corridors that end together on a road's centre line share one crossing, which the fullest pays.
    """
    flows = np.array([corridors[n].size for n in surveyed.crossing_line])
    new_costs = surveyed.crossing_costs(rules, flows, widening=False)
    widening_costs = surveyed.crossing_costs(rules, flows, widening=True)
    paid: dict[int, list[Crossing]] = defaultdict(list)
    paid_junctions: list[shapely.Point] = []
    for row in np.argsort(-flows, kind="stable"):
        n = int(surveyed.crossing_line[row])
        corridor = corridors[n]
        if corridor.work is Work.REUSE:
            continue
        spot = shapely.Point(surveyed.crossing_x[row], surveyed.crossing_y[row])
        metres = float(surveyed.crossing_metres[row])
        if not metres and corridor.line.boundary.dwithin(spot, CROSSING_TOLERANCE):
            if any(spot.dwithin(junction, CROSSING_TOLERANCE) for junction in paid_junctions):
                continue
            paid_junctions.append(spot)
        cost = float(new_costs[row] if corridor.work is Work.NEW else widening_costs[row])
        paid[n].append(
            Crossing(spot.x, spot.y, corridor.kind, corridor.work, corridor.size, cost, metres)
        )
    return paid


def _pipeline_crossings(field: Field, plan: Plan, is_draft: bool) -> list[list[PipelineCrossing]]:
    """Returns the crossings of existing lines that each corridor pays for."""
    found: list[list[PipelineCrossing]] = [[] for _ in plan.corridors]
    kinds = [kind for kind in LineKind if field.rules.of(kind).pipeline_crossing or not is_draft]
    if not (kinds and field.ground.pipelines and plan.corridors):
        return found
    existing = ExistingLines(field, near=shape_array(corridor.line for corridor in plan.corridors))
    for kind in kinds:
        price = field.rules.of(kind).pipeline_crossing
        rows = _rows_of_kind(plan, kind)
        corridors = [plan.corridors[row] for row in rows]
        for n, (x, y) in find_pipeline_crossings(existing, corridors):
            found[rows[n]].append(PipelineCrossing(x, y, kind, corridors[n].size, price))
    return found


def _rows_of_kind(plan: Plan, kind: LineKind) -> list[int]:
    return [row for row, corridor in enumerate(plan.corridors) if corridor.kind is kind]
