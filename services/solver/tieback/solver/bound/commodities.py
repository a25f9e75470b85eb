"""The tree of commodities that the relaxation prices, and the part of the network that each sees.

The root is all flow together, the leaves are single sources, and between them are groups and
clusters of neighbours. A commodity sees only the nodes near it. Beyond them it pays its parent's
prices, which can only lower the bound: nothing is ever left out of the network.

Beside the tree stand escorts. If an arc carries any flow at all, then one whole path leads to it
and one leads on from it, however little flow they carry. An escort pays for one of the two.
"""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from tieback.model.arrays import Floats, Ints, starts_of
from tieback.model.network import FlowNetwork, Group
from tieback.solver.compiled import Table, kernel, record, table
from tieback.solver.heap import Heap, clear, new_heap, pop, push

ROOT, ESCORT, BARRED = -1, -2, -3
LEAST_WEIGHT = 1e-7  # so that a commodity can win back an option that it has lost

_MOST_ESCORTED_GATES = 16
_ESCORT_SIGHT = 1200
_CLUSTER = 8  # sources
_LEAST_SIGHT = 300  # nodes
_AFFORDABLE = (
    1_000_000  # bids; fewer if there are gates to branch on, since each branch pays for them
)

# A step of an arc, as a parallel arc of its own. Sorted by tail.
OPTION = record(
    tail=np.int64, head=np.int64, arc=np.int64, lane=np.int64, capacity=np.int64,
    widest=np.int64, charge=np.float64, unit_cost=np.float64,
)  # fmt: skip
# One commodity's interest in one option. Its ends are slots: a node as one commodity sees it.
BID = record(
    option=np.int32,
    tail=np.int32,
    head=np.int32,  # an ancestor's slot, if it leads out of sight
    parent=np.int32,  # the parent's bid on the same option, or ROOT, ESCORT or BARRED
    price=np.float64,  # for one unit of flow: its own, its ancestors' and the unit cost
    per_unit=np.float32,  # 1 / the most of its flow that the option can carry
    weight=np.float32,  # its share of the option's charge, before dividing by the sum
    flow=np.float32,
    demand=np.float32,  # the part of the option that its flow needs, smoothed over time
)


class Market(NamedTuple):
    """Commodities come parents first, and own runs of slots and of bids."""

    bids: Table
    first_slot: Ints  # of each commodity
    sink_slot: Ints  # of each commodity
    parent: Ints  # of each commodity
    source_slot: Ints
    out_start: Ints
    in_start: Ints
    in_bid: Ints  # only those from within the same commodity


@dataclass(frozen=True)
class Escort:
    arc: int
    bids: slice
    starts: Ints  # the slots at any of which its path may begin


@dataclass
class _Commodity:
    sources: Ints
    most: int  # flow, in some best solution
    children: list["_Commodity"] = field(default_factory=list)
    nodes: Ints = field(default_factory=lambda: np.empty(0, dtype=np.int64))
    arc: int | None = None  # that of an escort


def options_of(network: FlowNetwork) -> Table:
    steps = np.flatnonzero(network.step_capacity > 0)
    steps = steps[np.argsort(network.arc_tail[network.step_arc[steps]], kind="stable")]
    arcs = network.step_arc[steps]
    return table(
        len(steps),
        OPTION,
        tail=network.arc_tail[arcs],
        head=network.arc_head[arcs],
        arc=arcs,
        lane=np.unique(network.arc_lane[arcs], return_inverse=True)[1],
        capacity=network.step_capacity[steps],
        widest=network.arc_capacity[arcs],
        charge=network.step_charge[steps],
        unit_cost=network.arc_unit_cost[arcs],
    )


def most_flow(network: FlowNetwork, group: Group) -> int:
    """What a group gives at most in a solution that has no source to spare."""
    amounts = np.sort(network.source_amount[group.members])[::-1]
    if not len(amounts) or any(gates.min_flow for gates in network.arc_groups):
        return int(amounts.sum())
    by_flow = group.min_flow + amounts[0] - np.gcd.reduce([*amounts, group.min_flow])
    return int(
        min(max(amounts[: group.min_count].sum(), by_flow if group.min_flow else 0), amounts.sum())
    )


