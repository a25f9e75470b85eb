"""Makes a network of some arcs of another, with each chain of arcs contracted into one.

A solution on a mesh consists mostly of long unbranched paths, so contraction makes its MILP far
smaller. Sources and groups keep their numbers. Nodes and arcs get new ones.
"""

from dataclasses import replace

import numpy as np

from tieback.model.arrays import Floats, Ints
from tieback.model.network import ANY_GATE, NO_LIMIT, NO_LINK, FlowNetwork, Flows, Route
from tieback.solver.design.flows import priced_flows


class Subnetwork:
    """A part of a network. Its solutions are solutions of the whole, at the same cost.

    Args:
        whole: The network.
        arcs: The arcs to keep. The members of groups of gates are always kept too.

    Attributes:
        network: The part, with an arc for each chain.
    """

    def __init__(self, whole: FlowNetwork, arcs: Ints) -> None:
        self._whole = whole
        kept = np.unique(np.concatenate([arcs, *(group.members for group in whole.arc_groups)]))
        self._chains = _find_chains(whole, kept)
        self._chain_of_first_arc = {int(chain[0]): n for n, chain in enumerate(self._chains)}
        self.network = self._contracted_network()

    def contract(self, flows: Flows) -> Flows:
        """Turns a solution of the whole that uses only this part into a solution of the part."""
        is_first = np.isin(flows.arcs, list(self._chain_of_first_arc))
        routes = tuple(Route(route.source, self._chains_of(route.arcs)) for route in flows.routes)
        return Flows(flows.cost, self._chains_of(flows.arcs), flows.amounts[is_first], routes)

    def expand(self, flows: Flows) -> Flows:
        """Turns a solution of the part into a solution of the whole."""
        flow = np.zeros(self._whole.arcs, dtype=np.int64)
        for chain, amount in zip(flows.arcs, flows.amounts, strict=True):
            flow[self._chains[chain]] = amount
        routes = [
            Route(route.source, np.concatenate([self._chains[chain] for chain in route.arcs]))
            for route in flows.routes
        ]
        return priced_flows(self._whole, flow, routes)

    def expand_values(self, values: Floats) -> Floats:
        """Gives each arc of the whole the value of its chain, or 0 if it is not in the part."""
        expanded = np.zeros(self._whole.arcs)
        lengths = [len(chain) for chain in self._chains]
        expanded[np.concatenate(self._chains)] = np.repeat(values, lengths)
        return expanded

    def _chains_of(self, arcs: Ints) -> Ints:
        """Returns the chains that begin with one of these arcs of the whole, in the same order."""
        chain_of = self._chain_of_first_arc
        return np.array([chain_of[arc] for arc in arcs.tolist() if arc in chain_of], dtype=np.int64)

    def _contracted_network(self) -> FlowNetwork:
        whole, chains = self._whole, self._chains
        first_arcs = np.array([chain[0] for chain in chains], dtype=np.int64)
        last_arcs = np.array([chain[-1] for chain in chains], dtype=np.int64)
        tails = whole.arc_tail[first_arcs]
        heads = whole.arc_head[last_arcs]
        nodes = np.unique(np.concatenate([tails, heads, whole.source_node, [whole.sink]]))

        # Each array here has the shape (arcs of the chain, steps of each arc).
        step_counts = np.diff(whole.step_start)[first_arcs]
        steps = [
            whole.step_start[chain, None] + np.arange(count)
            for chain, count in zip(chains, step_counts, strict=True)
        ]
        pins = [self._chain_of_first_arc.get(gate, ANY_GATE) for gate in whole.pins.tolist()]
        side = whole.side_constraints
        return FlowNetwork(
            node_mixes=whole.node_mixes[nodes],
            sink=int(np.searchsorted(nodes, whole.sink)),
            arc_tail=np.searchsorted(nodes, tails),
            arc_head=np.searchsorted(nodes, heads),
            arc_unit_cost=np.array([whole.arc_unit_cost[chain].sum() for chain in chains]),
            arc_lane=np.array([whole.arc_lane[chain].min() for chain in chains]),
            step_arc=np.repeat(np.arange(len(chains)), step_counts),
            step_capacity=np.concatenate([whole.step_capacity[own[0]] for own in steps]),
            step_charge=np.concatenate([whole.step_charge[own].sum(axis=0) for own in steps]),
            source_node=np.searchsorted(nodes, whole.source_node),
            source_amount=whole.source_amount,
            source_cost=whole.source_cost,
            source_groups=whole.source_groups,
            arc_groups=tuple(
                replace(group, members=self._chains_of(group.members)) for group in whole.arc_groups
            ),
            source_gate=np.array(pins),
            arc_modules=np.array([whole.most_modules[chain].min() for chain in chains]),
            arc_module_capacity=whole.module_capacity[first_arcs],
            side_constraints=side and side.restricted(nodes, first_arcs),
        )


def _find_chains(network: FlowNetwork, arcs: Ints) -> list[Ints]:
    """Divides the arcs into runs that always carry one flow, and whose steps hold the same flows.

    A gate is a chain by itself. So is an arc that shares its lane with another of these, or that a
    side constraint names.
    """
    tails = network.arc_tail[arcs]
    heads = network.arc_head[arcs]
    has_one_exit = np.bincount(tails, minlength=network.nodes) == 1
    has_one_entry = np.bincount(heads, minlength=network.nodes) == 1
    passes_flow_on = has_one_exit & has_one_entry
    passes_flow_on[[network.sink, *network.source_node]] = False

    _, lane, lane_sizes = np.unique(network.arc_lane[arcs], return_inverse=True, return_counts=True)
    may_join = (lane_sizes[lane] == 1) & ~np.isin(arcs, network.gates)
    if side := network.side_constraints:
        may_join &= (side.arc_limit[arcs] == NO_LIMIT) & (side.arc_link[arcs] == NO_LINK)
        may_join &= ~side.arc_waives_joins[arcs] & ~side.arc_is_bound_only[arcs]
    exit_of = dict(zip(tails[may_join].tolist(), arcs[may_join].tolist(), strict=True))

    def capacities(arc: int) -> list[int]:
        steps = slice(network.step_start[arc], network.step_start[arc + 1])
        return [*network.step_capacity[steps], network.module_capacity[arc]]

    following = {
        arc: exit_of[head]
        for arc, head in zip(arcs[may_join].tolist(), heads[may_join].tolist(), strict=True)
        if passes_flow_on[head] and head in exit_of and capacities(arc) == capacities(exit_of[head])
    }
    chains = []
    for first in sorted(set(arcs.tolist()) - set(following.values())):
        chain = [first]
        while chain[-1] in following:
            chain.append(following[chain[-1]])
        chains.append(np.array(chain))
    return chains
