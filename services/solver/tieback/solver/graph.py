"""A network as the arrays that compiled loops walk, and what one more pipe costs on an arc."""

from typing import NamedTuple

import numpy as np

from tieback.model.arrays import Bools, Floats, Ints, starts_of
from tieback.model.network import FlowNetwork
from tieback.solver.compiled import inlined

FREE_LANE = -1


class Graph(NamedTuple):
    sink: int
    mixes: Bools
    out_start: Ints
    out_arc: Ints
    in_start: Ints
    in_arc: Ints
    tail: Ints
    head: Ints
    unit_cost: Floats
    lane: Ints
    step_start: Ints
    step_capacity: Ints
    step_charge: Floats


class Load(NamedTuple):
    """What a design has put on the arcs."""

    flow: Ints
    lane_user: Ints  # the arc that carries flow, or FREE_LANE
    prepaid: Bools  # pays its first charge with or without flow
    closed: Bools


def compile_graph(network: FlowNetwork) -> Graph:
    return Graph(
        sink=network.sink,
        mixes=network.node_mixes,
        out_start=starts_of(network.arc_tail, network.nodes),
        out_arc=np.argsort(network.arc_tail, kind="stable"),
        in_start=starts_of(network.arc_head, network.nodes),
        in_arc=np.argsort(network.arc_head, kind="stable"),
        tail=network.arc_tail,
        head=network.arc_head,
        unit_cost=network.arc_unit_cost,
        lane=np.unique(network.arc_lane, return_inverse=True)[1],
        step_start=network.step_start,
        step_capacity=network.step_capacity,
        step_charge=network.step_charge,
    )


def empty_load(graph: Graph) -> Load:
    arcs = len(graph.tail)
    return Load(
        flow=np.zeros(arcs, dtype=np.int64),
        lane_user=np.full(arcs, FREE_LANE),
        prepaid=np.zeros(arcs, dtype=bool),
        closed=np.zeros(arcs, dtype=bool),
    )


@inlined
def charge_at(graph: Graph, arc: int, flow: int) -> float:
    """The charge of the first step that holds a flow; infinite if none does."""
    charge = np.inf
    for step in range(graph.step_start[arc + 1] - 1, graph.step_start[arc] - 1, -1):
        if flow <= graph.step_capacity[step]:
            charge = graph.step_charge[step]
    return charge


@inlined
def extra_cost(graph: Graph, load: Load, arc: int, amount: int) -> float:
    """What it costs to add an amount to an arc; infinite if that is not allowed."""
    flow = load.flow[arc]
    cost = amount * graph.unit_cost[arc] + charge_at(graph, arc, flow + amount)
    if flow or load.prepaid[arc]:
        cost -= charge_at(graph, arc, flow)
    if load.closed[arc] or (not flow and load.lane_user[graph.lane[arc]] != FREE_LANE):
        cost = np.inf
    return cost  # type: ignore[no-any-return]
