"""Holds what the threads of the auto method tell each other, besides the incumbent."""

import threading

from tieback.model.arrays import Floats
from tieback.model.network import Flows

_MOST_SOLUTIONS = 5
_MOST_RECENT = 10


class Pool:
    """An elite pool of solutions, and the latest relaxed solution.

    The attributes are replaced and never changed in place, so any thread may read them freely.

    Attributes:
        solutions: The best few solutions that annealing cycles have ended with, the cheapest
            first. No two have the same cost.
        recent: The last few solutions that cycles have ended with, however dear.
        relaxed_use: How much of each arc the latest relaxation builds, or None before the first.
    """

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self.solutions: tuple[Flows, ...] = ()
        self.recent: tuple[Flows, ...] = ()
        self.relaxed_use: Floats | None = None

    def add(self, flows: Flows) -> None:
        """Keeps a solution for a while, and for good if it is among the best."""
        with self._lock:
            self.recent = (*self.recent, flows)[-_MOST_RECENT:]
            by_cost = {solution.cost: solution for solution in (*self.solutions, flows)}
            self.solutions = tuple(by_cost[cost] for cost in sorted(by_cost)[:_MOST_SOLUTIONS])
