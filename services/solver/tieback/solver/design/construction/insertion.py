"""Inserts pending flow into a solution, along the cheapest paths that A* finds.

There is one function for each kind of pending flow (see `state.PENDING_FLOW`). Each returns whether
it succeeded. After a failure the solution may be half changed, and the caller must roll it back.
The arguments `heuristic` and `settings` are those of `a_star`.
"""

from tieback.model.arrays import Floats
from tieback.runtime.compiled import Record, helper, inlined
from tieback.solver.design.construction.a_star import (
    add_start,
    find_path,
    free_room,
    noise_factor,
)
from tieback.solver.design.construction.journal import add_flow, set_route
from tieback.solver.design.construction.state import NONE, State, falls_short, fit_flow, next_stamp


@helper
def insert_sources(state: State, heuristic: Floats, settings: Record, pending: Record) -> bool:
    """Routes some sources together to the sink, from the node where their routes end now.

    The new path may also run back along those routes, and leave them at an earlier node.
    """
    # The sources share one gate, so their pins must agree with each other and with the settings.
    requested_gate = settings.only_gate
    gate = requested_gate
    number = pending.first_source
    while number != NONE:
        pin = state.sources[number].gate
        if pin != NONE:
            if pin == settings.barred_gate or (gate != NONE and gate != pin):
                return False
            gate = pin
        number = state.sources[number].next_pending

    settings.only_gate = gate
    _count_own_flow(state, pending.first_source, 1)
    next_stamp(state.counters[0])
    size = add_start(state, heuristic, settings, 0, pending.node, pending.amount, 0.0)
    length = find_path(state, heuristic, settings, size)
    _count_own_flow(state, pending.first_source, -1)
    settings.only_gate = requested_gate
    if length == NONE:
        return False
    return _send_along_path(state, heuristic, settings, pending.first_source, length)


@helper
def insert_group_member(state: State, heuristic: Floats, settings: Record, group: Record) -> bool:
    """Chooses and routes the group's cheapest unchosen source, if the group falls short."""
    if not falls_short(group):
        return True
    members = state.members[group.start : group.end]

    # One search starts from all the candidates at once.
    next_stamp(state.counters[0])
    size = 0
    for number in members:
        source = state.sources[number]
        if source.length == NONE:
            cost = source.cost * noise_factor(settings, -number)  # Arcs use the positive numbers.
            size = add_start(state, heuristic, settings, size, source.node, source.amount, cost)
    length = find_path(state, heuristic, settings, size)
    if length == NONE:
        return False

    # Several candidates may stand on the node where the path starts.
    start = state.arcs[state.path[0]].tail
    chosen = NONE
    for number in members:
        source = state.sources[number]
        fits_path = source.node == start and source.amount == state.nodes[start].amount
        is_cheapest = chosen == NONE or source.cost < state.sources[chosen].cost
        if source.length == NONE and fits_path and is_cheapest:
            chosen = number
    set_route(state, chosen, 0, 0)
    state.sources[chosen].next_pending = NONE
    return _send_along_path(state, heuristic, settings, chosen, length)


@helper
def insert_mixed_flow(state: State, heuristic: Floats, settings: Record, at: int) -> bool:
    """Sends the excess of a mixing node to the sink.

    Free arcs to the sink are filled first. The rest takes one path if it fits on one, unless
    `settings.may_split` is set. Otherwise it goes in parts: each takes the path that is cheapest
    for one unit, with as much flow as the steps that this unit needs can hold.
    """
    counters = state.counters[0]
    node = state.nodes[at]
    amount = 0 if at == counters.sink else node.excess
    node.excess = 0
    for row in range(node.first_arc, state.nodes[at + 1].first_arc):
        sent = min(amount, free_room(state.arcs[row], counters.sink))
        add_flow(state, row, sent)
        amount -= sent

    searched_amount = 1 if settings.may_split else amount
    while amount and not counters.overflowed:
        next_stamp(counters)
        size = add_start(state, heuristic, settings, 0, at, searched_amount, 0.0)
        length = find_path(state, heuristic, settings, size)
        if length != NONE:
            sent = amount
            if searched_amount < amount:
                for row in state.path[:length]:
                    sent = min(sent, _room_in_next_step(state, state.arcs[row]))
            for row in state.path[:length]:
                add_flow(state, row, sent)
            amount -= sent
        elif searched_amount == 1:
            return False
        searched_amount = 1
    return not counters.overflowed


@inlined
def _room_in_next_step(state: State, arc: Record) -> int:
    """Returns the room in the first step that holds one more unit. The arc must have one."""
    capacity, _ = fit_flow(state.steps, arc, arc.flow + 1)
    return int(capacity - arc.flow)


@inlined
def _count_own_flow(state: State, first_source: int, sign: int) -> None:
    """Adds the flow of a list of sources to `own_flow` along their routes, or takes it off."""
    number = first_source
    while number != NONE:
        source = state.sources[number]
        for row in state.route_arcs[source.start : source.start + source.length]:
            state.arcs[row].own_flow += sign * source.amount
        number = source.next_pending


@helper
def _send_along_path(
    state: State, heuristic: Floats, settings: Record, first_source: int, length: int
) -> bool:
    """Reroutes a list of sources over `state.path` as far as its gate, and their flow from there.

    Each source keeps its route until that first meets the path, and then follows the path. So no
    route gets a loop.
    """
    counters = state.counters[0]
    arcs, nodes, path, route_arcs = state.arcs, state.nodes, state.path, state.route_arcs

    # Mark the nodes before the gate. Each one's `amount` will sum the flow that joins there.
    stamp = next_stamp(counters)
    unmixed = 0  # The number of arcs up to and including the gate.
    while unmixed < length and not nodes[arcs[path[unmixed]].tail].mixes:
        node = nodes[arcs[path[unmixed]].tail]
        node.visited = stamp
        node.place = unmixed
        node.amount = 0
        unmixed += 1

    number = first_source
    while number != NONE:
        source = state.sources[number]
        kept = 0
        at = source.node
        while nodes[at].visited != stamp:
            at = arcs[route_arcs[source.start + kept]].head
            kept += 1
        place = nodes[at].place
        start = counters.route_arcs
        new_length = kept + unmixed - place
        if start + new_length > len(route_arcs):
            counters.overflowed = True
            return False
        for i in range(kept):
            route_arcs[start + i] = route_arcs[source.start + i]
        for i in range(place, unmixed):
            route_arcs[start + kept + i - place] = path[i]
        for row in route_arcs[source.start + kept : source.start + source.length]:
            add_flow(state, row, -source.amount)
        counters.route_arcs += new_length
        set_route(state, number, start, new_length)
        nodes[at].amount += source.amount
        number = source.next_pending

    amount = 0
    for row in path[:unmixed]:
        amount += nodes[arcs[row].tail].amount
        add_flow(state, row, amount)
    outlet = arcs[path[unmixed - 1]].head
    nodes[outlet].excess += amount
    return settings.ends_at_gate or insert_mixed_flow(state, heuristic, settings, outlet)
