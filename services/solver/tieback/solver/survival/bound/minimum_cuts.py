"""Finds sets of nodes for the standby cuts and the rounded cuts, as minimum cuts.

Those cuts weigh a link's capacity against how far it is built, in a ratio that depends on the set.
So no single maximum flow finds the most violated one. Each search here fixes the ratio first, for
some sites or some failure that it draws at random.
"""

from collections.abc import Iterator

import numpy as np
from ortools.graph.python import max_flow
from scipy.sparse import coo_array, csr_array
from scipy.sparse.csgraph import connected_components

from tieback.model.arrays import Bools, Floats
from tieback.model.survival import SurvivalNetwork
from tieback.solver.survival.bound.master import MasterSolution
from tieback.solver.survival.bound.node_sets import TOLERANCE, leaving_links
from tieback.solver.survival.bound.standby_cuts import SECANTS

_SITE_SETS = 50  # This many sets of sites are drawn in a round, and so many failures.
_FAILURES = 30
_NESTED_CUTS = 3  # After a cut is found, its links are filled so that the next one lies beyond.
_MOST_DOUBLINGS = 4  # A rounded cut lacks the mean amount of flow, doubled fewer times than this.
# OR-Tools takes whole capacities, so the supply is counted in this many parts.
_SUPPLY_PARTS = 1e8
_LEAST_SHORTFALL = 1e-3  # of the supply
_CREEP = 1e-6  # Each link holds this part of the supply more, which favours cuts with few links.


class MinimumCuts:
    """The searches of one round of cuts, for one solution."""

    def __init__(
        self, network: SurvivalNetwork, solution: MasterSolution, random: np.random.Generator
    ) -> None:
        self._network = network
        self._solution = solution
        self._random = random
        self._supplies = network.site_amount * solution.sites
        # Each link has an arc, and a second if it is two-way. An arc then feeds each site.
        two_way = np.flatnonzero(network.link_is_two_way)
        self._link_of_arc = np.concatenate([np.arange(network.links), two_way])
        self._source = network.nodes
        feeds = np.full(len(network.site_node), self._source)
        tails = np.concatenate([network.link_tail, network.link_head[two_way], feeds])
        heads = np.concatenate([network.link_head, network.link_tail[two_way], network.site_node])
        self._solver = max_flow.SimpleMaxFlow()
        self._arcs = self._solver.add_arcs_with_capacity(tails, heads, np.zeros_like(tails))

    def lacking_standby(self, node_sets: Bools) -> Iterator[Bools]:
        """Yields sets that are short of standby capacity, round the sites of some given sets."""
        network, solution = self._network, self._solution
        has_flow = self._supplies > TOLERANCE
        site_sets = np.unique(node_sets[:, network.site_node] & has_flow, axis=0)
        for has_site in [has_flow, *self._random.permutation(site_sets)[:_SITE_SETS]]:
            supplies = self._supplies * has_site
            # Most sets have two links, so the first secant is drawn twice as often.
            at_two, fall = SECANTS[max(int(self._random.integers(-1, len(SECANTS))), 0)]
            weights = solution.capacities + fall * supplies.sum() * solution.built
            needed = (at_two + 2 * fall) * supplies
            for _ in range(_NESTED_CUTS):
                sides = self._short_sides(weights, needed)
                if not sides:
                    break
                yield from sides
                weights = weights + needed.sum() * leaving_links(network, sides[0])

    def lacking_after(self, failure_matrix: "csr_array[np.float64]") -> Iterator[Bools]:
        """Yields sets that are short of capacity or of links, after some of these failures.

        The matrix has a row for each failure, with a 1 for each link that it takes.
        """
        network, solution = self._network, self._solution
        lost = np.asarray(failure_matrix @ solution.capacities)
        mean_amount = network.site_amount[network.site_amount > 0].mean()
        for row in np.argsort(-lost * self._random.random(len(lost)))[:_FAILURES]:
            is_up = failure_matrix[[row]].toarray()[0] == 0
            flow = mean_amount * 2 ** self._random.integers(_MOST_DOUBLINGS)
            rounded = np.minimum(flow * solution.built, network.link_capacity)
            by_links = np.where(network.is_paid, rounded, solution.capacities)
            for weights in (solution.capacities, by_links):
                for side in self._short_sides(weights * is_up, self._supplies):
                    yield side
                    yield from self._components(side)

    def _short_sides(self, weights: Floats, supplies: Floats) -> list[Bools]:
        """Returns the smallest and the largest side of a minimum cut, if supplies cannot pass."""
        total = supplies.sum()
        if total <= TOLERANCE:
            return []
        shares = np.append(weights[self._link_of_arc].clip(0) / total + _CREEP, supplies / total)
        capacities = _SUPPLY_PARTS * shares.clip(0, 1)
        solver = self._solver
        solver.set_arcs_capacity(self._arcs, capacities.astype(np.int64))
        solver.solve(self._source, self._network.sink)
        if solver.optimal_flow() > _SUPPLY_PARTS * (1 - _LEAST_SHORTFALL):
            return []
        nodes = np.arange(self._network.nodes)
        smallest = np.isin(nodes, solver.get_source_side_min_cut())
        largest = ~np.isin(nodes, [self._network.sink, *solver.get_sink_side_min_cut()])
        return [smallest, largest]

    def _components(self, node_set: Bools) -> Iterator[Bools]:
        """Yields the connected parts of a set, whose cuts are stronger than that of the whole."""
        network = self._network
        is_inner = node_set[network.link_tail] & node_set[network.link_head]
        ends = network.link_tail[is_inner], network.link_head[is_inner]
        graph = coo_array((np.ones(is_inner.sum()), ends), shape=(network.nodes, network.nodes))
        _, component = connected_components(graph, directed=False)
        for number in np.unique(component[node_set]):
            yield component == number
