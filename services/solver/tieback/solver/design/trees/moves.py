"""Changes a tree at random. A move detaches a few nodes, and attaches them again elsewhere.

Each starts from an arc that is drawn among the cheaper ones of a random node. A move that would
close a circle, or needs an arc that the graph lacks, fails, and the caller must then undo it. Moves
keep the flows up to date, but neither the costs nor the counts of the side constraints.
"""

from tieback.runtime.compiled import Record, inlined
from tieback.solver.design.construction.random_numbers import random, random_below
from tieback.solver.design.construction.state import NONE
from tieback.solver.design.trees.tables import Tree

# A move is the first of these for which a uniform number lies below its limit.
_EXCHANGE_LIMIT = 0.4
_CROSS_EXCHANGE_LIMIT = 0.6
_RELOCATION_LIMIT = 0.85
_FURTHER_REVERSAL_CHANCE = 0.55


@inlined
def change_at_random(tree: Tree) -> bool:
    """Makes one move, and returns whether the result is a tree."""
    totals = tree.totals[0]
    node = random_below(totals, len(tree.best_parents))
    arc = _random_arc(tree, node)
    other = tree.arcs[arc].head
    if arc == tree.nodes[node].arc:
        return False
    draw = random(totals)
    if draw < _EXCHANGE_LIMIT or other == len(tree.best_parents):
        return _exchange(tree, node, arc)
    if draw < _CROSS_EXCHANGE_LIMIT:
        return _cross_exchange(tree, node, arc)
    if draw < _RELOCATION_LIMIT:
        return _relocate(tree, node, arc)
    return _swap(tree, node, other)


@inlined
def _exchange(tree: Tree, node: int, arc: int) -> bool:
    """Gives a node a new parent, and turns round some of the arcs that led on from it."""
    totals = tree.totals[0]
    root = len(tree.best_parents)
    count = 1
    tree.listed[0] = node
    while random(totals) < _FURTHER_REVERSAL_CHANCE:
        above = tree.nodes[tree.listed[count - 1]].parent
        if above == root or tree.arc_between[above, tree.listed[count - 1]] == NONE:
            break
        tree.listed[count] = above
        count += 1
    for n in range(count - 1, -1, -1):
        detach(tree, tree.listed[n])
    for n in range(count - 1, 0, -1):
        _attach_to(tree, tree.listed[n], tree.listed[n - 1])
    return attach(tree, node, arc)


@inlined
def _cross_exchange(tree: Tree, node: int, arc: int) -> bool:
    """Gives a node a new parent, and sends a child of that parent elsewhere in return.

    The child goes to the node's old parent, or takes a random arc. That keeps full branches full.
    """
    totals = tree.totals[0]
    count = _list_children(tree, tree.arcs[arc].head, 0)
    if not count:
        return False
    child = tree.listed[random_below(totals, count)]
    if child == node:
        return False
    old_parent = tree.nodes[node].parent
    detach(tree, node)
    detach(tree, child)
    if not attach(tree, node, arc):
        return False
    if random(totals) < 0.5 and tree.arc_between[child, old_parent] != NONE:
        return _attach_to(tree, child, old_parent)
    return attach(tree, child, _random_arc(tree, child))


@inlined
def _relocate(tree: Tree, node: int, arc: int) -> bool:
    """Moves one node by itself to a new parent, as a leaf or ahead of a child of that parent."""
    totals = tree.totals[0]
    old_parent = tree.nodes[node].parent
    count = _list_children(tree, node, 0)
    detach(tree, node)
    for child in tree.listed[:count]:
        detach(tree, child)
    # One child takes the node's place, and the others follow that child or the node's parent.
    if count:
        heir = tree.listed[random_below(totals, count)]
        for child in tree.listed[:count]:
            follows_heir = child != heir and random(totals) < 0.5
            if not _attach_to(tree, child, heir if follows_heir else old_parent):
                return False

    count = _list_children(tree, tree.arcs[arc].head, 0)
    if not attach(tree, node, arc):
        return False
    choice = random_below(totals, count + 1)
    if choice == count:
        return True
    detach(tree, tree.listed[choice])
    return _attach_to(tree, tree.listed[choice], node)


@inlined
def _swap(tree: Tree, one: int, other: int) -> bool:
    """Lets two nodes take each other's parents and children."""
    one_parent = tree.nodes[one].parent
    other_parent = tree.nodes[other].parent
    if one_parent == other or other_parent == one:
        return False
    if tree.arc_between[one, other_parent] == NONE or tree.arc_between[other, one_parent] == NONE:
        return False
    of_one = _list_children(tree, one, 0)
    count = _list_children(tree, other, of_one)
    detach(tree, one)
    detach(tree, other)
    for child in tree.listed[:count]:
        detach(tree, child)
    for n in range(count):
        if not _attach_to(tree, tree.listed[n], other if n < of_one else one):
            return False
    return _attach_to(tree, one, other_parent) and _attach_to(tree, other, one_parent)


@inlined
def detach(tree: Tree, number: int) -> None:
    """Takes a node's parent arc away, and its flow off the way to the root."""
    node = _touched(tree, number)
    _add_flow(tree, node.parent, -node.flow)
    node.arc = NONE
    node.parent = NONE


@inlined
def attach(tree: Tree, number: int, arc: int) -> bool:
    """Gives a detached node a parent arc, unless that would close a circle."""
    head = tree.arcs[arc].head
    above = head
    while above != NONE:
        if above == number:
            return False
        above = tree.nodes[above].parent
    node = _touched(tree, number)
    node.arc = arc
    node.parent = head
    _add_flow(tree, head, node.flow)
    return True


@inlined
def _attach_to(tree: Tree, node: int, parent: int) -> bool:
    arc = tree.arc_between[node, parent]
    if arc == NONE:
        return False
    twin = tree.arcs[arc].twin
    return attach(tree, node, twin if twin != arc and random(tree.totals[0]) < 0.5 else arc)


@inlined
def _add_flow(tree: Tree, start: int, amount: int) -> None:
    at = start
    while amount and at != NONE and at != len(tree.best_parents):
        node = _touched(tree, at)
        node.flow += amount
        at = node.parent


@inlined
def _touched(tree: Tree, number: int) -> Record:
    """Returns a node that is about to change. The first time in a move, it is saved."""
    totals = tree.totals[0]
    node = tree.nodes[number]
    if node.touched != totals.move:
        node.touched = totals.move
        saved = tree.saved[totals.saved]
        saved.node = number
        saved.arc = node.arc
        saved.parent = node.parent
        saved.flow = node.flow
        saved.cost = node.cost
        saved.overload = node.overload
        totals.saved += 1
    return node


@inlined
def _random_arc(tree: Tree, node: int) -> int:
    """Returns one of a node's arcs. The square of the draw favours the first in their order."""
    first = tree.nodes[node].first_choice
    count = tree.nodes[node + 1].first_choice - first
    draw = random(tree.totals[0])
    return int(tree.choices[first + int(count * draw * draw)])


@inlined
def _list_children(tree: Tree, node: int, count: int) -> int:
    """Appends a node's children to the first `count` of `tree.listed`, and returns the count."""
    first = tree.nodes[node].first_neighbour
    for other in tree.neighbours[first : tree.nodes[node + 1].first_neighbour]:
        if tree.nodes[other].parent == node:
            tree.listed[count] = other
            count += 1
    return count
