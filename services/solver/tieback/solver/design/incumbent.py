"""Keeps the incumbent, which is the best solution of a network so far, and the best bound."""

import math
from collections.abc import Callable

import numpy as np

from tieback.model.network import Finding, FlowNetwork, Flows, Shortage
from tieback.model.options import SolveOptions
from tieback.solver.common.record import NOTICEABLE, Record
from tieback.solver.design.flows import broken_rule

_SOLVER_TOLERANCE = 1e-6  # A MILP solver's bound may be too high by this much.


class Incumbent(Record[Flows]):
    """The record to which every method offers its findings, from any thread.

    Args:
        network: The network that solutions are checked against.
        options: The time limit, which counts from now, and the gap to stop at.
        report: Is called with each better solution, each higher bound, and a proof that there is no
            solution.
        within: The record of a larger solve that this one is part of, and ends with.
    """

    def __init__(
        self,
        network: FlowNetwork,
        options: SolveOptions,
        report: Callable[[Finding], None],
        within: "Incumbent | None" = None,
    ) -> None:
        super().__init__(options, lambda flows, bound: report(Finding(flows, bound)))
        self._network = network
        self._report_finding = report
        self._within = within
        costs = network.arc_unit_cost, network.step_charge, network.source_cost
        self._has_whole_costs = all((part == np.rint(part)).all() for part in costs)

    @property
    def flows(self) -> Flows | None:
        """The best solution, or None before the first."""
        return self.solution

    @property
    def is_over(self) -> bool:
        """Whether every method that works on this record should return."""
        return super().is_over or bool(self._within and self._within.is_over)

    def offer(self, flows: Flows) -> bool:
        """Keeps a solution if it is feasible and the best so far, and returns if it is feasible.

        Every solution is checked, because a solver's tolerances may have let it break a rule.
        """
        if broken_rule(self._network, flows):
            return False
        self.keep_if_better(flows.cost, lambda: flows)
        return True

    def raise_bound(self, bound: float) -> None:
        """Keeps a bound if it is higher. If all costs are whole numbers, it is first rounded up."""
        bound = min(bound, self.cost)
        if self._has_whole_costs and math.isfinite(bound):
            bound = float(math.ceil(bound - NOTICEABLE * abs(bound) - _SOLVER_TOLERANCE))
        super().raise_bound(bound)

    def prove_impossible(self, shortage: Shortage) -> None:
        """Reports that there is no solution and ends the search, unless a solution is known."""
        if self.flows is None:
            self.bound = math.inf
            self._report_finding(Finding(shortage=shortage))
            self.stop()
