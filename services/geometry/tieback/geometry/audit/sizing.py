"""Checks that every pipe has the diameter that its pressures call for."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import astuple

from tieback.geometry.audit.pipes import pipe_name
from tieback.geometry.audit.tolerances import COST
from tieback.geometry.plans.shared_pipes import without_shared_lines
from tieback.geometry.plans.sizing import size_pipes, velocity_in
from tieback.model.field import Field
from tieback.model.plan import Plan, Sizing
from tieback.model.study import LineKind
from tieback.model.wording import number


def sizing_faults(field: Field, plan: Plan) -> Iterator[str]:
    """Sizes the pipes anew, and yields a fault for each that states something else."""
    pipes = without_shared_lines(field, plan).pipes
    for pipe, sized in zip(pipes, size_pipes(field, pipes), strict=True):
        if mismatch := sizing_mismatch(pipe.sizing, sized.sizing):
            yield f"{pipe_name(pipe)} {mismatch}."
    yield from velocity_faults(field, plan)


def velocity_faults(field: Field, plan: Plan) -> Iterator[str]:
    """Yields a fault for each pipe that is too narrow even in the catalogue's widest size."""
    limit = field.hydraulics.max_velocity if field.hydraulics else math.inf
    has_own_diameter = {corridor.line for corridor in plan.corridors if corridor.diameter_mm}
    for pipe in plan.pipes:
        if pipe.line not in has_own_diameter and pipe.sizing and pipe.sizing.velocity > limit:
            needed = math.ceil(pipe.sizing.diameter_mm * math.sqrt(pipe.sizing.velocity / limit))
            yield (
                f"hydraulics.catalogue has no usable size for the pipe from {pipe.source} to "
                f"{pipe.target}: the widest gives {pipe.sizing.velocity:,.1f} m/s, and "
                f"max_velocity is {number(limit)}. Add a size of {needed:,} mm or more."
            )


def fast_sizes(field: Field, plan: Plan) -> Iterator[str]:
    """Yields a warning for each size with a diameter of its own in which the flow is too fast."""
    if field.hydraulics is None:
        return
    fullest: dict[tuple[LineKind, str, float], float] = defaultdict(float)
    for corridor in plan.corridors:
        if corridor.diameter_mm:
            size = corridor.kind, corridor.size_name, corridor.diameter_mm
            fullest[size] = max(fullest[size], corridor.flow)
    limit = field.hydraulics.max_velocity
    for (kind, name, diameter), flow in fullest.items():
        velocity = velocity_in(diameter, flow * field.hydraulics.unit_flow)
        if velocity > limit:
            yield (
                f"{kind}_lines.sizes: the flow in '{name}' reaches {velocity:,.1f} m/s, and "
                f"max_velocity is {number(limit)}. Lower its up_to to "
                f"{number(flow * limit / velocity)} or less."
            )


def sizing_mismatch(stated: Sizing | None, due: Sizing | None) -> str | None:
    """Returns the words for the first difference between two sizings, or None if they agree."""
    if due is None:
        return "has a diameter, but no [hydraulics]" if stated else None
    if stated is None:
        return "has no diameter"
    if stated.diameter_mm != due.diameter_mm:
        return f"has {stated.diameter_mm:g} mm, but calls for {due.diameter_mm:g} mm"
    if stated.needs_pump != due.needs_pump:
        return f"{'needs a' if due.needs_pump else 'needs no'} pump, and says otherwise"
    figures = zip(astuple(stated), astuple(due), strict=True)
    if not all(math.isclose(one, other, rel_tol=COST, abs_tol=1e-9) for one, other in figures):
        return "states another velocity, loss or price than it has"
    return None
