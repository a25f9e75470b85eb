"""Adds and removes junctions, which are the Steiner points of the network."""

import math
from itertools import combinations, pairwise

import numpy as np

from tieback.geometry.straightening.layout.graph import Arc, Node, Pipes
from tieback.geometry.straightening.layout.layout import Layout
from tieback.geometry.straightening.network_moves.junction_position import shift_junction
from tieback.model.arrays import Floats

_MERGE_DISTANCE = 8.0  # metres; a junction this close to a neighbour is tried without their arc

_LEAST_SPLIT_GAIN = 0.01  # equivalent metres
# A new junction starts this many times nearer to the node than the nearer of the two next bends.
_FIRST_STEPS_IN_SEGMENT = 20
# A split must pay by these margins, so that a node in balance is not split for a rounding error.
_RELATIVE_MARGIN = 1.001
_ABSOLUTE_MARGIN = 1e-9  # equivalent metres for each metre

_SEPARATION = 0.1  # metres by which touching corridors are first moved apart


def merge_into_neighbour(layout: Layout, node: Node) -> bool:
    """Contracts the arc from a junction to a node that it has nearly reached.

    Returns:
        Whether it did so, in which case the junction is gone.
    """
    for short in node.arcs:
        neighbour = short.far_end(node)
        others = [arc for arc in node.arcs if arc is not short]
        # Joining at a site saves the price of a tee, which may be worth a long way.
        saves_tee = neighbour.is_site and layout.rules_of(node.kind).junction
        if math.dist(node.xy, neighbour.xy) > _MERGE_DISTANCE and not saves_tee:
            continue
        if not (node.is_free or short.existing):
            continue  # A tap has to stay on its pipeline, so it can only merge along that.
        if any(arc.far_end(node) is neighbour for arc in others):
            continue  # That arc would become a loop.
        mark = layout.mark()
        layout.remove(short, *others)
        for arc in others:
            points = arc.points_from(node)
            if arc.existing:
                points = np.vstack([short.points_from(neighbour)[:-1], points])
            layout.reattach(arc, node, neighbour, points)
        if saves_tee:
            for arc in neighbour.arcs:
                layout.reshape(arc)
        fits = neighbour.is_sink or layout.can_carry(node.kind, short.existing, neighbour.outflow)
        if fits and _no_pipe_passes_twice(neighbour) and layout.keep_if_cheaper(mark):
            layout.dissolve(neighbour)
            return True
        layout.roll_back(mark)
    return False


def split_node(layout: Layout, node: Node) -> None:
    """Lets two corridors that meet at a sharp angle join at a new junction, before the node.

    A *stem* then connects the new junction to the node. The split pays if moving the junction away
    from the node saves more on the two corridors than it adds to the stem. With equal prices, this
    is the rule that the edges of a Steiner tree meet at 120 degrees or more.
    """
    if node.is_free and len(node.arcs) < 4:
        return  # The junction itself can move there.
    for pair in combinations([arc for arc in node.arcs if not arc.existing], 2):
        if _split_pair(layout, node, pair):
            return


def separate_touching_corridors(layout: Layout, node: Node) -> None:
    """Separates corridors that only touch at a node, if together they are too much for one.

    It is done at any cost. The spacing penalty then drives them apart, which it does not do to
    corridors that share a node.
    """
    if node.is_sink or layout.can_carry(node.kind, None, node.outflow):
        return
    clockwise = sorted(node.arcs, key=lambda arc: _azimuth(node, arc))
    for one, other in pairwise([*clockwise, clockwise[0]]):
        passes_through = one.pipes == other.pipes and one.is_present and other.is_present
        if not passes_through or one.existing or other.existing:
            continue
        start, end = _azimuth(node, one), _azimuth(node, other)
        bisector = start + (end - start) % math.tau / 2
        direction = np.array([math.sin(bisector), math.cos(bisector)])
        bend = layout.new_junction(node.kind, node.xy + _SEPARATION * direction)
        layout.move_ends((one, other), node, bend)
        layout.dissolve(bend)
        layout.dissolve(node)
        separate_touching_corridors(layout, node)
        return


def _split_pair(layout: Layout, node: Node, pair: tuple[Arc, Arc]) -> bool:
    """Moves two of a node's arcs to a new junction if that pays, and returns whether it does."""
    arriving = _all_pipes([arc for arc in pair if arc.head is node])
    leaving = _all_pipes([arc for arc in pair if arc.tail is node])
    inward, outward = arriving - leaving, leaving - arriving
    stem_pipes = inward or outward
    stem_flow = abs(sum(arc.flow if arc.head is node else -arc.flow for arc in pair))
    if (inward and outward) or not layout.can_carry(node.kind, None, stem_flow):
        return False  # The stem would have to flow both ways, or would be too full.

    # `descent` is the negative gradient of the two corridors' cost at the node, on open ground.
    prepared = layout.prepared
    steps = [_first_step(node, arc) for arc in pair]
    lengths = [math.hypot(*step) or 1.0 for step in steps]
    one, other = (
        step * (prepared.open_ground_price(node.kind, arc.flow) / length)
        for arc, step, length in zip(pair, steps, lengths, strict=True)
    )
    descent = one + other
    saving = math.hypot(*descent)
    stem_price = prepared.open_ground_price(node.kind, stem_flow) if stem_pipes else 0.0
    if saving <= _RELATIVE_MARGIN * stem_price + _ABSOLUTE_MARGIN * layout.metre_price:
        return False

    mark = layout.mark()
    offset = descent * (min(lengths) / _FIRST_STEPS_IN_SEGMENT / saving)
    junction = layout.new_junction(node.kind, np.array(node.xy) + offset)
    layout.move_ends(pair, node, junction)
    if stem_pipes:
        tail, head = (junction, node) if inward else (node, junction)
        layout.add_straight(tail, head, stem_pipes)
        shift_junction(layout, junction)
    elif joined := layout.dissolve(junction):
        # The same pipes come in and go out, so they no longer need to visit the node at all.
        layout.reshape(joined)
    if not layout.keep_if_cheaper(mark, _LEAST_SPLIT_GAIN):
        return False
    layout.dissolve(node)
    return True


def _first_step(node: Node, arc: Arc) -> Floats:
    """Returns the vector from a node to the next vertex of one of its arcs."""
    step: Floats = arc.points_from(node)[1] - node.xy
    return step


def _azimuth(node: Node, arc: Arc) -> float:
    """Returns the direction in which an arc lies from a node, in radians clockwise from north."""
    east, north = _first_step(node, arc)
    return math.atan2(east, north)


def _all_pipes(arcs: list[Arc]) -> Pipes:
    return frozenset[int]().union(*(arc.pipes for arc in arcs))


def _no_pipe_passes_twice(node: Node) -> bool:
    return all(
        sum(len(arc.pipes) for arc in arcs) == len(_all_pipes(arcs))
        for arcs in (node.in_arcs, node.out_arcs)
    )
