"""The repair as Python sees it."""

import math
from dataclasses import dataclass

import numpy as np

from tieback.model.arrays import Bools, Floats, Ints
from tieback.model.survival import NONE, Design, SurvivalNetwork, Weakness
from tieback.solver.survival.dispatch import dispatched
from tieback.solver.survival.repair import repair
from tieback.solver.survival.tables import new_tables


@dataclass(frozen=True)
class Draft:
    """It survives every failure, but may still have links that clash."""

    capacities: Ints
    chosen: Bools  # without the sites that only links call for
    cost: float
    clashing: Ints
    score: float  # the cost, and a price on each clash


class Mender:
    """For one thread."""

    def __init__(self, network: SurvivalNetwork) -> None:
        self._network, self._tables = network, new_tables(network)
        self._links = self._tables.links[: network.links]
        self._needs = network.node_site[[network.link_tail, network.link_head]]

    def mend(self, capacities: Ints, chosen: Bools, bias: Floats | float = 1.0) -> Draft | None:
        """None if it is stuck, and `weakness` then says where."""
        network, links = self._network, self._links
        is_absent = np.append((network.site_amount > 0) & ~chosen, False)
        is_closed = is_absent[self._needs].any(axis=0)
        links["capacity"] = np.where(is_closed, 0, np.minimum(capacities, network.link_capacity))
        links["bias"], self._tables.sites["is_chosen"] = np.where(is_closed, np.inf, bias), chosen
        cost, clashes = repair(self._tables, network.may_lose(int(network.site_amount @ chosen)))
        if math.isinf(cost):
            return None
        capacities = links["capacity"].copy()
        clashing = np.flatnonzero(links["clashes"] * capacities)
        score = cost + clashes * self._tables.terms["clash_price"][0]
        return Draft(capacities, chosen, cost, clashing, score)

    def design(self, draft: Draft) -> Design:
        """Of the draft that was mended last."""
        sites, links = self._tables.sites, self._network.links
        built = np.flatnonzero(sites["is_chosen"] | (sites["users"] > 0))
        design = Design(draft.cost, draft.capacities, self._links["everyday"].copy(), built)
        paths = None if self._tables.terms["may_swap"][0] else self._tables.paths.reshape(-1, links)
        return dispatched(self._network, design, paths)

    def weakness(self) -> Weakness:
        """The sites are those that the stranded flow could still go back to."""
        terms, sites = self._tables.terms[0], self._tables.sites
        is_behind = self._tables.nodes["reached"][sites["node"]] == terms["stamp"]
        behind = np.flatnonzero(is_behind & sites["is_chosen"] & (sites["amount"] > 0))
        failure = int(terms["stuck"]) if len(behind) else NONE
        return Weakness(failure, tuple(behind.tolist()))
