"""Routes flow that has mixed over arcs that are already paid for."""

import numpy as np
from ortools.graph.python import min_cost_flow

from tieback.model.arrays import Ints
from tieback.model.network import FlowNetwork

_COST_STEPS = 1e6


def cheapest_mixed_flow(
    network: FlowNetwork, flow: Ints, arcs: Ints, capacities: Ints
) -> Ints | None:
    """The flow on `arcs` that takes all that `flow` brings through the gates to the sink."""
    gates = network.gates
    ends = [
        network.arc_tail[arcs],
        network.arc_head[arcs],
        network.arc_head[gates],
        np.array([network.sink]),
    ]
    nodes, compact = np.unique(np.concatenate(ends), return_inverse=True)
    tails, heads, outlets, sink = np.split(compact, np.cumsum([len(end) for end in ends[:-1]]))
    supplies = np.zeros(len(nodes), dtype=np.int64)
    np.add.at(supplies, outlets, flow[gates])
    supplies[sink] -= supplies.sum()

    costs = network.arc_unit_cost[arcs]
    # At least 1, so that no flow runs in a circle for free.
    costs = 1 + np.rint(costs * _COST_STEPS / (costs.max(initial=0) or 1))
    solver = min_cost_flow.SimpleMinCostFlow()
    numbers = solver.add_arcs_with_capacity_and_unit_cost(
        tails, heads, capacities, costs.astype(np.int64)
    )
    solver.set_nodes_supplies(np.arange(len(nodes)), supplies)
    if solver.solve() != solver.OPTIMAL:
        return None
    return np.asarray(solver.flows(numbers), dtype=np.int64)
