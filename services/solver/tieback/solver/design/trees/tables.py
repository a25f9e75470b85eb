"""Defines the tables that hold a tree while compiled loops change it.

Every node has a parent arc at all times, even if no flow passes it. Such an arc is not built, and
costs nothing.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tieback.model.arrays import Ints, starts_of
from tieback.runtime.compiled import Table, record, table
from tieback.solver.design.construction.state import LIMIT, LINK, NONE
from tieback.solver.design.trees.tree_network import TreeNetwork

# In the order in which a node tries its arcs, those towards a gate come no later than this.
_GATE_RANK = 4

ARC = record(
    head=np.int32,
    twin=np.int32,  # Another arc with the same ends, or else the arc itself.
    first_step=np.int32,
    last_step=np.int32,
    link=np.int32,  # This and the next may be NONE.
    limit=np.int32,
    unit_cost=np.float64,
)
STEP = record(capacity=np.int64, charge=np.float64)
NODE = record(
    arc=np.int32,  # Its parent arc. During a move it may be NONE, and so may the next.
    parent=np.int32,
    flow=np.int64,  # On its parent arc.
    cost=np.float64,  # Of that arc.
    overload=np.int64,  # The flow beyond that arc's capacity.
    touched=np.int64,  # The number of the last move that changed it.
    first_choice=np.int32,  # Its rows of `Tree.choices` run from here to the next node's first.
    first_neighbour=np.int32,  # The same for `Tree.neighbours`.
    arrivals=np.int64,  # The built arcs that enter it.
    join_charge=np.float64,
)
# What a node was before the move under way.
SAVED = record(
    node=np.int32, arc=np.int32, parent=np.int32, flow=np.int64, cost=np.float64, overload=np.int64
)
PIN = record(node=np.int64, gate_tail=np.int64)
TOTALS = record(
    cost=np.float64,
    overload=np.int64,
    excess=np.int64,  # The arcs that are built beyond the limits.
    missed_pins=np.int64,  # Each counts like one unit of the excess.
    conflicts=np.int64,
    overload_penalty=np.float64,  # These three are the prices of one unit of each of those.
    excess_penalty=np.float64,
    conflict_penalty=np.float64,
    best_cost=np.float64,  # Of `Tree.best_parents`.
    move=np.int64,
    saved=np.int64,  # The rows of `Tree.saved` that are in use.
    random=np.uint64,
    has_join_charges=np.bool_,
)


class Tree(NamedTuple):
    """A graph, a tree on it, and all scratch space. Arcs are the rows of a `TreeNetwork`.

    Attributes:
        totals: One row of `TOTALS`.
        arcs: A row of `ARC` for each arc.
        steps: A row of `STEP` for each step of the network.
        nodes: A row of `NODE` for each node, for the root, and one more that ends the root's rows.
        arc_between: A usable arc from each node to each other, or NONE.
        choices: Each node's usable arcs, the cheapest first.
        neighbours: For each node, those that have a usable arc to it.
        pins: A row of `PIN` for each source that must end at one gate.
        limits: A row of `LIMIT` for each limit.
        links: A row of `LINK` for each link, and one more that ends the last link's conflicts.
        conflicts: For one link after another, the links that are in conflict with it.
        saved: Rows of `SAVED`.
        listed: Scratch space for lists of nodes.
        best_parents: The parent arcs of the cheapest tree so far that breaks no rule.
    """

    totals: Table
    arcs: Table
    steps: Table
    nodes: Table
    arc_between: NDArray[np.int32]
    choices: Ints
    neighbours: Ints
    pins: Table
    limits: Table
    links: Table
    conflicts: Ints
    saved: Table
    listed: Ints
    best_parents: Ints


def new_tree(graph: TreeNetwork, seed: int) -> Tree:
    """Returns the tables of a graph, with no node attached yet."""
    network, side = graph.network, graph.side
    count = graph.root + 1
    usable = np.flatnonzero(graph.is_usable)
    arc_between = np.full((count, count), NONE, dtype=np.int32)
    arc_between[graph.tail[usable], graph.head[usable]] = usable
    heads, neighbours = np.nonzero(arc_between.T != NONE)
    choices = _choices(graph, usable)
    join_charges = np.append(_join_charges(graph), [0.0, 0.0])
    random_state = np.random.default_rng(seed).integers(1, 2**63)
    first_conflict, conflicts = side.conflicts_by_link()
    return Tree(
        totals=table(
            1, TOTALS, best_cost=np.inf, random=random_state, has_join_charges=join_charges.any()
        ),
        arcs=table(
            len(graph.arcs),
            ARC,
            head=graph.head,
            twin=_twins(graph, usable),
            first_step=network.step_start[graph.arcs],
            last_step=network.last_step[graph.arcs],
            link=side.arc_link[graph.arcs],
            limit=side.arc_limit[graph.arcs],
            unit_cost=network.arc_unit_cost[graph.arcs],
        ),
        steps=table(
            len(network.step_arc), STEP, capacity=network.step_capacity, charge=network.step_charge
        ),
        nodes=table(
            count + 1,
            NODE,
            arc=NONE,
            parent=NONE,
            flow=np.append(graph.amount, 0),
            first_choice=starts_of(graph.tail[choices], count),
            first_neighbour=starts_of(heads, count),
            join_charge=join_charges,
        ),
        arc_between=arc_between,
        choices=choices,
        neighbours=np.ascontiguousarray(neighbours),
        pins=_pins(graph),
        limits=table(len(side.limit_most_built), LIMIT, most_built=side.limit_most_built),
        links=table(side.links + 1, LINK, first_conflict=first_conflict),
        conflicts=conflicts,
        saved=table(count, SAVED),
        listed=np.empty(2 * count, dtype=np.int64),
        best_parents=np.full(graph.root, NONE),
    )


def _choices(graph: TreeNetwork, usable: Ints) -> Ints:
    """Returns the usable arcs by tail, and then in the order in which they are worth trying."""
    network = graph.network
    arcs = graph.arcs[usable]
    costs = network.step_charge[network.step_start[arcs]]
    costs = costs + network.arc_unit_cost[arcs] * network.source_amount.min()
    by_cost = usable[np.lexsort((costs, graph.tail[usable]))]
    tails = graph.tail[by_cost]
    rank = np.arange(len(by_cost)) - np.searchsorted(tails, tails)
    # An arc to a gate may be long, but it is the only way to start a new branch.
    leads_to_gate = np.isin(graph.head[by_cost], graph.tail[graph.head == graph.root])
    rank[leads_to_gate] = np.minimum(rank[leads_to_gate], _GATE_RANK)
    choices: Ints = by_cost[np.lexsort((rank, tails))]
    return choices


def _twins(graph: TreeNetwork, usable: Ints) -> Ints:
    twins = np.arange(len(graph.arcs))
    one, other = usable[:-1], usable[1:]
    is_pair = (graph.tail[one] == graph.tail[other]) & (graph.head[one] == graph.head[other])
    twins[one[is_pair]] = other[is_pair]
    twins[other[is_pair]] = one[is_pair]
    return twins


def _join_charges(graph: TreeNetwork) -> NDArray[np.float64]:
    """Returns each node's charge. Only a chosen source's arc can waive it, and that is built."""
    charges = graph.side.node_join_charge[graph.nodes]
    waivers = np.flatnonzero(graph.side.arc_waives_joins[graph.arcs] & (graph.head != graph.root))
    charges[graph.head[waivers]] = 0.0
    return charges


def _pins(graph: TreeNetwork) -> Table:
    network = graph.network
    gates = network.pins[graph.sources]
    is_pinned = gates >= 0
    gate_tails = np.searchsorted(graph.nodes, network.arc_tail[gates[is_pinned]])
    return table(len(gate_tails), PIN, node=graph.source_node[is_pinned], gate_tail=gate_tails)