def build_market(
    network: FlowNetwork, options: Table, most_bids: int
) -> tuple[Market, list[Escort]]:
    sight = _Sight(network, options)
    affordable_nodes = most_bids * network.nodes // max(len(options), 1)
    sources = len(network.source_node)
    leaf_nodes = max(min(network.nodes // 40, affordable_nodes // (4 * sources)), _LEAST_SIGHT)
    # Where it is affordable, each source sees all that it can reach before its flow mixes.
    piped = int((~network.node_mixes[options["tail"]]).sum())
    sees_all = sources * piped <= _AFFORDABLE / (5 if len(network.gates) > 1 else 1)
    common = np.flatnonzero(~network.node_mixes & sees_all)

    def branches(members: Ints, most: int) -> list[_Commodity]:
        leaves = {
            n: sight.widen(
                _Commodity(np.array([n]), int(network.source_amount[n]), nodes=common), leaf_nodes
            )
            for n in members.tolist()
        }
        if sees_all or len(members) <= 2 * _CLUSTER:
            return list(leaves.values())
        return [
            _Commodity(
                near, min(most, int(network.source_amount[near].sum())), [leaves[n] for n in near]
            )
            for near in sight.clusters(members, 20 * leaf_nodes)
        ]

    required = np.flatnonzero(network.source_required)
    tops = [(group.members, most_flow(network, group)) for group in network.source_groups]
    tops += [(required, int(network.source_amount[required].sum()))]
    children = [
        _Commodity(members, most, branches(members, most)) for members, most in tops if most
    ]
    root = _Commodity(
        np.arange(sources), sum(c.most for c in children), children, np.arange(network.nodes)
    )
    if len(children) == 1:
        root.children = children[0].children

    inner = [commodity for commodity in _parents_first(root)[1:] if commodity.children]
    for commodity in reversed(inner):
        sight.widen(commodity, max(2 * affordable_nodes // (3 * len(inner)), leaf_nodes))
    commodities = _parents_first(root)
    if 1 < len(network.gates) <= _MOST_ESCORTED_GATES:
        commodities += [escort for gate in network.gates.tolist() for escort in sight.escorts(gate)]
    return _lay_out(network, options, commodities)


def _parents_first(root: _Commodity) -> list[_Commodity]:
    return [root, *(commodity for child in root.children for commodity in _parents_first(child))]


class _Sight:
    """Finds the nodes nearest to a commodity, by what it would pay on its own."""

    def __init__(self, network: FlowNetwork, options: Table) -> None:
        self._network, self._options = network, options
        self._start = starts_of(options["tail"], network.nodes)
        self._found = np.empty(network.nodes, dtype=np.int64)
        self._distance, self._heap = np.full(network.nodes, np.inf), new_heap(network.nodes)

    def nearest(self, starts: Ints, most: int, count: int) -> Ints:
        found = _ball(
            self._options,
            self._start,
            starts,
            most,
            self._found[:count],
            self._distance,
            self._heap,
        )
        return self._found[:found].copy()

    def widen(self, commodity: _Commodity, count: int) -> _Commodity:
        own = self._network.source_node[commodity.sources]
        near = self.nearest(own, commodity.most, count)
        commodity.nodes = np.unique(
            np.concatenate([commodity.nodes, near, own, *(c.nodes for c in commodity.children)])
        )
        return commodity

    def escorts(self, gate: int) -> list[_Commodity]:
        """One to a gate, and one onward from each arc behind it that does not end at the sink."""
        network, no_sources = self._network, np.empty(0, dtype=np.int64)
        before = self.nearest(network.arc_tail[[gate]], 1, 2 * _ESCORT_SIGHT)
        before = np.sort(before[~network.node_mixes[before]][:_ESCORT_SIGHT])
        escorts = [_Commodity(no_sources, 1, nodes=before, arc=gate)]
        outlet = network.arc_head[gate]
        onward = np.unique(self._options["arc"][self._start[outlet] : self._start[outlet + 1]])
        for arc in onward[network.arc_head[onward] != network.sink].tolist():
            arc = gate if len(onward) == 1 else arc
            after = np.sort(self.nearest(network.arc_head[[arc]], 1, _ESCORT_SIGHT))
            escorts.append(_Commodity(no_sources, 1, nodes=after, arc=arc))
        return escorts

    def clusters(self, sources: Ints, reach: int) -> list[Ints]:
        clusters = []
        while len(sources):
            near = self.nearest(
                self._network.source_node[sources[:1]],
                int(self._network.source_amount[sources[0]]),
                reach,
            )
            _, rank, rows = np.intersect1d(
                near, self._network.source_node[sources], return_indices=True
            )
            rows = rows[np.argsort(rank)[:_CLUSTER]]
            clusters.append(sources[rows])
            sources = np.delete(sources, rows)
        return clusters


@kernel
def _ball(
    options: Table, start: Ints, starts: Ints, most: int, found: Ints, distance: Floats, heap: Heap
) -> int:
    size = count = 0
    for node in starts:
        distance[node], size = 0.0, push(heap, size, node, 0.0)
    while size and count < len(found):
        node, size = pop(heap, size), size - 1
        found[count], count = node, count + 1
        for option in options[start[node] : start[node + 1]]:
            through = distance[node] + option.unit_cost + option.charge / min(most, option.capacity)
            if option.capacity >= min(most, option.widest) and through < distance[option.head]:
                distance[option.head], size = through, push(heap, size, option.head, through)
    for node in found[:count]:
        distance[node] = np.inf
    for node in heap.nodes[:size]:
        distance[node] = np.inf
    clear(heap, size)
    return count


def _lay_out(
    network: FlowNetwork, options: Table, commodities: list[_Commodity]
) -> tuple[Market, list[Escort]]:
    start, escorts = starts_of(options["tail"], network.nodes), []
    first_slot = np.cumsum([0, *(len(commodity.nodes) for commodity in commodities)])
    degree = np.concatenate([np.diff(start)[commodity.nodes] for commodity in commodities])
    out_start = np.concatenate([[0], np.cumsum(degree)])
    bids = table(int(out_start[-1]), BID, weight=1, parent=ROOT)
    sink_slot = np.full(len(commodities), -1)
    source_slot = network.source_node.copy()  # as the root sees them, unless they have a leaf
    parents = {id(child): n for n, c in enumerate(commodities) for child in c.children}

    for n, commodity in enumerate(commodities):
        nodes, slots = commodity.nodes, np.arange(first_slot[n], first_slot[n + 1])
        span = slice(out_start[first_slot[n]], out_start[first_slot[n + 1]])
        own = bids[span]
        row = np.repeat(np.arange(len(nodes)), degree[slots])
        offset = np.arange(len(own)) + out_start[first_slot[n]] - out_start[slots][row]
        own["tail"], own["option"] = slots[row], start[nodes][row] + offset
        sink_slot[n] = slots[nodes == network.sink].max(initial=-1)
        if commodity.arc is not None:
            own["parent"], own["weight"] = ESCORT, LEAST_WEIGHT
            if network.node_mixes[nodes[0]]:  # out of its sight, the rest of the way is free
                own["head"], starts = network.sink, nodes == network.arc_head[commodity.arc]
            else:  # it may begin wherever a path comes into its sight
                own["head"], sink_slot[n] = (
                    own["tail"],
                    slots[nodes == network.arc_tail[commodity.arc]][0],
                )
                entries = network.arc_head[~np.isin(network.arc_tail, nodes)]
                starts = np.isin(nodes, np.concatenate([entries, network.source_node]))
            escorts.append(Escort(commodity.arc, span, slots[starts]))
        elif n:
            above = parents[id(commodity)]
            tails = first_slot[above] + np.searchsorted(commodities[above].nodes, nodes)
            own["parent"] = out_start[tails][row] + offset
            own["head"] = bids["head"][own["parent"]]
        heads = options["head"][own["option"]]
        place = np.searchsorted(nodes, heads).clip(max=len(nodes) - 1)
        own["head"] = np.where(nodes[place] == heads, slots[place], own["head"])
        # Rounded down, so that the prices on an option never add up to more than its charge.
        exact = 1 / np.minimum(options["capacity"][own["option"]], commodity.most)
        single = exact.astype(np.float32)
        own["per_unit"] = np.where(single > exact, np.nextafter(single, np.float32(0)), single)
        if n and len(commodity.sources) and not commodity.children:
            source_slot[commodity.sources] = slots[nodes == network.source_node[commodity.sources]]

    owner = np.repeat(np.arange(len(commodities), dtype=np.int32), np.diff(first_slot))
    inner = np.flatnonzero(owner[bids["tail"]] == owner[bids["head"]])
    in_bid = inner[np.argsort(bids["head"][inner], kind="stable")]
    in_start = starts_of(bids["head"][inner], int(first_slot[-1]))
    parent = np.array([parents.get(id(commodity), -1) for commodity in commodities])
    return Market(
        bids, first_slot, sink_slot, parent, source_slot, out_start, in_start, in_bid
    ), escorts
