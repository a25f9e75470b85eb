"""Recombines the solutions of the pool, by searching only the union of their arcs.

Different solutions are good in different parts of a network. Their union holds every mixture of
those parts, and is so small that a move there takes a fiftieth of the time. This is tour merging
(Cook and Seymour, 2003), done by annealing after every cycle and by a MILP now and then.
"""

from collections.abc import Iterator

import numpy as np

from tieback.model.network import FlowNetwork
from tieback.model.options import SolveOptions
from tieback.solver.design.incumbent import Incumbent
from tieback.solver.design.milp.solving import solve_part
from tieback.solver.design.milp.subnetwork import Subnetwork
from tieback.solver.design.pool import Pool
from tieback.solver.design.search.annealing import Annealing

_MERGING_HEAT = 3.0
_LEAST_SECONDS = 1.5  # This covers starting the solver's process.
_LEAST_SECONDS_LEFT = 1.0
# Every second attempt also gets the arcs of which the relaxation builds more than this.
_LEAST_RELAXED_USE = 0.1


class Recombination:
    """One thread's attempts to recombine.

    On some networks the MILP finds much and on others nothing. So after n failures in a row, only
    the nth call of `attempt` makes the next one.
    """

    def __init__(
        self, network: FlowNetwork, options: SolveOptions, best: Incumbent, pool: Pool
    ) -> None:
        self._network = network
        self._options = options
        self._best = best
        self._pool = pool
        self._attempts = 0
        self._failures = 0
        self._calls_until_due = 0

    @property
    def is_due(self) -> bool:
        """Whether it is the turn of the next call of `attempt`."""
        return self._calls_until_due <= 1

    def anneal(self, seconds: float, seed: int) -> Iterator[None]:
        """Anneals on the union for `seconds`, and yields after each batch of moves."""
        best, pool = self._best, self._pool
        start = best.flows
        assert start
        solutions = [start, *pool.solutions, *pool.recent]
        arcs = np.unique(np.concatenate([solution.arcs for solution in solutions]))
        if len(arcs) == len(start.arcs):
            return
        union = Subnetwork(self._network, arcs)
        merged = Incumbent(union.network, self._options, lambda _: None)
        annealing = Annealing(union.network, seed, merged, Pool())
        yield from annealing.cycle(union.contract(start), seconds, _MERGING_HEAT)
        if merged.flows and merged.cost < best.cost:
            best.offer(union.expand(merged.flows))

    def attempt(self, seconds: float) -> Iterator[None]:
        """Solves the MILP for about `seconds` if it is due, and yields after each report."""
        best, pool = self._best, self._pool
        self._calls_until_due -= 1
        if self._calls_until_due > 0:
            return
        if len(pool.solutions) < 2 or best.seconds_left < _LEAST_SECONDS_LEFT:
            return
        self._attempts += 1
        arcs = [solution.arcs for solution in pool.solutions]
        if self._attempts % 2 == 0 and pool.relaxed_use is not None:
            arcs.append(np.flatnonzero(pool.relaxed_use > _LEAST_RELAXED_USE))
        options = self._options.within(min(max(seconds, _LEAST_SECONDS), best.seconds_left))
        cost_before = best.cost
        # The MILP's bounds hold for these arcs only, so they are not passed on.
        for _ in solve_part(self._network, np.concatenate(arcs), options, best):
            yield
        self._failures = 0 if best.cost < cost_before else self._failures + 1
        self._calls_until_due = self._failures
