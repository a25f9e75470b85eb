"""Finds a first solution, or a proof that there is none, by ever slower means.

The greedy method nearly always succeeds. Where it gets stuck, a maximum flow looks for a shortage
of capacity. If there is none, a network with links gets a search on trees. Then a small MILP packs
the sources into the gates, and the greedy method tries again in other orders, with and without that
packing.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from tieback.model.arrays import Ints
from tieback.model.network import ANY_GATE, FlowNetwork, Flows, Shortage
from tieback.model.options import SolveOptions
from tieback.solver.design.construction.greedy import Greedy, free_bottlenecks, solve_greedily
from tieback.solver.design.incumbent import Incumbent
from tieback.solver.design.milp.plain import PlainModel
from tieback.solver.design.shortage import find_shortage
from tieback.solver.design.trees.rerouting import find_first_tree
from tieback.solver.programs.worker import MilpWorker

_REORDERINGS = 4  # Each is tried with the packing and without it.


def find_first_solution(network: FlowNetwork, options: SolveOptions, best: Incumbent) -> None:
    """Gives `best` a solution or a proof that there is none, unless it finds neither."""

    def attempt(greedy: Greedy, first: list[int], gates: Mapping[int, int] | None = None) -> bool:
        flows = greedy.run(lambda: best.is_over, first, gates)
        return flows is not None and best.offer(flows)

    # Pinned sources go first, before the others can fill their gates.
    pinned = np.flatnonzero(network.pins != ANY_GATE)
    flows, stuck = solve_greedily(network, lambda: best.is_over, pinned.tolist())
    if (flows and best.offer(flows)) or best.is_over:
        return
    if shortage := find_shortage(network):
        best.prove_impossible(shortage)
        return

    find_first_tree(network, best, options.seed)
    if best.flows:
        return
    gates = _pack_into_gates(network, options, best)
    first = sorted(gates, key=lambda source: -network.source_amount[source])
    for number, uses_packing in enumerate((True, False) * _REORDERINGS):
        # The sources that found their way blocked go first next time.
        first = list(dict.fromkeys([*stuck, *first]))
        # What the precautions close may be the only way through, so every other round drops them.
        if number // 2 % 2:
            greedy = Greedy(network, avoided=free_bottlenecks(network))
        else:
            greedy = Greedy(network, keeps_nodes_free=False)
        if uses_packing and gates:
            is_found = attempt(greedy, [source for source in first if source in gates], gates)
        else:
            is_found = attempt(greedy, first)
        if is_found or best.is_over:
            return
        stuck = greedy.stuck


def _pack_into_gates(
    network: FlowNetwork, options: SolveOptions, best: Incumbent
) -> dict[int, int]:
    """Returns a gate for each chosen source such that all fit, or nothing if it finds none.

    The condensed network is a relaxation. So if that has no solution, `best` gets the proof.
    """
    condensed, arcs = _condense(network)
    model = PlainModel(condensed, options.milp_solver)
    packed: Flows | None = None
    with MilpWorker() as worker:
        any_solution = replace(options, gap=1.0).within(best.seconds_left / 2)
        for report in worker.solve(model.program, any_solution, lambda: best.is_over):
            if report.is_infeasible:
                best.prove_impossible(Shortage())
            elif report.values is not None:
                packed = model.flows(report.values) or packed
    return {route.source: int(arcs[route.arcs[-1]]) for route in packed.routes} if packed else {}


def _condense(network: FlowNetwork) -> tuple[FlowNetwork, Ints]:
    """Contracts each strongly connected component into one node, and makes all arcs free.

    Returns:
        The condensed network, and for each of its arcs the number that it has in the original.
    """
    links = np.ones(network.arcs, dtype=bool), (network.arc_tail, network.arc_head)
    graph = coo_array(links, (network.nodes, network.nodes))
    count, component = connected_components(graph, connection="strong")
    arcs = np.flatnonzero(component[network.arc_tail] != component[network.arc_head])
    mixes = np.zeros(count, dtype=bool)
    mixes[component] = network.node_mixes
    pins = np.where(network.pins == ANY_GATE, ANY_GATE, np.searchsorted(arcs, network.pins))
    condensed = replace(
        network,
        node_mixes=mixes,
        sink=int(component[network.sink]),
        arc_tail=component[network.arc_tail[arcs]].astype(np.int64),
        arc_head=component[network.arc_head[arcs]].astype(np.int64),
        arc_unit_cost=np.zeros(len(arcs)),
        arc_lane=np.arange(len(arcs)),
        step_arc=np.arange(len(arcs)),
        step_capacity=network.arc_capacity[arcs],
        step_charge=np.zeros(len(arcs)),
        source_node=component[network.source_node].astype(np.int64),
        arc_groups=tuple(
            replace(group, members=np.searchsorted(arcs, group.members))
            for group in network.arc_groups
        ),
        source_gate=pins,
        arc_modules=np.zeros(len(arcs), dtype=np.int64),
        arc_module_capacity=np.zeros(len(arcs), dtype=np.int64),
        coarse_arcs=arcs[:0],
        side_constraints=None,
    )
    return condensed, arcs
