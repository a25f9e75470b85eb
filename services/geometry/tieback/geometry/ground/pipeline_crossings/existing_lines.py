"""The existing lines of a field, as something that a new corridor has to get across."""

from functools import cached_property

import numpy as np
import shapely

from tieback.geometry.ground.existing_corridors import JOIN_TOLERANCE, SAME_CORRIDOR
from tieback.geometry.primitives.shapes import (
    GRID,
    lengths_of,
    segments_of,
    shape_array,
    simple_parts,
    straight_lines,
    weld,
)
from tieback.model.arrays import Bools, Floats, Ints, Shapes, first_of_each
from tieback.model.field import Field, positions

TOUCHING = 0.5  # metres; a point this close to an existing line is on it
# From a point on a line, a corridor has taken a side once it is this many metres away.
SIDE_RADIUS = 2 * TOUCHING

_NEARBY = 10.0  # metres; a line further from a corridor than this has no bearing on it
_PIECE = 1000.0  # metres; the longest piece of a segment in a search for what touches it
_OVERSHOOT = 0.01  # metres by which a closed gap reaches past the line that it meets
# The lines are shifted by this trifle, so that no vertex of a corridor lies exactly on one.
_OFF_GRID = np.array([1.7320508e-5, 1.1180340e-5])


class ExistingLines:
    """The lines of both kinds as segments, in which lines drawn on top of each other are one.

    Small gaps between the pieces of a line are closed. A line stops short of a site at which it
    ends, since it is met there for free. With `near`, only the lines near those shapes are kept.

    Attributes:
        lines: The corridors, followed by the short segments that close their gaps.
        ends: Their segments, of shape (segments, 2, 2).
        segments: A spatial index of those segments, in the same order.
    """

    def __init__(self, field: Field, near: Shapes | None = None) -> None:
        shapes = shape_array(pipeline.shape for pipeline in field.ground.pipelines)
        if near is not None:
            _, nearby = shapely.STRtree(shapes).query(near, "dwithin", _NEARBY)
            shapes = shapes[np.unique(nearby)]
        lines, yards = _without_yards(field, simple_parts(shapes, 1)[0])
        noded = shapely.union_all(weld(lines, SAME_CORRIDOR), grid_size=GRID)
        corridors = simple_parts(shapely.line_merge(noded), 1)[0]
        self.lines: Shapes = np.concatenate([corridors, _closed_gaps(corridors, yards)])
        self.ends: Floats = segments_of(self.lines)[0] + _OFF_GRID
        self.segments = shapely.STRtree(straight_lines(self.ends))

    def touch(self, xy: Floats) -> Bools:
        """Returns which of the points are on a line."""
        is_on_line = np.zeros(len(xy), dtype=bool)
        is_on_line[self.touching_pairs(shapely.points(xy))[0]] = True
        return is_on_line

    def touching_pairs(self, shapes: Shapes) -> tuple[Ints, Ints]:
        """Returns each shape and segment that touch or cross, sorted by shape.

        A long diagonal segment has a bounding box that covers much of the field, so an index of
        whole segments would pair it with most of a mesh. The search is among short pieces instead.
        """
        pieces, piece_segment = self._pieces
        shape, piece = pieces.query(shapes, "dwithin", TOUCHING)
        shape, segment = np.unique([shape, piece_segment[piece]], axis=1)
        return shape, segment

    @cached_property
    def _pieces(self) -> tuple[shapely.STRtree, Ints]:
        """An index of the segments cut into short pieces, and the segment of each piece."""
        ends, piece_segment = segments_of(shapely.segmentize(self.segments.geometries, _PIECE))
        return shapely.STRtree(straight_lines(ends)), piece_segment


def _without_yards(field: Field, lines: Shapes) -> tuple[Shapes, Shapes]:
    """Returns the lines less the discs round the sites at which they end, and those discs."""
    sites = field.sites
    spots = shapely.points(positions(sites.at_manifolds(sites.wells), sites.stations, sites.plants))
    radii = [0.0] * len(sites.wells) + [station.radius for station in sites.stations]
    reach = JOIN_TOLERANCE + np.array(radii + [0.0] * len(sites.plants))
    site, line = shapely.STRtree(shapely.boundary(lines)).query(spots, "dwithin", reach)
    served, yard = np.unique(site, return_inverse=True)
    yards = shapely.buffer(spots[served], reach[served] + SIDE_RADIUS, quad_segs=4)
    shortened = lines.copy()
    for n, disc in zip(line, yards[yard], strict=True):
        shortened[n] = shortened[n] - disc
    return simple_parts(shortened, 1)[0], yards


def _closed_gaps(corridors: Shapes, yards: Shapes) -> Shapes:
    """Returns a segment from each dead end to the nearest line, if it only just misses that."""
    ends = np.concatenate([shapely.get_point(corridors, 0), shapely.get_point(corridors, -1)])
    owner = np.tile(np.arange(len(corridors)), 2)
    end, line = shapely.STRtree(corridors).query(ends, "dwithin", JOIN_TOLERANCE)
    in_yards = shapely.STRtree(yards).query(ends, "dwithin", TOUCHING)[0]
    is_wanted = (owner[end] != line) & ~np.isin(end, in_yards)
    end, line = end[is_wanted], line[is_wanted]

    widths = shapely.distance(ends[end], corridors[line])
    order = np.lexsort((widths, end))
    nearest = order[first_of_each(end[order])]
    nearest = nearest[widths[nearest] > 0]
    gaps = shapely.normalize(shapely.shortest_line(ends[end[nearest]], corridors[line[nearest]]))
    # Two dead ends that face each other find the same gap.
    xy = np.unique(shapely.get_coordinates(gaps).reshape(-1, 2, 2), axis=0)
    step = xy[:, 1] - xy[:, 0]
    beyond = step * (_OVERSHOOT / lengths_of(step))[:, None]
    return straight_lines(np.stack([xy[:, 0] - beyond, xy[:, 1] + beyond], axis=1))
