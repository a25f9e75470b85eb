"""Lists the exchanges that are worth trying.

A few points are sampled on each arc. A new corridor is considered only between points that are
neighbours in the Delaunay triangulation of all the samples, or from a node to its nearest sinks.
That gives a number of short candidates that grows in proportion to the plan.
"""

import math
from collections.abc import Collection, Sequence

import numpy as np
import shapely
from scipy.spatial import Delaunay

from tieback.geometry.primitives.shapes import shape_array
from tieback.geometry.straightening.layout.graph import Arc, Node
from tieback.geometry.straightening.layout.layout import Layout
from tieback.geometry.straightening.network_moves.exchange import Exchange, Location
from tieback.geometry.straightening.network_moves.exchange_gain import GainEstimator
from tieback.geometry.straightening.tables import Point
from tieback.model.study import LineKind

_SAMPLE_FRACTIONS = (0.25, 0.5, 0.75)  # of an arc's length; its tail is a sample too
_NEAREST_SINKS = 2
_EXCHANGES_PER_CORRIDOR = 2  # the choices of a removed arc that are kept for each new corridor


def find_exchanges(
    layout: Layout,
    open_stations: Sequence[Node],
    allowed_loss: float = 0.0,
    near: Collection[Arc] | None = None,
) -> list[Exchange]:
    """Returns the candidate exchanges, with the highest estimated gain first.

    Args:
        layout: The layout, which is not changed.
        open_stations: The stations to which wells may be moved, even if none goes there now.
        allowed_loss: Exchanges that seem to lose are included, up to this part of the cost of the
            arc that they remove.
        near: If it is given, an exchange must start on, end on or remove one of these arcs.
    """
    estimator = GainEstimator(layout)
    exchanges = []
    for kind in LineKind:
        if layout.is_fixed(kind):
            continue
        arcs = [arc for arc in layout.arcs if arc.tail.kind is kind]
        sinks = [arc.head for arc in arcs if arc.head.is_sink]
        if kind is LineKind.FLOW:
            sinks += open_stations
        for origin, target in _new_corridors(arcs, list(dict.fromkeys(sinks))):
            assert isinstance(origin.on, Arc)
            removable = None  # None stands for any arc.
            if near is not None and origin.on not in near and target.on not in near:
                removable = set(estimator.removable_arcs(origin.on)).intersection(near)
                if not removable:
                    continue
            promising = []
            for exchange in estimator.exchanges(origin, target):
                least_gain = -allowed_loss * exchange.removed.cost / layout.metre_price
                is_allowed = removable is None or exchange.removed in removable
                if is_allowed and exchange.estimated_gain > least_gain:
                    promising.append(exchange)
            exchanges += _best_first(promising)[:_EXCHANGES_PER_CORRIDOR]
    return _best_first(exchanges)


def _best_first(exchanges: list[Exchange]) -> list[Exchange]:
    return sorted(exchanges, key=lambda exchange: -exchange.estimated_gain)


def _new_corridors(arcs: list[Arc], sinks: list[Node]) -> list[tuple[Location, Location]]:
    """Returns pairs of an origin and a target.

    From one arc to another arc or a sink, there are at most two: the shortest from its tail, and
    the shortest from any of its other samples.
    """
    if not arcs:
        return []
    samples = _samples(arcs, sinks)
    xy = np.array(list(samples))
    locations = list(samples.values())
    # The option QJ perturbs the points a little, so that collinear ones can be triangulated.
    triangulation = Delaunay(xy - xy.mean(axis=0), qhull_options="QJ")
    start, neighbours = triangulation.vertex_neighbor_vertices

    shortest: dict[tuple[Arc, Arc | Node, bool], tuple[float, Location, Location]] = {}
    for n, origins in enumerate(locations):
        adjacent = neighbours[start[n] : start[n + 1]].tolist()
        targets = [target for other in adjacent for target in locations[other]]
        for origin in origins:
            if isinstance(origin.on, Node):
                continue
            is_at_tail = not origin.fraction
            if is_at_tail:
                by_distance = sorted(sinks, key=lambda sink: math.dist(sink.xy, xy[n]))
                targets += [Location(sink, sink.xy) for sink in by_distance[:_NEAREST_SINKS]]
            for target in targets:
                key = origin.on, target.on, is_at_tail
                distance = math.dist(origin.xy, target.xy)
                if distance and (key not in shortest or distance < shortest[key][0]):
                    shortest[key] = distance, origin, target
    return [(origin, target) for _, origin, target in shortest.values() if _is_new(origin, target)]


def _samples(arcs: list[Arc], sinks: list[Node]) -> dict[Point, list[Location]]:
    """Returns the sampled locations by position, since several arcs may start at one node."""
    lines = shape_array(shapely.linestrings(arc.points) for arc in arcs)
    inner = shapely.line_interpolate_point(lines[:, None], _SAMPLE_FRACTIONS, normalized=True)
    inner_xy = shapely.get_coordinates(inner).reshape(len(arcs), -1, 2).tolist()
    samples = {sink.xy: [Location(sink, sink.xy)] for sink in sinks}
    for arc, points in zip(arcs, inner_xy, strict=True):
        for fraction, (x, y) in zip((0.0, *_SAMPLE_FRACTIONS), (arc.tail.xy, *points), strict=True):
            samples.setdefault((x, y), []).append(Location(arc, (x, y), fraction))
    return samples


def _is_new(origin: Location, target: Location) -> bool:
    """Returns whether such a corridor could do anything that the descent does not do already."""
    arc, other = origin.on, target.on
    assert isinstance(arc, Arc)
    if isinstance(other, Node):
        # A second way to the arc's own head is useful only as a short cut for a pipeline.
        return other is not arc.head or arc.existing is not None
    if other is arc:
        return False
    # Between the middles of arcs that meet, moving or splitting their node has the same effect.
    return not origin.fraction or {arc.tail, arc.head}.isdisjoint((other.tail, other.head))
