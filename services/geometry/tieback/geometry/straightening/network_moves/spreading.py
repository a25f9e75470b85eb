"""Moves apart the corridors of a bundle, which lie on one line until then.

They keep the bundle's two ends, and run parallel between them. Several placements are priced in
full, so obstacles, slopes, roads and other corridors all have their say.
"""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np
import shapely
from shapely.ops import substring

from tieback.geometry.primitives.shapes import lengths_of
from tieback.geometry.straightening.layout.graph import Arc
from tieback.geometry.straightening.layout.layout import Layout
from tieback.model.arrays import Floats

# The spacings that are tried, as shares of the wanted one. The smallest fits almost anywhere, and
# the search can widen it later.
_SPACING_SHARES = (1, 1 / 2, 1 / 5, 1 / 20, 1 / 200)
_LEAST_SPACING = 0.02  # metres; corridors that are closer count as touching
# The corridors fan out over this many times the bundle's width. That stays within the circle round
# a junction in which `corridor_spacing` does not apply.
_FAN_WIDTHS = 0.8
_MOST_FAN_SHARE = 1 / 3  # of the bundle's length, at each end
_MITRE_LIMIT = 2.0  # a sharp bend moves at most this many times as far as the line beside it


def spread_bundles(layout: Layout) -> None:
    """Replaces each set of arcs on one line by parallel arcs, in their order from left to right."""
    on_line = defaultdict(list)
    for arc in sorted(layout.arcs, key=lambda arc: arc.number):
        if not arc.existing:
            on_line[arc.tail, arc.head, arc.points.tobytes()].append(arc)
    for bundle in on_line.values():
        if len(bundle) > 1:
            _spread(layout, bundle)
    layout.commit()


def _spread(layout: Layout, bundle: list[Arc]) -> None:
    def place(lines: list[Floats]) -> None:
        for arc, points in zip(bundle, lines, strict=True):
            layout.add(arc.tail, arc.head, points, arc.pipes)

    def gain_of(lines: list[Floats]) -> float:
        mark = layout.mark()
        place(lines)
        gain = layout.gain_since(mark)
        layout.roll_back(mark)
        return gain

    layout.remove(*bundle)
    spacing = layout.model.penalties.spacing
    if layout.is_fixed(bundle[0].tail.kind):
        # Such lines are known to be clear of the others only where they are.
        spacing = layout.prepared.field.routing.pipe_spacing
    placements = _placements(bundle[0].points, len(bundle), spacing)
    place(max(placements, key=gain_of))


def _placements(points: Floats, count: int, wanted_spacing: float) -> Iterator[list[Floats]]:
    """Yields ways to lay some lines along a line, each listed from left to right.

    They lie evenly on both sides of it, or to its left, or to its right, or round the outside of
    each bend. The last suits a line that is pulled tight round obstacles.
    """
    to_left, turns = _mitres(points)
    for share in _SPACING_SHARES:
        spacing = max(share * wanted_spacing, _LEAST_SPACING)
        offsets = ((count - 1) / 2 - np.arange(count)) * spacing
        fan = _FAN_WIDTHS * count * spacing
        sides = [0, 1, -1, -turns] if turns.any() else [0, 1, -1]
        for side in sides:
            middle = points + to_left * np.reshape(side * offsets[0], (-1, 1))
            yield [_parallel(middle, offset, fan, points) for offset in offsets]


def _mitres(points: Floats) -> tuple[Floats, Floats]:
    """Returns how each vertex moves if the line moves a metre to its left, and which way it turns.

    A turn is 1 to the left and -1 to the right. Each end has the turn of the nearest bend.
    """
    steps = np.diff(points, axis=0)
    steps /= np.maximum(lengths_of(steps), np.finfo(float).tiny)[:, None]
    left = steps[:, ::-1] * (-1, 1)
    before = np.vstack([left[:1], left])
    after = np.vstack([left, left[-1:]])
    scale = np.maximum(1 + (before * after).sum(axis=1), 2 / _MITRE_LIMIT**2)
    turns = np.sign(before[:, 0] * after[:, 1] - before[:, 1] * after[:, 0])
    turns[0], turns[-1] = turns[1], turns[-2]
    return (before + after) / scale[:, None], turns


def _parallel(middle: Floats, offset: float, fan: float, original: Floats) -> Floats:
    """Returns a line that runs `offset` metres left of `middle`, with the original's two ends."""
    line = shapely.LineString(middle)
    if offset:
        # GEOS leaves out the loops that a line would get on the inside of tight bends.
        curve = shapely.offset_curve(line, offset, join_style="mitre", mitre_limit=_MITRE_LIMIT)
        if curve.geom_type == "LineString" and curve.length:
            line = curve
        else:
            line = shapely.LineString(middle + offset * _mitres(middle)[0])
    fan = min(fan, _MOST_FAN_SHARE * line.length)
    inner = shapely.get_coordinates(substring(line, fan, line.length - fan))
    return np.vstack([original[:1], inner, original[-1:]])
