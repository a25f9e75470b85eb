"""Finds cuts that make a design pay for standby capacity, or else for more links.

If k links leave a set of nodes whose flow is d, and any of them may fail, then their capacities add
up to at least d * k / (k - 1). Two links need twice the flow, and many need hardly more than the
flow itself. A fractional solution builds slivers of many links, and so pays for neither.

The ratio k / (k - 1) is convex, so the line through its values at k and k + 1 lies below it at
every whole number. Each such line gives a linear inequality between the capacity and the number of
links that leave the set (Bienstock and Muratore, 2000). All of the flow must have to arrive.
"""

from typing import NamedTuple

import numpy as np

from tieback.model.arrays import Bools, Floats
from tieback.model.survival import SurvivalNetwork
from tieback.solver.programs.program import Row
from tieback.solver.survival.bound.master import MasterProblem, MasterSolution
from tieback.solver.survival.bound.node_sets import least_flow, leaving_links

_LEAST_VIOLATION = 1e-3  # of the most flow of a set


class Secant(NamedTuple):
    """A line below k / (k - 1), by its value at two links and its fall for each further link."""

    at_two: float
    fall: float

    @classmethod
    def through(cls, links: int) -> "Secant":
        """Returns the line that is exact at this number of links, and at the next."""
        fall = 1 / (links * (links - 1))
        return cls(links / (links - 1) + (links - 2) * fall, fall)


SECANTS = tuple(Secant.through(links) for links in (2, 3, 4, 5))


class StandbyCuts:
    """The standby cuts of some sets of nodes. Each array here has a row for each set.

    With a choice of sites, a set's flow d is a variable, and its product with the number of links
    is not linear. Each secant therefore gives two weaker cuts, where c is the capacity:

    - With the set's most flow D and any of its sites z: c >= at_two * d - fall * D * (k - 2 z).
    - With its least flow L, if that is above 0: c >= d - L + L * (at_two - fall * (k - 2)).

    Args:
        network: The network, whose `fraction` is 1.
        master: Its master problem, which has variables for the capacities.
        node_sets: An array of shape (sets, nodes).
    """

    def __init__(self, network: SurvivalNetwork, master: MasterProblem, node_sets: Bools) -> None:
        self._master = master
        is_leaving = leaving_links(network, node_sets)
        amounts = node_sets[:, network.site_node] * network.site_amount
        is_usable = amounts.any(axis=1) & ~(is_leaving & ~network.is_fallible).any(axis=1)
        self._is_leaving = is_leaving[is_usable]
        self._amounts = amounts[is_usable] / master.flow_scale
        self._most = self._amounts.sum(axis=1)
        self._least = least_flow(network, amounts[is_usable] > 0) / master.flow_scale

    def most_violated(self, solution: MasterSolution, limit: int) -> list[Row]:
        """Returns up to `limit` cuts that a solution breaks, and at most one for each set."""
        capacity = self._is_leaving @ solution.capacities / self._master.flow_scale
        links = self._is_leaving @ solution.built
        flow = self._amounts @ solution.sites
        site = ((self._amounts > 0) * (1 + solution.sites)).argmax(axis=1)
        by_most = [
            at_two * flow - fall * self._most * (links - 2 * solution.sites[site])
            for at_two, fall in SECANTS
        ]
        by_least = [
            flow + self._least * (at_two - 1 - fall * (links - 2)) for at_two, fall in SECANTS
        ]
        violations: Floats = np.array([*by_most, *by_least]) - capacity
        kinds = violations.argmax(axis=0)
        worst = violations.max(axis=0)

        # A cut with few and small coefficients moves the solution further for the same violation.
        depths = worst / np.sqrt((1 + self._is_leaving.sum(axis=1)) * self._most)
        cuts = []
        for n in np.argsort(-depths)[:limit]:
            if worst[n] > _LEAST_VIOLATION * self._most[n]:
                uses_least, secant = divmod(kinds[n], len(SECANTS))
                if uses_least:
                    cuts.append(self._by_least_flow(n, SECANTS[secant]))
                else:
                    cuts.append(self._by_most_flow(n, SECANTS[secant], site[n]))
        return cuts

    def _by_most_flow(self, n: int, secant: Secant, site: int) -> Row:
        per_link = secant.fall * self._most[n]
        row = self._capacity_and_links(n, per_link)
        row[self._master.sites] = -secant.at_two * self._amounts[n]
        row[self._master.sites[site]] -= 2 * per_link
        return Row(row, 0.0)

    def _by_least_flow(self, n: int, secant: Secant) -> Row:
        least = self._least[n]
        row = self._capacity_and_links(n, secant.fall * least)
        row[self._master.sites] = -self._amounts[n]
        return Row(row, least * (secant.at_two - 1 + 2 * secant.fall))

    def _capacity_and_links(self, n: int, per_link: float) -> Floats:
        """Returns the coefficients of a set's capacity, plus so much for each of its links."""
        is_leaving = self._is_leaving[n]
        capacity = self._master.capacity_row(is_leaving, np.inf)
        return capacity + self._master.built_row(per_link * is_leaving)
