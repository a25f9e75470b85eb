"""Sums a priced plan up as a bill of quantities, whose costs add up to the plan's."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

from tieback.model.plan import PAD_PIPES, PIPELINE_CROSSINGS, Corridor, Plan, Quantity, Work
from tieback.model.study import LineKind, SiteStatus

# Corridors of one kind, each with the part of its cost that is for pipe.
_WithPipeCosts = list[tuple[Corridor, float]]


def bill_of_quantities(
    plan: Plan, pipe_costs: Sequence[float], shared: Collection[LineKind] = ()
) -> tuple[Quantity, ...]:
    """Returns one row for each combination of item, kind, work, size and diameter in the plan.

    Args:
        plan: A priced plan.
        pipe_costs: The part of each corridor's cost that is for pipe.
        shared: The kinds whose lines are shared.
    """
    totals: dict[Quantity, Quantity] = {}
    for entry in _entries(plan, pipe_costs, shared):
        heading = Quantity(entry.item, entry.kind, entry.work, entry.diameter_mm, size=entry.size)
        total = totals.get(heading, heading)
        totals[heading] = replace(
            total,
            count=total.count + entry.count,
            length_m=total.length_m + entry.length_m,
            cost=total.cost + entry.cost,
            sized_cost=total.sized_cost + entry.sized_cost,
        )
    return tuple(totals.values())


def _entries(
    plan: Plan, pipe_costs: Sequence[float], shared: Collection[LineKind]
) -> Iterator[Quantity]:
    """Yields all that the plan buys, in the order of the bill's rows."""
    for well in plan.wells:
        yield Quantity("wells", count=1, cost=well.cost)
    for station in plan.new_stations:
        yield Quantity("stations", count=1, cost=station.cost)
    for station in plan.stations:
        if station.status is SiteStatus.EXISTING and station.cost:
            yield Quantity("station extensions", count=1, cost=station.cost)
    for manifold in plan.manifolds:
        yield Quantity("manifolds", count=1, cost=manifold.cost)
    for pipe in plan.pad_pipes:
        yield Quantity(PAD_PIPES, count=1, length_m=pipe.line.length)
    for kind in LineKind:
        corridors = [
            (corridor, pipe_cost)
            for corridor, pipe_cost in zip(plan.corridors, pipe_costs, strict=True)
            if corridor.kind is kind
        ]
        yield from _corridor_entries(plan, kind, corridors)
        if kind in shared:
            yield from _shared_line_entries(plan, kind, corridors)
        else:
            yield from _pipe_entries(plan, kind, corridors)
    for _ in plan.pipe_crossings:
        yield Quantity("pipe crossings", count=1)
    for road in plan.access_roads:
        yield Quantity("access roads", count=1, length_m=road.line.length, cost=road.cost)


def _corridor_entries(plan: Plan, kind: LineKind, corridors: _WithPipeCosts) -> Iterator[Quantity]:
    """Yields the corridors of one kind, at the cost of their ground alone, and their crossings."""
    pipeline_crossings = [crossing for crossing in plan.pipeline_crossings if crossing.kind is kind]
    for work in Work:
        road_crossings = [
            crossing
            for crossing in plan.crossings
            if (crossing.kind, crossing.work) == (kind, work)
        ]
        alike = [(corridor, cost) for corridor, cost in corridors if corridor.work is work]
        if alike:
            ground = sum(corridor.cost - pipe_cost for corridor, pipe_cost in alike)
            ground -= sum(crossing.cost for crossing in road_crossings)
            if work is Work.NEW:
                ground -= sum(crossing.cost for crossing in pipeline_crossings)
            length = sum(corridor.line.length for corridor, _ in alike)
            yield Quantity(
                "corridors", kind, work, count=len(alike), length_m=length, cost=max(ground, 0.0)
            )
        for crossing in road_crossings:
            yield Quantity(
                "crossings", kind, work, count=1, length_m=crossing.length_m, cost=crossing.cost
            )
    for pipeline_crossing in pipeline_crossings:
        yield Quantity(PIPELINE_CROSSINGS, kind, count=1, cost=pipeline_crossing.cost)


def _shared_line_entries(
    plan: Plan, kind: LineKind, corridors: _WithPipeCosts
) -> Iterator[Quantity]:
    """Yields the new lines of one kind from the smallest size up, and their pumps and fittings."""
    sizings = {pipe.line: pipe.sizing for pipe in plan.pipes if pipe.kind is kind and pipe.sizing}
    for corridor, cost in sorted(corridors, key=lambda pair: pair[0].size):
        if corridor.work is not Work.REUSE:
            sizing = sizings.get(corridor.line)
            yield Quantity(
                "pipes",
                kind,
                diameter_mm=sizing.diameter_mm if sizing else corridor.diameter_mm,
                count=1,
                length_m=corridor.line.length,
                cost=cost,
                sized_cost=sizing.sized_cost if sizing else 0.0,
                size=corridor.size_name,
            )
    for sizing in sizings.values():
        if sizing.needs_pump:
            yield Quantity("pumps", kind, count=1)
    for tee in plan.tees:
        if tee.kind is kind:
            yield Quantity("tees", kind, count=tee.count, cost=tee.cost)
    for tie_in in plan.tie_ins:
        if tie_in.kind is kind:
            yield Quantity("tie-ins", kind, count=1, cost=tie_in.cost)


def _pipe_entries(plan: Plan, kind: LineKind, corridors: _WithPipeCosts) -> Iterator[Quantity]:
    """Yields the pipes of one kind, their pumps, and the capacity that is idle on ordinary days.

    Pipe is paid by corridor, so its cost is shared among the pipes by their flow times length.
    """
    standby = [
        (corridor, pipe_cost * (1 - corridor.flow / corridor.size))
        for corridor, pipe_cost in corridors
        if corridor.size > corridor.flow
    ]
    everyday_cost = sum(cost for _, cost in corridors) - sum(cost for _, cost in standby)
    pipes = [pipe for pipe in plan.pipes if pipe.kind is kind]
    flow_metres = sum(pipe.flow * pipe.line.length for pipe in pipes) or 1.0
    for pipe in sorted(pipes, key=lambda pipe: pipe.sizing.diameter_mm if pipe.sizing else 0):
        yield Quantity(
            "pipes",
            kind,
            diameter_mm=pipe.sizing.diameter_mm if pipe.sizing else None,
            count=1,
            length_m=pipe.line.length,
            cost=everyday_cost * pipe.flow * pipe.line.length / flow_metres,
            sized_cost=pipe.sizing.sized_cost if pipe.sizing else 0.0,
        )
    for pipe in pipes:
        if pipe.sizing and pipe.sizing.needs_pump:
            yield Quantity("pumps", kind, count=1)
    for corridor, cost in standby:
        yield Quantity("standby pipe", kind, count=1, length_m=corridor.line.length, cost=cost)
