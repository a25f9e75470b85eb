"""Removes all flow downstream of the selected nodes, and leaves it pending at those nodes."""

from tieback.model.arrays import Floats
from tieback.runtime.compiled import Record, helper, inlined
from tieback.solver.design.construction.journal import add_flow, set_route
from tieback.solver.design.construction.state import NONE, State, next_stamp

# Removing this many arcs of a route counts as much work as searching one node.
_ARCS_PER_WORK = 4


@helper
def ruin(
    state: State, heuristic: Floats, stamp: int, reopens_choice: bool, ends_at_gate: bool
) -> None:
    """Ruins the solution at the selected nodes, and fills `state.pending`.

    Args:
        state: The solution, with the nodes that `ruin_selection` has listed.
        heuristic: For each node, an estimate of the cost of one unit of flow to the sink.
        stamp: The stamp of the selection.
        reopens_choice: Whether an optional source on a selected node leaves the solution, so that
            any member of its group may take its place.
        ends_at_gate: Whether mixed flow stays as it is. The gates' heads then lack what is removed.
    """
    counters = state.counters[0]
    nodes, listed = state.nodes, state.listed_nodes
    counters.pending = 0
    visit = next_stamp(counters)
    count = counters.listed_nodes

    # Mixed flow has no routes, so whatever leaves a selected mixing node becomes its excess.
    for at in listed[:count]:
        node = nodes[at]
        node.visited = visit
        node.place = NONE
        if node.mixes and not ends_at_gate:
            _new_pending(state, at, NONE)
            for row in range(node.first_arc, nodes[at + 1].first_arc):
                flow = state.arcs[row].flow
                node.excess += flow
                add_flow(state, row, -flow)
                _remove_mixed_flow(state, heuristic, state.arcs[row].head, flow)

    # Only sources upstream of the selection can pass through it, so the list grows by those nodes.
    done = 0
    while done < count:
        at = listed[done]
        done += 1
        if nodes[at].mixes:
            continue
        for row in state.in_arc[state.in_start[at] : state.in_start[at + 1]]:
            tail = state.arcs[row].tail
            if state.arcs[row].flow and nodes[tail].visited != visit:
                nodes[tail].visited = visit
                listed[count] = tail
                count += 1

    for at in listed[:count]:
        source = nodes[at].first_source
        while source != NONE:
            if state.sources[source].length != NONE:
                _shorten_route(state, heuristic, stamp, source, reopens_choice, ends_at_gate)
            source = state.sources[source].next_at_node


@inlined
def _new_pending(state: State, node: int, group: int) -> Record:
    counters = state.counters[0]
    pending = state.pending[counters.pending]
    pending.node = node
    pending.group = group
    pending.amount = 0
    pending.first_source = NONE
    counters.pending += 1
    return pending


@inlined
def _shorten_route(
    state: State,
    heuristic: Floats,
    stamp: int,
    number: int,
    reopens_choice: bool,
    ends_at_gate: bool,
) -> None:
    """Ends a source's route at its first selected node, if it has one, and makes it pending."""
    source = state.sources[number]
    route = state.route_arcs[source.start : source.start + source.length]
    kept = 0
    at = source.node
    while kept < len(route) and state.nodes[at].ruined != stamp:
        at = state.arcs[route[kept]].head
        kept += 1
    if kept == len(route):
        return

    for row in route[kept:]:
        add_flow(state, row, -source.amount)
    state.counters[0].work += len(route) // _ARCS_PER_WORK
    outlet = state.arcs[route[-1]].head
    if not ends_at_gate:
        _remove_mixed_flow(state, heuristic, outlet, source.amount)
    else:
        if not state.nodes[outlet].excess:
            _new_pending(state, outlet, NONE)
        state.nodes[outlet].excess -= source.amount

    if reopens_choice and kept == 0 and source.group != NONE:
        set_route(state, number, 0, NONE)
        vacancy = _new_pending(state, NONE, source.group)
        vacancy.amount = source.amount
        return
    set_route(state, number, source.start, kept)
    if state.nodes[at].place == NONE:
        state.nodes[at].place = state.counters[0].pending
        _new_pending(state, at, NONE)
    pending = state.pending[state.nodes[at].place]
    source.next_pending = pending.first_source
    pending.first_source = number
    pending.amount += source.amount


@helper
def _remove_mixed_flow(state: State, heuristic: Floats, start: int, amount: int) -> None:
    """Removes an amount of mixed flow from `start` onwards, path by path, the dearest first."""
    counters = state.counters[0]
    nodes = state.nodes
    while amount and not counters.overflowed:
        # Follow the flow to the sink, to a node with excess, or once round a cycle.
        visit = next_stamp(counters)
        at = start
        length = 0
        while at != counters.sink and not nodes[at].excess and nodes[at].reached != visit:
            nodes[at].reached = visit
            nodes[at].amount = length  # Here the field holds the node's place on the path.
            row = _dearest_used_arc(state, heuristic, at)
            state.path[length] = row
            length += 1
            at = state.arcs[row].head

        # Flow round a cycle serves no source, so it is removed without counting towards the amount.
        is_cycle = nodes[at].reached == visit
        first = nodes[at].amount if is_cycle else 0
        rows = state.path[first:length]
        removed = amount
        for row in rows:
            removed = min(removed, state.arcs[row].flow)
        if nodes[at].excess:
            removed = min(removed, nodes[at].excess)
            nodes[at].excess -= removed
        for row in rows:
            add_flow(state, row, -removed)
        if not is_cycle:
            amount -= removed


@inlined
def _dearest_used_arc(state: State, heuristic: Floats, node: int) -> int:
    """Returns the arc out of a node whose flow seems to cost most per unit to reach the sink."""
    dearest = NONE
    highest_cost = -1.0
    for row in range(state.nodes[node].first_arc, state.nodes[node + 1].first_arc):
        arc = state.arcs[row]
        if arc.flow:
            cost = arc.unit_cost + heuristic[arc.head] + arc.paid / arc.flow
            if cost > highest_cost:
                highest_cost = cost
                dearest = row
    return dearest
