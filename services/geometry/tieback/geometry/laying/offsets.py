"""Where each pipe passes a vertex of the centre lines.

One pipe, or all that end there, goes through the vertex itself. Every other keeps to the wedge
between its two links, one spacing further out than the pipes whose wedges hold its own. Nested
wedges cannot cross, whatever the angles are.
"""

import math
from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np

from tieback.geometry.laying.order import Port, crossed_pairs
from tieback.geometry.laying.trackbed import Trackbed

Offset = tuple[float, float]  # in spacings

_SHARPEST_MITRE = 1.5 * math.pi  # round the outside of a sharper turn, a pipe bends twice
_SQUARISH = 0.5  # the least sine of an angle at which a side corridor may stay on its centre line
_SHARE_OF_LINK = 0.45  # that a mitre may take up


@dataclass(frozen=True)
class Wall:
    bearing: float
    spacings: float  # away


@dataclass
class Passing:
    """For each pipe that is off the vertex, its points from its one link to its other."""

    nested: dict[int, list[Offset]] = field(default_factory=dict)
    # The same, but with side corridors on their centre lines: neater, and nearly always sound.
    neat: dict[int, list[Offset]] = field(default_factory=dict)
    comes_from: dict[int, int] = field(default_factory=dict)
    crossed: list[tuple[int, int]] = field(default_factory=list)
    widest: float = math.inf  # the spacing at which the mitres fill their links


@dataclass(frozen=True)
class _Wedge:
    """Anticlockwise from one port to another."""

    pipe: int
    first: int
    ports: int


def pass_vertex(bed: Trackbed, vertex: int, ports: list[Port], wall: Wall | None) -> Passing:
    places: dict[int, list[int]] = defaultdict(list)
    for n, (pipe, _) in enumerate(ports):
        places[pipe].append(n)
    bearings = {to: bed.bearing(vertex, to) for to in bed.neighbours[vertex]}
    central = {pipe for pipe, at in places.items() if len(at) != 2} or {
        _spine(ports, bearings, wall)
    }
    passing = Passing(crossed=crossed_pairs(ports))
    wedges = _wedges(ports, places, central, passing)
    depths = _depths(wedges, len(ports))
    sides = {
        w.pipe: (ports[w.first][1], ports[(w.first + w.ports) % len(ports)][1]) for w in wedges
    }
    shifts = _side_shifts(bed, vertex, sides, depths, bearings) if wall is None else {}

    for pipe, (one, other) in sides.items():
        start, angle = bearings[one], (bearings[other] - bearings[one]) % math.tau
        depth, passing.comes_from[pipe] = depths[pipe], one
        passing.nested[pipe] = passing.neat[pipe] = _mitre(start, angle, depth, depth)
        if one in shifts or other in shifts:
            passing.neat[pipe] = _mitre(
                start, angle, depth - shifts.get(one, 0), depth - shifts.get(other, 0)
            )
        if angle < math.pi - 1e-6:
            room = _SHARE_OF_LINK * min(bed.length(vertex, one), bed.length(vertex, other))
            passing.widest = min(passing.widest, room * math.tan(angle / 2) / depth)
    return passing


def _spine(ports: list[Port], bearings: dict[int, float], wall: Wall | None) -> int:
    """The middle pipe of the fullest link; or, beside a wall, one that leaves room before it."""
    lanes: dict[int, list[int]] = defaultdict(list)
    for pipe, to in ports:
        lanes[to].append(pipe)
    if wall is None:
        fullest = max(lanes.values(), key=len)
        return fullest[len(fullest) // 2]
    after = min(bearings, key=lambda to: (bearings[to] - wall.bearing) % math.tau)
    before = min(bearings, key=lambda to: (wall.bearing - bearings[to]) % math.tau)
    from_wall = max(lanes[after], lanes[before][::-1], key=len)
    return from_wall[min(int(0.7 * wall.spacings), (len(from_wall) - 1) // 2)]


def _wedges(
    ports: list[Port], places: dict[int, list[int]], central: set[int], passing: Passing
) -> list[_Wedge]:
    """Each pipe takes the way round that passes fewer of the central pipes. The widest first."""
    anchors = np.cumsum([pipe in central for pipe, _ in ports]).tolist()
    wedges = []
    for pipe, at in places.items():
        if pipe not in central:
            low, high = at
            inside = anchors[high] - anchors[low]
            is_inner = 2 * inside <= anchors[-1]
            wedges.append(
                _Wedge(pipe, low, high - low)
                if is_inner
                else _Wedge(pipe, high, len(ports) - high + low)
            )
            if 0 < inside < anchors[-1]:
                passing.crossed += [(pipe, other) for other in central]
    return sorted(wedges, key=lambda wedge: -wedge.ports)


def _depths(wedges: list[_Wedge], ports: int) -> dict[int, int]:
    covered, depths = np.zeros(ports, dtype=np.int64), {}
    for wedge in wedges:
        end = wedge.first + wedge.ports
        depths[wedge.pipe] = depth = 1 + int(max(covered[wedge.first], covered[end % ports]))
        for part in (covered[wedge.first : end + 1], covered[: max(end + 1 - ports, 0)]):
            np.maximum(part, depth, out=part)
    return depths


def _side_shifts(
    bed: Trackbed,
    vertex: int,
    sides: dict[int, tuple[int, int]],
    depths: dict[int, int],
    bearings: dict[int, float],
) -> dict[int, int]:
    """How far off centre each link is whose pipes all turn the same way into a fuller one."""
    turning: dict[tuple[int, int], list[int]] = defaultdict(list)
    for pipe, pair in sides.items():
        turning[pair].append(depths[pipe])
    shifts = {}
    for pair, bundle in turning.items():
        side, trunk = sorted(pair, key=lambda to: bed.count_on(vertex, to))
        is_whole = len(bundle) == bed.count_on(vertex, side) < bed.count_on(vertex, trunk)
        if is_whole and math.sin(bearings[pair[1]] - bearings[pair[0]]) >= _SQUARISH:
            shifts[side] = (min(bundle) + max(bundle)) // 2
    return shifts


def _mitre(start: float, angle: float, first: float, second: float) -> list[Offset]:
    """In a wedge that opens from a bearing: the point at these distances from its two sides."""
    if angle > _SHARPEST_MITRE:
        reach = first * math.sqrt(2)
        bearings = start + 0.75 * math.pi, start + angle - 0.75 * math.pi
        return [(reach * math.cos(bearing), reach * math.sin(bearing)) for bearing in bearings]
    if first == second:
        along = first / math.tan(max(angle, 1e-9) / 2)
    else:
        along = (second + first * math.cos(angle)) / math.sin(angle)
    cos, sin = math.cos(start), math.sin(start)
    return [(along * cos - first * sin, along * sin + first * cos)]
