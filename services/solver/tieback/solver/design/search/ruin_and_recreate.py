"""Makes the moves of the search: each ruins, recreates, and then keeps the result or undoes it.

There are three kinds of move, and each starts from a random source:

- A local move reroutes the flow through a few key nodes, as far as its gates. Each gate keeps its
  amount, so nothing beyond the gates has to be searched.
- A through move does the same all the way to the sink.
- A gate move sends a branch through another gate, which may open or close one.

Between moves the state is always a feasible solution.

The order of the random draws is part of what a seed means, so changing it changes the results.
"""

from typing import NamedTuple

import numpy as np

from tieback.model.arrays import Floats, Ints
from tieback.runtime.compiled import Record, Table, helper, inlined, kernel
from tieback.solver.design.construction.a_star import reset_settings
from tieback.solver.design.construction.journal import checkpoint, roll_back
from tieback.solver.design.construction.random_numbers import random, random_below
from tieback.solver.design.construction.state import NONE, State
from tieback.solver.design.search.recreate import recreate
from tieback.solver.design.search.ruin import ruin
from tieback.solver.design.search.ruin_selection import (
    begin_selection,
    find_near_gates,
    next_key_node,
    select_connected,
    select_nearest,
    select_node,
)

# The kinds of move share the work, and not the count, because one may take 20 times another's work.
_GATE_MOVE_SHARE = 0.4
_THROUGH_MOVE_SHARE = 0.25
_MOST_NOISE = 0.4  # The fraction by which a charge may seem to differ.
_WORK_PER_MOVE = 10  # It counts a move's overhead, in nodes searched.

# These shape the local moves and the through moves.
_BEYOND_GATE_CHANCE = 0.4  # A through move starts at its source's gate.
_DOWNSTREAM_CHANCE = 0.5  # The chance of each further step from the source towards the sink.
_MOST_RUINED_NODES = 12  # The number is drawn log-uniformly, so that small ruins are common.
_SEARCHED_PER_RUINED_NODE = 50
_HUB_CHANCE = 0.3  # The move draws its paths to a node beside the solution, to try a new junction.
_HUB_EXTRA_NODES = 2
_MOST_HUB_SHARE = 0.25  # The part of their charges that the hub's arcs seem to cost.
_HUB_BASE_WEIGHT = 0.2  # The weight of a neighbour that the relaxation does not use.
_CONNECTED_CHANCE = 0.5  # Without a hub, the nodes are connected ones rather than the nearest.
_REOPEN_CHOICE_CHANCE = 0.5

# These shape the gate moves.
_NEAR_GATE_BIAS = 1.5  # A power above 1 favours the nearer gates.
_LARGER_BRANCH_CHANCE = 0.85  # The chance of each further step from the source towards its gate.
_RUIN_AT_NEW_GATE_CHANCE = 0.7
_MOST_RUINED_AT_NEW_GATE = 8
# A gate move is rarely a gain at once. So local moves polish it before it is judged, unless it is
# over the threshold by more than this part of the cost that it removed.
_POLISHING_MARGIN = 0.35
_MOST_POLISHING_MOVES = 50
_THROUGH_POLISHING_CHANCE = 0.3


class Heuristics(NamedTuple):
    """Two heuristics for A*, each with a least sum of unit costs from every node.

    Attributes:
        to_sink: The sum on the way to the sink.
        to_gates: The sum on the way through one of some gates. It is 0 at the heads of those, and
            infinite at those of the others.
    """

    to_sink: Floats
    to_gates: Floats


