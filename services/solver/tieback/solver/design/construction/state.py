"""Defines the tables that hold a solution while compiled loops change it.

Arcs are stored sorted by tail, so that a node's arcs lie side by side in memory. Every arc number
in these tables is a row of `State.arcs`, not the arc's number in the network. Amounts are in the
network's whole units of flow, and costs are in its money.

Nodes are never reset between searches. Instead each search takes a new stamp, a number that only
grows, and a node's mark counts only if it equals that stamp.
"""

from typing import NamedTuple

import numpy as np

from tieback.model.arrays import Ints
from tieback.runtime.compiled import Record, Table, inlined, record
from tieback.solver.common.heap import Heap

NONE = -1

ARC = record(
    head=np.int32,
    tail=np.int32,
    flow=np.int64,
    step_capacity=np.int64,  # The most that the step and the modules which it pays for hold.
    # The charge for adding flow within that step: the first step's if the arc is empty, and else 0.
    # It is infinite if the arc is closed, or another arc of its lane has flow.
    entry_charge=np.float64,
    unit_cost=np.float64,
    paid=np.float64,  # The charge that the arc pays now.
    own_flow=np.int64,  # The part of the flow that belongs to the sources being inserted.
    next_in_lane=np.int32,  # The arcs of a lane form a circular list.
    first_step=np.int32,
    last_step=np.int32,
    closed=np.bool_,  # A closed arc takes no more flow.
    relaxed_use=np.float32,  # How much of the arc a relaxation builds, from 0 to 1.
)
# Only an arc's last step has modules.
STEP = record(capacity=np.int64, charge=np.float64, modules=np.int64, module_capacity=np.int64)
NODE = record(
    distance=np.float64,  # The cost of the best path that the current search has found to it.
    amount=np.int64,  # The flow that this path carries. Other walks use it as scratch.
    # Mixed flow that has arrived here and has no way on yet. It is negative if more leaves the node
    # than arrives.
    excess=np.int64,
    first_arc=np.int32,  # The arcs that leave the node run from here to the next node's first.
    previous_arc=np.int32,  # The last arc of the best path to it, or NONE at a start.
    reached=np.int64,  # The stamp of the last search that gave it a distance.
    ruined=np.int64,  # The stamp of the last ruin that selected it.
    visited=np.int64,  # The stamp of the last search or walk that finished with it.
    place=np.int32,  # Its index on the current path, or that of its pending flow.
    first_source=np.int32,  # The head of the list of sources on this node, or NONE.
    mixes=np.bool_,
)
SOURCE = record(
    amount=np.int64,
    cost=np.float64,
    node=np.int32,
    group=np.int32,  # It is NONE for a required source.
    gate=np.int32,  # The gate that the source is pinned to, or NONE.
    start=np.int32,  # Where its route begins in `State.route_arcs`.
    length=np.int32,  # The number of arcs in its route, or NONE if the source is not chosen.
    next_at_node=np.int32,
    next_pending=np.int32,  # The next source of the same pending flow, or NONE.
)
GROUP = record(
    start=np.int64,  # Its members are `State.members[start:end]`.
    end=np.int64,
    min_count=np.int64,
    min_flow=np.int64,
    count=np.int64,  # This and `flow` total the chosen members, for groups of sources only.
    flow=np.int64,
)
# An entry of the journal. It says that `amount` was added to `arc`. Or, if `arc` is NONE, it says
# that `source` had the route of that `start` and `length` before.
CHANGE = record(arc=np.int32, source=np.int32, amount=np.int64, start=np.int32, length=np.int32)
# Flow that has been removed from the solution, and waits to be inserted again. It is one of:
# - the flow of a list of sources, whose routes now end at `node`;
# - the excess of a mixing node, or its lack of flow, if `first_source` is NONE;
# - a vacancy in a group of sources, if `node` is NONE.
PENDING_FLOW = record(
    amount=np.int64,
    priority=np.float64,  # The highest is inserted first.
    node=np.int32,
    first_source=np.int32,
    group=np.int32,
)
# The next four hold the side constraints, and what the solution has built under each.
SIDE_ARC = record(limit=np.int32, link=np.int32, waives_joins=np.bool_)  # Each number may be NONE.
SIDE_NODE = record(
    join_charge=np.float64,
    arrivals=np.int32,  # The arcs that bring flow to it.
    waivers=np.int32,  # Those of them that waive its join charges.
    is_confluent=np.bool_,
)
LIMIT = record(most_built=np.int64, built=np.int64)
LINK = record(
    used_arcs=np.int32,  # Its arcs that have flow.
    used_conflicts=np.int32,  # The links with flow that are in conflict with it.
    first_conflict=np.int64,  # Its rows of `State.conflicts` run from here to the next link's.
)
COUNTERS = record(
    cost=np.float64,  # It leaves out the charges of empty arcs that only a group demands.
    sink=np.int64,
    stamp=np.int64,
    random=np.uint64,  # The state of the random stream.
    changes=np.int64,  # This and the next three count the entries in use in a table of `State`.
    route_arcs=np.int64,
    pending=np.int64,
    listed_nodes=np.int64,
    work=np.int64,  # Roughly the nodes searched: a measure of time that no machine changes.
    gate_move_work=np.int64,  # This and the next are the parts of it that two kinds of move took.
    through_move_work=np.int64,
    overflowed=np.bool_,  # A table was full, so the move under way must be undone.
    has_side_constraints=np.bool_,
    violations=np.int64,  # The conflicts in use, and what is built beyond the limits.
)


