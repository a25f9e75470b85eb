"""Finds rounded cut-set inequalities, which count links instead of capacity.

Divide a set's cut-set inequality by the capacity of the largest paid link that leaves the set, here
called its *module*, and round up (Chvátal-Gomory rounding). The result says how many links must be
built, which a fractional solution cannot meet with a sliver of one large link.

Each set has three kinds of cut, and the one that is violated most is taken:

- *Any failure.* If the set needs k modules, then it needs k + 1, since any link may be lost.
- *Two links.* If all flow must arrive, a set with a chosen site needs two links out of it.
- *One failure.* The links that a given failure leaves must hold the modules that the set needs.

In the first two kinds, a link that cannot fail is enough on its own.
"""

import numpy as np
from scipy.sparse import csr_array

from tieback.model.arrays import Bools, Floats, Ints
from tieback.model.survival import SurvivalNetwork
from tieback.solver.programs.program import Row
from tieback.solver.survival.bound.master import MasterProblem, MasterSolution
from tieback.solver.survival.bound.node_sets import TOLERANCE, least_flow, leaving_links

_LEAST_VIOLATION = 1e-3
# Violations are compared in bands of a tenth of a link. Within a band, sparser cuts come first.
_BANDS_PER_LINK = 10
# These are the columns of the table of violations. A column for each failure follows them.
_ANY_FAILURE = 0
_TWO_LINKS = 1
_FIRST_FAILURE = 2


class RoundedCuts:
    """The rounded cuts of some sets of nodes. Each array here has a row for each set."""

    def __init__(
        self,
        network: SurvivalNetwork,
        node_sets: Bools,
        failures: Ints,
        failure_matrix: "csr_array[np.float64]",
    ) -> None:
        """Works out the coefficients of all the cuts.

        Args:
            network: The network.
            node_sets: An array of shape (sets, nodes).
            failures: The failures that get cuts of their own.
            failure_matrix: A row for each of those failures, with a 1 for each link that it takes.
        """
        self._network = network
        self._failures = failures
        self._failure_matrix = failure_matrix
        is_leaving = leaving_links(network, node_sets)
        has_site = node_sets[:, network.site_node]
        self._sizes = is_leaving.sum(axis=1)

        # A link's weight is its capacity in modules. Given links count on the right-hand side.
        largest_paid = (is_leaving * network.is_paid * network.link_capacity).max(axis=1)
        module = np.maximum(largest_paid, 1)[:, None]
        self._weights = is_leaving * ~network.is_given * np.ceil(network.link_capacity / module)
        given = is_leaving * network.is_given * network.link_capacity.astype(float)

        # This much flow needs links that are not given, even if all sites outside are chosen and
        # leave their whole allowance for losses to this set.
        allowance = (1 - network.fraction) * (~has_site @ network.site_amount)
        demand = network.fraction * least_flow(network, has_site) - allowance - given.sum(axis=1)
        demand = demand[:, None]
        self._modules_needed = np.ceil(demand / module - TOLERANCE)
        lost_given = self._lost_in_each_failure(given)
        self._modules_needed_after = np.ceil((demand + lost_given) / module - TOLERANCE)

        is_counted = self._weights > 0
        self._any_failure_weights = np.where(
            network.is_fallible,
            np.minimum(self._weights, self._modules_needed),
            is_counted * (self._modules_needed + 1),
        )
        self._two_link_weights = is_counted * np.where(network.is_fallible, 1.0, 2.0)
        has_no_given_link = ~given.any(axis=1)[:, None]
        self._needs_two_links = (
            has_site & (network.site_amount > 0) & has_no_given_link & (network.fraction == 1)
        )

    def most_violated(
        self, master: MasterProblem, solution: MasterSolution, limit: int
    ) -> list[Row]:
        """Returns up to `limit` cuts that a solution breaks, and at most one for each set."""
        violations = self._violations(solution)
        kinds = violations.argmax(axis=1)
        worst = violations.max(axis=1)
        bands = np.floor(-_BANDS_PER_LINK * (worst - _LEAST_VIOLATION))
        order = np.lexsort((self._sizes, bands))[:limit]
        return [
            self._cut(master, solution, n, kinds[n]) for n in order if worst[n] >= _LEAST_VIOLATION
        ]

    def _violations(self, solution: MasterSolution) -> Floats:
        """Returns by how much the solution breaks each kind of cut, for each set."""
        built = solution.built
        needed = self._modules_needed[:, 0]
        any_failure = np.where(needed > 0, needed + 1 - self._any_failure_weights @ built, 0)

        most_chosen = (self._needs_two_links * solution.sites).max(axis=1)
        two_links = 2 * most_chosen - self._two_link_weights @ built

        lost = self._lost_in_each_failure(self._weights * built)
        surviving = (self._weights @ built)[:, None] - lost
        return np.column_stack([any_failure, two_links, self._modules_needed_after - surviving])

    def _cut(self, master: MasterProblem, solution: MasterSolution, n: int, kind: int) -> Row:
        """Returns the cut of set `n` that a column of the violations stands for."""
        if kind == _ANY_FAILURE:
            row = master.built_row(self._any_failure_weights[n])
            return Row(row, self._modules_needed[n, 0] + 1)
        if kind == _TWO_LINKS:
            site = (self._needs_two_links[n] * solution.sites).argmax()
            row = master.built_row(self._two_link_weights[n])
            row[master.sites[site]] = -2
            return Row(row, 0.0)
        column = kind - _FIRST_FAILURE
        needed = self._modules_needed_after[n, column]
        weights = np.minimum(self._weights[n], needed)
        weights[self._network.links_of(self._failures[column])] = 0
        return Row(master.built_row(weights), needed)

    def _lost_in_each_failure(self, by_link: Floats) -> Floats:
        """Sums an array of shape (sets, links) over each failure's links, to (sets, failures)."""
        return np.asarray((self._failure_matrix @ by_link.T).T)
