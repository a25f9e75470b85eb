"""Builds the capacity-indexed MILP of a tree, which has a column for each arc and each flow on it.

This is the formulation of Gouveia (1995). Any cost of a flow is exact in it, and its relaxation is
far stronger than the plain MILP's. Flows are counted in the largest unit that measures all sources.

- A node builds one column, or at most one if it has no source.
- The flow that leaves a node is the flow that enters it or starts there.
- The columns of a limit are at most so many.

Join charges are left out, so its optimum is a bound, and a solution must be priced anew.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array, csr_array, vstack

from tieback.model.arrays import Bools, Floats, Ints, starts_of
from tieback.model.network import NO_LIMIT
from tieback.solver.design.flows import charges_for
from tieback.solver.design.trees.tree_network import TreeNetwork
from tieback.solver.programs.program import Program, ProgramBuilder

_MOST_COLUMNS = 1_000_000


class Cut(NamedTuple):
    """An extended capacity cut (Uchoa and others, 2008) of a set of nodes.

    It is that set's balance of flow, multiplied by a fraction and then rounded. So the flows that
    leave the set, times the fraction and rounded up, less those that enter it, times the fraction
    and rounded down, are at least the set's own flow, times the fraction and rounded up.
    """

    is_inside: Bools
    numerator: int
    denominator: int


class CapacityIndexed:
    """All columns of a graph. `program` makes a MILP of any of them.

    Attributes:
        graph: The graph.
        demand: The flow that starts at each node.
        row: The graph's row of each column. Columns are sorted by this, and then by flow.
        flow: The flow of each column.
        tail: The node that each column leaves.
        head: The node that it enters.
        cost: Its cost.
    """

    def __init__(self, graph: TreeNetwork) -> None:
        self.graph = graph
        self._unit, self._least, counts = _flow_ranges(graph)
        self.demand = graph.amount // self._unit
        self.row = np.repeat(np.arange(len(counts)), counts)
        self._first_column = starts_of(self.row, len(counts))
        self.flow = np.arange(len(self.row)) + (self._least - self._first_column[:-1])[self.row]
        self.tail = graph.tail[self.row]
        self.head = graph.head[self.row]
        arcs = graph.arcs[self.row]
        amounts = self.flow * self._unit
        self.cost = charges_for(graph.network, arcs, amounts)
        self.cost += amounts * graph.network.arc_unit_cost[arcs]

    @staticmethod
    def is_small_enough(graph: TreeNetwork) -> bool:
        """Returns whether the flows are few enough. They are not if the rates are unrelated."""
        _, _, counts = _flow_ranges(graph)
        return bool(counts.sum(dtype=float) <= _MOST_COLUMNS)

    def columns_of(self, parents: Ints) -> Ints:
        """Returns the columns of a tree. A row with more flow than it holds has none."""
        flow = np.zeros(self.graph.root + 1, dtype=np.int64)
        at = np.flatnonzero(self.demand)
        moving = self.demand[at]
        while len(at):
            np.add.at(flow, at, moving)
            at = self.graph.head[parents[at]]
            moving, at = moving[at != self.graph.root], at[at != self.graph.root]
        rows = parents[np.flatnonzero(flow)]
        columns: Ints = self._first_column[rows] + flow[flow > 0] - self._least[rows]
        return columns[columns < self._first_column[rows + 1]]

    def parents_of(self, columns: Ints) -> Ints:
        """Returns each node's row among these columns, or -1 for a node that has none."""
        parents = np.full(self.graph.root, -1)
        parents[self.tail[columns]] = self.row[columns]
        return parents

    def coefficients(self, cut: Cut, columns: Ints) -> tuple[Ints, int]:
        """Returns a cut's coefficient for each of some columns, and the least of their sum."""
        from_inside = cut.is_inside[self.tail[columns]].astype(np.int64)
        leaving = (from_inside - cut.is_inside[self.head[columns]]) * self.flow[columns]
        own = int(self.demand[cut.is_inside].sum())
        return rounded_up(leaving, cut), int(rounded_up(np.array(own), cut))

    def rows(
        self, columns: Ints, cuts: Sequence[Cut]
    ) -> "tuple[csr_array[np.float64], Floats, Floats]":
        """Returns the matrix and the two limits of the relaxation's rows, with the cuts last."""
        graph = self.graph
        nodes = graph.root
        places = np.arange(len(columns))
        tails, heads, flows = self.tail[columns], self.head[columns], self.flow[columns]
        limits = graph.side.arc_limit[graph.arcs[self.row[columns]]]
        enters, is_limited = heads != nodes, limits != NO_LIMIT
        row = [tails, nodes + tails, nodes + heads[enters], 2 * nodes + limits[is_limited]]
        column = [places, places, places[enters], places[is_limited]]
        value = [np.ones(len(columns)), flows, -flows[enters], np.ones(is_limited.sum())]
        most_built = graph.side.limit_most_built
        shape = 2 * nodes + len(most_built), len(columns)
        values: Floats = np.concatenate(value, dtype=np.float64)
        rows: Ints = np.concatenate(row)
        blocks = [coo_array((values, (rows, np.concatenate(column))), shape).tocsr()]
        demand = self.demand[:nodes]
        lower = [demand > 0, demand, np.full(len(most_built), -np.inf)]
        upper = [np.ones(nodes), demand, most_built, np.full(len(cuts), np.inf)]
        for cut in cuts:
            coefficients, least = self.coefficients(cut, columns)
            blocks.append(csr_array(coefficients[None], dtype=np.float64))
            lower.append(np.array([least]))
        return csr_array(vstack(blocks)), np.concatenate(lower), np.concatenate(upper)

    def program(self, columns: Ints, cuts: Sequence[Cut], *, has_conflicts: bool) -> Program:
        """Returns the program whose first variables are these columns."""
        builder = ProgramBuilder()
        variables = builder.variables("column", self.cost[columns], upper=1)
        matrix, lower, upper = self.rows(columns, cuts)
        terms = matrix.tocoo()
        builder.add(builder.rows(len(lower), lower, upper)[terms.row], terms.col, terms.data)
        if has_conflicts:
            self._avoid_conflicts(builder, variables, self.graph.arcs[self.row[columns]])
        return builder.build()

    def values(self, columns: Ints, built: Ints) -> Floats:
        """Returns a tree's columns as a value for each variable of a program with conflicts."""
        links = self.graph.side.arc_link[self.graph.arcs[self.row[columns]]]
        is_built = np.isin(columns, built)
        return np.concatenate([is_built, np.isin(np.unique(links), links[is_built])], dtype=float)

    def _avoid_conflicts(self, builder: ProgramBuilder, variables: Ints, arcs: Ints) -> None:
        """Adds a variable for the use of each link, and a row for each conflict between two."""
        side = self.graph.side.restricted(self.graph.nodes, arcs)
        links, link_of_column = np.unique(side.arc_link, return_inverse=True)
        use = builder.variables("link", np.zeros(len(links)), upper=1)
        pairs = np.column_stack([link_of_column, self.graph.network.arc_lane[arcs]])
        lanes, lane_of_column = np.unique(pairs, axis=0, return_inverse=True)
        rows = builder.rows(len(lanes), upper=0)
        builder.add(rows[lane_of_column], variables)
        builder.add(rows, use[lanes[:, 0]], -1)
        rows = builder.rows(len(side.conflict_one), upper=1)
        builder.add(rows, use[np.searchsorted(links, side.conflict_one)])
        builder.add(rows, use[np.searchsorted(links, side.conflict_other)])


def rounded_up(flows: Ints, cut: Cut) -> Ints:
    """Returns flows times a cut's fraction, rounded up. A flow that enters is negative."""
    return -(-flows * cut.numerator // cut.denominator)


def _flow_ranges(graph: TreeNetwork) -> tuple[int, Ints, Ints]:
    """Returns the unit of flow, the least flow on each row, and how many flows it can have."""
    unit = int(np.gcd.reduce(graph.amount))
    demand = graph.amount // unit
    capacity = np.minimum(graph.network.arc_capacity[graph.arcs] // unit, demand.sum())
    most_out = np.zeros(graph.root + 1, dtype=np.int64)
    np.maximum.at(most_out, graph.tail, capacity)
    most_out[graph.root] = demand.sum()
    least = np.maximum(demand[graph.tail], 1)
    most = np.minimum(capacity, (most_out - demand)[graph.head])
    return unit, least, np.maximum(most - least + 1, 0)
