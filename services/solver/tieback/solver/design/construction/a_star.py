"""Finds the cheapest path to the sink for more flow, by A*.

An arc's length is what the flow would add to the solution's cost, so arcs that are built already
are cheap. The work depends on the area searched, not on the size of the network.

The `heuristic` of these functions estimates, for each node, the cost of taking one unit of flow
from there to the sink. It is multiplied by the amount and by `settings.heuristic_weight`.

To search, take a new stamp, call `add_start` for each start, and then call `find_path`.
"""

import numpy as np

from tieback.model.arrays import Floats
from tieback.runtime.compiled import Record, Table, helper, inlined, record
from tieback.solver.common.heap import clear, pop, push
from tieback.solver.design.construction.side_constraints import forced_arc, side_charge
from tieback.solver.design.construction.state import NONE, State, extra_charge, fit_flow

# What a search may do, and how it distorts the true charges. Without distortion, inserting the
# same flow again would mostly give the same solution again.
PATH_SETTINGS = record(
    charge_share=np.float64,  # The part of each charge that counts, as others may share the arc.
    noise=np.float64,  # The fraction by which a charge may seem higher or lower.
    noise_seed=np.uint64,
    guidance=np.float64,  # The part of a charge that is waived if the relaxation builds the arc.
    cost_limit=np.float64,  # The search gives up on paths that are dearer.
    heuristic_weight=np.float64,
    hub=np.int64,  # A node whose arcs seem cheap, so that paths meet there, or NONE.
    hub_share=np.float64,  # The part of the charge that counts on the hub's arcs.
    only_gate=np.int64,  # The gate that the path must take, or NONE.
    barred_gate=np.int64,  # A gate that the path must not take, or NONE.
    may_split=np.bool_,  # Whether mixed flow needs a path for one unit only, rather than for all.
    # Whether the path ends at a gate whose head lacks that much flow, and not at the sink.
    ends_at_gate=np.bool_,
)


@inlined
def reset_settings(settings: Record) -> None:
    """Sets a search to true costs, with no limit and a free choice of gate."""
    settings.charge_share = 1.0
    settings.noise = 0.0
    settings.guidance = 0.0
    settings.cost_limit = np.inf
    settings.heuristic_weight = 1.0
    settings.hub = NONE
    settings.only_gate = NONE
    settings.barred_gate = NONE
    settings.may_split = False
    settings.ends_at_gate = False


@inlined
def add_start(
    state: State, heuristic: Floats, settings: Record, size: int, at: int, amount: int, cost: float
) -> int:
    """Lets the path start at a node with that amount and cost, and returns the heap's new size."""
    node = state.nodes[at]
    stamp = state.counters[0].stamp
    if node.reached == stamp and node.distance <= cost:
        return size
    node.reached = stamp
    node.distance = cost
    node.amount = amount
    node.previous_arc = NONE
    return push(state.heap, size, at, cost + heuristic[at] * amount * settings.heuristic_weight)


@helper
def find_path(state: State, heuristic: Floats, settings: Record, size: int) -> int:
    """Searches from the `size` starts on the heap, and writes the path's arcs to `state.path`.

    Returns:
        The number of arcs in the path, or NONE if there is no path within the cost limit.
    """
    counters = state.counters[0]
    arcs, nodes, heap = state.arcs, state.nodes, state.heap
    stamp = counters.stamp
    sink = counters.sink
    has_side_constraints = counters.has_side_constraints
    while size and heap.nodes[0] != sink and heap.keys[0] <= settings.cost_limit:
        at = pop(heap, size)
        size -= 1
        node = nodes[at]
        node.visited = stamp
        counters.work += 1
        first_row = node.first_arc
        end_row = nodes[at + 1].first_arc
        only_row = forced_arc(state, at) if has_side_constraints else NONE
        if only_row != NONE:
            first_row = only_row
            end_row = only_row + 1
        for row in range(first_row, end_row):
            arc = arcs[row]
            head = nodes[arc.head]
            if head.reached == stamp and (head.distance <= node.distance or head.visited == stamp):
                continue

            amount = node.amount
            charge = extra_charge(state.steps, arc, amount)
            if charge < np.inf:
                cost = amount * arc.unit_cost + _distorted(charge, settings, arc, row)
            elif node.mixes:
                cost = np.inf
            else:
                cost = _backtracking_cost(arcs, state.steps, row, amount)
            if has_side_constraints:
                cost += side_charge(state, row, amount)

            target = arc.head
            is_gate = head.mixes and not node.mixes
            if is_gate:
                is_other_gate = settings.only_gate != NONE and row != settings.only_gate
                if is_other_gate or row == settings.barred_gate:
                    continue
                if not settings.ends_at_gate:
                    amount = _amount_beyond_gate(state, arc.head, amount, settings.may_split)
                elif head.excess + amount <= 0:
                    # The flow beyond this gate is still in place, so to pass it is to arrive.
                    target = sink
                    head = nodes[sink]
                    amount = 0
                else:
                    continue

            distance = node.distance + cost
            if distance < (head.distance if head.reached == stamp else np.inf):
                key = distance
                if amount:  # The heuristic may be infinite, and 0 times that is not a number.
                    key += heuristic[arc.head] * amount * settings.heuristic_weight
                if key < np.inf:
                    head.reached = stamp
                    head.distance = distance
                    head.amount = amount
                    head.previous_arc = row
                    size = push(heap, size, target, key)

    is_found = size > 0 and heap.keys[0] <= settings.cost_limit
    clear(heap, size)
    return _trace_back(state) if is_found else NONE


