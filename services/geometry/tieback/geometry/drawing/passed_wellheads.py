"""Moves shared lines off the wellheads that they merely pass, so as to keep `well_clearance`.

Such lines may join at a well or a manifold, so most wellheads can stay as they are. Only those that
a line comes too close to get a circle of very dear ground, and the plan is straightened again.
"""

from collections import Counter
from dataclasses import replace

import numpy as np
import shapely

from tieback.geometry.audit.wellheads import close_passes
from tieback.geometry.drawing.selection import hard_faults
from tieback.geometry.drawing.wellheads import ground_round, with_dear_ground
from tieback.geometry.plans.pricing import price_plan
from tieback.geometry.plans.routes import RoutedPlan
from tieback.geometry.primitives.deadline import Deadline
from tieback.geometry.primitives.shapes import shape_array
from tieback.geometry.straightening.straighten import Straightener
from tieback.model.field import Field, positions
from tieback.model.plan import Work

_ROUNDS = 4  # A line that has made way for one wellhead may then pass another.


def clear_passed_wellheads(field: Field, routed: RoutedPlan, deadline: Deadline) -> RoutedPlan:
    """Returns a priced plan whose corridors keep clear of the wellheads, where there is room."""
    wells = (*routed.plan.wells, *field.sites.existing_wells)
    heads = positions(wells)
    radius = (field.routing.well_clearance or 0.0) + _widest_bundle(field, routed)
    is_passed = np.zeros(len(wells), dtype=bool)
    for number in range(_ROUNDS):
        new = shape_array(c.line for c in routed.plan.corridors if c.work is Work.NEW)
        _, passed = close_passes(field, new, wells, radius)
        if is_passed[passed].all():
            break
        is_passed[passed] = True
        ground = ground_round(heads[is_passed], np.full(is_passed.sum(), radius))
        posed = with_dear_ground(field, shapely.multipolygons(ground), routed.plan.cost)
        own_time = deadline.rest().share(1 / (_ROUNDS - number))
        for result in Straightener(posed, [routed]).straighten(own_time):
            priced = replace(result, plan=price_plan(field, result.plan, is_draft=True))
            if not hard_faults(field, priced.plan):
                routed = priced
                break
    return routed


def _widest_bundle(field: Field, routed: RoutedPlan) -> float:
    """Returns how far from its centre line a pipe of a kind that is not shared may come to lie."""
    pipes = Counter(row for route in routed.without_shared_lines().routes for row in route)
    return field.routing.pipe_spacing * max(pipes.values(), default=0)
