"""Solves a network with few sources by dynamic programming over their subsets.

This is the send-and-split method of Erickson, Monma and Veinott (1987), which extends the Steiner
tree algorithm of Dreyfus and Wagner (1971) to unit costs. It lets every arc carry any flow for its
first charge, and ignores lanes and groups of gates. So it gives a bound, and where its solution
happens to keep those rules at that cost, the optimum.

If routes can never part once they have met, every solution is a tree as far as its gates. Each of
those arcs then pays the true charge for its subset's flow.

A subset is a whole number, whose bit n says whether it has source n.
"""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from tieback.model.arrays import Floats, Ints, starts_of
from tieback.model.network import ANY_GATE, FlowNetwork, Route
from tieback.solver.design.flows import charges_for, priced_flows
from tieback.solver.design.incumbent import Incumbent

_MOST_SOURCES = 16
# Work is counted in additions of two table entries.
_MOST_WORK = 2e9  # It takes a few seconds.
_DIJKSTRA_WORK_PER_ARC = 40
_OVERHEAD_PER_SUBSET = 2e5


def is_small_enough(network: FlowNetwork) -> bool:
    """Returns whether `solve_by_subsets` would end within a few seconds."""
    sources = len(network.source_node)
    if sources > _MOST_SOURCES:
        return False
    splitting = 3**sources * network.nodes
    sending = 2**sources * (_DIJKSTRA_WORK_PER_ARC * network.arcs + _OVERHEAD_PER_SUBSET)
    return bool(splitting + sending <= _MOST_WORK)


def solve_by_subsets(network: FlowNetwork, best: Incumbent) -> Iterator[None]:
    """Yields after each subset, and at the end offers `best` a solution and a bound."""
    table = _SubsetTable(network)
    for subset in range(1, len(table.cost)):
        table.fill(subset)
        yield
    has = table.has_source
    totals = table.cost[:, network.sink] + has @ network.source_cost
    is_allowed = np.asarray(has[:, network.source_required].all(axis=1))
    for group in network.source_groups:
        is_allowed &= has[:, group.members].sum(axis=1) >= group.min_count
        is_allowed &= has[:, group.members] @ network.source_amount[group.members] >= group.min_flow
    subset = int(np.where(is_allowed, totals, np.inf).argmin())
    if not is_allowed[subset] or not np.isfinite(totals[subset]):
        return

    flow = np.zeros(network.arcs, dtype=np.int64)
    routes = []
    for source, path in table.paths(subset, network.sink):
        arcs = np.array(path, dtype=np.int64)
        np.add.at(flow, arcs, network.source_amount[source])
        routes.append(Route(source, arcs[~network.node_mixes[network.arc_tail[arcs]]]))
    best.offer(priced_flows(network, flow, routes))  # It is refused if it breaks a rule.
    best.raise_bound(float(totals[subset]))


class _SubsetTable:
    """The table of the dynamic program.

    Attributes:
        has_source: Whether a subset has a source, with shape (subsets, sources).
        cost: The least cost of bringing a subset's flow to a node, with shape (subsets, nodes).
    """

    def __init__(self, network: FlowNetwork) -> None:
        self._network = network
        sources = len(network.source_node)
        self.has_source = (np.arange(2**sources)[:, None] >> np.arange(sources)) & 1 > 0
        self.cost = np.zeros((2**sources, network.nodes))
        arcs = np.flatnonzero(network.arc_capacity)
        self._arcs = arcs[np.argsort(network.arc_tail[arcs], kind="stable")]
        self._tails = network.arc_tail[self._arcs]
        self._heads = network.arc_head[self._arcs]
        self._charges = network.step_charge[network.step_start[self._arcs]]
        self._has_true_charge = ~network.node_mixes[self._tails] & network.routes_never_part
        # An extra node, the origin, has an arc to every other. That arc costs as much as it does to
        # have the subset's flow meet there, so one Dijkstra from the origin fills a whole row.
        self._origin = network.nodes
        heads = np.concatenate([self._heads, np.arange(network.nodes)]).astype(np.int32)
        out_start = np.append(starts_of(self._tails, network.nodes), len(heads)).astype(np.int32)
        shape = network.nodes + 1, network.nodes + 1
        self._graph = csr_array((np.zeros(len(heads)), heads, out_start), shape=shape)

    def fill(self, subset: int) -> Ints:
        """Fills a subset's row from those of its parts, and returns each node's predecessor."""
        self._graph.data[:] = np.concatenate([self._arc_costs(subset), self._meeting_costs(subset)])
        cost, previous = dijkstra(self._graph, indices=[self._origin], return_predecessors=True)
        self.cost[subset] = cost[0, :-1]
        return np.asarray(previous[0], dtype=np.int64)

    def paths(self, subset: int, end: int) -> list[tuple[int, list[int]]]:
        """Returns each source of a subset with its arcs as far as `end`, from the full table."""
        if not subset:
            return []
        previous = self.fill(subset)  # Storing all predecessors would double the table.
        costs = self._arc_costs(subset)
        shared: list[int] = []
        node = end
        while previous[node] != self._origin:
            is_link = (self._tails == previous[node]) & (self._heads == node)
            shared.insert(0, int(self._arcs[is_link][costs[is_link].argmin()]))
            node = int(previous[node])
        if subset.bit_count() == 1:
            return [(subset.bit_length() - 1, shared)]
        parts = _parts_of(subset)
        part = int(parts[(self.cost[parts, node] + self.cost[subset ^ parts, node]).argmin()])
        upstream = self.paths(part, node) + self.paths(subset ^ part, node)
        return [(source, path + shared) for source, path in upstream]

    def _arc_costs(self, subset: int) -> Floats:
        """Returns the cost of sending a subset's whole flow over each arc."""
        network = self._network
        amount = network.source_amount[self.has_source[subset]].sum()
        costs: Floats = self._charges.copy()
        arcs = self._arcs[self._has_true_charge]
        charges = charges_for(network, arcs, np.full(len(arcs), amount))
        costs[self._has_true_charge] = np.where(
            amount <= network.arc_capacity[arcs], charges, np.inf
        )
        costs += amount * network.arc_unit_cost[self._arcs]
        for gate in set(network.pins[self.has_source[subset]].tolist()) - {ANY_GATE}:
            costs[np.isin(self._arcs, network.gates) & (self._arcs != gate)] = np.inf
        return costs

    def _meeting_costs(self, subset: int) -> Floats:
        """Returns the cost of having a subset's flow start at each node, or arrive in two parts."""
        if subset.bit_count() == 1:
            start = self._network.source_node[subset.bit_length() - 1]
            return np.where(np.arange(self._network.nodes) == start, 0.0, np.inf)
        parts = _parts_of(subset)
        costs: Floats = (self.cost[parts] + self.cost[subset ^ parts]).min(axis=0)
        return costs


def _parts_of(subset: int) -> Ints:
    """Returns, for every way to split a subset in two, the part without its lowest source."""
    rest = subset & (subset - 1)
    candidates = np.arange(1, rest + 1)
    return np.extract(candidates & rest == candidates, candidates)
