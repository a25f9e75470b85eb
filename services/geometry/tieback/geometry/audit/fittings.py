"""Checks what a plan states of its shared lines against what its corridors call for."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import astuple, replace

from tieback.geometry.audit.pipes import pipe_name
from tieback.geometry.audit.sizing import sizing_mismatch
from tieback.geometry.audit.tolerances import COST, DISTANCE, differs
from tieback.geometry.plans.shared_pipes import shared_pipes
from tieback.model.field import Field, Site
from tieback.model.plan import Pipe, Plan
from tieback.model.study import LineKind
from tieback.model.wording import counted, number, place


def fitting_faults(field: Field, stated: Plan, priced: Plan) -> Iterator[str]:
    """Yields the sizes, tiers, fittings and shared pipes that are not as they should be.

    Args:
        field: The field.
        stated: The plan as it was given.
        priced: The same plan, priced anew from its lines.
    """
    for one, due in zip(stated.corridors, priced.corridors, strict=True):
        if replace(one, cost=due.cost) != due:
            middle = place(*due.line.interpolate(0.5, normalized=True).coords[0][:2])
            wanted = f"calls for the size '{due.size_name}'" if due.size_name else "has no size"
            yield f"The line at {middle} carries {number(due.size)} and {wanted}, not as stated."
    for station, due_station in zip(stated.stations, priced.stations, strict=True):
        if station.tier != due_station.tier:
            yield f"Station {station.id} states another tier than its inflow calls for."
    for well, due_well in zip(stated.wells, priced.wells, strict=True):
        if well.pad != due_well.pad:
            yield f"Well {well.id} states another pad than the study puts it on."
    yield from _point_faults("manifold", stated.manifolds, priced.manifolds)
    yield from _point_faults("tee", stated.tees, priced.tees)
    yield from _point_faults("tie-in", stated.tie_ins, priced.tie_ins)
    listed = [pipe for pipe in stated.pipes if pipe.kind in field.rules.shared_kinds]
    yield from _pipe_faults(listed, shared_pipes(field, priced))


def _point_faults(noun: str, listed: Sequence[Site], due: Sequence[Site]) -> Iterator[str]:
    """Checks one kind of fitting. Its rows may be in any order, and have any ids."""
    if len(listed) != len(due):
        yield f"The plan lists {counted(len(listed), noun)}, but its lines have {len(due)}."
        return
    for fitting in due:
        spot = fitting.x, fitting.y
        there = [other for other in listed if math.dist(spot, (other.x, other.y)) <= DISTANCE]
        # The first three values are the id and the place.
        if not any(all(map(_agree, astuple(fitting)[3:], astuple(other)[3:])) for other in there):
            yield f"The {noun} at {place(*spot)} is not listed as its lines have it."


def _agree(one: object, other: object) -> bool:
    if isinstance(one, float) and isinstance(other, float):
        return math.isclose(one, other, rel_tol=COST)
    return one == other


def _pipe_faults(listed: list[Pipe], due: list[Pipe]) -> Iterator[str]:
    """Checks that the pipes lie on their corridors, with their flows and their sizing."""
    unmatched: dict[LineKind, list[Pipe]] = defaultdict(list)
    for pipe in listed:
        unmatched[pipe.kind].append(pipe)
    for pipe in due:
        same = (
            other
            for other in unmatched[pipe.kind]
            if not differs(other.flow, pipe.flow) and other.line.equals_exact(pipe.line, DISTANCE)
        )
        if found := next(same, None):
            unmatched[pipe.kind].remove(found)
            if mismatch := sizing_mismatch(found.sizing, pipe.sizing):
                yield f"{pipe_name(found)} {mismatch}."
        else:
            yield f"{pipe_name(pipe)} is missing, or has another line or flow than its corridor."
    for pipes in unmatched.values():
        for pipe in pipes:
            yield f"{pipe_name(pipe)} matches no corridor."
