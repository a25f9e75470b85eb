"""Finds sets of nodes whose cuts a solution may break.

A set is a mask by node, and never holds the sink.
"""

from collections.abc import Iterator

import numpy as np
from ortools.graph.python import max_flow

from tieback.model.arrays import Bools, Floats
from tieback.model.survival import SurvivalNetwork
from tieback.solver.survival.bound.master import MasterSolution

# A solver's values below this are taken as 0.
TOLERANCE = 1e-6

# OR-Tools takes whole capacities, so the demand is counted in this many parts. It is met if no more
# than this share is missing.
_DEMAND_PARTS = 1e9
_DEMAND_TOLERANCE = 1e-5
# Capacities are clipped to this many times the demand, which keeps the numbers small.
_MOST_CAPACITY = 2
_MOST_GROWN_NODES = 40


def leaving_links(network: SurvivalNetwork, node_sets: Bools) -> Bools:
    """Returns a mask of the links that can carry flow out of a set, or a row for each of many."""
    has_tail = node_sets[..., network.link_tail]
    has_head = node_sets[..., network.link_head]
    return np.asarray((has_tail & ~has_head) | (has_head & ~has_tail & network.link_is_two_way))


def least_flow(network: SurvivalNetwork, has_site: Bools) -> Floats:
    """Returns the flow that the sites of each set give in any design.

    That is the flow of its required sites, and whatever part of a group's quota the members
    outside the set cannot meet. Groups with a required member add nothing.
    """
    flow = (has_site @ (network.site_amount * network.site_is_required)).astype(float)
    for group in network.site_groups:
        if not len(group.members) or network.site_is_required[group.members].any():
            continue
        amounts = network.site_amount[group.members]
        is_outside = ~has_site[:, group.members]
        for_count = (group.min_count - is_outside.sum(axis=1)) * amounts.min()
        for_flow = group.min_flow - is_outside @ amounts
        flow += np.maximum(for_count, for_flow).clip(0)
    return flow


def bottleneck_set(
    network: SurvivalNetwork, capacities: Floats, supplies: Floats, demand: float
) -> Bools | None:
    """Returns the sites' side of a minimum cut, or None if the demand can reach the sink.

    Args:
        network: The network.
        capacities: The capacity of each link.
        supplies: The most flow that each site gives.
        demand: The flow that must arrive.
    """
    if demand <= TOLERANCE:
        return None
    source = network.nodes
    links = np.flatnonzero(capacities > TOLERANCE)
    tails = network.link_tail[links]
    heads = network.link_head[links]
    forward = np.minimum(capacities[links] / demand, _MOST_CAPACITY) * _DEMAND_PARTS
    backward = forward * network.link_is_two_way[links]
    feeds = supplies.clip(0) / demand * _DEMAND_PARTS

    # The last arc has no capacity. It makes sure that the solver knows of the sink.
    solver = max_flow.SimpleMaxFlow()
    solver.add_arcs_with_capacity(
        np.concatenate([tails, heads, np.full(len(supplies), source), [network.sink]]),
        np.concatenate([heads, tails, network.site_node, [source]]),
        np.concatenate([forward, backward, feeds, [0]]).astype(np.int64),
    )
    solver.solve(source, network.sink)
    if solver.optimal_flow() >= _DEMAND_PARTS * (1 - _DEMAND_TOLERANCE):
        return None
    return np.isin(np.arange(network.nodes), solver.get_source_side_min_cut())


def weakly_connected_sets(network: SurvivalNetwork, solution: MasterSolution) -> Iterator[Bools]:
    """Yields a set round each chosen site that has fewer than two disjoint paths to the sink.

    A link that cannot fail counts as two.
    """
    weights = np.where(network.is_fallible, solution.built, 2 * solution.built)
    for site in np.flatnonzero(solution.sites * network.site_amount > TOLERANCE):
        supplies = np.zeros_like(solution.sites)
        supplies[site] = 2 * solution.sites[site]
        node_set = bottleneck_set(network, weights, supplies, supplies[site])
        if node_set is not None:
            yield node_set


def grown_sets(network: SurvivalNetwork, solution: MasterSolution) -> Iterator[Bools]:
    """Yields the sets that grow from each site, by adding the node most strongly joined to them.

    Two nodes are joined as strongly as the links between them are built. A free link counts twice.
    """
    strengths = np.zeros((network.nodes, network.nodes))
    weights = solution.built * np.where(network.is_paid, 1, 2)
    np.add.at(strengths, (network.link_tail, network.link_head), weights)
    strengths += strengths.T

    # All sets grow at once. Both arrays have a row for each set and a column for each node.
    newest = np.setdiff1d(network.site_node, network.sink)
    node_sets = np.zeros((len(newest), network.nodes), dtype=bool)
    strength_to_set = np.zeros(node_sets.shape)
    is_sink = np.arange(network.nodes) == network.sink
    for _ in range(min(network.nodes - 1, _MOST_GROWN_NODES)):
        node_sets[np.arange(len(node_sets)), newest] = True
        yield from node_sets.copy()
        strength_to_set += strengths[newest]
        newest = np.where(node_sets | is_sink, -1, strength_to_set).argmax(axis=1)
