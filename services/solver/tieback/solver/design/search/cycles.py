"""Chooses the start, the length and the heat of each annealing cycle, and recombines between them.

A search has two phases. The first is a multistart of short cycles, because which gates are used is
settled early in a cycle, and differently each time. The second has ever longer cycles from the best
solution.
"""

from collections.abc import Iterator
from functools import cached_property
from itertools import cycle

import numpy as np

from tieback.model.network import FlowNetwork, Flows
from tieback.model.options import SolveOptions
from tieback.solver.design.construction.greedy import Greedy
from tieback.solver.design.incumbent import Incumbent
from tieback.solver.design.pool import Pool
from tieback.solver.design.search.annealing import Annealing
from tieback.solver.design.search.recombination import Recombination

# No one starting temperature suits all networks, so the cycles take these factors on it in turn.
_HEATS = (1.0, 4.0, 2.0, 0.6)
_SHORT_CYCLE_SECONDS_PER_SOURCE = 0.005
_SHORTEST_CYCLE_SECONDS = 0.1
_LEAST_CYCLES = 6  # No cycle is planned to take more than this part of the time limit.
_USABLE_TIME = 0.97  # The last cycle must end, and offer its solution, before the time limit.
# The next four are in lengths of the present cycle.
_MERGING_LENGTH = 0.25
_MILP_LENGTH = 0.7
_LEAST_LEFT_FOR_MILP = 1.2
_LONGEST_LAST_CYCLE = 1.5
_LEAST_GAIN = 1e-3  # A cycle that lowers the cost by a smaller part counts as stalled.

_MULTISTART_TIME_SHARE = 0.5
_LEAST_GAIN_TO_GO_ON = 3e-3  # After a short cycle that gains less, the next one starts afresh.
_MOST_VAIN_STARTS = 8  # in a row


class Cycles:
    """One thread's cycles on one network.

    Args:
        network: The network.
        options: The time limit and the seed.
        number: The number of the search, which no other thread has.
        best: The record, with a solution.
        pool: Gets the solution with which each cycle ends.

    Attributes:
        seconds: The planned length of the latest cycle.
        stalled: How many long cycles in a row have gained next to nothing.
    """

    def __init__(
        self, network: FlowNetwork, options: SolveOptions, number: int, best: Incumbent, pool: Pool
    ) -> None:
        self._network = network
        self._options = options
        self._best = best
        self._pool = pool
        self._seed = options.seed + (number << 32)  # No search shares it with a nearby seed's.
        self._random = np.random.default_rng(self._seed)
        self._recombination = Recombination(network, options, best, pool)
        self._heats = cycle(_HEATS[number % 2 :])
        self._longest_seconds = options.time_limit / _LEAST_CYCLES
        seconds = _SHORT_CYCLE_SECONDS_PER_SOURCE * len(network.source_node)
        self.seconds = min(max(seconds, _SHORTEST_CYCLE_SECONDS), self._longest_seconds)
        self.stalled = 0

    def multistart(self) -> Iterator[None]:
        """Runs short cycles until its share of the time is up, or fresh starts gain no more."""
        best = self._best
        seconds_to_leave = (1 - _MULTISTART_TIME_SHARE) * self._options.time_limit
        vain_starts = 0
        start = None
        while best.seconds_left > seconds_to_leave and vain_starts < _MOST_VAIN_STARTS:
            cost_before = best.cost
            yield from self._anneal_and_merge(start, self.seconds)
            vain_starts = 0 if best.cost < cost_before * (1 - _LEAST_GAIN) else vain_starts + 1
            is_worth_going_on = best.cost < cost_before * (1 - _LEAST_GAIN_TO_GO_ON)
            start = None if is_worth_going_on else self._greedy_solution

    def run_longer(self) -> Iterator[None]:
        """Runs a cycle from the best solution, twice as long as the last if there is time."""
        cost_before = self._best.cost
        self.seconds = min(2 * self.seconds, self._longest_seconds)
        yield from self._anneal_and_merge(None, self._length())
        yield from self._recombination.attempt(_MILP_LENGTH * self.seconds)
        has_gained = self._best.cost < cost_before * (1 - _LEAST_GAIN)
        self.stalled = 0 if has_gained else self.stalled + 1

    def _anneal_and_merge(self, start: Flows | None, seconds: float) -> Iterator[None]:
        """Runs a cycle from `start`, or else from the best solution. It yields at least once."""
        best = self._best
        start = start or best.flows
        assert start
        yield from self._annealing.cycle(start, seconds, next(self._heats))
        merging_seconds = min(_MERGING_LENGTH * seconds, _USABLE_TIME * best.seconds_left)
        yield from self._recombination.anneal(merging_seconds, int(self._random.integers(2**31)))
        yield  # Once the time is up, none of the steps above yields.

    @cached_property
    def _annealing(self) -> Annealing:
        """The search, which copies the network, and so is made only when it is needed."""
        return Annealing(self._network, self._seed, self._best, self._pool)

    @cached_property
    def _greedy_solution(self) -> Flows | None:
        """The greedy method's solution, or None if it finds none that keeps all the rules."""
        flows = Greedy(self._network).run(lambda: self._best.is_over)
        return flows if flows and self._best.offer(flows) else None

    def _length(self) -> float:
        """Returns the planned length, or for the last cycle all the time that is left for it."""
        seconds = self.seconds
        left = _USABLE_TIME * self._best.seconds_left
        if self._recombination.is_due and left > _LEAST_LEFT_FOR_MILP * seconds:
            left -= _MILP_LENGTH * seconds  # The last gain often comes from the MILP.
        left /= 1 + _MERGING_LENGTH
        return left if _LONGEST_LAST_CYCLE * seconds > left else seconds
