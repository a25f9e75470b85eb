"""Does all that the wells give arrive, through the corridors and the pipes as drawn?"""

import math
from collections import defaultdict
from collections.abc import Iterator

import numpy as np
import shapely

from tieback.geometry.audit.tolerances import DISTANCE, FLOW, differs
from tieback.model.field import Sites
from tieback.model.plan import Plan
from tieback.model.study import LineKind
from tieback.model.wording import number, place

Spot = tuple[float, float]


def flow_faults(sites: Sites, plan: Plan) -> Iterator[str]:
    supplies: dict[LineKind, list[tuple[Spot, float]]] = {kind: [] for kind in LineKind}
    supplies[LineKind.FLOW] += [((w.x, w.y), w.rate) for w in plan.wells]
    supplies[LineKind.FLOW] += [((s.x, s.y), -s.inflow) for s in plan.stations]
    if plant := sites.plant:
        for station in plan.stations:
            sent = station.inflow - station.via_existing
            supplies[LineKind.TRANSFER] += [
                ((station.x, station.y), sent),
                ((plant.x, plant.y), -sent),
            ]
    for corridor in plan.corridors:
        ends = corridor.line.coords
        supplies[corridor.kind] += [(ends[0], -corridor.flow), (ends[-1], corridor.flow)]

    tolerance = 1000 * FLOW * sum(well.rate for well in plan.wells)
    for kind, entries in supplies.items():
        points = shapely.points(np.array([spot for spot, _ in entries]).reshape(-1, 2))
        tree, balance = shapely.STRtree(points), defaultdict[int, float](float)
        for point, (_, amount) in zip(points, entries, strict=True):
            balance[tree.query(point, "dwithin", DISTANCE).min()] += amount
        for n, amount in balance.items():
            if abs(amount) > tolerance:
                verb = "ends" if amount > 0 else "comes from nowhere"
                spot = place(*entries[n][0])
                yield f"A flow of {number(abs(amount))} in the {kind} lines {verb} at {spot}."


def pipe_faults(sites: Sites, plan: Plan) -> Iterator[str]:
    wells = {well.id: (well.x, well.y) for well in plan.wells}
    stations = {station.id: (station.x, station.y) for station in plan.stations}
    plants = {plant.id: (plant.x, plant.y) for plant in sites.plants}
    sent: dict[tuple[LineKind, str], list[tuple[str, float]]] = defaultdict(list)
    for kind, sources, targets in (
        (LineKind.FLOW, wells, stations),
        (LineKind.TRANSFER, stations, plants),
    ):
        for pipe in (pipe for pipe in plan.pipes if pipe.kind is kind):
            sent[kind, pipe.source].append((pipe.target, pipe.flow))
            ends = ((sources.get(pipe.source), 0), (targets.get(pipe.target), -1))
            if any(s is None or math.dist(s, pipe.line.coords[end]) > DISTANCE for s, end in ends):
                yield f"The pipe from {pipe.source} to {pipe.target} does not join them."
    for well in plan.wells:
        laid = sent[LineKind.FLOW, well.id]
        if len(laid) != 1 or laid[0][0] != well.station or differs(laid[0][1], well.rate):
            yield f"Well {well.id} does not give its rate to {well.station} through one pipe."
    for station in plan.stations if plants else ():
        piped = sum(flow for _, flow in sent[LineKind.TRANSFER, station.id])
        if differs(piped + station.via_existing, station.inflow):
            yield f"The transfer pipes of station {station.id} do not carry its inflow."
