"""Prices each move of a tree, and keeps or undoes it by the Metropolis rule.

The objective is the cost plus a penalty for each rule that the tree breaks.
"""

import numpy as np

from tieback.model.arrays import Ints
from tieback.runtime.compiled import Record, inlined, kernel
from tieback.solver.design.construction.random_numbers import random
from tieback.solver.design.construction.side_constraints import track_link
from tieback.solver.design.construction.state import NONE
from tieback.solver.design.trees.moves import attach, change_at_random, detach
from tieback.solver.design.trees.tables import Tree


@kernel
def load(tree: Tree, parents: Ints) -> None:
    """Gives every node its parent arc. Those must form a tree."""
    totals = tree.totals[0]
    _begin_move(totals)
    for node in range(len(parents)):
        detach(tree, node)
    for node in range(len(parents)):
        attach(tree, node, parents[node])
    cost, overload = _reprice(tree)
    totals.cost += cost
    totals.overload += overload
    _count_built_arcs(tree, 1)
    _keep_if_best(tree)


@kernel
def make_moves(tree: Tree, moves: int, temperature: float) -> None:
    """Tries so many moves. One that adds `temperature` is kept with a chance of 1/e."""
    totals = tree.totals[0]
    for _ in range(moves):
        _begin_move(totals)
        if not (change_at_random(tree) and _is_kept(tree, temperature)):
            _undo(tree)


@inlined
def _begin_move(totals: Record) -> None:
    totals.move += 1
    totals.saved = 0


@inlined
def _is_kept(tree: Tree, temperature: float) -> bool:
    """Judges a move, and brings the totals up to date if it is kept."""
    totals = tree.totals[0]
    cost, overload = _reprice(tree)
    allowed = -temperature * np.log(1 - random(totals)) - cost - overload * totals.overload_penalty
    # Counting conflicts takes far longer than all the rest, so most moves are rejected before it.
    penalty_before = _side_penalty(totals)
    if allowed < -penalty_before and not totals.has_join_charges:
        return False
    cost_before = totals.cost
    missed_before = totals.missed_pins
    _count_built_arcs(tree, 1)
    if totals.cost - cost_before + _side_penalty(totals) - penalty_before > allowed:
        _count_built_arcs(tree, -1)
        totals.cost = cost_before
        totals.missed_pins = missed_before
        return False
    totals.cost += cost
    totals.overload += overload
    _keep_if_best(tree)
    return True


@inlined
def _reprice(tree: Tree) -> tuple[float, int]:
    """Prices the changed nodes' arcs, and returns the rise in their cost and in their overload."""
    cost = 0.0
    overload = 0
    for saved in tree.saved[: tree.totals[0].saved]:
        node = tree.nodes[saved.node]
        if node.arc == saved.arc and node.flow == saved.flow:
            continue
        arc = tree.arcs[node.arc]
        step = arc.first_step
        while step < arc.last_step and tree.steps[step].capacity < node.flow:
            step += 1
        node.cost = tree.steps[step].charge + node.flow * arc.unit_cost if node.flow else 0.0
        node.overload = max(node.flow - tree.steps[step].capacity, 0)
        cost += node.cost - saved.cost
        overload += node.overload - saved.overload
    return cost, overload


@inlined
def _count_built_arcs(tree: Tree, sign: int) -> None:
    """Counts the arcs that a move builds in place of those it drops, or with -1 the reverse."""
    totals = tree.totals[0]
    for saved in tree.saved[: totals.saved]:
        node = tree.nodes[saved.node]
        old = saved.arc if saved.flow else NONE
        new = node.arc if node.flow else NONE
        if old != new:
            _count_arc(tree, old, -sign)
            _count_arc(tree, new, sign)

    totals.missed_pins = 0
    for pin in tree.pins:
        at = pin.node
        while tree.nodes[at].parent != len(tree.best_parents):
            at = tree.nodes[at].parent
        totals.missed_pins += at != pin.gate_tail


@inlined
def _count_arc(tree: Tree, number: int, change: int) -> None:
    if number == NONE:
        return
    totals = tree.totals[0]
    arc = tree.arcs[number]
    head = tree.nodes[arc.head]
    totals.cost -= head.join_charge * max(head.arrivals - 1, 0)
    head.arrivals += change
    totals.cost += head.join_charge * max(head.arrivals - 1, 0)
    if arc.limit != NONE:
        limit = tree.limits[arc.limit]
        totals.excess -= max(limit.built - limit.most_built, 0)
        limit.built += change
        totals.excess += max(limit.built - limit.most_built, 0)
    if arc.link != NONE:
        totals.conflicts += track_link(tree.links, tree.conflicts, arc.link, change)


@inlined
def _side_penalty(totals: Record) -> float:
    excess = totals.excess + totals.missed_pins
    return float(excess * totals.excess_penalty + totals.conflicts * totals.conflict_penalty)


@inlined
def _keep_if_best(tree: Tree) -> None:
    totals = tree.totals[0]
    is_feasible = not (totals.overload or totals.excess or totals.missed_pins or totals.conflicts)
    if is_feasible and totals.cost < totals.best_cost:
        totals.best_cost = totals.cost
        for node in range(len(tree.best_parents)):
            tree.best_parents[node] = tree.nodes[node].arc


@inlined
def _undo(tree: Tree) -> None:
    for saved in tree.saved[: tree.totals[0].saved]:
        node = tree.nodes[saved.node]
        node.arc = saved.arc
        node.parent = saved.parent
        node.flow = saved.flow
        node.cost = saved.cost
        node.overload = saved.overload
