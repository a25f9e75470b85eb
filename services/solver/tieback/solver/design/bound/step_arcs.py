"""Replaces each arc by parallel arcs, one for each of its steps.

A step arc has a single capacity and a single fixed charge, as in the textbook fixed-charge problem.
The step arcs of an arc share its lane, so a solution builds at most one of them. A module costs as
much as the last step and holds no more, so it counts as building that step arc once again.

Of the side constraints, the relaxation knows only the limits. The arcs of a limit become one lane,
in place of their own.
"""

import numpy as np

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
    steps = np.flatnonzero(network.step_capacity > 0)
    steps = steps[np.argsort(network.arc_tail[network.step_arc[steps]], kind="stable")]
    arcs = network.step_arc[steps]
    lanes = network.arc_lane[arcs]
    most_built = 1 + network.most_modules[arcs]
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
        capacity=network.step_capacity[steps],
        arc_capacity=network.step_capacity[network.last_step[arcs]],
        most_built=most_built,
        charge=network.step_charge[steps],
        unit_cost=network.arc_unit_cost[arcs],
    )