@inlined
def noise_factor(settings: Record, item: int) -> float:
    """Returns a factor within `noise` of 1, which is a hash of the item and the noise's seed."""
    bits = (np.uint64(item) + settings.noise_seed) * np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(29))) * np.uint64(0xBF58476D1CE4E5B9)
    from_minus_one_to_one = float(bits >> np.uint64(40)) / 2**23 - 1
    return float(1 + settings.noise * from_minus_one_to_one)


@inlined
def free_room(arc: Record, sink: int) -> int:
    """Returns how much more flow an arc takes straight to the sink with no further charge."""
    is_free = arc.head == sink and arc.entry_charge == 0
    return int(arc.step_capacity - arc.flow) if is_free else 0


@inlined
def _distorted(charge: float, settings: Record, arc: Record, row: int) -> float:
    guided_share = 1 - settings.guidance * arc.relaxed_use
    charge *= settings.charge_share * noise_factor(settings, row) * guided_share
    if settings.hub == arc.tail or settings.hub == arc.head:
        charge *= settings.hub_share
    return float(charge)


@inlined
def _backtracking_cost(arcs: Table, steps: Table, row: int, amount: int) -> float:
    """Returns the cost of an arc that runs against the flow of the sources being inserted.

    Such an arc is blocked, because its lane is taken. But if those sources alone use the opposite
    arc, they can leave their old routes earlier. That frees the lane for the rest of the amount,
    and saves what the opposite arc costs. In any other case the cost is infinite.
    """
    arc = arcs[row]
    other = arc.next_in_lane
    while other != row and not arcs[other].flow:
        other = arcs[other].next_in_lane
    used = arcs[other]
    if not used.own_flow or used.own_flow != used.flow:
        return np.inf
    if used.head != arc.tail or used.tail != arc.head:
        return np.inf
    rest = amount - used.flow
    if not rest:
        return 0.0
    capacity, charge = fit_flow(steps, arc, rest)
    if rest > capacity:
        return np.inf
    saving = used.paid + used.flow * used.unit_cost
    return float(max(charge + rest * arc.unit_cost - saving, 0.0))  # A* allows no negative length.


@inlined
def _amount_beyond_gate(state: State, outlet: int, amount: int, may_split: bool) -> int:
    """Returns the flow that needs a path from a gate's head, once the free arcs there are full."""
    amount += state.nodes[outlet].excess
    for row in range(state.nodes[outlet].first_arc, state.nodes[outlet + 1].first_arc):
        amount -= free_room(state.arcs[row], state.counters[0].sink)
    amount = max(amount, 0)
    return min(amount, 1) if may_split else amount


@inlined
def _trace_back(state: State) -> int:
    """Writes the path that has reached the sink to `state.path`, and returns its length."""
    path = state.path
    length = 0
    at = state.counters[0].sink
    while state.nodes[at].previous_arc != NONE:
        path[length] = state.nodes[at].previous_arc
        at = state.arcs[path[length]].tail
        length += 1
    for i in range(length // 2):
        path[i], path[length - 1 - i] = path[length - 1 - i], path[i]
    return length
