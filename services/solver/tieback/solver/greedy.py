"""Joins sources one by one, always the cheapest next, paying for each arc only once."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from tieback.model.arrays import Bools, Ints, starts_of
from tieback.model.network import FlowNetwork, Flows
from tieback.solver.design import Design
from tieback.solver.distances import Distances
from tieback.solver.graph import Graph
from tieback.solver.paths import PathFinder


class Greedy:
    """One pass. If it gets stuck, `stuck` names the sources that found no way."""

    def __init__(self, network: FlowNetwork, graph: Graph, prepaid: Ints | None = None) -> None:
        self._network, self._design = network, Design(network, graph)
        load = self._design.load
        load.prepaid[[] if prepaid is None else prepaid] = True
        self._finder = PathFinder(graph, load)
        self._smallest = int(network.source_amount.min(initial=2**60))
        # They are exact if all sources are alike, and otherwise guide the search for each.
        self._distances = Distances(graph, load, self._smallest, self._smallest)
        self._no_floor = np.zeros(network.nodes)
        self._lane_start = starts_of(graph.lane, network.arcs)
        self._lane_arcs = np.argsort(graph.lane, kind="stable")
        self._joined = np.zeros(len(network.source_node), dtype=bool)
        self.stuck: list[int] = []

    def run(
        self,
        is_over: Callable[[], bool],
        first: Sequence[int] = (),
        gates: Mapping[int, int] | None = None,
    ) -> Flows | None:
        """`first` go before all others. `gates` may say through which gate each of those goes."""
        for source in first:
            if is_over():
                return None
            if gates:
                self._join_through(source, np.array([gates[source]]))
            elif self._wanted()[source]:
                self._join(source)
        self._fill_arc_groups(is_over)
        while (wanted := self._wanted()).any():
            wanted[self.stuck] = False
            if is_over() or not wanted.any():
                return None
            source = self._cheapest(wanted)
            if not self._join(source):
                self.stuck.append(source)
        return self._design.flows()

    def _wanted(self) -> Bools:
        """The sources that are required, or whose group still falls short."""
        wanted = self._network.source_required.copy()
        for group in self._network.source_groups:
            joined = group.members[self._joined[group.members]]
            flow = self._network.source_amount[joined].sum()
            wanted[group.members] = len(joined) < group.min_count or flow < group.min_flow
        return wanted & ~self._joined

    def _cheapest(self, among: Bools) -> int:
        sources = np.flatnonzero(among)
        ways = self._distances.to_sink[self._network.source_node[sources]]
        return int(sources[np.argmin(ways + self._network.source_cost[sources])])

    def _fill_arc_groups(self, is_over: Callable[[], bool]) -> None:
        """Flow that a group of gates must take is placed first, while there is still a choice."""
        for group in (group for group in self._network.arc_groups if group.min_flow):
            others = np.setdiff1d(self._network.gates, group.members)
            self._set_closed(others, True)
            untried = ~self._joined
            while self._design.load.flow[group.members].sum() < group.min_flow:
                if is_over() or not untried.any():
                    break
                wanted = untried & self._wanted()
                source = self._cheapest(wanted if wanted.any() else untried)
                self._join(source)
                untried[source] = False
            self._set_closed(others, False)

    def _join_through(self, source: int, gates: Ints) -> None:
        closed = self._design.load.closed
        closed[np.setdiff1d(self._network.gates, gates)] = True
        changed = self._lay(source, guided=False)
        closed[self._network.gates] = False
        self._distances.update(self._sharing_lanes(changed))

    def _join(self, source: int) -> bool:
        changed = self._lay(source, guided=True)
        self._distances.update(self._sharing_lanes(changed))
        return bool(len(changed))

    def _lay(self, source: int, *, guided: bool) -> Ints:
        """Adds a source's flow if it can, and returns the arcs that it took."""
        network, design = self._network, self._design
        node, amount = int(network.source_node[source]), int(network.source_amount[source])
        floor = self._distances.to_sink if guided else self._no_floor
        path = self._finder.cheapest(node, amount, amount, floor)
        if len(path) and amount == 1 and not self._repeats_lane(path):
            design.add_flow(path, amount)
            return self._record(source, path, [path])

        refused: list[int] = []
        laid = np.empty(0, dtype=np.int64)
        while not len(laid):
            if refused or not len(path):  # it may still fit in pieces once it has mixed
                path = self._finder.cheapest(node, amount, 1, self._no_floor)
            if not len(path):
                break
            route = path[~network.node_mixes[network.arc_tail[path]]]
            design.add_flow(route, amount)
            if pieces := self._spread(int(network.arc_head[route[-1]]), amount):
                laid = self._record(source, route, [route, *pieces])
            else:
                design.add_flow(route, -amount)
                refused.append(int(route[-1]))
                design.load.closed[route[-1]] = True
        design.load.closed[refused] = False
        return laid

    def _spread(self, node: int, amount: int) -> list[Ints]:
        """Sends mixed flow on to the sink, filling the cheapest way first. All of it or none."""
        pieces: list[tuple[Ints, int]] = [(np.empty(0, dtype=np.int64), 0)]
        while amount and node != self._network.sink:
            path = self._finder.cheapest(node, 1, 1, self._no_floor)
            if not len(path):
                for path, sent in pieces:
                    self._design.add_flow(path, -sent)
                return []
            pieces.append((path, min(amount, self._design.room_on(path))))
            self._design.add_flow(*pieces[-1])
            amount -= pieces[-1][1]
        return [path for path, _ in pieces]

    def _record(self, source: int, path: Ints, pieces: list[Ints]) -> Ints:
        mixes = self._network.node_mixes
        self._design.routes[source] = path[~mixes[self._network.arc_tail[path]]]
        self._joined[source] = True
        return np.concatenate(pieces)

    def _repeats_lane(self, path: Ints) -> bool:
        return len(np.unique(self._design.graph.lane[path])) < len(path)

    def _set_closed(self, arcs: Ints, closed: bool) -> None:
        self._design.load.closed[arcs] = closed
        self._distances.update(arcs)

    def _sharing_lanes(self, arcs: Ints) -> Ints:
        lanes = self._design.graph.lane[arcs]
        rows = [self._lane_arcs[self._lane_start[n] : self._lane_start[n + 1]] for n in lanes]
        return np.concatenate([arcs, *rows])
