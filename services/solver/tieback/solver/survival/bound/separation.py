"""Finds the cuts that a solution of the master problem breaks.

The basic cut is the cut-set inequality. Take a set of nodes without the sink. Whatever a failure
leaves of the links out of that set must carry the set's flow, less the flow that may be lost. By
the max-flow min-cut theorem, capacities that keep all these inequalities survive, and one maximum
flow for each failure finds a broken one if there is any.

These cuts suffice, but their relaxation is weak. `rounded_cuts`, `partition_cuts` and
`standby_cuts` strengthen it.
"""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import csr_array

from tieback.model.arrays import Bools, Floats, Ints
from tieback.model.survival import NONE, SurvivalNetwork
from tieback.solver.programs.program import Row
from tieback.solver.survival.bound.master import MasterProblem, MasterSolution
from tieback.solver.survival.bound.minimum_cuts import MinimumCuts
from tieback.solver.survival.bound.node_sets import (
    TOLERANCE,
    bottleneck_set,
    grown_sets,
    leaving_links,
    weakly_connected_sets,
)
from tieback.solver.survival.bound.partition_cuts import partition_cuts
from tieback.solver.survival.bound.rounded_cuts import RoundedCuts
from tieback.solver.survival.bound.standby_cuts import StandbyCuts

_LEAST_VIOLATION = 10 * TOLERANCE
# The search for partition cuts is random, and is run this many times for each failure.
_PARTITION_TRIES = 2
_HASH_KEY_LIMIT = 2**40


