"""Checks that all the wells' flow arrives, through the corridors and through the pipes."""

import math
from collections import defaultdict
from collections.abc import Iterator

import numpy as np
import shapely

from tieback.geometry.audit.tolerances import DISTANCE, FLOW, differs
from tieback.geometry.plans.shared_pipes import without_shared_lines
from tieback.model.field import Field, Sites
from tieback.model.plan import Plan
from tieback.model.study import LineKind
from tieback.model.wording import number, place

_IMBALANCE = 1000 * FLOW  # of all the wells' flow, at any one place

_Spot = tuple[float, float]


def flow_faults(sites: Sites, plan: Plan) -> Iterator[str]:
    """Yields a fault for each place at which the corridors of one kind do not conserve flow."""
    tolerance = _IMBALANCE * sum(well.rate for well in plan.wells)
    for kind, arrivals in _arrivals(sites, plan).items():
        points = shapely.points(np.array([spot for spot, _ in arrivals]).reshape(-1, 2))
        tree = shapely.STRtree(points)
        # Points that nearly coincide are one place, for which the first of them stands.
        balance: dict[int, float] = defaultdict(float)
        for point, (_, amount) in zip(points, arrivals, strict=True):
            balance[tree.query(point, "dwithin", DISTANCE).min()] += amount
        for n, amount in balance.items():
            if abs(amount) > tolerance:
                verb = "ends" if amount > 0 else "comes from nowhere"
                spot = place(*arrivals[n][0])
                yield f"A flow of {number(abs(amount))} in the {kind} lines {verb} at {spot}."


def _arrivals(sites: Sites, plan: Plan) -> dict[LineKind, list[tuple[_Spot, float]]]:
    """Returns, by kind, each flow that arrives at a spot. One that leaves is negative."""
    arrivals: dict[LineKind, list[tuple[_Spot, float]]] = {kind: [] for kind in LineKind}
    for well in sites.at_manifolds(plan.wells):
        arrivals[LineKind.FLOW].append(((well.x, well.y), well.rate))
    for station in plan.stations:
        arrivals[LineKind.FLOW].append(((station.x, station.y), -station.inflow))
        for plant in sites.plants:
            sent = station.inflow - station.via_existing
            arrivals[LineKind.TRANSFER].append(((station.x, station.y), sent))
            arrivals[LineKind.TRANSFER].append(((plant.x, plant.y), -sent))
    for corridor in plan.corridors:
        vertices = corridor.line.coords
        arrivals[corridor.kind].append((vertices[0], -corridor.flow))
        arrivals[corridor.kind].append((vertices[-1], corridor.flow))
    return arrivals


def pipe_faults(field: Field, plan: Plan) -> Iterator[str]:
    """Yields a fault for each pipe that misses its sites, and each site that lacks its pipes.

    The pipes of shared lines are left to `fittings`.
    """
    sites = field.sites
    plan = without_shared_lines(field, plan)
    yield from _unjoined_pipes(sites, plan)
    leaving = defaultdict(list)
    for pipe in plan.pipes:
        leaving[pipe.kind, pipe.source].append(pipe)
    for well in () if field.rules.flow_lines.is_shared else plan.wells:
        pipes = leaving[LineKind.FLOW, well.id]
        if len(pipes) != 1 or pipes[0].target != well.station or differs(pipes[0].flow, well.rate):
            yield f"Well {well.id} does not give its rate to {well.station} through one pipe."
    if sites.plant and not field.rules.transfer_lines.is_shared:
        for station in plan.stations:
            piped = sum(pipe.flow for pipe in leaving[LineKind.TRANSFER, station.id])
            if differs(piped + station.via_existing, station.inflow):
                yield f"The transfer pipes of station {station.id} do not carry its inflow."


def _unjoined_pipes(sites: Sites, plan: Plan) -> Iterator[str]:
    wells = {well.id: (well.x, well.y) for well in plan.wells}
    stations = {station.id: (station.x, station.y) for station in plan.stations}
    plants = {plant.id: (plant.x, plant.y) for plant in sites.plants}
    for kind, sources, targets in (
        (LineKind.FLOW, wells, stations),
        (LineKind.TRANSFER, stations, plants),
    ):
        for pipe in plan.pipes:
            if pipe.kind is not kind:
                continue
            vertices = pipe.line.coords
            source, target = sources.get(pipe.source), targets.get(pipe.target)
            if _misses(vertices[0], source) or _misses(vertices[-1], target):
                yield f"The pipe from {pipe.source} to {pipe.target} does not join them."


def _misses(end: _Spot, site: _Spot | None) -> bool:
    return site is None or math.dist(site, end) > DISTANCE
