"""Slides a tap, where new corridors join or leave a pipeline, along that pipeline."""

import numpy as np
import shapely
from shapely import LineString, Point

from tieback.geometry.existing import JOIN_TOLERANCE
from tieback.geometry.shapes import cut_line
from tieback.geometry.straightening.layout import Layout
from tieback.geometry.straightening.runs import Node, Run
from tieback.model.arrays import Floats

_FINEST = 0.25  # metres
_CLEAR = 1.2 * JOIN_TOLERANCE  # that a tap keeps from the ends of its pipeline and of its runs
_MOST_STEPS = 40


def slide_tap(layout: Layout, rail: LineString, tap: Node) -> Node:
    """Returns the tap as it is now."""
    step = min(arm.length for arm in tap.arms if not arm.room) / 2
    for _ in range(_MOST_STEPS):
        if abs(step) < _FINEST:
            break
        for shift in (step, -step):
            mark = layout.mark()
            moved = _shifted(layout, rail, tap, shift)
            if moved and layout.keep_if_cheaper(mark):
                tap, step = moved, shift
                break
        else:
            step /= 3
    return tap


def _shifted(layout: Layout, rail: LineString, tap: Node, shift: float) -> Node | None:
    start = rail.project(Point(tap.xy))
    end = min(max(start + shift, _CLEAR), rail.length - _CLEAR)
    arms = tap.arms
    ahead = [arm for arm in arms if arm.room and _leaves_towards(rail, tap, arm, start, shift)]
    for arm in ahead:
        end = start + np.clip(end - start, _CLEAR - arm.length, arm.length - _CLEAR)
    if (end - start) * np.sign(shift) < _FINEST / 2:
        return None
    way_back = cut_line(rail, np.sort([start, end]))[0][:: -1 if shift > 0 else 1]
    moved = layout.junction(tap.kind, way_back[0])
    layout.lift(*arms)
    for arm in arms:
        points = arm.points_from(tap)
        if arm in ahead:
            points = cut_line(
                shapely.linestrings(points), np.array([abs(end - start), arm.length])
            )[0]
        elif arm.room:
            points = _joined(way_back, points)
        layout.relay(arm, tap, moved, points)
    return moved


def _leaves_towards(rail: LineString, tap: Node, arm: Run, start: float, shift: float) -> bool:
    probe = shapely.linestrings(arm.points_from(tap)).interpolate(min(_CLEAR, arm.length))
    return bool((rail.project(probe) - start) * shift > 0)


def _joined(first: Floats, second: Floats) -> Floats:
    """Two lines end to end, without the vertex between them unless they turn there."""
    is_straight = LineString([first[-2], second[1]]).dwithin(Point(second[0]), 1e-3)
    return np.vstack([first[:-1], second[1:] if is_straight else second])
