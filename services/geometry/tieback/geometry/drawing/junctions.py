"""Cuts corridors of one kind where they cross, so that they meet only at their ends."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely
from shapely import LineString

from tieback.geometry.shapes import GRID, cut_line, shape_array, simple_parts
from tieback.model.plan import Corridor


def cut_at_junctions(corridors: Sequence[Corridor]) -> list[Corridor]:
    lines = shape_array(corridor.line for corridor in corridors)
    cuts: dict[int, list[shapely.Point]] = defaultdict(list)
    for one, other in shapely.STRtree(lines).query(lines, "intersects").T.tolist():
        if one < other and corridors[one].kind is corridors[other].kind:
            for point in simple_parts(lines[one].intersection(lines[other]), 0)[0]:
                cuts[one].append(point)
                cuts[other].append(point)
    return [
        replace(corridor, line=piece)
        for n, corridor in enumerate(corridors)
        for piece in _cut(corridor.line, cuts[n])
    ]


def _cut(line: LineString, points: list[shapely.Point]) -> list[LineString]:
    stops = [(0.0, line.coords[0])]
    for along, xy in sorted((line.project(point), point.coords[0]) for point in points):
        if stops[-1][0] + GRID < along < line.length - GRID:
            stops.append((along, xy))
    stops.append((line.length, line.coords[-1]))
    pieces = cut_line(line, np.array([along for along, _ in stops]))
    # The very same coordinates end the pieces of both corridors.
    return [LineString([stops[n][1], *xy[1:-1], stops[n + 1][1]]) for n, xy in enumerate(pieces)]
