"""Every node's cheapest way to the sink, kept up to date as a design grows."""

import numpy as np

from tieback.model.arrays import Floats, Ints
from tieback.solver.compiled import kernel
from tieback.solver.graph import Graph, Load, extra_cost
from tieback.solver.heap import Heap, new_heap, pop, push


class Distances:
    """For adding `amount`, of which `mixed` must fit one path once it has reached a mixing node."""

    def __init__(self, graph: Graph, load: Load, amount: int, mixed: int) -> None:
        nodes = len(graph.mixes)
        self._graph, self._load, self._amount, self._mixed = graph, load, amount, mixed
        self._heap, self._next_arc = new_heap(nodes), np.full(nodes, -1)
        self.to_sink = np.full(nodes, np.inf)
        self.to_sink[graph.sink] = 0.0
        self.update(graph.in_arc[graph.in_start[graph.sink] : graph.in_start[graph.sink + 1]])

    def update(self, changed: Ints) -> None:
        """Repairs only what lies behind the arcs whose cost has changed."""
        _repair(
            self._graph, self._load, self._amount, self._mixed, changed,
            self.to_sink, self._next_arc, self._heap,
        )  # fmt: skip


@kernel
def _repair(
    graph: Graph,
    load: Load,
    amount: int,
    mixed: int,
    changed: Ints,
    distance: Floats,
    next_arc: Ints,
    heap: Heap,
) -> None:
    # Nodes whose way has become dearer forget it, and so do all that pass through them.
    lost = [graph.sink][:0]
    for arc in changed:
        tail = graph.tail[arc]
        cost = extra_cost(graph, load, arc, mixed if graph.mixes[tail] else amount)
        if next_arc[tail] == arc and cost + distance[graph.head[arc]] > distance[tail]:
            next_arc[tail] = -1
            lost.append(tail)
    for node in lost:  # it grows while it is walked
        distance[node] = np.inf
        for arc in graph.in_arc[graph.in_start[node] : graph.in_start[node + 1]]:
            if next_arc[graph.tail[arc]] == arc:
                next_arc[graph.tail[arc]] = -1
                lost.append(graph.tail[arc])

    size = 0
    heads = [graph.head[arc] for arc in changed]
    for node in lost:
        for arc in graph.out_arc[graph.out_start[node] : graph.out_start[node + 1]]:
            heads.append(graph.head[arc])
    for node in heads:
        if distance[node] < np.inf:
            size = push(heap, size, node, distance[node])
    while size:
        node, size = pop(heap, size), size - 1
        for at in range(graph.in_start[node], graph.in_start[node + 1]):
            arc = graph.in_arc[at]
            tail = graph.tail[arc]
            if distance[tail] > distance[node]:
                cost = extra_cost(graph, load, arc, mixed if graph.mixes[tail] else amount)
                if distance[node] + cost < distance[tail]:
                    distance[tail], next_arc[tail] = distance[node] + cost, arc
                    size = push(heap, size, tail, distance[tail])
