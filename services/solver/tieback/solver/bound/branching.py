"""Raises the bound by deciding, one at a time, the stations and sources that it takes in part."""

import heapq
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from tieback.solver.bound.relaxation import Decisions, Prices, Relaxation, Schedule
from tieback.solver.incumbent import Incumbent

_AFTER_BRANCHING = Schedule(70, step=(0.7, 0.15), softness=(0.04, 0.01))
_CLEARLY = 0.03  # a part that is not just noise
_MOST_STORED_BIDS = 50_000_000


@dataclass(order=True)
class _Branch:
    bound: float
    decisions: Decisions = field(compare=False)
    prices: Prices = field(compare=False)
    halves: list[Decisions] = field(compare=False)  # into which it splits next, if anything is open


class Branching:
    """The branches together cover every solution, so the lowest of their bounds holds for all."""

    def __init__(self, relaxation: Relaxation, best: Incumbent) -> None:
        self._relaxation, self._best = relaxation, best
        self._branches = [_Branch(0.0, Decisions(), relaxation.prices(), [])]

    @property
    def can_split(self) -> bool:
        return bool(self._branches and self._branches[0].halves)

    def refine(self, schedule: Schedule) -> Iterator[None]:
        """Works on the lowest branch as it is."""
        if self._branches:
            lowest = heapq.heappop(self._branches)
            yield from self._explore(lowest, lowest.decisions, schedule, np.inf)

    def split(self) -> Iterator[None]:
        lowest = heapq.heappop(self._branches)
        for half, waiting in zip(lowest.halves, (lowest.bound, np.inf), strict=True):
            yield from self._explore(lowest, half, _AFTER_BRANCHING, waiting)

    def _explore(
        self, parent: _Branch, decisions: Decisions, schedule: Schedule, waiting: float
    ) -> Iterator[None]:
        """`waiting` bounds the solutions that are in no branch for the moment."""
        relaxation, bound = self._relaxation, parent.bound
        others = min(self._branches[0].bound if self._branches else np.inf, waiting)
        relaxation.restore(parent.prices)
        relaxation.decide(decisions)
        for latest in relaxation.improve(schedule):
            bound = max(bound, latest)
            self._best.raise_bound(min(bound, others))
            if bound >= self._best.cost:
                return
            yield
        is_crowded = len(self._branches) * len(parent.prices.weights) > _MOST_STORED_BIDS
        prices = parent.prices if is_crowded else relaxation.prices()
        heapq.heappush(self._branches, _Branch(bound, decisions, prices, self._halves(decisions)))

    def _halves(self, decisions: Decisions) -> list[Decisions]:
        """Splits on whatever has the most money in doubt."""
        relaxation, network = self._relaxation, self._relaxation.network
        escorted = np.array([escort.arc for escort in relaxation.escorts], dtype=np.int64)
        arcs = np.setdiff1d(np.union1d(network.gates, escorted), list(decisions.arcs))
        use, chosen = relaxation.use_of_arcs()[arcs], relaxation.chosen
        costs = np.nan_to_num(relaxation.source_costs(), posinf=0)

        # Even an arc in full use is worth deciding in the end, for then its escorts count.
        doubt = np.minimum(use, 1 - use).clip(0) + 0.03 * np.isin(arcs, escorted)
        charges = network.step_charge[network.step_start[arcs]]
        on_arcs = doubt * (use > _CLEARLY) * (charges + 2 * costs.mean()) * (len(network.gates) > 1)
        doubt = np.minimum(chosen, 1 - chosen) * ~network.source_required
        on_sources = doubt * (doubt > _CLEARLY) * costs
        on_sources[list(decisions.sources)] = 0
        if on_arcs.max(initial=0) > on_sources.max():
            arc = int(arcs[on_arcs.argmax()])
            return [replace(decisions, arcs={**decisions.arcs, arc: yes}) for yes in (False, True)]
        if on_sources.any():
            source = int(on_sources.argmax())
            return [
                replace(decisions, sources={**decisions.sources, source: yes})
                for yes in (False, True)
            ]
        use = relaxation.use_of_arcs()
        doubt = np.minimum(use, 1 - use)
        doubt[list(decisions.arcs)] = 0
        stakes = doubt * (doubt > _CLEARLY) * network.step_charge[network.step_start[:-1]]
        if stakes.any() and len(network.gates) > 1:
            return [
                replace(decisions, arcs={**decisions.arcs, int(stakes.argmax()): yes})
                for yes in (False, True)
            ]
        return []
