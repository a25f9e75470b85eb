"""Builds a solution by cheapest insertion: it always adds the source that costs least to add.

An arc's charge is paid only once, so later sources are drawn to what is built. This is the
shortest-path heuristic for Steiner trees of Takahashi and Matsuyama (1980), extended to capacities,
unit costs and groups. It never undoes a choice, so it may fail on a network that has a solution.

A source on a confluent node must follow any flow that leaves that node, even into a full gate. Two
precautions keep it from being stuck so. The sources of one node are inserted together, and no other
route may enter that node before they are.
"""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from tieback.model.arrays import Bools, Ints
from tieback.model.network import FlowNetwork, Flows
from tieback.solver.design.construction.distances import Distances
from tieback.solver.design.construction.state import NONE
from tieback.solver.design.construction.working_solution import WorkingSolution

# On a network with more nodes than this, the distances are not repaired after every insertion.
_MOST_NODES_FOR_EAGER_REPAIR = 200_000


class Greedy:
    """One pass of the heuristic. Each pass needs a new instance.

    Args:
        network: The network.
        keeps_nodes_free: Whether to keep routes off the confluent nodes of the sources that wait.
        avoided: Arcs that it must not use.

    Attributes:
        stuck: The sources that found no way to the sink. Another pass may insert them first.
    """

    def __init__(
        self, network: FlowNetwork, *, keeps_nodes_free: bool = True, avoided: Ints | None = None
    ) -> None:
        self._network = network
        self._solution = WorkingSolution(network)
        self._entries = _entries_by_source_node(network) if keeps_nodes_free else {}
        for arcs in self._entries.values():
            self._solution.set_closed(arcs, True)
        if avoided is not None:
            self._solution.set_closed(avoided, True)
        # The distances are exact if all sources are alike. Otherwise they guide each one's search.
        smallest_amount = int(network.source_amount.min(initial=2**60))
        self._distances = Distances(self._solution, smallest_amount)
        self._no_heuristic = np.zeros(network.nodes)
        self._is_inserted = np.zeros(len(network.source_node), dtype=bool)
        self._unrepaired_rows: list[Ints] = []
        self._work_at_next_repair = 0
        self.stuck: list[int] = []

    def run(
        self,
        is_over: Callable[[], bool],
        first: Sequence[int] = (),
        gates: Mapping[int, int] | None = None,
    ) -> Flows | None:
        """Inserts sources until the required ones are in and no group of sources falls short.

        Args:
            is_over: Is asked before each insertion whether to give up.
            first: Sources to insert before all others, in this order.
            gates: If given, the gate that each of `first` must take.

        Returns:
            The flows, or None if it got stuck or gave up. They may still leave a group of gates
            short of its flow, so the caller must check them.
        """
        for source in first:
            if is_over():
                return None
            if gates:
                self._insert_through(source, gates[source])
            elif self._wanted()[source]:
                self._insert(source)
        self._fill_arc_groups(is_over)
        while (wanted := self._wanted()).any():
            wanted[self.stuck] = False
            if is_over() or not wanted.any():
                return None
            source = self._cheapest(wanted)
            if not self._insert(source):
                self.stuck.append(source)
        return self._solution.flows()

    def _wanted(self) -> Bools:
        """Marks the sources still to insert: required ones, and those whose group falls short."""
        state = self._solution.state
        groups = state.source_groups
        is_short = (groups["count"] < groups["min_count"]) | (groups["flow"] < groups["min_flow"])
        # A required source has the group -1, which picks the appended entry.
        is_needed = np.append(is_short, True)[state.sources["group"]]
        wanted: Bools = is_needed & ~self._is_inserted
        return wanted

    def _cheapest(self, among: Bools) -> int:
        sources = np.flatnonzero(among)
        path_costs = self._distances.to_sink[self._network.source_node[sources]]
        return int(sources[np.argmin(path_costs + self._network.source_cost[sources])])

    def _fill_arc_groups(self, is_over: Callable[[], bool]) -> None:
        """Routes the flow that groups of gates must take, while there is still a choice."""
        for group in self._network.arc_groups:
            if not group.min_flow:
                continue
            other_gates = np.setdiff1d(self._network.gates, group.members)
            self._set_closed(other_gates, True)
            untried = ~self._is_inserted
            while self._solution.flow_on(group.members).sum() < group.min_flow:
                if is_over() or not untried.any():
                    break
                wanted = untried & self._wanted()
                source = self._cheapest(wanted if wanted.any() else untried)
                self._insert(source)
                untried[source] = False
            self._set_closed(other_gates, False)

    def _insert(self, source: int) -> bool:
        """Inserts a source on one path if it can, and else with its flow split beyond the gate."""
        sources = [source, *self._companions(source)]
        weight = 1 / self._network.source_amount[sources].sum()  # The distances are not per unit.
        is_inserted, rows = self._solution.insert(
            source, self._distances.to_sink, weight, may_split=False, companions=sources[1:]
        )
        self._is_inserted[sources] = is_inserted
        if not is_inserted:
            rows = self._insert_split(source)
        self._update_distances(np.append(rows, self._open_node_of(source)))
        return bool(self._is_inserted[source])

    def _companions(self, source: int) -> list[int]:
        """Returns the other sources that are wanted and would have to follow this one's route."""
        network = self._network
        node = network.source_node[source]
        if not (network.side_constraints and network.side_constraints.node_is_confluent[node]):
            return []
        others = np.flatnonzero((network.source_node == node) & self._wanted())
        others = others[others != source]
        state = self._solution.state
        lacks_count = state.source_groups["min_count"] - state.source_groups["count"]
        lacks_flow = state.source_groups["min_flow"] - state.source_groups["flow"]
        taken = []
        for number in [source, *others[np.argsort(network.source_cost[others])].tolist()]:
            group = state.sources["group"][number]
            if group == NONE or number == source or max(lacks_count[group], lacks_flow[group]) > 0:
                taken.append(number)
                if group != NONE:
                    lacks_count[group] -= 1
                    lacks_flow[group] -= network.source_amount[number]
        return taken[1:]

    def _open_node_of(self, source: int) -> Ints:
        """Lets other routes enter a source's node, and returns the rows that this opens."""
        none = np.empty(0, dtype=np.int64)
        arcs = self._entries.pop(int(self._network.source_node[source]), none)
        return self._solution.set_closed(arcs, False) if len(arcs) else none

    def _insert_through(self, source: int, gate: int) -> None:
        other_gates = np.setdiff1d(self._network.gates, gate)
        self._solution.set_closed(other_gates, True)
        rows = self._insert_split(source)
        self._solution.set_closed(other_gates, False)
        self._update_distances(np.append(rows, self._open_node_of(source)))

    def _insert_split(self, source: int) -> Ints:
        """Tries gate after gate, splitting the flow beyond it, and returns the rows it changed."""
        solution, gates = self._solution, self._network.gates
        failed_gates = np.empty(0, dtype=np.int64)
        while True:
            is_inserted, rows = solution.insert(source, self._no_heuristic, 0.0, may_split=True)
            self._is_inserted[source] = is_inserted
            tried_gate = gates[np.isin(solution.row_of_arc[gates], rows)]
            if is_inserted or not len(tried_gate):
                solution.set_closed(failed_gates, False)
                return rows
            failed_gates = np.append(failed_gates, tried_gate)
            solution.set_closed(tried_gate, True)

    def _update_distances(self, rows: Ints) -> None:
        """Repairs the distances after these rows have changed, or puts that off.

        On a very large network a repair waits until the searches since the last one have done as
        much work as that one did.
        """
        self._unrepaired_rows.append(rows)
        if self._solution.work < self._work_at_next_repair:
            return
        repair_work = self._distances.update(np.unique(np.concatenate(self._unrepaired_rows)))
        self._unrepaired_rows = []
        if self._network.nodes > _MOST_NODES_FOR_EAGER_REPAIR:
            self._work_at_next_repair = self._solution.work + repair_work

    def _set_closed(self, arcs: Ints, closed: bool) -> None:
        self._distances.update(self._solution.set_closed(arcs, closed))


