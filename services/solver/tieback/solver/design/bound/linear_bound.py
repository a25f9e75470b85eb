"""A quick and weak lower bound, from spreading every charge over the full capacity of its step."""

from dataclasses import replace

import numpy as np

from tieback.model.network import FlowNetwork
from tieback.solver.design.construction.distances import Distances
from tieback.solver.design.construction.working_solution import WorkingSolution


def linear_bound(network: FlowNetwork) -> float:
    """Returns what the sources pay on their shortest paths if costs are linear in the flow.

    No flow on an arc pays less for each unit than the arc's lowest ratio of charge to capacity.
    This is the linear relaxation of the plain MILP, without the limits on capacity.
    """
    with np.errstate(divide="ignore", invalid="ignore"):
        ratios = np.nan_to_num(network.step_charge / network.step_capacity, posinf=0)
    lowest = np.minimum.reduceat(ratios, network.step_start[:-1]) if network.arcs else ratios
    linear = replace(
        network,
        arc_unit_cost=network.arc_unit_cost + lowest,
        step_charge=np.zeros_like(ratios),
        side_constraints=None,
    )
    distances = Distances(WorkingSolution(linear), 1).to_sink[network.source_node]
    costs = network.source_cost + distances * network.source_amount
    bound = costs[network.source_required].sum()
    for group in network.source_groups:
        by_count = np.sort(costs[group.members])[: group.min_count].sum()
        unit_costs = costs[group.members] / network.source_amount[group.members]
        by_flow = group.min_flow * unit_costs.min() if group.min_flow and len(unit_costs) else 0
        bound += max(by_count, by_flow)
    return float(bound)
