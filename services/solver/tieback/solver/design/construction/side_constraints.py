"""Keeps a working solution within the network's side constraints.

A search for a path keeps to them arc by arc. The arcs of one path may still break a limit or a
conflict together, so `track_change` counts such violations, and a move with any is undone.
"""

import numpy as np

from tieback.model.arrays import Ints
from tieback.model.network import FlowNetwork
from tieback.runtime.compiled import Record, Table, helper, inlined, table
from tieback.solver.design.construction.state import (
    LIMIT,
    LINK,
    NONE,
    SIDE_ARC,
    SIDE_NODE,
    State,
    modules_needed,
)


def side_tables(network: FlowNetwork, arc_of_row: Ints) -> tuple[Table, Table, Table, Table, Ints]:
    """Returns the last five attributes of a `State` without flow."""
    side = network.side_constraints
    if side is None:
        no_conflicts = np.empty(0, dtype=np.int64)
        return (
            table(0, SIDE_ARC),
            table(0, SIDE_NODE),
            table(0, LIMIT),
            table(0, LINK),
            no_conflicts,
        )
    arcs = table(
        network.arcs,
        SIDE_ARC,
        limit=side.arc_limit[arc_of_row],
        link=side.arc_link[arc_of_row],
        waives_joins=side.arc_waives_joins[arc_of_row],
    )
    nodes = table(
        network.nodes,
        SIDE_NODE,
        join_charge=side.node_join_charge,
        is_confluent=side.node_is_confluent,
    )
    limits = table(len(side.limit_most_built), LIMIT, most_built=side.limit_most_built)
    first_conflict, conflicts = side.conflicts_by_link()
    return (
        arcs,
        nodes,
        limits,
        table(side.links + 1, LINK, first_conflict=first_conflict),
        conflicts,
    )


@inlined
def forced_arc(state: State, at: int) -> int:
    """Returns the only arc by which a path may leave a node, or NONE if it has the choice.

    Flow that arrives at a confluent node must follow the flow that leaves it already. That is not
    so if all of that flow is being inserted, since it will then follow the new path itself.
    """
    if state.side_nodes[at].is_confluent:
        for row in range(state.nodes[at].first_arc, state.nodes[at + 1].first_arc):
            if state.arcs[row].flow > state.arcs[row].own_flow:
                return row
    return NONE


@inlined
def side_charge(state: State, row: int, amount: int) -> float:
    """Returns the join charge for adding flow to an arc, or infinity if a constraint forbids it."""
    arc = state.arcs[row]
    side = state.side_arcs[row]
    if side.limit != NONE:
        limit = state.limits[side.limit]
        more = _times_built(state, arc, arc.flow + amount) - _times_built(state, arc, arc.flow)
        if more and limit.built + more > limit.most_built:
            return np.inf
    if arc.flow:
        return 0.0
    if side.link != NONE and state.links[side.link].used_conflicts:
        return np.inf
    head = state.side_nodes[arc.head]
    is_join = head.arrivals > 0 and not head.waivers and not side.waives_joins
    return float(head.join_charge) if is_join else 0.0


@helper
def track_change(state: State, row: int, amount: int) -> None:
    """Updates the counts, the cost and the violations for flow that is about to join an arc."""
    counters = state.counters[0]
    arc = state.arcs[row]
    side = state.side_arcs[row]
    if side.limit != NONE:
        limit = state.limits[side.limit]
        counters.violations -= max(limit.built - limit.most_built, 0)
        limit.built += _times_built(state, arc, arc.flow + amount)
        limit.built -= _times_built(state, arc, arc.flow)
        counters.violations += max(limit.built - limit.most_built, 0)

    change = int(arc.flow + amount != 0) - int(arc.flow != 0)
    if not change:
        return
    head = state.side_nodes[arc.head]
    counters.cost -= _join_charges(head)
    head.arrivals += change
    if side.waives_joins:
        head.waivers += change
    counters.cost += _join_charges(head)
    if side.link != NONE:
        counters.violations += track_link(state.links, state.conflicts, side.link, change)


@inlined
def _times_built(state: State, arc: Record, flow: int) -> int:
    return 1 + modules_needed(state.steps[arc.last_step], flow) if flow else 0


@inlined
def _join_charges(node: Record) -> float:
    return 0.0 if node.waivers else float(node.join_charge * max(node.arrivals - 1, 0))


@inlined
def track_link(links: Table, conflicts: Ints, number: int, change: int) -> int:
    """Counts one arc of a link more or less. Returns by how many the conflicts in use change."""
    link = links[number]
    was_used = link.used_arcs > 0
    link.used_arcs += change
    if was_used == (link.used_arcs > 0):
        return 0
    for other in conflicts[link.first_conflict : links[number + 1].first_conflict]:
        links[other].used_conflicts += change
    return int(change * link.used_conflicts)
