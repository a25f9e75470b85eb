"""Solves the model without the failures, simulates them, adds the cuts that are broken, repeats."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array, vstack

from tieback.model.arrays import Floats
from tieback.model.options import SolveOptions
from tieback.model.survival import Design, SurvivalNetwork
from tieback.solver.milp.program import Program
from tieback.solver.milp.worker import MilpWorker, Report
from tieback.solver.record import Record
from tieback.solver.survival.cuts import Separator
from tieback.solver.survival.model import Master, Point

_STALLED = 2e-4  # of the bound, gained in so many rounds of the relaxation:
_STALL_ROUNDS = 4
_SLACK = 1e-4


class Prover:
    """`repair` is given each whole solution, to make a design of."""

    def __init__(
        self,
        network: SurvivalNetwork,
        options: SolveOptions,
        best: Record[Design],
        repair: Callable[[Point], None],
    ) -> None:
        self._options, self._best, self._repair = options, best, repair
        self._master = Master(network)
        self._separator = Separator(network, self._master)
        self._rows: csr_array[np.float64] = csr_array((0, len(self._master.program.cost)))
        self._least, self._is_active = np.empty(0), np.empty(0, dtype=bool)

    def run(self) -> bool:
        """Returns False if it has proven that no design exists."""
        with MilpWorker() as worker:
            while not self._best.is_over:
                if not self._relax(worker):
                    return False
                report = self._solve(worker, is_whole=True)
                if report.is_infeasible:
                    return False
                if report.values is None:
                    break
                self._repair(self._master.point(report.values))
                if not self._add_cuts(report.values):
                    break
        return True

    def _relax(self, worker: MilpWorker) -> bool:
        """Cuts are found far more cheaply on the linear relaxation, so that goes first."""
        bounds: list[float] = []
        while len(self._least) == 0 or bounds:
            report = self._solve(worker, is_whole=False)
            if report.values is None:
                return not report.is_infeasible
            bounds.append(float(self._master.program.cost @ report.values))
            self._best.raise_bound(bounds[-1] * (1 - 1e-7))
            if len(bounds) > 1 and bounds[-1] > bounds[-2]:
                self._is_active &= self._rows @ report.values <= self._least + _SLACK
            is_stalled = len(bounds) > _STALL_ROUNDS and bounds[-1] <= bounds[-_STALL_ROUNDS] * (
                1 + _STALLED
            )
            if not self._add_cuts(report.values) or (is_stalled and bounds[-1] > bounds[0]):
                break
        return True

    def _add_cuts(self, values: Floats) -> bool:
        """Whether any is broken. Those that were set aside come back if they are."""
        is_broken = self._rows @ values < self._least - _SLACK
        self._is_active |= is_broken
        if cuts := self._separator.violated(self._master.point(values)):
            rows = np.unique([[*cut.row, cut.least] for cut in cuts], axis=0)
            self._rows = csr_array(vstack([self._rows, csr_array(rows[:, :-1])]))
            self._least = np.append(self._least, rows[:, -1])
            self._is_active = np.append(self._is_active, np.ones(len(rows), dtype=bool))
        return bool(cuts or is_broken.any())

    def _solve(self, worker: MilpWorker, *, is_whole: bool) -> Report:
        best, last = self._best, Report()
        hint = self._master.values(best.solution) if is_whole and best.solution else None
        options = replace(self._options.within(best.seconds_left), gap=self._options.gap / 2)
        for report in worker.solve(self._program(is_whole), options, lambda: best.is_over, hint):
            best.raise_bound(report.bound if is_whole and not report.is_infeasible else 0)
            last = report if report.values is not None or report.is_infeasible else last
        return last

    def _program(self, is_whole: bool) -> Program:
        plain, active = self._master.program, np.flatnonzero(self._is_active)
        return replace(
            plain,
            is_integer=plain.is_integer & is_whole,
            matrix=csr_array(vstack([plain.matrix, self._rows[active]])),
            row_lower=np.append(plain.row_lower, self._least[active]),
            row_upper=np.append(plain.row_upper, np.full(len(active), np.inf)),
        )
