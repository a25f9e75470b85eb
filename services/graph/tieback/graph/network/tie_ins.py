"""Lets a shared line end on an existing one, whose spare room takes the flow on for free.

The inside of the existing lines is a further graph. Its arcs lead only towards the nearest station
or the plant, and no arc leads out of it before that. So flow that enters it needs room all the way.
"""

import networkx as nx
import numpy as np
import shapely

from tieback.graph.network.arcs import Arcs
from tieback.graph.network.layer import edge_limits, line_ends
from tieback.graph.network.nodes import Nodes, Role
from tieback.graph.network.turns import Turns
from tieback.graph.network.units import FlowUnits
from tieback.model.mesh import MeshedField
from tieback.model.study import LineKind, SiteStatus


def tie_in_arcs(
    field: MeshedField, kind: LineKind, units: FlowUnits, turns: Turns, nodes: Nodes
) -> list[Arcs]:
    """Returns the arcs into, along and out of the existing lines, and adds their nodes."""
    room_flows, _ = edge_limits(field, kind)
    room = units.capacities(room_flows, whole_wells=kind is LineKind.FLOW)
    tails = []
    heads = []
    edges = []
    ends = _ends(field, kind)
    is_reached = set(ends)
    for tail, head, edge in _downstream_edges(field, kind, ends):
        if room[edge] and head in is_reached:
            is_reached.add(tail)
            tails.append(tail)
            heads.append(head)
            edges.append(edge)
    if not edges:
        return []

    places = np.array(sorted({*tails, *heads}))
    inside = nodes.add(places, Role.EXISTING_LINE)
    is_end = np.isin(places, ends)
    along = Arcs(
        tail=inside[np.searchsorted(places, tails)],
        head=inside[np.searchsorted(places, heads)],
        edge=np.array(edges),
        unit_cost=np.zeros(len(edges)),
        room=np.zeros(len(edges), dtype=np.int64),
        tier_arc=np.arange(len(edges)),
        tier_capacity=room[edges],
        tier_charge=np.zeros(len(edges)),
    )
    price = field.rules.of(kind).tie_in
    return [
        Arcs.off_mesh(turns.end(places[~is_end]), inside[~is_end], units.total, price),
        along,
        Arcs.off_mesh(inside[is_end], turns.end(places[is_end]), units.total),
    ]


def _ends(field: MeshedField, kind: LineKind) -> list[int]:
    """Returns the nodes to which existing lines may lead: the existing stations, or the plant."""
    ends = line_ends(field.mesh, kind)
    if kind is LineKind.FLOW:
        ends = ends[[station.status is SiteStatus.EXISTING for station in field.sites.stations]]
    return list(ends.tolist())


def _downstream_edges(
    field: MeshedField, kind: LineKind, ends: list[int]
) -> list[tuple[int, int, int]]:
    """Returns each node of the lines with the next on its way to the nearest end, and their edge.

    A node comes after the one that it leads to.
    """
    mesh = field.mesh
    lines: nx.Graph[int] = nx.Graph()
    is_of_kind = mesh.pipeline_is_transfer == (kind is LineKind.TRANSFER)
    for edge in mesh.pipeline_edge[is_of_kind].tolist():
        metres = shapely.LineString(mesh.vertices(edge)).length
        lines.add_edge(int(mesh.edge_tail[edge]), int(mesh.edge_head[edge]), edge=edge, m=metres)
    root = -1
    lines.add_node(root)
    lines.add_edges_from(((root, end) for end in ends), m=0.0)
    before, distances = nx.dijkstra_predecessor_and_distance(lines, root, weight="m")
    steps = [(node, before[node][0]) for node in distances if node != root]
    return [(node, onward, lines[node][onward]["edge"]) for node, onward in steps if onward != root]
