"""Makes the graph on which a network's routes form a tree: its unmixed nodes, and a root."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order

from tieback.model.arrays import Bools, Ints
from tieback.model.network import ANY_GATE, FlowNetwork, Flows, Route
from tieback.solver.design.flows import priced_flows

_MOST_NODES = 2000  # The search looks arcs up in a square table.


class TreeNetwork:
    """The part of a network that the routes of some sources can take. All gates lead to the root.

    A "row" is an arc's place in this graph. Nodes are numbered anew, and the root is the last.

    Args:
        network: A network with side constraints.
        sources: The sources that are chosen.

    Attributes:
        network: That network.
        sources: Those sources.
        nodes: The network's number of each node but the root.
        arcs: The network's number of each row.
        tail: The node that each row leaves. Rows are sorted by this.
        head: The node that it enters.
        amount: The flow that starts at each node.
        source_node: The node of each of `sources`.
        is_usable: Whether each row may be part of a solution, and is not only for the bound.
        is_connected: Whether every source has a way to the root on usable rows.
    """

    def __init__(self, network: FlowNetwork, sources: Ints) -> None:
        assert network.side_constraints
        self.network = network
        self.side = network.side_constraints
        self.sources = sources
        starts = network.source_node[sources]
        heads = np.where(network.node_mixes[network.arc_head], network.sink, network.arc_head)
        is_open = ~network.node_mixes[network.arc_tail] & (network.arc_capacity > 0)
        is_usable = is_open & ~self.side.arc_is_bound_only
        tails = network.arc_tail
        is_kept = _reached(network.nodes, tails[is_open], heads[is_open], starts)
        is_kept &= _reached(network.nodes, heads[is_usable], tails[is_usable], [network.sink])
        self.is_connected = bool(is_kept[starts].all())

        arcs = np.flatnonzero(is_open & is_kept[tails] & is_kept[heads])
        self.arcs = arcs[np.lexsort((heads[arcs], tails[arcs]))]
        self.nodes = np.flatnonzero(is_kept & ~network.node_mixes)
        self.root = len(self.nodes)
        number = np.full(network.nodes, self.root)
        number[self.nodes] = np.arange(self.root)
        self.tail = number[tails[self.arcs]]
        self.head = number[heads[self.arcs]]
        self.source_node = number[starts]
        self.amount = np.zeros(self.root + 1, dtype=np.int64)
        np.add.at(self.amount, self.source_node, network.source_amount[sources])
        self.is_usable: Bools = is_usable[self.arcs]

    @property
    def can_be_searched(self) -> bool:
        return self.is_connected and self.root <= _MOST_NODES

    def routes(self, parents: Ints) -> list[Route] | None:
        """Returns each source's route, given each node's row, or None if any runs in a circle."""
        routes = []
        for source, node in zip(self.sources.tolist(), self.source_node.tolist(), strict=True):
            rows: list[int] = []
            while node != self.root:
                if len(rows) > self.root or parents[node] < 0:
                    return None
                rows.append(parents[node])
                node = self.head[rows[-1]]
            routes.append(Route(source, self.arcs[rows]))
        return routes

    def flows(self, parents: Ints) -> Flows | None:
        """Returns a tree as a solution of a network that `is_tree_problem`. It may break rules."""
        network = self.network
        routes = self.routes(parents)
        if routes is None:
            return None
        flow = np.zeros(network.arcs, dtype=np.int64)
        for route in routes:
            flow[route.arcs] += network.source_amount[route.source]
        np.add.at(flow, _free_exits(network), flow[network.gates])
        return priced_flows(network, flow, routes)


def is_tree_problem(network: FlowNetwork) -> bool:
    """Returns whether a tree of all sources is all that a solution has to choose."""
    return (
        network.has_links
        and network.routes_never_part
        and not (network.source_groups or network.arc_groups)
        and not network.most_modules[~network.node_mixes[network.arc_tail]].any()
        and bool((network.pins == ANY_GATE).all())
        and len(np.unique(network.arc_head[network.gates])) == len(network.gates)
        and bool((_free_exits(network) >= 0).all())
    )


def _free_exits(network: FlowNetwork) -> Ints:
    """Returns for each gate an arc that takes all its flow on to the sink for nothing, or -1."""
    first_step = network.step_start[:-1]
    is_free = (network.arc_head == network.sink) & network.node_mixes[network.arc_tail]
    is_free &= (network.arc_unit_cost == 0) & (network.step_charge[first_step] == 0)
    exit_of = np.full(network.nodes, -1)
    exit_of[network.arc_tail[is_free]] = np.flatnonzero(is_free)
    exits = exit_of[network.arc_head[network.gates]]
    most_flow = np.minimum(network.arc_capacity[network.gates], network.source_amount.sum())
    return np.where(network.step_capacity[first_step[exits]] >= most_flow, exits, -1)


def _reached(node_count: int, tails: Ints, heads: Ints, starts: Ints | list[int]) -> Bools:
    """Returns a mask of the nodes to which these arcs lead from any of the starts."""
    origin = node_count
    ends = np.append(tails, np.full(len(starts), origin)), np.append(heads, starts)
    graph = csr_array((np.ones(len(ends[0])), ends), shape=(origin + 1, origin + 1))
    is_reached = np.zeros(origin + 1, dtype=bool)
    is_reached[breadth_first_order(graph, origin, return_predecessors=False)] = True
    return is_reached[:origin]
