"""Solves the linear relaxation of the capacity-indexed MILP, by generating columns and cuts.

Any duals give a valid bound, even while columns are missing. A node builds at most one column, so
that bound is the duals' value plus the least reduced cost among each node's columns.
"""

from collections.abc import Callable, Iterator

import numpy as np

from tieback.model.arrays import Floats, Ints
from tieback.solver.design.trees.capacity_cuts import find_cuts
from tieback.solver.design.trees.model import CapacityIndexed, Cut
from tieback.solver.programs.linear import LinearSolver

_COLUMNS_PER_NODE = 40  # in the linear program, besides those of a known solution
_CUT_ROUNDS = 4  # before the columns are chosen anew
_MOST_PROGRAMS = 20
_LEAST_DUAL = 1e-9
_LEAST_VALUE = 1e-9


class TreeRelaxation:
    """The best duals so far, and what they say of each column.

    Attributes:
        bound: No tree's arcs cost less.
        extra_cost: For each column, by how much a tree that builds it costs more than `bound`.
        cuts: The cuts that have a part in that bound.
    """

    def __init__(self, model: CapacityIndexed, seed: int) -> None:
        self._model = model
        self._random = np.random.default_rng(seed)
        self.bound = 0.0
        self.extra_cost: Floats = np.zeros(len(model.cost))
        self.cuts: list[Cut] = []

    def improve(self, known: Ints, seconds_left: Callable[[], float]) -> Iterator[None]:
        """Yields after each linear program, and stops when no cut or column is missing.

        Args:
            known: The columns of a solution, which keep each program feasible.
            seconds_left: Says how long it may go on.
        """
        model = self._model
        columns = np.union1d(known, self._first_columns())
        cuts: list[Cut] = []
        for _ in range(_MOST_PROGRAMS):
            solver = LinearSolver(
                model.program(columns, cuts, has_conflicts=False), warm_start=True
            )
            if not solver.solve(seconds_left()):
                return
            found = []
            for _ in range(_CUT_ROUNDS):
                found = find_cuts(model, columns, solver.values(), self._random)
                for cut in found:
                    coefficients, least = model.coefficients(cut, columns)
                    places = np.flatnonzero(coefficients)
                    solver.add_row(places, coefficients[places].astype(float), least)
                cuts += found
                if not found:
                    break
                # The dual simplex fails now and then, and a fresh start then seldom does.
                if not solver.solve(seconds_left()):
                    solver = LinearSolver(model.program(columns, cuts, has_conflicts=False))
                    if not solver.solve(seconds_left()):
                        return
                    break

            value, duals = solver.optimum()
            first_cut = len(duals) - len(cuts)
            is_active = duals[first_cut:] > _LEAST_DUAL
            cuts = [cut for cut, is_kept in zip(cuts, is_active, strict=True) if is_kept]
            bound, reduced = self._price(duals[:first_cut], duals[first_cut:][is_active], cuts)
            yield
            if not found and bound >= value * (1 - _LEAST_VALUE):
                return
            used = columns[solver.values() > _LEAST_VALUE]
            columns = np.unique(np.concatenate([known, used, self._least_of_each_node(reduced)]))

    def _price(self, duals: Floats, cut_duals: Floats, cuts: list[Cut]) -> tuple[float, Floats]:
        """Returns the bound of some duals and each column's reduced cost, and keeps the best."""
        model = self._model
        nodes = model.graph.root
        everything = np.arange(len(model.cost))
        matrix, _, upper = model.rows(everything, ())
        # The first rows stay constraints, and those of the limits can only have negative duals.
        duals = np.concatenate(
            [np.zeros(nodes), duals[nodes : 2 * nodes], duals[2 * nodes :].clip(None, 0)]
        )
        reduced = model.cost - duals @ matrix
        bound = float(duals @ upper)
        for dual, cut in zip(cut_duals, cuts, strict=True):
            coefficients, least = model.coefficients(cut, everything)
            reduced -= dual * coefficients
            bound += dual * least

        least_of_node = np.where(model.demand[:nodes] > 0, np.inf, 0.0)
        np.minimum.at(least_of_node, model.tail, reduced)
        bound += float(least_of_node.sum())
        if bound > self.bound:
            self.bound = bound
            self.extra_cost = reduced - least_of_node[model.tail]
            self.cuts = list(cuts)
        return bound, reduced

    def _first_columns(self) -> Ints:
        """Returns the cheapest columns, and those of the cheapest rows that lead to a gate."""
        model = self._model
        root = model.graph.root
        near_gate = np.isin(model.head, model.tail[model.head == root])
        by_cost = self._least_of_each_node(model.cost)
        to_gates = self._least_of_each_node(np.where(near_gate, model.cost, np.inf), share=0.4)
        return np.union1d(by_cost, to_gates)

    def _least_of_each_node(self, costs: Floats, share: float = 1.0) -> Ints:
        """Returns each node's columns with the least of some costs, and all those of the gates."""
        model = self._model
        order = np.lexsort((costs, model.tail))
        rank = np.arange(len(order)) - np.searchsorted(model.tail, model.tail[order])
        is_taken = (rank < share * _COLUMNS_PER_NODE) | (model.head[order] == model.graph.root)
        taken: Ints = order[is_taken]
        return taken
