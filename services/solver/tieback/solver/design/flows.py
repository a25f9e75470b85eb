"""Prices a solution and checks it against its network, whichever method found it.

These are the objective and the constraints of docs/formulation.md. Flows are whole numbers, so the
checks are exact.
"""

from collections.abc import Sequence

import numpy as np

from tieback.model.arrays import Floats, Ints
from tieback.model.network import ANY_GATE, NO_LIMIT, FlowNetwork, Flows, Route


def priced_flows(network: FlowNetwork, flow: Ints, routes: Sequence[Route]) -> Flows:
    """Returns a solution with its cost, given the flow on every arc and each chosen source's route.

    Where a group demands more gates than carry flow, its cheapest empty ones are paid for too.
    """
    is_paid = flow > 0
    for group in network.arc_groups:
        empty = group.members[~is_paid[group.members]]
        missing = max(group.min_count - (len(group.members) - len(empty)), 0)
        charges = network.step_charge[network.step_start[empty]]
        is_paid[empty[np.argsort(charges, kind="stable")[:missing]]] = True
    arcs = np.flatnonzero(is_paid)
    cost = (
        charges_for(network, arcs, flow[arcs]).sum()
        + (network.arc_unit_cost[arcs] * flow[arcs]).sum()
        + network.source_cost[[route.source for route in routes]].sum()
        + join_charges(network, np.flatnonzero(flow))
    )
    return Flows(float(cost), arcs, flow[arcs], tuple(routes))


def repriced(network: FlowNetwork, flows: Flows) -> Flows:
    """Returns a solution at this network's costs. It may come from one with other costs."""
    return priced_flows(network, _flow_on_every_arc(network, flows), flows.routes)


def charges_for(network: FlowNetwork, arcs: Ints, amounts: Ints) -> Floats:
    """Returns the fixed charges that these arcs pay for these flows, with their modules."""
    for_modules = modules_for(network, arcs, amounts) * network.step_charge[network.last_step[arcs]]
    charges: Floats = network.step_charge[steps_holding(network, arcs, amounts)] + for_modules
    return charges


def join_charges(network: FlowNetwork, used_arcs: Ints) -> float:
    """Returns what the nodes charge for the joining of these arcs, which all carry flow."""
    side = network.side_constraints
    if side is None:
        return 0.0
    heads = network.arc_head[used_arcs]
    is_waived = np.isin(heads, heads[side.arc_waives_joins[used_arcs]])
    nodes, arrivals = np.unique(heads[~is_waived], return_counts=True)
    return float(side.node_join_charge[nodes] @ (arrivals - 1))


def modules_for(network: FlowNetwork, arcs: Ints, amounts: Ints) -> Ints:
    """Returns the fewest modules with which each arc holds its flow, or else all that it has."""
    overflow = np.maximum(amounts - network.step_capacity[network.last_step[arcs]], 0)
    needed = -(-overflow // np.maximum(network.module_capacity[arcs], 1))  # It rounds up.
    modules: Ints = np.minimum(needed, network.most_modules[arcs])
    return modules


def steps_holding(network: FlowNetwork, arcs: Ints, amounts: Ints) -> Ints:
    """Returns each arc's first step that holds what its modules do not, or else its last."""
    rest = amounts - modules_for(network, arcs, amounts) * network.module_capacity[arcs]
    step = network.step_start[arcs]
    last = network.last_step[arcs]
    while (too_small := (network.step_capacity[step] < rest) & (step < last)).any():
        step = step + too_small
    return step


def broken_rule(network: FlowNetwork, flows: Flows) -> str | None:
    """Returns the name of the first rule that a solution breaks, or None. Its cost is not checked.

    The arcs and sources that it names must exist. `validate.solves` checks that too.
    """
    routed = np.zeros(network.arcs, dtype=np.int64)
    times_chosen = np.zeros(len(network.source_node), dtype=np.int64)
    for route in flows.routes:
        nodes = np.append(network.source_node[route.source], network.arc_head[route.arcs])
        is_connected = (nodes[:-1] == network.arc_tail[route.arcs]).all()
        if not is_connected or not network.node_mixes[nodes[-1]]:
            return "routes"
        if network.pins[route.source] not in (ANY_GATE, route.arcs[-1]):
            return "pins"
        np.add.at(routed, route.arcs, network.source_amount[route.source])
        times_chosen[route.source] += 1

    balance = np.zeros(network.nodes, dtype=np.int64)
    np.add.at(balance, network.arc_head[flows.arcs], flows.amounts)
    np.subtract.at(balance, network.arc_tail[flows.arcs], flows.amounts)
    balance[network.sink] = 0

    flow = _flow_on_every_arc(network, flows)
    used_lanes = network.arc_lane[flows.arcs[flows.amounts > 0]]
    supply = times_chosen * network.source_amount
    rules = {
        # Until it mixes, an arc's flow is just that of the routes over it.
        "routes": (routed == flow * ~network.node_mixes[network.arc_tail]).all(),
        "conservation": not balance[network.node_mixes].any(),
        "capacity": ((flow >= 0) & (flow <= network.arc_capacity)).all(),
        "lanes": len(np.unique(used_lanes)) == len(used_lanes),
        "required sources": ((times_chosen >= network.source_required) & (times_chosen <= 1)).all(),
        "source groups": all(
            times_chosen[group.members].sum() >= group.min_count
            and supply[group.members].sum() >= group.min_flow
            for group in network.source_groups
        ),
        "arc groups": all(
            np.isin(group.members, flows.arcs).sum() >= group.min_count
            and flow[group.members].sum() >= group.min_flow
            for group in network.arc_groups
        ),
    }
    rules |= _side_rules(network, flows)
    return next((name for name, holds in rules.items() if not holds), None)


def _side_rules(network: FlowNetwork, flows: Flows) -> dict[str, bool]:
    """Returns whether a solution keeps each kind of side constraint, by its name."""
    side = network.side_constraints
    if side is None:
        return {}
    arcs = flows.arcs[flows.amounts > 0]
    amounts = flows.amounts[flows.amounts > 0]
    tails = network.arc_tail[arcs]
    tails = tails[side.node_is_confluent[tails]]
    limits = side.arc_limit[arcs]
    is_limited = limits != NO_LIMIT
    times_built = 1 + modules_for(network, arcs, amounts)
    built = np.bincount(limits[is_limited], times_built[is_limited], len(side.limit_most_built))
    links = side.arc_link[arcs]
    in_conflict = np.isin(side.conflict_one, links) & np.isin(side.conflict_other, links)
    return {
        "confluence": len(np.unique(tails)) == len(tails),
        "limits": bool((built <= side.limit_most_built).all()),
        "conflicts": not in_conflict.any(),
        "arcs for the bound": not side.arc_is_bound_only[arcs].any(),
    }


def _flow_on_every_arc(network: FlowNetwork, flows: Flows) -> Ints:
    flow = np.zeros(network.arcs, dtype=np.int64)
    flow[flows.arcs] = flows.amounts
    return flow
