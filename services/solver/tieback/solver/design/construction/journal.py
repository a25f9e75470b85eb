"""Changes flows and routes, and logs each change so that a rejected move can be undone.

Every change keeps the cost, the charges of the arcs and the totals of the groups up to date. If the
journal is full, the change is not made and `counters.overflowed` is set. The solution is then
inconsistent until the caller rolls it back.
"""

import numpy as np

from tieback.runtime.compiled import Record, Table, helper, inlined
from tieback.solver.design.construction.side_constraints import track_change
from tieback.solver.design.construction.state import NONE, State, fit_flow

# The entries in use in the journal and in `State.route_arcs`, and the cost.
Checkpoint = tuple[int, int, float]


@inlined
def add_flow(state: State, arc: int, amount: int) -> None:
    """Adds flow to an arc, and logs it. A negative amount removes flow."""
    counters = state.counters[0]
    if counters.changes == len(state.journal):
        counters.overflowed = True
    elif amount:
        change = state.journal[counters.changes]
        change.arc = arc
        change.amount = amount
        counters.changes += 1
        apply_flow(state, arc, amount)


@inlined
def set_route(state: State, source: int, start: int, length: int) -> None:
    """Points a source at a run of `state.route_arcs`, and logs it. No arc's flow changes.

    A length of NONE leaves the source out of the solution, and any other length chooses it.
    """
    counters = state.counters[0]
    if counters.changes == len(state.journal):
        counters.overflowed = True
    else:
        change = state.journal[counters.changes]
        change.arc = NONE
        change.source = source
        change.start = state.sources[source].start
        change.length = state.sources[source].length
        counters.changes += 1
        _apply_route(state, source, start, length)


@inlined
def checkpoint(counters: Record) -> Checkpoint:
    """Returns a point that `roll_back` can return to. No flow may be pending at that point."""
    return counters.changes, counters.route_arcs, counters.cost


@helper
def roll_back(state: State, point: Checkpoint) -> None:
    """Undoes every change since a checkpoint, and forgets all pending flow."""
    counters = state.counters[0]
    changes, route_arcs, cost = point
    for entry in range(counters.changes - 1, changes - 1, -1):
        change = state.journal[entry]
        if change.arc == NONE:
            _apply_route(state, change.source, change.start, change.length)
        else:
            apply_flow(state, change.arc, -change.amount)
    counters.changes = changes
    counters.route_arcs = route_arcs
    counters.cost = cost  # Restoring it keeps the rounding errors of rejected moves out.
    counters.overflowed = False
    for pending in state.pending[: counters.pending]:
        if pending.node != NONE:
            state.nodes[pending.node].excess = 0
    counters.pending = 0


@inlined
def apply_flow(state: State, row: int, amount: int) -> None:
    """Adds flow to an arc without logging it."""
    counters = state.counters[0]
    if counters.has_side_constraints:
        track_change(state, row, amount)
    _update_arc(counters, state.arcs, state.steps, row, amount)


@helper
def _update_arc(counters: Record, arcs: Table, steps: Table, row: int, amount: int) -> None:
    arc = arcs[row]
    arc.flow += amount
    capacity, charge = fit_flow(steps, arc, arc.flow)
    paid = charge if arc.flow else 0.0
    counters.cost += paid - arc.paid + amount * arc.unit_cost
    arc.paid = paid
    arc.step_capacity = capacity
    was_empty = arc.flow == amount
    if was_empty or not arc.flow:
        refresh_lane(arcs, steps, row)


@helper
def refresh_lane(arcs: Table, steps: Table, first: int) -> None:
    """Brings `entry_charge` up to date on every arc of the lane of the arc `first`."""
    is_taken = arcs[first].flow > 0
    row = arcs[first].next_in_lane
    while row != first:
        is_taken = is_taken or arcs[row].flow > 0
        row = arcs[row].next_in_lane
    while True:
        arc = arcs[row]
        if arc.closed or (is_taken and not arc.flow):
            arc.entry_charge = np.inf
        else:
            arc.entry_charge = 0.0 if arc.flow else steps[arc.first_step].charge
        row = arc.next_in_lane
        if row == first:
            break


@inlined
def _apply_route(state: State, number: int, start: int, length: int) -> None:
    source = state.sources[number]
    is_chosen = length != NONE
    was_chosen = source.length != NONE
    if is_chosen != was_chosen:
        sign = 1 if is_chosen else -1
        state.counters[0].cost += sign * source.cost
        if source.group != NONE:
            state.source_groups[source.group].count += sign
            state.source_groups[source.group].flow += sign * source.amount
    source.start = start
    source.length = length
