"""Keeps every node's distance to the sink up to date while a solution grows.

This is a dynamic shortest-path tree in the manner of Ramalingam and Reps (1996). After arcs change,
the nodes whose path has become dearer lose their distance, and Dijkstra's algorithm runs backwards
from the border of that region and from the changed arcs.
"""

import numpy as np

from tieback.model.arrays import Floats, Ints
from tieback.runtime.compiled import inlined, kernel
from tieback.solver.common.heap import pop, push
from tieback.solver.design.construction.state import NONE, State, extra_charge
from tieback.solver.design.construction.working_solution import WorkingSolution


class Distances:
    """What it would cost to add flow to a solution, from each node to the sink.

    Args:
        solution: The solution, whose built arcs are not charged again.
        amount: The flow to add.
        charge_share: The part of each fixed charge that counts. With 0, only unit costs do, and
            the solution does not matter.

    Attributes:
        to_sink: The cost from each node, or infinity where the amount has no path.
    """

    def __init__(self, solution: WorkingSolution, amount: int, charge_share: float = 1.0) -> None:
        self._solution = solution
        self._amount = amount
        self._charge_share = charge_share
        network, state = solution.network, solution.state
        self._next_arc = np.full(network.nodes, NONE)
        self.to_sink = np.full(network.nodes, np.inf)
        self.to_sink[network.sink] = 0.0
        self.update(state.in_arc[state.in_start[network.sink] : state.in_start[network.sink + 1]])

    def aim_at(self, gates: Ints) -> None:
        """Measures anew, with paths that end once they have passed one of these gates."""
        solution = self._solution
        self._next_arc[:] = NONE
        self.to_sink[:] = np.inf
        self.to_sink[solution.network.arc_head[gates]] = 0.0
        self.update(solution.row_of_arc[gates])

    def update(self, rows: Ints) -> int:
        """Repairs the distances after these arcs have changed, and returns the nodes it settled."""
        state = self._solution.state
        return _repair(state, self._amount, self._charge_share, rows, self.to_sink, self._next_arc)


@kernel
def _repair(
    state: State, amount: int, share: float, changed: Ints, distance: Floats, next_arc: Ints
) -> int:
    arcs, heap = state.arcs, state.heap
    invalid_count = _invalidate(state, amount, share, changed, distance, next_arc)

    size = 0
    for row in changed:
        head = arcs[row].head
        if distance[head] < np.inf:
            size = push(heap, size, head, distance[head])
    for node in state.listed_nodes[:invalid_count]:
        for row in range(state.nodes[node].first_arc, state.nodes[node + 1].first_arc):
            head = arcs[row].head
            if distance[head] < np.inf:
                size = push(heap, size, head, distance[head])

    settled = 0
    while size:
        node = pop(heap, size)
        size -= 1
        settled += 1
        for row in state.in_arc[state.in_start[node] : state.in_start[node + 1]]:
            tail = arcs[row].tail
            through = distance[node] + _arc_length(state, row, amount, share)
            if through < distance[tail]:
                distance[tail] = through
                next_arc[tail] = row
                size = push(heap, size, tail, through)
    return settled


@inlined
def _invalidate(
    state: State, amount: int, share: float, changed: Ints, distance: Floats, next_arc: Ints
) -> int:
    """Clears the nodes whose path has become dearer, lists them and returns their number."""
    arcs, invalid = state.arcs, state.listed_nodes
    count = 0
    # Flow on one arc blocks the others of its lane, so the whole lane is looked at.
    for first in changed:
        row = first
        while True:
            arc = arcs[row]
            if next_arc[arc.tail] == row:
                through = _arc_length(state, row, amount, share) + distance[arc.head]
                if through > distance[arc.tail]:
                    next_arc[arc.tail] = NONE
                    invalid[count] = arc.tail
                    count += 1
            row = arc.next_in_lane
            if row == first:
                break

    # Every node whose path passes through an invalid node is invalid too.
    done = 0
    while done < count:
        node = invalid[done]
        done += 1
        distance[node] = np.inf
        for row in state.in_arc[state.in_start[node] : state.in_start[node + 1]]:
            tail = arcs[row].tail
            if next_arc[tail] == row:
                next_arc[tail] = NONE
                invalid[count] = tail
                count += 1
    return count


@inlined
def _arc_length(state: State, row: int, amount: int, share: float) -> float:
    arc = state.arcs[row]
    charge = extra_charge(state.steps, arc, amount) if share else 0.0
    return float(amount * arc.unit_cost + share * charge) if charge < np.inf else np.inf
