"""Solves the master problem, and adds the cuts that its solutions break.

A cutting-plane loop first tightens the linear relaxation, with HiGHS. SCIP then branches, and asks
for more cuts at each integer solution (lazy constraints).
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
from scipy.sparse import csr_array, vstack

from tieback.model.arrays import Floats
from tieback.model.options import MilpSolver, SolveOptions
from tieback.model.survival import Design, SurvivalNetwork
from tieback.solver.common.record import Record
from tieback.solver.programs.program import Lazily, Program, Row
from tieback.solver.programs.worker import MilpWorker, Report
from tieback.solver.survival.bound.master import MasterProblem, MasterSolution
from tieback.solver.survival.bound.separation import Separator

# The cutting-plane loop ends once this many rounds raise the bound by no more than this share.
_STALL_ROUNDS = 6
_STALL_GAIN = 2e-4
# These limit the rounded cuts, for each fractional solution and for each integer one.
_CUTS_PER_ROUND = 150
_CUTS_PER_SOLUTION = 4
# The first search tree gets this share of the time left, but at least these seconds. The second
# gets the rest, and by then has a better design to beat.
_FIRST_TREE_SHARE = 0.1
_LEAST_TREE_SECONDS = 3
# A cut with no more slack than this is tight.
_SLACK_TOLERANCE = 1e-4
# Costs within this share of each other are taken as equal.
_COST_TOLERANCE = 1e-4
# A linear program's value is lowered by this share, so that rounding leaves it a bound.
_BOUND_MARGIN = 1e-7


class BranchAndCut:
    """Raises the bound in `best`, and passes each integer solution to `on_solution`.

    Such a solution survives, but has no routes yet, so it is not a design.
    """

    def __init__(
        self,
        network: SurvivalNetwork,
        options: SolveOptions,
        best: Record[Design],
        on_solution: Callable[[MasterSolution], None],
    ) -> None:
        self._options = options
        self._best = best
        self._on_solution = on_solution
        self._master = MasterProblem(network)
        self._separator = Separator(network, self._master)
        self._pool = _CutPool(self._master.program)

    def run(self) -> bool:
        """Runs until it is done or the search is over. Returns False if no design can exist."""
        best = self._best
        with MilpWorker() as worker:
            if not self._tighten_relaxation(worker):
                return False
        for share in (_FIRST_TREE_SHARE, 1.0):
            if best.is_over:
                break
            with MilpWorker() as worker:
                least_seconds = min(best.seconds_left, _LEAST_TREE_SECONDS)
                report = self._branch(worker, max(share * best.seconds_left, least_seconds))
            if report.is_infeasible:
                # Nothing is below the cutoff. If there is a design, it is therefore optimal.
                return best.solution is not None
            if report.values is not None:
                cost = self._master.program.cost @ report.values
                if report.bound >= cost * (1 - _COST_TOLERANCE):
                    break
        return True

    def _tighten_relaxation(self, worker: MilpWorker) -> bool:
        """Runs the cutting-plane loop. Returns False if the relaxation is infeasible."""
        bounds: list[float] = []
        while not self._best.is_over:
            report = self._solve_relaxation(worker)
            if report.values is None:
                return not report.is_infeasible
            bounds.append(float(self._master.program.cost @ report.values))
            self._best.raise_bound(bounds[-1] * (1 - _BOUND_MARGIN))

            has_risen = len(bounds) > 1 and bounds[-1] > bounds[-2]
            self._pool.review(report.values, drop_slack=has_risen)
            cuts = self._separator.tightening_cuts(report.values, _CUTS_PER_ROUND)
            if not cuts:
                break
            self._pool.add(cuts)
            if _has_stalled(bounds):
                break
        return True

    def _solve_relaxation(self, worker: MilpWorker) -> Report:
        best = self._best
        options = replace(self._options.within(best.seconds_left), milp_solver=MilpSolver.HIGHS)
        program = self._pool.program()
        relaxation = replace(program, is_integer=np.zeros_like(program.is_integer))
        reports = list(worker.solve(relaxation, options, lambda: best.is_over))
        return reports[-1] if reports else Report()

    def _branch(self, worker: MilpWorker, seconds: float) -> Report:
        """Searches one tree for solutions that beat the best design. Returns its last report."""
        best = self._best
        options = replace(
            self._options.within(seconds), milp_solver=MilpSolver.SCIP, gap=self._options.gap / 2
        )
        cutoff = best.cost * (1 + _COST_TOLERANCE)
        lazily = Lazily(partial(self._separator.violated_cuts, limit=_CUTS_PER_SOLUTION), cutoff)
        program = self._pool.program()
        report = Report()
        for report in worker.solve(program, options, lambda: best.is_over, lazily=lazily):
            if report.values is not None:
                self._on_solution(self._master.solution(report.values))
            best.raise_bound(cutoff if report.is_infeasible else min(report.bound, cutoff))
        return report


class _CutPool:
    """Holds the cuts of the cutting-plane loop.

    Only the active cuts are in the program, because few rows keep the branching fast.
    """

    def __init__(self, master: Program) -> None:
        self._master = master
        self._matrix: csr_array[np.float64] = csr_array((0, len(master.cost)))
        self._lower = np.empty(0)
        self._is_active = np.empty(0, dtype=bool)

    def add(self, cuts: list[Row]) -> None:
        rows = np.unique([np.append(cut.coefficients, cut.least) for cut in cuts], axis=0)
        self._matrix = csr_array(vstack([self._matrix, csr_array(rows[:, :-1])]))
        self._lower = np.append(self._lower, rows[:, -1])
        self._is_active = np.append(self._is_active, np.ones(len(rows), dtype=bool))

    def review(self, values: Floats, *, drop_slack: bool) -> None:
        """Activates the cuts that a solution breaks, and may set aside those that are not tight."""
        slack = self._matrix @ values - self._lower
        if drop_slack:
            self._is_active &= slack <= _SLACK_TOLERANCE
        self._is_active |= slack < -_SLACK_TOLERANCE

    def program(self) -> Program:
        """Returns the master problem with the active cuts."""
        master = self._master
        active = np.flatnonzero(self._is_active)
        return replace(
            master,
            matrix=csr_array(vstack([master.matrix, self._matrix[active]])),
            row_lower=np.append(master.row_lower, self._lower[active]),
            row_upper=np.append(master.row_upper, np.full(len(active), np.inf)),
        )


def _has_stalled(bounds: list[float]) -> bool:
    """Returns whether the bound has stopped rising. One that has yet to rise has not stalled."""
    if len(bounds) <= _STALL_ROUNDS:
        return False
    return bounds[0] < bounds[-1] <= bounds[-_STALL_ROUNDS] * (1 + _STALL_GAIN)
