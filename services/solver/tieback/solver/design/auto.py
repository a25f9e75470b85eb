"""Runs the auto method: the search and the bound side by side, each helping the other.

The search's best cost lets the bound drop branches and arcs. The bound's relaxed solution shows the
search which arcs are promising. With several threads, one starts on the bound and the others
search. With one thread, the two take turns.

If the network has a coarse level, the search's multistart runs there, and its longer cycles refine
that solution on all arcs. The bound always works on the whole network.
"""

from functools import cache
from itertools import chain, count

from tieback.model.network import FlowNetwork
from tieback.model.options import SolveOptions
from tieback.runtime.cores import cores
from tieback.solver.design.bound.strategy import BoundStrategy
from tieback.solver.design.coarse import CoarseLevel
from tieback.solver.design.incumbent import Incumbent
from tieback.solver.design.pool import Pool
from tieback.solver.design.search.annealing import Annealing
from tieback.solver.design.search.cycles import Cycles
from tieback.solver.design.trees.rerouting import reroute
from tieback.solver.design.turns import Activity, run_together

# Each search holds its own copy of the network. This limits the arcs of all copies together.
_MOST_COPIED_ARCS = 40_000_000
_COARSE_MOVES_SHARE = 0.5  # of a repeatable search


def improve(
    network: FlowNetwork, options: SolveOptions, best: Incumbent, coarse: CoarseLevel | None = None
) -> Pool:
    """Improves the solution that `best` holds, and its bound, until `best` says to stop.

    Args:
        network: The network.
        options: The time limit, the seed and the threads.
        best: The record, with a solution.
        coarse: The coarse level, with a solution, if the search is to begin there.

    Returns:
        The pool, with the best few solutions of the search.
    """
    pool = Pool()
    threads = options.threads or cores()
    activities = _Activities(network, options, best, pool, coarse).for_threads(threads)
    run_together(activities, threads, best)
    return pool


class _Activities:
    """Makes the activities of one solve, which share its incumbent, pool and bound."""

    def __init__(
        self,
        network: FlowNetwork,
        options: SolveOptions,
        best: Incumbent,
        pool: Pool,
        coarse: CoarseLevel | None,
    ) -> None:
        self._network = network
        self._options = options
        self._best = best
        self._pool = pool
        self._coarse = coarse
        self._bound = BoundStrategy(network, options, best, pool)

    def for_threads(self, threads: int) -> list[Activity]:
        """Returns at least two activities, and beyond those no more than there are threads."""
        if self._options.iterations:
            return [self._search_repeatably(), self._bound.run()]
        # If the bound has a thread of its own, that joins the search once the bound is done.
        bound = chain(self._bound.run(), self._search(1) if threads > 1 else ())
        searches = min(threads, _MOST_COPIED_ARCS // self._network.arcs)
        return [self._search(0), bound, *map(self._search, range(2, searches))]

    def _search(self, number: int) -> Activity:
        """Anneals in cycles, so that it has a good solution whenever it is stopped."""
        options, coarse = self._options, self._coarse
        cycles = Cycles(self._network, options, number, self._best, self._pool)
        seeds = count(options.seed + (number << 32))
        yield from reroute(self._network, self._best, next(seeds))
        if coarse:
            coarse_cycles = Cycles(coarse.network, options, number, coarse.best, coarse.pool)
            yield from coarse_cycles.multistart()
        else:
            yield from cycles.multistart()

        own_relaxation = cache(self._bound.new_relaxation)  # It is large, and may not be needed.
        while True:
            yield from reroute(self._network, self._best, next(seeds))
            yield from cycles.run_longer()
            # The longer the solution has stood, the more of this thread goes to the bound.
            if cycles.stalled > 1 and self._bound.can_branch:
                seconds = (cycles.stalled - 1) * cycles.seconds
                yield from self._bound.help(*own_relaxation(), seconds)

    def _search_repeatably(self) -> Activity:
        """Makes the number of moves that the options ask for, and then ends the solve."""
        seed, moves = self._options.seed, self._options.iterations
        if coarse := self._coarse:
            coarse_moves = int(_COARSE_MOVES_SHARE * moves)
            moves -= coarse_moves
            assert coarse.best.flows
            annealing = Annealing(coarse.network, seed, coarse.best, coarse.pool)
            yield from annealing.repeatable_cycle(coarse.best.flows, coarse_moves)
        assert self._best.flows
        annealing = Annealing(self._network, seed, self._best, self._pool)
        yield from annealing.repeatable_cycle(self._best.flows, moves)
        self._best.stop()