@kernel
def make_moves(
    state: State,
    heuristics: Heuristics,
    path_settings: Table,
    near_gates: Ints,
    most_moves: int,
    most_work: int,
    temperature: float,
) -> None:
    """Makes moves at one temperature, until a limit is reached or the routes need compacting.

    Args:
        state: A feasible solution, which is changed in place.
        heuristics: What guides the searches for paths.
        path_settings: One row of `PATH_SETTINGS`, as scratch space.
        near_gates: A cache of the nearest gates, with shape (sources, gates to try). It starts
            full of NONE, and each row is filled when it is first needed.
        most_moves: The number of moves to try. Drawing a source that is not chosen uses up one.
        most_work: The work after which no further move starts, in nodes searched.
        temperature: In money. A move that adds this much cost is accepted with a chance of 1/e.
    """
    counters = state.counters[0]
    settings = path_settings[0]
    work_limit = counters.work + most_work
    for _ in range(most_moves):
        if counters.work >= work_limit or 2 * counters.route_arcs > len(state.route_arcs):
            break
        counters.changes = 0
        counters.work += _WORK_PER_MOVE
        source = random_below(counters, len(state.sources))
        if state.sources[source].length == NONE:
            continue
        # This is the Metropolis rule, drawn before the move so that its searches can stop early.
        threshold = _objective(state) - temperature * np.log(1 - random(counters))
        work_before = counters.work
        if near_gates.shape[1] > 1 and counters.gate_move_work < _GATE_MOVE_SHARE * work_before:
            _gate_move(state, heuristics, settings, source, near_gates[source], threshold)
            counters.gate_move_work += counters.work - work_before
        else:
            is_through = counters.through_move_work < _THROUGH_MOVE_SHARE * work_before
            _local_move(state, heuristics, settings, source, threshold, is_through)
            if is_through:
                counters.through_move_work += counters.work - work_before


@helper
def _local_move(
    state: State,
    heuristics: Heuristics,
    settings: Record,
    source: int,
    threshold: float,
    is_through: bool,
) -> None:
    """Reroutes the flow near a node on a source's way, unless the cost would pass `threshold`."""
    counters = state.counters[0]
    before = checkpoint(counters)
    stamp = begin_selection(state)
    node = state.sources[source].node
    record = state.sources[source]
    outlet = state.arcs[state.route_arcs[record.start + record.length - 1]].head
    # A gate that has only just been opened has no heuristic yet.
    ends_at_gate = not is_through and heuristics.to_gates[outlet] == 0
    heuristic = heuristics.to_gates if ends_at_gate else heuristics.to_sink
    if is_through and random(counters) < _BEYOND_GATE_CHANCE:
        node = outlet
    while random(counters) < _DOWNSTREAM_CHANCE:
        further = next_key_node(state, node, False)
        if not (ends_at_gate and state.nodes[further].mixes):
            node = further

    count = int(_MOST_RUINED_NODES ** random(counters))
    most_searched = _SEARCHED_PER_RUINED_NODE * count
    hub = NONE
    if random(counters) < _HUB_CHANCE:
        hub = _random_neighbour(state, node)
        select_nearest(state, stamp, hub, count + _HUB_EXTRA_NODES, most_searched)
    elif random(counters) < _CONNECTED_CHANCE:
        select_connected(state, stamp, node, count)
    else:
        select_nearest(state, stamp, node, count, most_searched)
    reopens_choice = random(counters) < _REOPEN_CHOICE_CHANCE
    ruin(state, heuristic, stamp, reopens_choice, ends_at_gate)

    reset_settings(settings)
    settings.ends_at_gate = ends_at_gate
    settings.hub = hub
    settings.hub_share = _MOST_HUB_SHARE * random(counters)
    settings.noise = _random_noise(counters)
    is_complete = recreate(state, heuristic, settings, NONE, threshold)
    if not (is_complete and _objective(state) <= threshold):
        roll_back(state, before)


