"""Turns the solver's flows into a plan whose lines follow the mesh."""

from collections import defaultdict
from itertools import pairwise

import numpy as np
from shapely import LineString

from tieback.graph.network.building import FieldNetwork
from tieback.graph.network.pipes import PipeRun, follow_flows
from tieback.model.network import Flows
from tieback.model.plan import Corridor, Pipe, Plan, Work
from tieback.model.study import LineKind

# This is a node of the mesh, as one kind of line sees it.
_Node = tuple[LineKind, int]


def trace_plan(built: FieldNetwork, flows: Flows) -> Plan:
    """Returns the plan of a solution of this network. Its lines are not priced yet."""
    gathering = follow_flows(built, flows)
    return Plan(
        wells=tuple(gathering.wells),
        stations=tuple(gathering.stations),
        corridors=tuple(_corridors(built, flows, gathering.runs)),
        pipes=tuple(
            Pipe(_line(built, run.start, run.arcs), run.kind, run.source, run.target, run.flow)
            for run in gathering.runs
        ),
    )


def _corridors(built: FieldNetwork, flows: Flows, runs: list[PipeRun]) -> list[Corridor]:
    """Joins the pipes' arcs into chains, each of which is a corridor."""
    arc_flows: dict[int, float] = defaultdict(float)
    for run in runs:
        for arc in run.arcs:
            arc_flows[arc] += run.flow
    works = _works(built, flows)
    successors = _successors(built, runs, works)

    corridors = []
    for first in sorted(arc_flows.keys() - successors.values()):
        chain = [first]
        while chain[-1] in successors:
            chain.append(successors[chain[-1]])
        line = _line(built, built.mesh_tail(first), chain)
        corridors.append(Corridor(line, built.kind_of(first), works[first], arc_flows[first]))
    return corridors


def _works(built: FieldNetwork, flows: Flows) -> dict[int, Work]:
    """Returns the work that each arc's flow needs. An arc on new ground needs a new corridor."""
    existing_edges = set(built.field.mesh.pipeline_edge.tolist())
    works: dict[int, Work] = defaultdict(lambda: Work.NEW)
    for arc, amount in zip(flows.arcs.tolist(), flows.amounts.tolist(), strict=True):
        if built.arcs.edge[arc] in existing_edges:
            has_room = amount <= built.arcs.room[arc] or built.is_in_existing_line(arc)
            works[arc] = Work.REUSE if has_room else Work.WIDEN
    return works


def _successors(built: FieldNetwork, runs: list[PipeRun], works: dict[int, Work]) -> dict[int, int]:
    """Returns the arc that follows each arc within its corridor, unless the corridor ends there.

    A corridor goes on until a pipe joins, leaves or meets it, or until the work changes.
    """

    def tail(arc: int) -> _Node:
        return built.kind_of(arc), built.mesh_tail(arc)

    def head(arc: int) -> _Node:
        return built.kind_of(arc), built.mesh_head(arc)

    arcs_at: dict[_Node, set[int]] = defaultdict(set)
    pipe_ends: set[_Node] = set()
    for run in runs:
        for arc in run.arcs:
            arcs_at[tail(arc)].add(arc)
            arcs_at[head(arc)].add(arc)
        if run.arcs:
            pipe_ends |= {tail(run.arcs[0]), head(run.arcs[-1])}

    successors = {}
    for run in runs:
        for arc, following in pairwise(run.arcs):
            node = head(arc)
            is_junction = node in pipe_ends or len(arcs_at[node]) != 2
            if not is_junction and works[arc] is works[following]:
                successors[arc] = following
    return successors


def _line(built: FieldNetwork, start: int, arcs: list[int]) -> LineString:
    """Returns the line from a node of the mesh along these arcs. Without arcs it has no length."""
    mesh = built.field.mesh
    start_point = np.array([[mesh.node_x[start], mesh.node_y[start]]])
    if not arcs:
        return LineString(np.concatenate([start_point, start_point]))
    pieces = [start_point]
    for arc in arcs:
        edge = built.arcs.edge[arc]
        vertices = mesh.vertices(edge)
        if mesh.edge_tail[edge] != built.mesh_tail(arc):
            vertices = vertices[::-1]
        pieces.append(vertices[1:])
    return LineString(np.concatenate(pieces))
