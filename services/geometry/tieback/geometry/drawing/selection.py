"""Chooses the plan to finish, by the checks of the audit.

The straightener only penalises broken rules, so its results are checked here by independent code.
"""

import logging

from tieback.geometry.audit.corridors import ground_faults, size_faults
from tieback.geometry.audit.flows import flow_faults
from tieback.geometry.audit.routing import routing_faults, slope_faults
from tieback.geometry.audit.shared_lines import shared_line_faults
from tieback.geometry.audit.sites import site_faults
from tieback.geometry.plans.routes import RoutedPlan
from tieback.model.field import Field
from tieback.model.plan import Plan

log = logging.getLogger(__name__)


def select_plan(field: Field, straightened: list[RoutedPlan], on_mesh: RoutedPlan) -> RoutedPlan:
    """Returns the cheapest of the plans that break the spacing and the crossing angle least often.

    A straightened plan that breaks any other rule is set aside. The plan on the mesh never is, so
    there is always a result. All the plans must be priced.
    """
    counted: list[tuple[int, RoutedPlan]] = []
    for routed in sorted([*straightened, on_mesh], key=lambda routed: routed.plan.cost):
        faults = hard_faults(field, routed.plan)
        if faults and routed is not on_mesh:
            log.warning("A straightened plan broke a rule, and is set aside")
            log.debug("%s", faults[0])  # It names places in someone's field, so it is no warning.
            continue
        fault_count = len(list(routing_faults(field, routed.plan)))
        if not fault_count:
            return routed
        counted.append((fault_count, routed))
    _, best = min(counted, key=lambda pair: pair[0])
    return best


def hard_faults(field: Field, plan: Plan) -> list[str]:
    """Returns the faults of a priced plan that no warning could excuse."""
    return [
        *site_faults(field.sites, plan),
        *flow_faults(field.sites, plan),
        *ground_faults(field, plan),
        *size_faults(field, plan),
        *slope_faults(field, plan),
        *shared_line_faults(field, plan),
    ]