class State(NamedTuple):
    """A network, a solution of it, and all scratch space, since compiled loops cannot allocate.

    Attributes:
        counters: One row of `COUNTERS`.
        arcs: A row of `ARC` for each arc.
        steps: A row of `STEP` for each step, in the network's order.
        nodes: A row of `NODE` for each node, and one more that ends the last node's arcs.
        in_start: For each node, where the arcs that enter it begin in `in_arc`.
        in_arc: The arcs, sorted by head.
        sources: A row of `SOURCE` for each source.
        source_groups: A row of `GROUP` for each group of sources.
        arc_groups: A row of `GROUP` for each group of gates.
        members: The members of both kinds of group. Gates are listed cheapest first.
        route_arcs: The arcs of the routes. New routes are appended, and old ones stay in place so
            that a change can be undone.
        journal: Rows of `CHANGE`, for the changes since the move began.
        pending: Rows of `PENDING_FLOW`.
        listed_nodes: Scratch space for a list of nodes.
        path: Scratch space for the arcs of one path.
        heap: The priority queue of every search.
        side_arcs: A row of `SIDE_ARC` for each arc. This and the rest are empty if the network has
            no side constraints.
        side_nodes: A row of `SIDE_NODE` for each node.
        limits: A row of `LIMIT` for each limit.
        links: A row of `LINK` for each link, and one more that ends the last link's conflicts.
        conflicts: For one link after another, the links that are in conflict with it.
    """

    counters: Table
    arcs: Table
    steps: Table
    nodes: Table
    in_start: Ints
    in_arc: Ints
    sources: Table
    source_groups: Table
    arc_groups: Table
    members: Ints
    route_arcs: Ints
    journal: Table
    pending: Table
    listed_nodes: Ints
    path: Ints
    heap: Heap
    side_arcs: Table
    side_nodes: Table
    limits: Table
    links: Table
    conflicts: Ints


@inlined
def next_stamp(counters: Record) -> int:
    """Returns a stamp that no node has yet."""
    counters.stamp += 1
    return int(counters.stamp)


@inlined
def extra_charge(steps: Table, arc: Record, amount: int) -> float:
    """Returns the fixed charge for adding flow to an arc, or infinity if it cannot be added."""
    charge: float = arc.entry_charge
    if arc.flow + amount > arc.step_capacity and charge < np.inf:
        capacity, charge = fit_flow(steps, arc, arc.flow + amount)
        charge = charge - arc.paid if arc.flow + amount <= capacity else np.inf
    return charge


@inlined
def fit_flow(steps: Table, arc: Record, flow: int) -> tuple[int, float]:
    """Returns the capacity and the charge of the step and the modules that a flow needs.

    If the arc cannot hold the flow, they are those of its last step with all its modules.
    """
    last = steps[arc.last_step]
    modules = modules_needed(last, flow)
    in_modules = modules * last.module_capacity
    step = arc.first_step
    while step < arc.last_step and steps[step].capacity + in_modules < flow:
        step += 1
    return steps[step].capacity + in_modules, steps[step].charge + modules * last.charge


@inlined
def modules_needed(last_step: Record, flow: int) -> int:
    """Returns the fewest modules with which an arc holds a flow, or else all that it has."""
    if flow <= last_step.capacity or not last_step.modules:
        return 0
    needed = (flow - last_step.capacity - 1) // last_step.module_capacity + 1
    return int(min(needed, last_step.modules))


@inlined
def falls_short(group: Record) -> bool:
    """Returns whether a group of sources needs another of its members."""
    return bool(group.count < group.min_count or group.flow < group.min_flow)