@helper
def _gate_move(
    state: State,
    heuristics: Heuristics,
    settings: Record,
    source: int,
    near: Ints,
    threshold: float,
) -> None:
    """Sends a branch with this source through another gate, unless the cost passes `threshold`."""
    counters = state.counters[0]
    record = state.sources[source]
    if near[0] == NONE:
        find_near_gates(state, record.node, near)
    old_gate = state.route_arcs[record.start + record.length - 1]
    new_gate = near[int(len(near) * random(counters) ** _NEAR_GATE_BIAS)]

    before = checkpoint(counters)
    cost_before = counters.cost
    stamp = begin_selection(state)
    branch = _select_for_gate_move(state, stamp, record.node, old_gate, new_gate)
    heuristic = heuristics.to_sink
    ruin(state, heuristic, stamp, False, False)
    removed_cost = cost_before - counters.cost

    reset_settings(settings)
    settings.noise = _random_noise(counters)
    if new_gate == old_gate:
        settings.barred_gate = old_gate  # The branch takes whichever other gate is cheapest.
    else:
        settings.only_gate = new_gate
    if not recreate(
        state, heuristic, settings, branch, threshold + _POLISHING_MARGIN * removed_cost
    ):
        roll_back(state, before)
        return
    _polish(state, heuristics, settings, threshold)
    if _objective(state) > threshold:
        roll_back(state, before)


@inlined
def _select_for_gate_move(state: State, stamp: int, node: int, old_gate: int, new_gate: int) -> int:
    """Selects the root of a branch that holds `node`, and the heads of both gates.

    Returns:
        The root of the branch.
    """
    counters = state.counters[0]
    while random(counters) < _LARGER_BRANCH_CHANCE:
        further = next_key_node(state, node, False)
        if not state.nodes[further].mixes:
            node = further
    select_node(state, stamp, node)

    # The flow beyond both gates changes, so it is routed afresh.
    for gate in (old_gate, new_gate):
        if state.arcs[gate].flow:
            select_node(state, stamp, state.arcs[gate].head)
    # The new gate may be full, so some of the flow that uses it gets the chance to leave.
    is_other_used_gate = new_gate != old_gate and state.arcs[new_gate].flow != 0
    if is_other_used_gate and random(counters) < _RUIN_AT_NEW_GATE_CHANCE:
        count = 1 + random_below(counters, _MOST_RUINED_AT_NEW_GATE)
        select_connected(state, stamp, state.arcs[new_gate].tail, count)
    return node


@inlined
def _polish(state: State, heuristics: Heuristics, settings: Record, threshold: float) -> None:
    """Makes moves that add no cost, from rerouted sources, until the threshold is met."""
    counters = state.counters[0]
    changes = counters.changes
    for _ in range(_MOST_POLISHING_MOVES):
        if _objective(state) <= threshold:
            break
        # The next change of a route after a random entry of the journal names a rerouted source.
        entry = random_below(counters, changes)
        while entry < changes and state.journal[entry].arc != NONE:
            entry += 1
        if entry < changes:
            source = state.journal[entry].source
            if state.sources[source].length != NONE:
                is_through = random(counters) < _THROUGH_POLISHING_CHANCE
                _local_move(state, heuristics, settings, source, _objective(state), is_through)


@inlined
def _random_noise(counters: Record) -> float:
    return _MOST_NOISE * random(counters) ** 2  # The square makes slight noise the most common.


@inlined
def _random_neighbour(state: State, node: int) -> int:
    """Returns the head of a random empty arc out of a node, or the node if it has none.

    Arcs that the relaxation builds are drawn more often.
    """
    chosen = node
    highest_draw = -1.0
    for arc in state.arcs[state.nodes[node].first_arc : state.nodes[node + 1].first_arc]:
        draw = random(state.counters[0]) * (_HUB_BASE_WEIGHT + arc.relaxed_use)
        if not arc.flow and draw > highest_draw:
            chosen = arc.head
            highest_draw = draw
    return chosen


@inlined
def _objective(state: State) -> float:
    """Returns the cost with the empty gates that groups demand.

    It is infinite if a group lacks flow, or a side constraint is broken.
    """
    if state.counters[0].violations:
        return np.inf
    cost: float = state.counters[0].cost
    for group in state.arc_groups:
        gates = state.members[group.start : group.end]
        missing = group.min_count
        flow = 0
        for row in gates:
            flow += state.arcs[row].flow
            if state.arcs[row].flow > 0:
                missing -= 1
        if flow < group.min_flow:
            return np.inf
        for row in gates:  # They are listed cheapest first.
            if missing > 0 and not state.arcs[row].flow:
                cost += state.steps[state.arcs[row].first_step].charge
                missing -= 1
    return cost
