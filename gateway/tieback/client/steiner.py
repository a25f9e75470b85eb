"""The Steiner tree problem as a flow network: every terminal sends one unit to the root."""

from dataclasses import dataclass

import numpy as np

from tieback.model.arrays import Bools, Floats, Ints
from tieback.model.job import Solution
from tieback.model.network import FlowNetwork


@dataclass(frozen=True)
class SteinerTree:
    status: str
    cost: float
    bound: float
    seconds: float
    edges: tuple[tuple[int, int], ...]  # by the file's node numbers, leading away from the root


@dataclass(frozen=True)
class SteinerGraph:
    ends: Ints  # two for each edge
    weights: Floats
    is_directed: Bools
    terminals: Ints  # the root first

    def network(self) -> FlowNetwork:
        edge, tail, head = self._arcs()
        # Numbered anew from 1, which leaves 0 for the sink however sparse the file's numbers are.
        nodes = np.unique(np.concatenate([[0], tail, head, self.terminals]))
        root, sources = np.split(np.searchsorted(nodes, self.terminals), [1])
        arcs = len(edge) + len(root)
        return FlowNetwork(
            node_mixes=nodes == 0,
            sink=0,
            arc_tail=np.append(np.searchsorted(nodes, tail), root),
            arc_head=np.append(np.searchsorted(nodes, head), 0 * root),
            arc_unit_cost=np.zeros(arcs),
            arc_lane=np.append(edge, 0 * root + len(self.weights)),
            step_arc=np.arange(arcs),
            step_capacity=np.full(arcs, len(sources)),
            step_charge=np.append(self.weights[edge], 0 * root),
            source_node=sources,
            source_amount=np.ones(len(sources), dtype=np.int64),
            source_cost=np.zeros(len(sources)),
        )

    def tree(self, solution: Solution) -> SteinerTree:
        _, tail, head = self._arcs()
        used = solution.flows.arcs[solution.flows.arcs < len(tail)]
        edges = tuple(zip(head[used].tolist(), tail[used].tolist(), strict=True))
        return SteinerTree(
            solution.status, solution.flows.cost, solution.bound, solution.seconds, edges
        )

    def _arcs(self) -> tuple[Ints, Ints, Ints]:
        """The edge, tail and head of each. Flow runs to the root, and so against directed edges."""
        first, second = self.ends.T
        backward = np.flatnonzero(first != second)
        forward = backward[~self.is_directed[backward]]
        tail = np.concatenate([second[backward], first[forward]])
        head = np.concatenate([first[backward], second[forward]])
        return np.concatenate([backward, forward]), tail, head
