"""Replaces each arc by parallel arcs, one for each of its steps.

A step arc has a single capacity and a single fixed charge, as in the textbook fixed-charge problem.
The step arcs of an arc share its lane, so a solution builds at most one of them. A module costs as
much as the last step and holds no more, so it counts as building that step arc once again.

Of the side constraints, the relaxation knows only the limits. The arcs of a limit become one lane,
in place of their own. Where routes never part, all flow on an arc takes the same gate, so no arc
before the gates holds more than the largest of them.
"""

import numpy as np

from tieback.model.arrays import Ints
from tieback.model.network import NO_LIMIT, FlowNetwork
from tieback.runtime.compiled import Table, record, table

STEP_ARC = record(
    tail=np.int64,
    head=np.int64,
    arc=np.int64,  # The arc of the network that it is a step of.
    lane=np.int64,  # Lanes are numbered anew, from 0 and without gaps.
    capacity=np.int64,
    arc_capacity=np.int64,  # The capacity of its arc's last step.
    most_built=np.int64,  # How many step arcs its arc, or its limit, builds at most.
    charge=np.float64,
    unit_cost=np.float64,
)


def step_arcs_of(network: FlowNetwork) -> Table:
    """Returns a row of `STEP_ARC` for each step that can carry flow, sorted by tail."""
    most_flow = _most_flows(network)
    capacities = np.minimum(network.step_capacity, most_flow[network.step_arc])
    # A step is needless if the one before it holds as much, since that costs no more.
    before = np.roll(capacities, 1)
    before[network.step_start[:-1]] = 0
    steps = np.flatnonzero(capacities > before)
    steps = steps[np.argsort(network.arc_tail[network.step_arc[steps]], kind="stable")]
    arcs = network.step_arc[steps]
    lanes = network.arc_lane[arcs]
    arc_capacities = capacities[network.last_step[arcs]]
    most_built = 1 + network.most_modules[arcs] * (arc_capacities < most_flow[arcs])
    if side := network.side_constraints:
        is_limited = side.arc_limit[arcs] != NO_LIMIT
        limits = side.arc_limit[arcs[is_limited]]
        lanes[is_limited] = -1 - limits
        most_built[is_limited] = side.limit_most_built[limits]
    return table(
        len(steps),
        STEP_ARC,
        tail=network.arc_tail[arcs],
        head=network.arc_head[arcs],
        arc=arcs,
        lane=np.unique(lanes, return_inverse=True)[1],
        capacity=capacities[steps],
        arc_capacity=arc_capacities,
        most_built=most_built,
        charge=network.step_charge[steps],
        unit_cost=network.arc_unit_cost[arcs],
    )


def _most_flows(network: FlowNetwork) -> Ints:
    """Returns for each arc a flow that it cannot exceed, whatever its own capacity is."""
    most_flow = np.full(network.arcs, np.iinfo(np.int64).max)
    if network.routes_never_part:
        is_unmixed = ~network.node_mixes[network.arc_head]
        most_flow[is_unmixed] = network.arc_capacity[network.gates].max(initial=0)
    return most_flow
