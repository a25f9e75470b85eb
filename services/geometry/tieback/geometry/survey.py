"""Measures lines against the zones and roads that they pass, so that they can be priced."""

import numpy as np
import shapely

from tieback.geometry.shapes import (
    cross,
    lengths_of,
    outlines,
    segment_tree,
    segments_of,
    shape_array,
    straight_lines,
)
from tieback.model.arrays import Floats, Ints, Shapes
from tieback.model.field import Ground, Zone
from tieback.model.mesh import Survey
from tieback.model.study import PRICES

# Two meetings with roads this close are one crossing, and a site this close stands on the road.
CROSSING_TOLERANCE = 0.5
# A line this close to a zone's edge runs on its cheaper side.
ZONE_EDGE_TOLERANCE = 0.05

_NUDGES = ZONE_EDGE_TOLERANCE * np.array([(0, 0), (1, 0), (-1, 0), (0, 1), (0, -1)])


def survey(lines: Shapes, ground: Ground, sites: Floats, prices: Floats | None = None) -> Survey:
    """At `sites` a road is met for free. `prices` say which side of a zone's edge is cheaper."""
    soils = _Soils(ground.zones, np.ones(len(PRICES)) if prices is None else prices)
    ends, segment_line = segments_of(lines)
    segments = shapely.STRtree(straight_lines(ends))

    segment, middles, metres = _stretches(ends, segments, soils.edges)
    stretch_soil = soils.at(middles)

    line, road, xy = _crossings(lines, segments, segment_line, ground, sites)
    roads = [ground.roads[n] for n in road]
    crossing_soil = soils.at(xy)
    return Survey(
        lines=len(lines),
        soil_scale=np.concatenate(soils.scales),
        soil_shift=np.concatenate(soils.shifts),
        stretch_line=segment_line[segment],
        stretch_soil=stretch_soil,
        stretch_km=metres / 1000,
        crossing_line=line,
        crossing_soil=crossing_soil,
        crossing_x=xy[:, 0],
        crossing_y=xy[:, 1],
        crossing_share=np.array([0.5 if r.shape.area else 1.0 for r in roads]),
        crossing_price=np.array([r.crossing for r in roads], dtype=np.float64),
        crossing_widening_price=np.array([r.crossing_widening for r in roads], dtype=np.float64),
    )


class _Soils:
    """Numbers the combinations of zones as they are met. Soil 0 is open ground."""

    def __init__(self, zones: tuple[Zone, ...], prices: Floats) -> None:
        self._zones, self._prices = zones, prices
        self._shapes = shape_array(zone.shape for zone in zones)
        self.edges = segment_tree(self._shapes)
        self.scales, self.shifts = [np.ones(len(PRICES))], [np.zeros(len(PRICES))]

    def at(self, xy: Floats) -> Ints:
        if not self._zones:
            return np.zeros(len(xy), dtype=np.int64)
        points = shapely.points(xy)
        soils = self._under(points)
        on_edge = np.unique(self.edges.query(points, "dwithin", ZONE_EDGE_TOLERANCE)[0])
        around = shapely.points((xy[on_edge, None] + _NUDGES).reshape(-1, 2))
        sides = self._under(around).reshape(-1, len(_NUDGES))
        totals = (np.array(self.scales) * self._prices + np.array(self.shifts)).sum(axis=1)
        soils[on_edge] = sides[np.arange(len(sides)), totals[sides].argmin(axis=1)]
        return soils

    def _under(self, points: Shapes) -> Ints:
        soils, tree = np.zeros(len(points), dtype=np.int64), shapely.STRtree(points)
        for zone in self._zones:
            inside = tree.query(zone.shape, "contains")
            beneath, which = np.unique(soils[inside], return_inverse=True)
            soils[inside] = len(self.scales) + which
            self.scales += [self.scales[n] * zone.scale for n in beneath]
            self.shifts += [self.shifts[n] * zone.scale + zone.shift for n in beneath]
        return soils


def _stretches(
    ends: Floats, segments: shapely.STRtree, edges: shapely.STRtree
) -> tuple[Ints, Floats, Floats]:
    """Cuts segments at zone edges. Gives each piece's segment, middle and length."""
    start, step = ends[:, 0], ends[:, 1] - ends[:, 0]
    edge, met = segments.query(edges.geometries, "intersects")
    edge_ends = shapely.get_coordinates(edges.geometries[edge]).reshape(-1, 2, 2)
    edge_step = edge_ends[:, 1] - edge_ends[:, 0]
    with np.errstate(divide="ignore", invalid="ignore"):
        cuts = cross(edge_ends[:, 0] - start[met], edge_step) / cross(step[met], edge_step)
    inner = (cuts > 0) & (cuts < 1)

    segment = np.concatenate([np.arange(len(ends)), met[inner]])
    begin = np.concatenate([np.zeros(len(ends)), cuts[inner]])
    order = np.lexsort((begin, segment))
    segment, begin = segment[order], begin[order]
    finish = np.roll(begin, -1)
    finish[finish == 0] = 1
    middles = start[segment] + step[segment] * ((begin + finish) / 2)[:, None]
    return segment, middles, (finish - begin) * lengths_of(step)[segment]


def _crossings(
    lines: Shapes, segments: shapely.STRtree, segment_line: Ints, ground: Ground, sites: Floats
) -> tuple[Ints, Ints, Floats]:
    """The line, road and position of every crossing, in order along each line."""
    road_lines, line_road = outlines(shape_array(road.shape for road in ground.roads))
    road_ends, segment_outline = segments_of(road_lines)
    road_segments = straight_lines(road_ends)
    road_segment, segment = segments.query(road_segments, "intersects")
    meetings = shapely.intersection(road_segments[road_segment], segments.geometries[segment])
    xy, pair = shapely.get_coordinates(meetings, return_index=True)
    line, road = segment_line[segment[pair]], line_road[segment_outline[road_segment[pair]]]

    points = shapely.points(xy)
    tree = shapely.STRtree(points)
    paid = np.ones(len(xy), dtype=bool)
    paid[tree.query(shapely.points(sites), "dwithin", CROSSING_TOLERANCE)[1]] = False
    # Of one line's meetings at one spot, that with the road listed first is the crossing.
    rank = np.argsort(np.argsort(road, kind="stable"))
    this, other = tree.query(points, "dwithin", CROSSING_TOLERANCE)
    is_area = np.array([r.shape.area > 0 for r in ground.roads], dtype=bool)[road]
    far_sides = is_area[this] & (road[this] == road[other]) & (xy[this] != xy[other]).any(axis=1)
    twins = (line[this] == line[other]) & (rank[other] < rank[this]) & ~far_sides
    for later, earlier in sorted(
        zip(this[twins], other[twins], strict=True), key=lambda p: rank[p[0]]
    ):
        paid[later] &= not paid[earlier]

    kept = np.flatnonzero(paid)
    along = shapely.line_locate_point(lines[line[kept]], points[kept])
    kept = kept[np.lexsort((along, line[kept]))]
    return line[kept], road[kept], xy[kept]
