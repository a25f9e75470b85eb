"""The best solution and the best bound so far, and whether to go on looking."""

import math
import threading
import time
from collections.abc import Callable

import numpy as np

from tieback.model.network import Finding, FlowNetwork, Flows, Shortage, gap_between
from tieback.model.options import SolveOptions
from tieback.solver.flows import broken_rule

_NOTICEABLE = 1e-9


class Incumbent:
    """Every method offers its findings here, from any thread. Only gains are reported."""

    def __init__(
        self, network: FlowNetwork, options: SolveOptions, report: Callable[[Finding], None]
    ) -> None:
        self._network, self._gap, self._report = network, options.gap, report
        self._deadline = time.monotonic() + options.time_limit
        self._lock, self._stopped = threading.Lock(), threading.Event()
        costs = network.arc_unit_cost, network.step_charge, network.source_cost
        self._has_whole_costs = all((part == np.rint(part)).all() for part in costs)
        self._stops_at_gap = not options.iterations
        self.flows: Flows | None = None
        self.bound = 0.0

    @property
    def cost(self) -> float:
        return self.flows.cost if self.flows else math.inf

    @property
    def seconds_left(self) -> float:
        return max(self._deadline - time.monotonic(), 0.0)

    @property
    def is_over(self) -> bool:
        return self._stopped.is_set() or not self.seconds_left

    def stop(self) -> None:
        self._stopped.set()

    def offer(self, flows: Flows) -> bool:
        """Whether it is sound. A solver's tolerances may have let it break a rule."""
        if broken_rule(self._network, flows):
            return False
        with self._lock:
            if flows.cost < self.cost * (1 - _NOTICEABLE):
                self.flows, self.bound = flows, min(self.bound, flows.cost)
                self._announce(flows)
        return True

    def raise_bound(self, bound: float) -> None:
        bound = min(bound, self.cost)
        if not math.isfinite(bound):
            return
        if self._has_whole_costs:
            bound = float(math.ceil(bound - _NOTICEABLE * abs(bound) - 1e-6))
        with self._lock:
            if min(bound, self.cost) > self.bound:
                self.bound = min(bound, self.cost)
                self._announce(None)

    def prove_impossible(self, shortage: Shortage) -> None:
        if self.flows is None:
            self.bound = math.inf
            self._report(Finding(shortage=shortage))
            self.stop()

    def _announce(self, flows: Flows | None) -> None:
        self._report(Finding(flows, self.bound))
        is_close = self.flows and gap_between(self.cost, self.bound) <= max(self._gap, _NOTICEABLE)
        if is_close and self._stops_at_gap:
            self.stop()
