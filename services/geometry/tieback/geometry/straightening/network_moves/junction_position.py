"""Moves a free junction to a cheaper position.

On open ground the best position is the weighted Fermat point of the junction's neighbours, where
each weight is the price of a metre of that corridor. Roads, zones and obstacles may hold it
somewhere else.

A junction that moves is replaced by a new node, so each move returns the junction as it is now.
"""

import math

import numpy as np

from tieback.geometry.straightening.layout.graph import Arc, Node
from tieback.geometry.straightening.layout.layout import Layout
from tieback.geometry.straightening.network_moves.junction_search import best_junction_shift
from tieback.geometry.straightening.tables import SEGMENT, Point
from tieback.runtime.compiled import Table

_SHORTEST_JUMP = 8.0  # metres; the pattern search has already tried anything nearer
_LEAST_JUMP_GAIN = 0.05  # equivalent metres
_ROUNDS_AFTER_JUMP = 2
_LEAST_INLET_LINE = 5.0  # metres; it is short enough for a merge to be tried from there
_WEISZFELD_STEPS = 30  # enough for a first guess
_WEISZFELD_LEAST_DISTANCE = 1.0  # metres; the iteration divides by the distance to each point


def shift_junction(layout: Layout, node: Node) -> Node:
    """Moves a junction by pattern search, while the bends of its corridors stay in place."""
    segments = end_segments(node, node.arcs)
    # Wherever it moves to, it will no longer be on any existing line that it is on now.
    segments["tail_on_line"] &= ~segments["a_moves"]
    segments["head_on_line"] &= ~segments["b_moves"]
    dx, dy = best_junction_shift(layout.model, layout.workspace.placed, segments, *node.xy)
    if not (dx or dy):
        return node
    mark = layout.mark()
    moved = _move(layout, node, (node.xy[0] + dx, node.xy[1] + dy))
    return moved if layout.keep_if_cheaper(mark) else node


def jump_to_fermat_point(layout: Layout, node: Node) -> Node:
    """Tries a junction where it would be on open ground, and reshapes its corridors from there.

    That leaves a local optimum in which a corner or a road is holding the junction back.
    """
    # The neighbours are first the nearest vertices of the corridors, and then their far ends.
    for vertex in (1, -1):
        arcs = node.arcs
        neighbours = [arc.points_from(node)[vertex].tolist() for arc in arcs]
        weights = [layout.prepared.open_ground_price(node.kind, arc.flow) for arc in arcs]
        goal = _fermat_point(node.xy, neighbours, weights)
        if math.dist(goal, node.xy) < _SHORTEST_JUMP:
            continue
        mark = layout.mark()
        moved = _move(layout, node, goal)
        for _ in range(_ROUNDS_AFTER_JUMP):
            for arc in moved.arcs:
                layout.reshape(arc)
            moved = shift_junction(layout, moved)
        if layout.keep_if_cheaper(mark, _LEAST_JUMP_GAIN):
            return moved
    return node


def end_segments(node: Node, arcs: list[Arc]) -> Table:
    """Returns a SEGMENT row for each arc's segment at the node, with that end marked as moving."""
    rows = []
    for arc in arcs:
        leaves = arc.tail is node
        ends = arc.points[:2] if leaves else arc.points[-2:]
        corridor_fields = arc.record.item()[4:-2]
        rows.append((*ends.ravel().tolist(), *corridor_fields, leaves, not leaves))
    return np.array(rows, SEGMENT)


def _move(layout: Layout, node: Node, xy: Point) -> Node:
    moved = layout.new_junction(node.kind, _short_of_inlets(node, xy))
    layout.move_ends(node.arcs, node, moved)
    return moved


def _short_of_inlets(node: Node, xy: Point) -> Point:
    """Returns a goal for a junction, kept back from any station with inlets that it leads to.

    Lines that join only to save an inlet would otherwise do so on the very spot of the station.
    """
    for arc in node.out_arcs:
        station = arc.head.xy
        is_limited = arc.head.most_lines_in < math.inf
        if is_limited and math.dist(xy, station) < _LEAST_INLET_LINE and node.xy != station:
            share = _LEAST_INLET_LINE / math.dist(node.xy, station)
            x, y = np.add(station, share * np.subtract(node.xy, station)).tolist()
            return x, y
    return xy


def _fermat_point(start: Point, points: list[list[float]], weights: list[float]) -> Point:
    """Returns the point with the least weighted sum of distances, by Weiszfeld's algorithm."""
    x, y = start
    for _ in range(_WEISZFELD_STEPS):
        factors = [
            weight / max(math.hypot(px - x, py - y), _WEISZFELD_LEAST_DISTANCE)
            for (px, py), weight in zip(points, weights, strict=True)
        ]
        total = sum(factors)
        x = sum(factor * px for factor, (px, _) in zip(factors, points, strict=True)) / total
        y = sum(factor * py for factor, (_, py) in zip(factors, points, strict=True)) / total
    return x, y
