"""The production that a failure stops, found by moving only the flow that it strands."""

from collections import defaultdict, deque
from collections.abc import Iterable

import numpy as np
from ortools.graph.python import max_flow, min_cost_flow

from tieback.model.arrays import Bools, Ints
from tieback.model.weak_points import LaidNetwork

_PARTS = 10**12  # of all the production
_OVERLOAD_COST = 1000


class Rerouting:
    """Today's flow gets through, so a link is taken to hold that much whatever its stated size."""

    def __init__(self, network: LaidNetwork) -> None:
        n, self.work = network, 0
        self._unit = (n.source_rate.sum() or 1) / _PARTS
        supplies = np.floor(n.source_rate / self._unit).astype(np.int64)
        forth = np.ceil(np.minimum(n.link_capacity / self._unit, _PARTS)).astype(np.int64)
        is_two_way = np.arange(len(forth)) < len(n.lines)
        flows, sent = _flow(n, forth, is_two_way, supplies, may_overload=False)
        if sent.sum() < supplies.sum():
            flows, sent = _flow(n, forth, is_two_way, supplies, may_overload=True)
        self.is_delivered, self.overloaded = sent > 0, int((abs(flows) > forth).sum())
        self.flows, forth = flows * self._unit, np.maximum(forth, abs(flows))

        # Arc 2k is along link k, and arc 2k + 1 against it.
        self._flows: list[int] = flows.tolist()
        self._room: list[int] = (
            np.column_stack([forth - flows, forth * is_two_way + flows]).ravel().tolist()
        )
        self._end: list[int] = np.column_stack([n.link_head, n.link_tail]).ravel().tolist()
        self._leaving: list[list[int]] = [[] for _ in range(n.nodes)]
        for arc in range(len(self._end)):
            self._leaving[self._end[arc ^ 1]].append(arc)

    def lost(self, links: Iterable[int]) -> float:
        room, before, excess = self._room, dict[int, int](), defaultdict[int, int](int)
        for link in set(links):
            excess[self._end[2 * link + 1]] += self._flows[link]
            excess[self._end[2 * link]] -= self._flows[link]
            for arc in (2 * link, 2 * link + 1):
                before[arc], room[arc] = room[arc], 0
        while way := self._way(excess):
            start, end = self._end[way[0] ^ 1], self._end[way[-1]]
            amount = min(excess[start], -excess[end], *(room[arc] for arc in way))
            excess[start], excess[end] = excess[start] - amount, excess[end] + amount
            for arc in way:
                before.setdefault(arc, room[arc])
                before.setdefault(arc ^ 1, room[arc ^ 1])
                room[arc], room[arc ^ 1] = room[arc] - amount, room[arc ^ 1] + amount
        for arc, was in before.items():
            room[arc] = was
        return self._unit * sum(amount for amount in excess.values() if amount > 0)

    def _way(self, excess: dict[int, int]) -> list[int]:
        """From both ends in turn, so that the work depends on the smaller side of a cut."""
        room, end = self._room, self._end
        seen = [
            {node: -1 for node, amount in excess.items() if sign * amount > 0} for sign in (1, -1)
        ]
        fronts = [deque(own) for own in seen]
        while fronts[0] and fronts[1]:
            side = int(len(seen[1]) < len(seen[0]))
            own, arcs = seen[side], self._leaving[fronts[side].popleft()]
            self.work += len(arcs)
            for arc in arcs:
                if room[arc ^ side] and (node := end[arc]) not in own:
                    own[node] = arc
                    if node in seen[1 - side]:
                        return self._trail(seen[0], node)[::-1] + [
                            a ^ 1 for a in self._trail(seen[1], node)
                        ]
                    fronts[side].append(node)
        return []

    def _trail(self, seen: dict[int, int], node: int) -> list[int]:
        arcs = []
        while seen[node] >= 0:
            arcs.append(seen[node])
            node = self._end[seen[node] ^ 1]
        return arcs


def _flow(
    n: LaidNetwork, sizes: Ints, is_two_way: Bools, supplies: Ints, *, may_overload: bool
) -> tuple[Ints, Ints]:
    """On each link, and from each source."""
    origin, layers = n.nodes, [sizes, *[np.full(len(sizes), _PARTS)] * may_overload]
    tails = np.concatenate(
        [*[n.link_tail, n.link_head] * len(layers), np.full(len(supplies), origin), [origin]]
    )
    heads = np.concatenate([*[n.link_head, n.link_tail] * len(layers), n.source_node, [n.sink]])
    rooms = np.concatenate(
        [*(part for own in layers for part in (own, own * is_two_way)), supplies, [0]]
    )
    if may_overload:
        solver = min_cost_flow.SimpleMinCostFlow()
        costs = np.where(np.arange(len(rooms)) < 2 * len(sizes), 1, _OVERLOAD_COST)
        arcs = solver.add_arcs_with_capacity_and_unit_cost(tails, heads, rooms, costs)
        solver.set_nodes_supplies(np.array([origin, n.sink]), np.array([_PARTS, -_PARTS]))
        solver.solve_max_flow_with_min_cost()
    else:
        solver = max_flow.SimpleMaxFlow()
        arcs = solver.add_arcs_with_capacity(tails, heads, rooms)
        solver.solve(origin, n.sink)
    on_links, sent = np.split(solver.flows(arcs)[:-1], [2 * len(layers) * len(sizes)])
    return (on_links.reshape(len(layers), 2, -1) * [[1], [-1]]).sum(axis=(0, 1)), sent
