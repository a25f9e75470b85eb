"""Recombines the branches of many trees by set partitioning, as is usual in vehicle routing.

A branch is all that hangs from one arc into a gate's node. A MILP with a variable for each branch
that has been seen can pick the best of them that cover every node once. Its relaxation is far
stronger than that of the same columns one by one.
"""

import threading
from dataclasses import dataclass

import numpy as np
from scipy.sparse import block_diag, csc_array, csr_array, eye_array

from tieback.model.arrays import Floats, Ints, sum_by
from tieback.solver.design.trees.model import CapacityIndexed
from tieback.solver.programs.linear import solve_linear
from tieback.solver.programs.program import Program

_MOST_BRANCHES = 12_000  # in the linear program
_MOST_MILP_BRANCHES = 1200


@dataclass
class _Branch:
    """The cheapest branch on one set of nodes, and the cheapest tree with a branch on that set."""

    columns: Ints
    cost: float
    tree_cost: float


class Partitioning:
    """The program that chooses among some branches. Each is an array of a model's columns."""

    def __init__(
        self, model: CapacityIndexed, branches: list[Ints], *, has_conflicts: bool
    ) -> None:
        self._model = model
        self._columns, places = np.unique(np.concatenate(branches), return_inverse=True)
        starts = np.cumsum([0, *map(len, branches)])
        shape = len(self._columns), len(branches)
        self._members = csc_array((np.ones(len(places)), places, starts), shape)

        by_column = model.program(self._columns, (), has_conflicts=has_conflicts)
        links = len(by_column.cost) - len(self._columns)
        substitution = csr_array(block_diag([self._members, eye_array(links)]))
        matrix = csr_array(by_column.matrix @ substitution)
        matrix.eliminate_zeros()
        count = len(branches) + links
        self.program = Program(
            cost=np.asarray(by_column.cost @ substitution),
            lower=np.zeros(count),
            upper=np.ones(count),
            is_integer=np.ones(count, dtype=bool),
            matrix=matrix,
            row_lower=by_column.row_lower,
            row_upper=by_column.row_upper,
            blocks=(("branch", len(branches)), ("link", links)),
        )

    def parents(self, values: Floats) -> Ints:
        """Returns the tree of a solution of the program."""
        built = np.asarray(self._members @ values[: self._members.shape[1]])
        return self._model.parents_of(self._columns[built > 0.5])


class BranchPool:
    """The branches of the trees that the searches have passed. Any thread may add to it."""

    def __init__(self, model: CapacityIndexed) -> None:
        self._model = model
        root = model.graph.root
        self._gate_columns = np.flatnonzero(model.head == root)
        self._is_end = np.isin(np.arange(root + 1), [root, *model.tail[self._gate_columns]])
        # The sum of these numbers over a set of nodes stands for that set.
        self._node_keys = np.random.default_rng(0).integers(2**50, size=root)
        self._branches: dict[int, _Branch] = {}
        self._lock = threading.Lock()

    def add(self, parents: Ints, tree_cost: float) -> None:
        """Notes the branches of a tree. Those with too much flow are left out."""
        model = self._model
        columns, tops = self._divided(parents)
        keys = np.zeros(model.graph.root, dtype=np.int64)
        np.add.at(keys, tops, self._node_keys[model.tail[columns]])
        costs = sum_by(tops, model.cost[columns], len(keys))
        # The last node of a part that does not reach a gate's node has no column.
        has_column = np.zeros(len(keys), dtype=bool)
        has_column[model.tail[columns]] = True
        with self._lock:
            for top in np.flatnonzero(has_column & (keys > 0)).tolist():
                key = hash((int(keys[top]), int(model.graph.head[parents[top]])))
                known = self._branches.get(key)
                if known is None:
                    self._branches[key] = _Branch(columns[tops == top], costs[top], tree_cost)
                    continue
                known.tree_cost = min(known.tree_cost, tree_cost)
                if costs[top] < known.cost:
                    known.columns = columns[tops == top]
                    known.cost = costs[top]

    def promising(self, parents: Ints, cost: float, seconds: float) -> Partitioning | None:
        """Returns the MILP on the branches that may improve a tree, or None if none can.

        They are those with the least reduced costs in the linear program, which gets `seconds`.
        The pool forgets the branches of the dearest trees, once it has too many for that program.
        """
        with self._lock:
            by_cost = sorted(self._branches.items(), key=lambda item: item[1].tree_cost)
            self._branches = dict(by_cost[:_MOST_BRANCHES])
            seen = [branch.columns for branch in self._branches.values()]
        columns, tops = self._divided(parents)
        certain = [columns[tops == top] for top in np.unique(tops)]
        certain += list(self._gate_columns[:, None])
        program = Partitioning(self._model, [*seen, *certain], has_conflicts=False).program
        optimum = solve_linear(program, seconds)
        if optimum is None or optimum.value >= cost:
            return None
        reduced = (program.cost - optimum.duals @ program.matrix)[: len(seen)]
        best = np.argsort(reduced, kind="stable")[:_MOST_MILP_BRANCHES]
        best = best[reduced[best] < cost - optimum.value]
        return Partitioning(self._model, [*(seen[n] for n in best), *certain], has_conflicts=True)

    def _divided(self, parents: Ints) -> tuple[Ints, Ints]:
        """Returns a tree's columns without its gates, and the last node of the branch of each."""
        model = self._model
        columns = model.columns_of(parents)
        columns = columns[model.head[columns] != model.graph.root]
        inner = columns[~self._is_end[model.head[columns]]]
        onward = np.arange(model.graph.root)
        onward[model.tail[inner]] = model.head[inner]
        for _ in range(len(columns).bit_length()):  # Each round doubles the steps that are taken.
            onward = onward[onward]
        return columns, onward[model.tail[columns]]
