"""Straightens the corridors, lays and sizes the pipes, and prices the result."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from tieback.geometry.audit.criteria import with_criteria
from tieback.geometry.drawing.passed_wellheads import clear_passed_wellheads
from tieback.geometry.drawing.plan_warnings import plan_warnings, unstraightened_warnings
from tieback.geometry.drawing.selection import select_plan
from tieback.geometry.drawing.stretches import middles_of, straighten_by_stretches
from tieback.geometry.drawing.wellheads import clear_wellheads
from tieback.geometry.laying.pipes import lay_pipes
from tieback.geometry.plans.pipe_crossings import find_pipe_crossings
from tieback.geometry.plans.pricing import at_study_prices, price_plan
from tieback.geometry.plans.routes import RoutedPlan, route_pipes
from tieback.geometry.plans.shared_pipes import shared_pipes
from tieback.geometry.plans.sizing import size_pipes
from tieback.geometry.primitives.deadline import NEVER, Deadline
from tieback.geometry.straightening.straighten import Straightener
from tieback.model.arrays import Floats
from tieback.model.field import Field
from tieback.model.plan import Corridor, Plan, Work
from tieback.model.study import LineKind
from tieback.runtime.scope import stop_if_unwanted

_STRAIGHTENING_SHARE = 0.8  # of the time; the pipes take the rest
_BEFORE_CLEARING_SHARE = 0.6  # of that, if the corridors must then be moved off the wellheads
_NO_GAIN = 1e-6  # of the cost; a plan that would save less was straight already
_LAYING_OVERRUN = 1.2  # times the time; pipes are worth laying neatly even if that is a little late


def draw_plan(
    field: Field, traced: Sequence[Plan], deadline: Deadline = NEVER, tilted: Field | None = None
) -> tuple[Plan, list[str]]:
    """Makes one finished plan from plans on the mesh.

    Args:
        field: The field.
        traced: At least one plan on the mesh, with the cheapest first.
        deadline: When to stop improving the plan. The least that is needed is done even after it.
        tilted: The field with other prices and limits, if the plans were found for such a
            weighting of the criteria. It guides the straightening, and `field` prices the result.

    Returns:
        The plan, and warnings about the rules that it could not keep.
    """
    guide = tilted or field
    kinds = {corridor.kind for corridor in traced[0].corridors}
    can_move = any(not field.rules.of(kind).is_site_to_site for kind in kinds)
    straightens = field.routing.straighten and (can_move or not kinds)
    shared = field.rules.shared_kinds
    plans = [route_pipes(plan, shared) for plan in (traced if straightens else traced[:1])]
    straightener = Straightener(guide, plans)
    best = straightener.on_mesh
    unstraightened = np.empty((0, 2))
    if straightens and best.plan.corridors:
        straightening = deadline.share(_STRAIGHTENING_SHARE)
        first = straightening.share(_BEFORE_CLEARING_SHARE if field.routing.well_clearance else 1)
        best, unstraightened = _straighten(guide, straightener, first)
        if field.routing.well_clearance:
            clear = clear_passed_wellheads if LineKind.FLOW in shared else clear_wellheads
            best = clear(guide, best, straightening.rest())
    if tilted:
        at_true_prices = price_plan(field, at_study_prices(field, best.plan), is_draft=True)
        best = replace(best, plan=at_true_prices)
    plan, warnings = _finish(field, best, deadline)
    return plan, [*unstraightened_warnings(unstraightened), *warnings]


def draw_survivable(
    field: Field, traced: Plan, deadline: Deadline = NEVER
) -> tuple[Plan, list[str]]:
    """Finishes a survivable plan without moving its corridors, which could let two fail together.

    Args:
        field: The field.
        traced: The chosen candidates. Some may carry flow only after a failure.
        deadline: When to stop improving the drawing of the pipes.

    Returns:
        The plan, and warnings about the rules that it could not keep.
    """
    in_use = tuple(corridor for corridor in traced.corridors if corridor.flow)
    idle = [corridor for corridor in traced.corridors if not corridor.flow]
    routed = route_pipes(replace(traced, corridors=in_use), field.rules.shared_kinds)
    return _finish(field, routed, deadline, idle)


def _straighten(
    field: Field, straightener: Straightener, deadline: Deadline
) -> tuple[RoutedPlan, Floats]:
    """Returns the best plan on the ground, and the places at which it still follows the mesh."""
    on_mesh = straightener.on_mesh
    straightened = straightener.straighten(deadline)
    best = select_plan(field, straightened, on_mesh)
    # A further road crossing is the usual sign that the search was misled somewhere.
    if best is not on_mesh and len(best.plan.crossings) <= len(on_mesh.plan.crossings):
        return best, np.empty((0, 2))

    by_stretches, kept = straighten_by_stretches(field, straightener.layout_on_mesh())
    best = select_plan(field, [*straightened, by_stretches], on_mesh)
    if best is on_mesh and by_stretches.plan.cost < on_mesh.plan.cost * (1 - _NO_GAIN):
        bent = [c.line for c in on_mesh.plan.corridors if c.work is Work.NEW and c.line.coords[2:]]
        return best, middles_of(bent)
    return best, kept if best is by_stretches or best is on_mesh else np.empty((0, 2))


def _finish(
    field: Field, routed: RoutedPlan, deadline: Deadline, idle: Sequence[Corridor] = ()
) -> tuple[Plan, list[str]]:
    """Lays and sizes the pipes, adds the corridors that have none, and prices the whole."""
    stop_if_unwanted()
    separate = routed.without_shared_lines()
    plan, narrow_points = lay_pipes(field, separate, deadline.share(_LAYING_OVERRUN))
    shared = [corridor for corridor in routed.plan.corridors if corridor.kind in routed.shared]
    corridors = (*shared, *plan.corridors, *idle)
    plan = price_plan(
        field, replace(plan, corridors=corridors, pipes=size_pipes(field, plan.pipes))
    )
    if routed.shared:
        # These pipes are named after the fittings, which the pricing has found.
        plan = replace(plan, pipes=(*shared_pipes(field, plan), *plan.pipes))
        crossings = find_pipe_crossings(tuple(plan.corridor_pipes))
        plan = price_plan(field, replace(plan, pipe_crossings=crossings))
    return with_criteria(field, plan), plan_warnings(field, plan, narrow_points)