def free_bottlenecks(network: FlowNetwork) -> Ints:
    """Returns the free arcs between confluent mixing nodes that cannot hold all flow.

    They stand for the room in existing lines. The first flow through a gate is drawn to them, and
    all later flow must follow it, so that gate is of no more use once they are full.
    """
    side = network.side_constraints
    if side is None:
        return np.empty(0, dtype=np.int64)
    is_bottleneck = network.node_mixes[network.arc_tail] & side.node_is_confluent[network.arc_tail]
    is_bottleneck &= network.step_charge[network.last_step] == 0
    is_bottleneck &= network.arc_capacity < network.source_amount.sum()
    return np.flatnonzero(is_bottleneck)


def solve_greedily(
    network: FlowNetwork, is_over: Callable[[], bool], first: Sequence[int] = ()
) -> tuple[Flows | None, list[int]]:
    """Makes one pass, and another without any `free_bottlenecks` if that one is stuck.

    Returns:
        What `Greedy.run` returns, and the sources that were stuck.
    """
    greedy = Greedy(network)
    flows = greedy.run(is_over, first)
    if flows is None and greedy.stuck:
        bottlenecks = free_bottlenecks(network)
        if len(bottlenecks):
            greedy = Greedy(network, avoided=bottlenecks)
            flows = greedy.run(is_over, first)
    return flows, greedy.stuck


def _entries_by_source_node(network: FlowNetwork) -> dict[int, Ints]:
    """Returns the arcs by which other routes can enter the first node where a source has a choice.

    Only confluent nodes count. A network with links has none to keep free, since its routes can
    only run from one source to the next.
    """
    side = network.side_constraints
    if side is None or network.has_links:
        return {}
    starts = np.unique(network.source_node)
    has_one_exit = np.bincount(network.arc_tail, minlength=network.nodes) == 1
    is_only_exit = np.isin(network.arc_tail, starts) & has_one_exit[network.arc_tail]
    onward = np.arange(network.nodes)
    onward[network.arc_tail[is_only_exit]] = network.arc_head[is_only_exit]

    is_kept_free = side.node_is_confluent & ~network.node_mixes
    is_kept_free[network.arc_tail[network.gates]] = False
    is_entry = np.isin(network.arc_head, onward[starts]) & is_kept_free[network.arc_head]
    entries = np.flatnonzero(is_entry & ~is_only_exit)
    heads = network.arc_head[entries]
    return {start: entries[heads == onward[start]] for start in starts.tolist()}
