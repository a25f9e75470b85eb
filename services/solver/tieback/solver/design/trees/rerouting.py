"""Lends the search on trees to networks with links that have more to choose than a tree.

That search is much the stronger where links conflict and branches are full. It is given the
sources, and leaves the flow beyond the gates to the other methods.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from tieback.model.network import FlowNetwork, Flows, Route
from tieback.solver.design.coarse import renumbered, restricted
from tieback.solver.design.construction.greedy import Greedy, solve_greedily
from tieback.solver.design.flows import priced_flows
from tieback.solver.design.incumbent import Incumbent
from tieback.solver.design.trees.annealing import TreeAnnealing
from tieback.solver.design.trees.tree_network import TreeNetwork

_MOVES_PER_SOURCE = 20_000
_MOST_MOVES = 5_000_000
_FIRST_TREE_CYCLES = 4


def find_first_tree(network: FlowNetwork, best: Incumbent, seed: int) -> None:
    """Gives `best` a solution if it can, for a network on which the greedy method is stuck.

    It takes the sources that this method chooses when there are no side constraints.
    """
    if not network.has_links:
        return
    unconstrained = Greedy(replace(network, side_constraints=None)).run(lambda: best.is_over)
    if unconstrained is None:
        return
    graph = TreeNetwork(network, np.array([route.source for route in unconstrained.routes]))
    if not graph.can_be_searched:
        return
    annealing = TreeAnnealing(graph, seed)
    for _ in range(_FIRST_TREE_CYCLES):
        for _ in annealing.cycle(_moves(graph)):
            if best.is_over:
                return
        if routes := _best_routes(graph, annealing):
            # On just the arcs of these routes, the greedy method has only the mixed flow to place.
            mixed = np.flatnonzero(network.node_mixes[network.arc_head])
            arcs = np.unique(np.concatenate([mixed, *(route.arcs for route in routes)]))
            flows, _ = solve_greedily(
                restricted(network, arcs), lambda: best.is_over, graph.sources.tolist()
            )
            if flows and best.offer(renumbered(flows, arcs.take)):
                return


def reroute(network: FlowNetwork, best: Incumbent, seed: int) -> Iterator[None]:
    """Seeks better routes for the best solution's sources, such that each gate keeps its flow."""
    start = best.flows
    if start is None or not start.routes or not network.has_links:
        return
    flow = np.zeros(network.arcs, dtype=np.int64)
    flow[start.arcs] = start.amounts
    capacities = network.step_capacity.copy()
    gate_steps = np.flatnonzero(np.isin(network.step_arc, network.gates))
    capacities[gate_steps] = np.minimum(capacities[gate_steps], flow[network.step_arc[gate_steps]])
    sources = np.array([route.source for route in start.routes])
    graph = TreeNetwork(replace(network, step_capacity=capacities), sources)
    if not graph.can_be_searched:
        return
    annealing = TreeAnnealing(graph, seed)
    yield from annealing.cycle(_moves(graph))
    if routes := _best_routes(graph, annealing):
        best.offer(_with_routes(network, start, routes))


def _with_routes(network: FlowNetwork, flows: Flows, routes: list[Route]) -> Flows:
    """Returns a solution with its mixed flow as it is, and with other routes."""
    flow = np.zeros(network.arcs, dtype=np.int64)
    flow[flows.arcs] = flows.amounts * network.node_mixes[network.arc_tail[flows.arcs]]
    for route in routes:
        flow[route.arcs] += network.source_amount[route.source]
    return priced_flows(network, flow, routes)


def _moves(graph: TreeNetwork) -> int:
    return min(_MOVES_PER_SOURCE * len(graph.sources), _MOST_MOVES)


def _best_routes(graph: TreeNetwork, annealing: TreeAnnealing) -> list[Route] | None:
    parents = annealing.best_parents
    return None if parents is None else graph.routes(parents)
