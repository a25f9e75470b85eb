"""Lets any method work on the coarse arcs of a network alone, where it is much faster."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from tieback.model.arrays import Ints
from tieback.model.network import ANY_GATE, Finding, FlowNetwork, Flows, Route
from tieback.model.options import SolveOptions
from tieback.solver.design.incumbent import Incumbent
from tieback.solver.design.pool import Pool


class CoarseLevel:
    """The network of the coarse arcs and the gates, with a record of its own.

    Each solution that this record gets is offered to the whole network's, at the same cost. Its
    bounds and proofs hold for the coarse arcs only, so they go no further.

    Args:
        whole: A network that has coarse arcs.
        options: The options of the solve.
        best: The record of the whole network. If its solution is a coarse one, this starts from it.

    Attributes:
        network: The coarse network. Sources and groups keep their numbers.
        best: Its record.
        pool: The solutions with which its searches' cycles have ended.
    """

    def __init__(self, whole: FlowNetwork, options: SolveOptions, best: Incumbent) -> None:
        self._arcs = np.union1d(whole.coarse_arcs, whole.gates)
        self._whole_best = best
        self.network = restricted(whole, self._arcs)
        in_time = options.within(best.seconds_left)
        self.best = Incumbent(self.network, in_time, self._pass_on, within=best)
        self.pool = Pool()
        if best.flows and np.isin(best.flows.arcs, self._arcs).all():
            self.best.offer(renumbered(best.flows, self._arcs.searchsorted))

    def _pass_on(self, finding: Finding) -> None:
        if finding.flows and finding.flows.cost < self._whole_best.cost:
            self._whole_best.offer(renumbered(finding.flows, self._arcs.take))


def renumbered(flows: Flows, new_numbers: Callable[[Ints], Ints]) -> Flows:
    """Returns a solution with other numbers for its arcs."""
    routes = tuple(Route(route.source, new_numbers(route.arcs)) for route in flows.routes)
    return Flows(flows.cost, new_numbers(flows.arcs), flows.amounts, routes)


def restricted(whole: FlowNetwork, arcs: Ints) -> FlowNetwork:
    """Returns the network of some arcs, which are in rising order and include all gates."""
    tails = whole.arc_tail[arcs]
    heads = whole.arc_head[arcs]
    nodes = np.unique(np.concatenate([tails, heads, whole.source_node, [whole.sink]]))
    steps = np.flatnonzero(np.isin(whole.step_arc, arcs))
    side = whole.side_constraints
    return FlowNetwork(
        node_mixes=whole.node_mixes[nodes],
        sink=int(nodes.searchsorted(whole.sink)),
        arc_tail=nodes.searchsorted(tails),
        arc_head=nodes.searchsorted(heads),
        arc_unit_cost=whole.arc_unit_cost[arcs],
        arc_lane=whole.arc_lane[arcs],
        step_arc=arcs.searchsorted(whole.step_arc[steps]),
        step_capacity=whole.step_capacity[steps],
        step_charge=whole.step_charge[steps],
        source_node=nodes.searchsorted(whole.source_node),
        source_amount=whole.source_amount,
        source_cost=whole.source_cost,
        source_groups=whole.source_groups,
        arc_groups=tuple(
            replace(group, members=arcs.searchsorted(group.members)) for group in whole.arc_groups
        ),
        source_gate=np.where(whole.pins == ANY_GATE, ANY_GATE, arcs.searchsorted(whole.pins)),
        arc_modules=whole.most_modules[arcs],
        arc_module_capacity=whole.module_capacity[arcs],
        side_constraints=side and side.restricted(nodes, arcs),
    )