class Separator:
    """Finds violated cuts. It is pickled for the MILP solver's process, which calls it lazily."""

    def __init__(self, network: SurvivalNetwork, master: MasterProblem) -> None:
        self._network = network
        self._master = master
        # This matrix has a row for each failure, with a 1 for each link that it takes.
        self._failure_matrix = csr_array(
            (np.ones(len(network.member_link)), (network.member_failure, network.member_link)),
            shape=(len(network.failure_start) - 1, network.links),
        )
        self._random = np.random.default_rng(0)

    def violated_cuts(self, values: Floats, limit: int) -> list[Row]:
        """Returns cuts that these values of the master problem's variables break.

        `limit` applies only to the rounded cuts, of which there may be thousands.
        """
        return _broken(self._candidate_cuts(self._master.solution(values), limit), values)

    def tightening_cuts(self, values: Floats, limit: int) -> list[Row]:
        """Returns cuts that a fractional solution breaks, and none only if `violated_cuts` would.

        Where capacity has a price and all flow must arrive, it first looks for up to `limit` of
        each of the kinds that raise the bound most.
        """
        network, master = self._network, self._master
        if not (master.has_flows and network.fraction == 1 and network.site_amount.any()):
            return self.violated_cuts(values, limit)
        solution = master.solution(values)
        failures = self._distinct_failures(solution)
        failure_matrix = self._failure_matrix[failures]
        near_sites = [*weakly_connected_sets(network, solution), *grown_sets(network, solution)]
        search = MinimumCuts(network, solution, self._random)
        found = [
            *search.lacking_standby(np.array(near_sites)),
            *search.lacking_after(failure_matrix),
        ]
        node_sets = _distinct([*near_sites, *found], network.nodes)

        rounded = RoundedCuts(network, node_sets, failures, failure_matrix)
        cuts = rounded.most_violated(master, solution, limit)
        cuts += StandbyCuts(network, master, node_sets).most_violated(solution, limit)
        cuts += self._worst_failure_cuts(node_sets, solution, failures, limit)
        return _broken(cuts, values) or self.violated_cuts(values, limit)

    def _worst_failure_cuts(
        self, node_sets: Bools, solution: MasterSolution, failures: Ints, limit: int
    ) -> Iterator[Row]:
        """Yields the cut-set inequality of the failure that takes most, for the shortest sets."""
        network = self._network
        if not len(failures):
            return
        is_leaving = leaving_links(network, node_sets)
        capacities = is_leaving * solution.capacities
        lost = np.asarray(self._failure_matrix[failures] @ capacities.T)
        amounts = node_sets[:, network.site_node] * network.site_amount
        shortfalls = amounts @ solution.sites - capacities.sum(axis=1) + lost.max(axis=0)
        depths = shortfalls / np.sqrt((1 + is_leaving.sum(axis=1)) * (1 + amounts.sum(axis=1)))
        for n in np.argsort(-depths)[: min(limit, (shortfalls > _LEAST_VIOLATION).sum())]:
            down = network.links_of(failures[lost[:, n].argmax()])
            yield self._cut_set_inequality(node_sets[n], np.isin(range(network.links), down), 1.0)

    def _candidate_cuts(self, solution: MasterSolution, limit: int) -> list[Row]:
        network = self._network
        failures = self._distinct_failures(solution)
        # Without variables for the everyday flow, the case of no failure needs cuts too.
        cases = [*failures] if self._master.has_flows else [*failures, NONE]
        supplies = solution.sites * network.site_amount
        has_second_circuits = (network.link_after != NONE).any()
        cuts = []
        node_sets = []
        for failure in cases:
            is_down = np.isin(np.arange(network.links), network.links_of(failure))
            fraction = 1.0 if failure == NONE else network.fraction
            capacities = solution.capacities * ~is_down
            node_set = bottleneck_set(network, capacities, supplies, fraction * supplies.sum())
            if node_set is not None:
                cuts.append(self._cut_set_inequality(node_set, is_down, fraction))
                node_sets.append(node_set)
            if fraction == 1 and has_second_circuits and network.is_given[is_down].all():
                cuts.extend(self._partition_cuts(solution, is_down))

        node_sets.extend(weakly_connected_sets(network, solution))
        node_sets.extend(grown_sets(network, solution))
        distinct_sets = _distinct(node_sets, network.nodes)
        rounded = RoundedCuts(network, distinct_sets, failures, self._failure_matrix[failures])
        return cuts + rounded.most_violated(self._master, solution, limit)

    def _distinct_failures(self, solution: MasterSolution) -> Ints:
        """Returns one failure for each set of built links that can be lost.

        Of failures that take the same built links, it picks the one with the most links in all,
        whose cut is likely to be the strongest. Sets are compared by a sum of random keys.
        """
        network = self._network
        keys = np.random.default_rng(0).integers(1, _HASH_KEY_LIMIT, network.links)
        hashes = self._failure_matrix @ (keys * (solution.built > TOLERANCE))
        largest_first = np.argsort(-np.diff(network.failure_start))
        _, first_of_each = np.unique(hashes[largest_first], return_index=True)
        failures = largest_first[first_of_each]
        return np.asarray(failures[hashes[failures] > 0], dtype=np.int64)

    def _cut_set_inequality(self, node_set: Bools, is_down: Bools, fraction: float) -> Row:
        """Returns the cut: capacity out of the set >= its flow - (1 - fraction) * all the flow."""
        network = self._network
        master = self._master
        is_leaving = leaving_links(network, node_set) & ~is_down
        is_inside = node_set[network.site_node]
        given_capacity = network.link_capacity[is_leaving & network.is_given].sum()
        most_needed = max(network.site_amount[is_inside].sum() - given_capacity, 0)
        row = master.capacity_row(is_leaving & ~network.is_given, most_needed)
        row[master.sites] = (1 - fraction - is_inside) * network.site_amount / master.flow_scale
        return Row(row, -given_capacity / master.flow_scale)

    def _partition_cuts(self, solution: MasterSolution, is_down: Bools) -> Iterator[Row]:
        for _ in range(_PARTITION_TRIES):
            cuts = partition_cuts(self._network, solution.built, is_down, self._random)
            for weights, least in cuts:
                yield Row(self._master.built_row(weights), least)


def _broken(cuts: list[Row], values: Floats) -> list[Row]:
    return [cut for cut in cuts if cut.coefficients @ values < cut.least - _LEAST_VIOLATION]


def _distinct(node_sets: list[Bools], nodes: int) -> Bools:
    """Returns the sets without repeats, as an array of shape (sets, nodes)."""
    by_content = {node_set.tobytes(): node_set for node_set in node_sets}
    return np.array([by_content[key] for key in sorted(by_content)], dtype=bool).reshape(-1, nodes)
