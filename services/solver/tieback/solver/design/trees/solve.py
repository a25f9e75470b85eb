"""Solves a network that is a tree problem: the search and the bound, side by side.

The search anneals in cycles. It notes the branches and the columns of the good trees that it
passes, and after every few cycles a MILP picks the best tree that either can make. The bound solves
the relaxation, and then the MILP on the columns that its reduced costs leave.
"""

import time
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain, count, cycle

import numpy as np

from tieback.model.arrays import Floats, Ints
from tieback.model.network import FlowNetwork
from tieback.model.options import SolveOptions
from tieback.runtime.cores import cores
from tieback.solver.design.bound.strategy import BoundStrategy
from tieback.solver.design.incumbent import Incumbent
from tieback.solver.design.pool import Pool
from tieback.solver.design.trees.annealing import TreeAnnealing
from tieback.solver.design.trees.branches import BranchPool
from tieback.solver.design.trees.model import CapacityIndexed, Cut
from tieback.solver.design.trees.relaxation import TreeRelaxation
from tieback.solver.design.trees.tree_network import TreeNetwork, is_tree_problem
from tieback.solver.design.turns import Activity, run_together
from tieback.solver.programs.program import Program
from tieback.solver.programs.worker import MilpWorker, Report

_FIRST_MOVES_PER_NODE = 2000
_FIRST_CYCLES = 5  # Each is twice as long as the last, until one has found a tree.
_MOVES_PER_NODE = 30_000
_MOVES_PER_ITERATION = 100  # A move on a tree takes about so much less time than one on a mesh.
_MOVES_PER_SECOND = 2_000_000  # roughly; it only keeps a cycle from being too long for the time
_LEAST_CYCLES = 36
# Cycles take these factors on the temperature in turn. Those below 1 start from the best tree.
_HEATS = (1.0, 1.0, 0.45)

_GOOD_TREE = 1.04  # times the best cost
_CYCLES_PER_MERGING = 3
_MERGED_COLUMNS_PER_NODE = 12
_MERGING_TIME_SHARE = 0.08
_LEAST_MILP_SECONDS = 1.5

_RELAXATION_TIME_SHARE = 0.3
_MOST_MILP_COLUMNS = 4000
_MILP_TIME_SHARE = 0.7  # of what is left
_ROUNDING = 1e-7  # relative


def solve_tree_problem(network: FlowNetwork, options: SolveOptions, best: Incumbent) -> bool:
    """Offers `best` solutions and bounds until it says to stop, if the network is a tree problem.

    Returns:
        Whether it has done so. It also gives up if it finds no first solution.
    """
    if not is_tree_problem(network):
        return False
    graph = TreeNetwork(network, np.arange(len(network.source_node)))
    if not graph.can_be_searched:
        return False
    solve = _TreeSolve(graph, options, best)
    if not solve.find_first():
        return False
    threads = options.threads or cores()
    run_together(solve.activities(threads), threads, best)
    return True


