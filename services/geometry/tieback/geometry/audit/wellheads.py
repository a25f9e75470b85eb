"""Checks that pipes keep the study's `well_clearance` from wellheads other than their own."""

from collections.abc import Iterator, Sequence

import numpy as np
import shapely

from tieback.geometry.audit.pipes import pipe_name
from tieback.geometry.audit.tolerances import DISTANCE
from tieback.geometry.primitives.shapes import shape_array
from tieback.model.arrays import Ints, Shapes
from tieback.model.field import Field, Site, positions
from tieback.model.plan import Plan, Work
from tieback.model.wording import number, place

# A pipe that starts or ends within a wellhead's clearance must keep this share of that distance.
NEAR_END_SHARE = 0.9


def wellhead_faults(field: Field, plan: Plan) -> Iterator[str]:
    """Yields a fault for each wellhead that a laid pipe comes too close to, with the closest pipe.

    A pipe is exempt where it lies in an existing corridor, which cannot be moved.
    """
    clearance = field.routing.well_clearance
    if not clearance or not plan.corridors:
        return
    wells = (*plan.wells, *field.sites.existing_wells)
    heads = shapely.points(positions(wells))
    pipes = plan.corridor_pipes
    lines = shape_array(pipe.line for pipe in pipes)
    pipe, well = close_passes(field, lines, wells, clearance)
    distances = shapely.distance(lines[pipe], heads[well])

    corridors = shapely.STRtree([corridor.line for corridor in plan.corridors])
    reported = set()
    for n in np.argsort(distances, kind="stable").tolist():
        nearest = shapely.get_point(shapely.shortest_line(lines[pipe[n]], heads[well[n]]), 0)
        is_new = plan.corridors[corridors.nearest(nearest)].work is Work.NEW
        if is_new and well[n] not in reported:
            reported.add(well[n])
            site = wells[well[n]]
            yield (
                f"{pipe_name(pipes[pipe[n]])} passes {distances[n]:,.1f} m from well "
                f"{site.id} at {place(site.x, site.y)}, and well_clearance is {number(clearance)}."
            )


def close_passes(
    field: Field, lines: Shapes, wells: Sequence[Site], clearance: float
) -> tuple[Ints, Ints]:
    """Returns the rows of each line and each wellhead that it passes too closely.

    A line that starts or ends at a manifold may pass all the wells of that pad.
    """
    heads = shapely.points(positions(wells))
    line, well = shapely.STRtree(heads).query(lines, "dwithin", clearance - DISTANCE)
    ends = shapely.get_point(lines[line, None], np.array([0, -1]))
    to_ends = shapely.distance(ends, heads[well, None]).min(axis=1)
    is_close = shapely.distance(lines[line], heads[well]) < NEAR_END_SHARE * to_ends - DISTANCE
    manifolds = shapely.points(positions(field.sites.at_manifolds(wells)))
    is_close &= ~shapely.dwithin(ends, manifolds[well, None], DISTANCE).any(axis=1)
    return line[is_close], well[is_close]
