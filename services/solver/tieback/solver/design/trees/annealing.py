"""Runs simulated annealing on a tree, with penalties that follow how often each rule is broken."""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order

from tieback.model.arrays import Ints
from tieback.solver.design.trees.acceptance import load, make_moves
from tieback.solver.design.trees.tables import new_tree
from tieback.solver.design.trees.tree_network import TreeNetwork

# Temperatures and penalties are in typical costs of an arc.
_START_TEMPERATURE = 0.22
_END_TEMPERATURE = 0.015
_LEAST_PENALTY = 0.01
_MOST_PENALTY = 1e4
# After each batch, a penalty rises if its rule is broken and falls if not. With these factors, the
# rule is broken at the end of about every fourth batch.
_PENALTY_RISE = 1.03
_PENALTY_FALL = 0.99
_LEAST_BATCHES = 1000
_MOST_MOVES_PER_BATCH = 20_000
_RULES = (("overload",), ("excess", "missed_pins"), ("conflicts",))
_PENALTIES = ("overload_penalty", "excess_penalty", "conflict_penalty")


class TreeAnnealing:
    """One thread's search on a graph that `can_be_searched`."""

    def __init__(self, graph: TreeNetwork, seed: int) -> None:
        self._graph = graph
        self._tree = new_tree(graph, seed)
        self._arc_cost = self._typical_arc_cost()
        typical_amount = float(graph.network.source_amount[graph.sources].mean())
        self._penalty_units = self._arc_cost / np.array([typical_amount, 1, 1])
        load(self._tree, self._any_tree())

    def cycle(self, moves: int, heat: float = 1.0, start: Ints | None = None) -> Iterator[None]:
        """Cools over so many moves, and yields after each batch of them.

        Args:
            moves: The length of the cycle. It does not look at the clock, so it can be repeated.
            heat: A factor on the starting temperature.
            start: The parent arc of each node with flow. By default it goes on from the last tree.
        """
        totals = self._tree.totals
        totals["best_cost"] = np.inf
        if start is not None:
            load(self._tree, self._any_tree(start))
        penalties = [1.0] * len(_PENALTIES)
        batches = max(moves // _MOST_MOVES_PER_BATCH, _LEAST_BATCHES)
        for temperature in np.geomspace(heat * _START_TEMPERATURE, _END_TEMPERATURE, batches):
            for n, (name, counts) in enumerate(zip(_PENALTIES, _RULES, strict=True)):
                is_broken = any(totals[count][0] for count in counts)
                penalty = penalties[n] * (_PENALTY_RISE if is_broken else _PENALTY_FALL)
                penalties[n] = min(max(penalty, _LEAST_PENALTY), _MOST_PENALTY)
                totals[name] = penalties[n] * self._penalty_units[n]
            make_moves(self._tree, moves // batches + 1, temperature * self._arc_cost)
            yield

    @property
    def parents(self) -> Ints | None:
        """The present tree, unless two of its links conflict. It may break other rules."""
        if self._tree.totals["conflicts"][0]:
            return None
        return self._tree.nodes["arc"][: self._graph.root].astype(np.int64)

    @property
    def cost(self) -> float:
        """The cost of the arcs of the present tree."""
        return float(self._tree.totals["cost"][0])

    @property
    def best_cost(self) -> float:
        """The cost of the arcs of `best_parents`, or infinity."""
        return float(self._tree.totals["best_cost"][0])

    @property
    def best_parents(self) -> Ints | None:
        """The best tree of the latest cycle that breaks no rule, if there is one."""
        return self._tree.best_parents.copy() if self.best_cost < np.inf else None

    def _any_tree(self, given: Ints | None = None) -> Ints:
        """Returns a tree with these parent arcs. Other nodes take the fewest arcs to the root."""
        graph = self._graph
        tails, heads = graph.tail[graph.is_usable], graph.head[graph.is_usable]
        reverse = csr_array((np.ones(len(tails)), (heads, tails)), shape=(graph.root + 1,) * 2)
        _, onward = breadth_first_order(reverse, graph.root)
        parents = self._tree.arc_between[np.arange(graph.root), onward[:-1]].astype(np.int64)
        return parents if given is None else np.where(given >= 0, given, parents)

    def _typical_arc_cost(self) -> float:
        """Returns the mean over the nodes of the cost of the second cheapest arc that has one."""
        graph, network = self._graph, self._graph.network
        arcs = graph.arcs[graph.is_usable]
        costs = network.step_charge[network.step_start[arcs]]
        costs = costs + network.arc_unit_cost[arcs] * network.source_amount.mean()
        tails = graph.tail[graph.is_usable][costs > 0]
        if not len(tails):
            return 1.0
        by_cost = costs[costs > 0][np.lexsort((costs[costs > 0], tails))]
        _, first, count = np.unique(tails, return_index=True, return_counts=True)
        return float(by_cost[first + (count > 1)].mean())
