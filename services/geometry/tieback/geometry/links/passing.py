"""Keeps links off the sites that they pass, and off each other where they round one corner."""

import math
from collections import defaultdict

import numpy as np
import shapely

from tieback.geometry.ground.free_ground import FreeGround
from tieback.geometry.primitives.shapes import cross, lengths_of
from tieback.model.arrays import Floats, Ints
from tieback.model.field import Field, positions

_QUARTER_SEGMENTS = 4  # of the polygon that stands for a circle, and is drawn round it
_OUTER_RADIUS = 1 / math.cos(math.pi / 4 / _QUARTER_SEGMENTS)
# A link that ends within a site's clearance keeps this share of the distance from that end.
_NEAR_END_SHARE = 0.92
_ROUNDING = 0.999
_MOST_ROUNDS = 4  # The way round some sites may come too close to others.
_WIDEST_NEST = 3.0  # metres that all the links round one corner take together
_LEFT, _RIGHT = 1, -1


class Passing:
    """Leads lines round the sites of a field. A pad is gone round as a whole."""

    def __init__(self, field: Field, free: FreeGround) -> None:
        sites = field.sites
        wells = (*sites.wells, *sites.existing_wells)
        others = positions(sites.pads, sites.stations, sites.plants)
        self._xy = np.vstack([positions(wells), others])
        # This is the place at which lines end, for each thing that they must not pass over.
        self._ends = np.vstack([positions(sites.at_manifolds(wells)), others])
        self._owner = np.unique(self._ends, axis=0, return_inverse=True)[1]
        self._tree = shapely.STRtree(shapely.points(self._xy))
        self._clearance = max(field.routing.well_clearance or 0, field.routing.wellhead_gap, 1.0)
        self._spacing = field.routing.pipe_spacing
        self._free = free

    def ways(self, points: Floats) -> list[Floats]:
        """Returns a line as it is if it passes no site, or else its ways round on either side."""
        if not len(self._passed(points)):
            return [points]
        ways = (self._round(points, side) for side in (_LEFT, _RIGHT))
        return [way for way in ways if way is not None]

    def _round(self, points: Floats, side: int) -> Floats | None:
        """Returns the line bent to one side of all that it passes, or None if there is no room."""
        way = points
        avoided = np.empty(0, dtype=np.int64)
        for _ in range(_MOST_ROUNDS):
            passed = self._passed(way)
            if not len(passed):
                return way if _is_free(self._free, way) else None
            avoided = np.union1d(avoided, self._on_same_pads(passed))
            # A link that passes more sites keeps further out, and so clear of the shorter ones.
            offset = self._clearance + self._spacing * (len(np.unique(self._owner[avoided])) - 1)
            radii = np.minimum(offset, self._near_end_radii(points, avoided))
            way = _bent(points, self._xy[avoided], radii, side)
        return None

    def _passed(self, points: Floats) -> Ints:
        line = shapely.linestrings(points)
        near = self._tree.query(line, "dwithin", _ROUNDING * self._clearance)
        is_own = (self._ends[near, None] == points[[0, -1]]).all(axis=2).any(axis=1)
        near = near[~is_own]
        distances = shapely.distance(self._tree.geometries[near], line)
        passed: Ints = near[distances < _ROUNDING * self._near_end_radii(points, near)]
        return passed

    def _on_same_pads(self, rows: Ints) -> Ints:
        return np.flatnonzero(np.isin(self._owner, self._owner[rows]))

    def _near_end_radii(self, points: Floats, rows: Ints) -> Floats:
        to_ends = lengths_of(self._xy[rows, None] - points[[0, -1]])
        radii: Floats = _NEAR_END_SHARE * to_ends.min(axis=1)
        return radii


def _bent(points: Floats, centres: Floats, radii: Floats, side: int) -> Floats:
    """Returns a line in which each segment goes round the circles that are nearest to it."""
    segments = shapely.linestrings(np.stack([points[:-1], points[1:]], axis=1))
    spots = shapely.points(centres)
    nearest = shapely.distance(segments[:, None], spots).argmin(axis=0)
    circles = shapely.buffer(spots, _OUTER_RADIUS * radii, quad_segs=_QUARTER_SEGMENTS)
    parts = [points[:1]]
    for n in range(len(segments)):
        start, step = points[n], points[n + 1] - points[n]
        xy = shapely.get_coordinates(circles[nearest == n])
        xy = xy[side * cross(step, xy - start) > 0]
        if len(xy):
            hull = shapely.convex_hull(shapely.multipoints(np.vstack([points[n : n + 2], xy])))
            corners = shapely.get_coordinates(hull)[:-1]
            # The hull runs clockwise, so from the segment's start it goes round the left side.
            corners = corners[::side]
            first = int(lengths_of(corners - start).argmin())
            parts.append(np.roll(corners, -first, axis=0)[1:-1])
        parts.append(points[n + 1 : n + 2])
    return np.vstack(parts)


def nested(lines: list[Floats], free: FreeGround, spacing: float) -> list[Floats]:
    """Returns the lines, moved a little outwards from each corner that several of them round.

    Of two lines that round a corner without crossing, the one that turns more lies on the inside.
    """
    at_corner: dict[tuple[float, ...], list[tuple[int, int]]] = defaultdict(list)
    turns = [_turns(points) for points in lines]
    for n in sorted(range(len(lines)), key=lambda n: -abs(turns[n]).sum()):
        for vertex, corner in enumerate(lines[n][1:-1].round(1).tolist(), 1):
            at_corner[tuple(corner)].append((n, vertex))

    moved = [points.copy() for points in lines]
    for rounding in at_corner.values():
        step = min(spacing, _WIDEST_NEST / len(rounding))
        for rank, (n, vertex) in enumerate(rounding):
            before, at, after = lines[n][vertex - 1 : vertex + 2]
            along = (at - before) / math.dist(at, before) + (after - at) / math.dist(after, at)
            to_right = np.array([along[1], -along[0]]) / (math.hypot(*along) or 1.0)
            moved[n][vertex] = at + rank * step * np.sign(turns[n][vertex - 1]) * to_right
    return [
        new if len(new) > 2 and _is_free(free, new) else old
        for old, new in zip(lines, moved, strict=True)
    ]


def _turns(points: Floats) -> Floats:
    """Returns the angle of each bend, which is positive to the left."""
    steps = np.diff(points, axis=0)
    turns: Floats = np.arctan2(cross(steps[:-1], steps[1:]), (steps[:-1] * steps[1:]).sum(axis=1))
    return turns


def _is_free(free: FreeGround, points: Floats) -> bool:
    return bool(free.sees(np.stack([points[:-1], points[1:]], axis=1)).all())
