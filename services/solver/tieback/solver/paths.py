"""The cheapest path for one more pipe."""

import numpy as np

from tieback.model.arrays import Floats, Ints
from tieback.solver.compiled import kernel
from tieback.solver.graph import Graph, Load, extra_cost
from tieback.solver.heap import Heap, clear, new_heap, pop, push


class PathFinder:
    """A* whose work depends on the area searched, not on the size of the network."""

    def __init__(self, graph: Graph, load: Load) -> None:
        nodes = len(graph.mixes)
        self._graph, self._load = graph, load
        self._scratch = np.full(nodes, np.inf), np.empty(nodes, dtype=np.int64), new_heap(nodes)

    def cheapest(self, start: int, amount: int, mixed: int, floor: Floats) -> Ints:
        """Its arcs as far as the sink, or none. `floor` underestimates each node's way there."""
        return _search(self._graph, self._load, start, amount, mixed, floor, *self._scratch)


@kernel
def _search(
    graph: Graph,
    load: Load,
    start: int,
    amount: int,
    mixed: int,
    floor: Floats,
    distance: Floats,
    last_arc: Ints,
    heap: Heap,
) -> Ints:
    seen, distance[start] = [start], 0.0
    size = push(heap, 0, start, floor[start])
    while size and heap.nodes[0] != graph.sink:
        node, size = pop(heap, size), size - 1
        for at in range(graph.out_start[node], graph.out_start[node + 1]):
            arc = graph.out_arc[at]
            head = graph.head[arc]
            if distance[head] > distance[node] and floor[head] < np.inf:
                cost = extra_cost(graph, load, arc, mixed if graph.mixes[node] else amount)
                if distance[node] + cost < distance[head]:
                    if distance[head] == np.inf:
                        seen.append(head)
                    distance[head], last_arc[head] = distance[node] + cost, arc
                    size = push(heap, size, head, distance[head] + floor[head])

    path, node = [start][:0], graph.sink
    while size and node != start:
        path.append(last_arc[node])
        node = graph.tail[last_arc[node]]
    clear(heap, size)
    for node in seen:
        distance[node] = np.inf
    return np.array(path[::-1])
