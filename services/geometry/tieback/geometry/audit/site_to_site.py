"""Checks the lines of a study that lets them meet only at sites."""

from collections.abc import Iterator

import numpy as np
import shapely

from tieback.geometry.audit.tolerances import DISTANCE
from tieback.geometry.audit.wellheads import close_passes
from tieback.geometry.plans.nodes import PlanNodes
from tieback.geometry.primitives.shapes import shape_array, simple_parts
from tieback.model.field import Field, Site
from tieback.model.plan import Plan, Work
from tieback.model.study import LineKind
from tieback.model.wording import place

_OVER_SITE = 0.5  # metres; a line that comes closer to a site passes over it


def site_to_site_faults(
    field: Field, plan: Plan, kind: LineKind, nodes: PlanNodes
) -> Iterator[str]:
    """Yields each tee of a priced plan, each crossing, and each pass over a third site."""
    for tee in plan.tees:
        if tee.kind is kind:
            yield f"{kind.title()} lines join at {place(tee.x, tee.y)}, where there is no site."

    rows = [row for row in nodes.tails if plan.corridors[row].work is not Work.REUSE]
    lines = shape_array(plan.corridors[row].line for row in rows)
    pairs = shapely.STRtree(lines).query(lines, "intersects")
    for one, other in pairs[:, pairs[0] < pairs[1]].T.tolist():
        ends = [{nodes.tails[rows[n]], nodes.heads[rows[n]]} for n in (one, other)]
        joints = [
            shapely.Point(node.x, node.y)
            for node in ends[0] & ends[1]
            # The lines of a bundle meet wherever it has a node, and go on to the same next one.
            if node.is_site or len({nodes.heads[row] for row in node.leaving if row in rows}) <= 1
        ]
        for meeting in simple_parts(lines[one] & lines[other])[0]:
            if not np.any(shapely.hausdorff_distance(meeting, joints) <= 2 * DISTANCE):
                yield f"Two {kind} lines cross at {place(*meeting.coords[0][:2])}."
                break

    wells = [*plan.wells, *field.sites.existing_wells]
    others: list[Site] = [*plan.manifolds, *plan.stations, *field.sites.plants]
    # These go without their ids, since a station or a pad may have the same one as a well.
    sites = [*wells, *(Site("", site.x, site.y) for site in others)]
    names = [site.id for site in (*wells, *others)]
    for n in np.unique(close_passes(field, lines, sites, _OVER_SITE)[1]).tolist():
        yield f"A {kind} line passes over {names[n]} at {place(sites[n].x, sites[n].y)}."