class _TreeSolve:
    """What the threads of one solve share."""

    def __init__(self, graph: TreeNetwork, options: SolveOptions, best: Incumbent) -> None:
        self._graph = graph
        self._options = options
        self._best = best
        self._source_cost = float(graph.network.source_cost.sum())
        self._model = CapacityIndexed(graph) if CapacityIndexed.is_small_enough(graph) else None
        # For each column, the cost of the cheapest tree that has been seen with it.
        self._seen_cost = np.full(len(self._model.cost) if self._model else 0, np.inf)
        self._branches = BranchPool(self._model) if self._model else None

    def find_first(self) -> bool:
        """Runs short cycles until there is a solution, and returns whether there is."""
        annealing = TreeAnnealing(self._graph, self._options.seed)
        for number in range(_FIRST_CYCLES):
            if self._best.flows:
                break
            for _ in annealing.cycle(_FIRST_MOVES_PER_NODE * self._graph.root << number):
                if self._best.is_over:
                    break
            self._offer(annealing.best_parents)
        return self._best.flows is not None

    def activities(self, threads: int) -> list[Activity]:
        if self._options.iterations:
            return [self._search_repeatably(), self._bound()]
        bound = chain(self._bound(), self._search(1) if threads > 1 else ())
        return [self._search(0), bound, *map(self._search, range(2, threads))]

    def _search_repeatably(self) -> Activity:
        annealing = TreeAnnealing(self._graph, self._options.seed)
        yield from annealing.cycle(_MOVES_PER_ITERATION * self._options.iterations)
        self._offer(annealing.best_parents)
        self._best.stop()

    def _search(self, number: int) -> Activity:
        annealing = TreeAnnealing(self._graph, self._options.seed + (number + 1 << 32))
        affordable = self._options.time_limit * _MOVES_PER_SECOND / _LEAST_CYCLES
        moves = int(min(_MOVES_PER_NODE * self._graph.root, affordable))
        mergings = cycle([self._merge_branches, self._merge_branches, self._merge_columns])
        for done, heat in zip(count(1), cycle(_HEATS)):
            start = self._best_parents() if heat < 1 else None
            for _ in annealing.cycle(moves, heat, start):
                if annealing.cost < _GOOD_TREE * self._best_arc_cost:
                    self._note(annealing.parents, annealing.cost)
                if annealing.best_cost < self._best_arc_cost * (1 - _ROUNDING):
                    self._offer(annealing.best_parents)
                yield
            self._note(annealing.best_parents, annealing.best_cost)
            if number == 0 and done % _CYCLES_PER_MERGING == 0:
                yield from next(mergings)()

    def _merge_branches(self) -> Activity:
        """Solves the MILP on the branches of the good trees that have been seen."""
        if self._branches is None:
            return
        to_beat = self._best_arc_cost * (1 - _ROUNDING)
        chosen = self._branches.promising(self._best_parents(), to_beat, self._merging_seconds)
        if chosen:
            for report in self._reports(chosen.program, self._merging_seconds):
                if report.values is not None:
                    self._offer(chosen.parents(report.values))
                yield

    def _merge_columns(self) -> Activity:
        """Solves the MILP on the columns of the best trees that have been seen."""
        seen = np.flatnonzero(np.isfinite(self._seen_cost))
        best_first = seen[np.argsort(self._seen_cost[seen], kind="stable")]
        columns = best_first[: _MERGED_COLUMNS_PER_NODE * self._graph.root]
        if len(columns):
            yield from self._solve_milp(columns, (), self._merging_seconds, is_whole=False)

    @property
    def _merging_seconds(self) -> float:
        seconds = max(_MERGING_TIME_SHARE * self._options.time_limit, _LEAST_MILP_SECONDS)
        return min(seconds, self._best.seconds_left)

    def _bound(self) -> Activity:
        best, model = self._best, self._model
        if model is None:
            yield from BoundStrategy(self._graph.network, self._options, best, Pool()).run()
            return
        relaxation = TreeRelaxation(model, self._options.seed)
        end = time.monotonic() + _RELAXATION_TIME_SHARE * self._options.time_limit
        known = model.columns_of(self._best_parents())
        for _ in relaxation.improve(known, lambda: min(end - time.monotonic(), best.seconds_left)):
            best.raise_bound(self._source_cost + relaxation.bound)
            yield
        # The MILP may find solutions, and so would make a repeatable search depend on the clock.
        if self._options.iterations:
            return

        room = self._best_arc_cost * (1 + _ROUNDING) - relaxation.bound
        columns = np.flatnonzero(relaxation.extra_cost <= room)
        if len(columns) <= _MOST_MILP_COLUMNS:
            seconds = _MILP_TIME_SHARE * best.seconds_left
            yield from self._solve_milp(columns, relaxation.cuts, seconds, is_whole=True)

    def _solve_milp(
        self, columns: Ints, cuts: Sequence[Cut], seconds: float, *, is_whole: bool
    ) -> Activity:
        """Solves the MILP on some columns. With `is_whole`, they hold every better solution."""
        best, model = self._best, self._model
        assert model
        known = model.columns_of(self._best_parents())
        columns = np.union1d(columns, known)
        program = model.program(columns, cuts, has_conflicts=True)
        for report in self._reports(program, seconds, model.values(columns, known)):
            if report.values is not None:
                self._offer(model.parents_of(columns[report.values[: len(columns)] > 0.5]))
            if is_whole:
                best.raise_bound(self._source_cost + report.bound)
            yield

    def _reports(
        self, program: Program, seconds: float, hint: Floats | None = None
    ) -> Iterator[Report]:
        best = self._best
        options = replace(self._options, gap=0.0).within(min(seconds, best.seconds_left))
        with MilpWorker() as worker:
            yield from worker.solve(program, options, lambda: best.is_over, hint)

    @property
    def _best_arc_cost(self) -> float:
        return self._best.cost - self._source_cost

    def _best_parents(self) -> Ints:
        """Returns each node's row in the best solution, or -1 for a node without flow."""
        graph, flows = self._graph, self._best.flows
        assert flows
        rows = np.flatnonzero(np.isin(graph.arcs, flows.arcs))
        parents = np.full(graph.root, -1)
        parents[graph.tail[rows]] = rows
        return parents

    def _note(self, parents: Ints | None, cost: float) -> None:
        if self._model and self._branches and parents is not None:
            columns = self._model.columns_of(parents)
            self._seen_cost[columns] = np.minimum(self._seen_cost[columns], cost)
            self._branches.add(parents, cost)

    def _offer(self, parents: Ints | None) -> None:
        if parents is not None and (flows := self._graph.flows(parents)):
            self._best.offer(flows)
