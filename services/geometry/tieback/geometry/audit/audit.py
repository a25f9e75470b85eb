"""Runs all the checks of a plan."""

from collections.abc import Iterator

import numpy as np
import shapely

from tieback.geometry.audit.access import access_faults
from tieback.geometry.audit.corridors import ground_faults, size_faults
from tieback.geometry.audit.costs import cost_faults
from tieback.geometry.audit.criteria import criteria_faults
from tieback.geometry.audit.fittings import fitting_faults
from tieback.geometry.audit.flows import flow_faults, pipe_faults
from tieback.geometry.audit.pipeline_crossings import as_counted_by, pipeline_crossing_faults
from tieback.geometry.audit.pipes import laying_faults
from tieback.geometry.audit.routing import routing_faults, slope_faults
from tieback.geometry.audit.shared_lines import shared_line_faults
from tieback.geometry.audit.sites import inlet_faults, site_faults
from tieback.geometry.audit.sizing import sizing_faults
from tieback.geometry.audit.survival import survival_faults
from tieback.geometry.audit.wellheads import wellhead_faults
from tieback.geometry.plans.pricing import at_study_prices, price_plan
from tieback.model.errors import BadInputError
from tieback.model.field import Field
from tieback.model.plan import Plan, Verdict


def audit_plan(field: Field, plan: Plan) -> Verdict:
    """Returns the plan's faults, without repeats, and its cost at the field's prices.

    Raises:
        BadInputError: The plan has a number or a line that is missing or infinite.
    """
    _require_finite_numbers(plan)
    # The priced plan takes the pipes as they are stated. They have checks of their own.
    priced = as_counted_by(plan, price_plan(field, at_study_prices(field, plan)))
    faults = [
        *rule_faults(field, priced),
        *pipe_faults(field, plan),
        *fitting_faults(field, plan, priced),
        *laying_faults(field, plan),
        *wellhead_faults(field, plan),
        *sizing_faults(field, plan),
        *pipeline_crossing_faults(plan, priced),
    ]
    # A crossing beyond its last tier has no price, and is a fault already.
    if np.isfinite(priced.cost):
        faults += cost_faults(plan, priced)
    # The criteria follow from all the rest, so they are worth checking only if that is right.
    if not faults:
        faults += criteria_faults(field, plan, priced)
    return Verdict(tuple(dict.fromkeys(faults)), priced.cost)


def rule_faults(field: Field, priced: Plan) -> Iterator[str]:
    """Yields the rules of the field that a priced plan's sites, corridors and roads break.

    Its single pipes and the figures that it states are not looked at.
    """
    yield from site_faults(field.sites, priced)
    yield from flow_faults(field.sites, priced)
    yield from ground_faults(field, priced)
    yield from size_faults(field, priced)
    yield from slope_faults(field, priced)
    yield from routing_faults(field, priced)
    yield from shared_line_faults(field, priced)
    yield from inlet_faults(field, priced)
    yield from access_faults(field, priced)
    yield from survival_faults(field, priced)


def _require_finite_numbers(plan: Plan) -> None:
    rows: list[object] = [*plan.wells, *plan.stations, *plan.corridors, *plan.pipes]
    rows += [*plan.pipe_crossings, *plan.pipeline_crossings, *plan.sizings, *plan.access_roads]
    rows += [*plan.manifolds, *plan.tees, *plan.tie_ins]
    for row in rows:
        for name, value in vars(row).items():
            # A pipe's sizing is among the rows itself.
            if name == "sizing" or value is None or isinstance(value, str):
                continue
            numbers = shapely.get_coordinates(value) if name == "line" else value
            if not (np.size(numbers) and np.isfinite(numbers).all()):
                raise BadInputError(f"The plan has a {name} that is missing or infinite.")
