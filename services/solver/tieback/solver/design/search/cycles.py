"""Chooses the length and the heat of each annealing cycle, and recombines between cycles."""

from collections.abc import Iterator
from functools import cached_property
from itertools import cycle

import numpy as np

from tieback.model.network import FlowNetwork, Flows
from tieback.model.options import SolveOptions
from tieback.solver.design.incumbent import Incumbent
from tieback.solver.design.pool import Pool
from tieback.solver.design.search.annealing import Annealing
from tieback.solver.design.search.recombination import Recombination

# No one starting temperature suits all networks, so the cycles take these factors on it in turn.
_HEATS = (1.0, 4.0, 2.0, 0.6)
_FIRST_CYCLE_SECONDS_PER_SOURCE = 0.01
_SHORTEST_CYCLE_SECONDS = 0.2
_LEAST_CYCLES = 6  # No cycle is planned to take more than this part of the time limit.
_USABLE_TIME = 0.97  # The last cycle must end, and offer its solution, before the time limit.
# The next four are in lengths of the present cycle.
_MERGING_LENGTH = 0.25
_RECOMBINATION_LENGTH = 0.7
_LEAST_LEFT_TO_RECOMBINE = 1.2
_LONGEST_LAST_CYCLE = 1.5
_LEAST_GAIN = 1e-3  # A cycle that lowers the cost by a smaller part counts as stalled.


class Cycles:
    """One thread's cycles on one network. Each is twice as long as the last, up to a limit.

    Args:
        network: The network.
        options: The time limit and the seed.
        number: The number of the search, which no other thread has.
        best: The record, with a solution.
        pool: Gets the solution with which each cycle ends.
        uses_milp: Whether a MILP recombines the pool too, which takes seconds each time.

    Attributes:
        seconds: The planned length of the latest cycle, or 0 before the first.
        stalled: How many cycles in a row have gained next to nothing.
    """

    def __init__(
        self,
        network: FlowNetwork,
        options: SolveOptions,
        number: int,
        best: Incumbent,
        pool: Pool,
        *,
        uses_milp: bool,
    ) -> None:
        self._network = network
        self._options = options
        # No search shares its stream with a nearby seed's.
        self._seed = options.seed + (number << 32)
        self._random = np.random.default_rng(self._seed)
        self._uses_milp = uses_milp
        self._best = best
        self._pool = pool
        self._recombination = Recombination(network, options, best, pool)
        self._heats = cycle(_HEATS[number % 2 :])
        self.seconds = 0.0
        self.stalled = 0

    def run_next(self, start: Flows | None = None) -> Iterator[None]:
        """Runs a cycle from `start`, or else from the best solution. It yields at least once."""
        best = self._best
        start = start or best.flows
        assert start
        cost_before = best.cost
        first_seconds = _FIRST_CYCLE_SECONDS_PER_SOURCE * len(self._network.source_node)
        seconds = max(2 * self.seconds, first_seconds, _SHORTEST_CYCLE_SECONDS)
        self.seconds = min(seconds, self._options.time_limit / _LEAST_CYCLES)
        yield from self._annealing.cycle(start, self._length(), next(self._heats))
        merging_seconds = min(_MERGING_LENGTH * self.seconds, _USABLE_TIME * best.seconds_left)
        yield from self._recombination.anneal(merging_seconds, int(self._random.integers(2**31)))
        if self._uses_milp:
            yield from self._recombination.attempt(_RECOMBINATION_LENGTH * self.seconds)
        has_gained = best.cost < cost_before * (1 - _LEAST_GAIN)
        self.stalled = 0 if has_gained else self.stalled + 1
        yield  # Once the time is up, none of the steps above yields.

    @cached_property
    def _annealing(self) -> Annealing:
        """The search, which copies the network, and so is made only when it is needed."""
        return Annealing(self._network, self._seed, self._best, self._pool)

    def _length(self) -> float:
        """Returns the planned length, or for the last cycle all the time that is left for it."""
        seconds = self.seconds
        left = _USABLE_TIME * self._best.seconds_left / (1 + _MERGING_LENGTH)
        will_recombine = self._uses_milp and self._recombination.is_due
        if will_recombine and left > _LEAST_LEFT_TO_RECOMBINE * seconds:
            left -= _RECOMBINATION_LENGTH * seconds  # The last gain often comes from the MILP.
        return left if _LONGEST_LAST_CYCLE * seconds > left else seconds
