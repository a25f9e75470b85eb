"""Chooses where existing lines may be joined and where left, when crossing them has a price.

A corridor that joined a line and left it close by would get across for nothing. A network cannot
tell how far a flow has come, so each tap is either an entry or an exit, and the two keep apart.
"""

from dataclasses import dataclass

import networkx as nx
import numpy as np
import shapely

from tieback.model.arrays import Bools, Floats, Ints
from tieback.model.mesh import SHORTEST_REUSE, Mesh
from tieback.model.study import LineKind

# Plans join lines far more often than they leave them, so most taps are entries. Two exits are
# more than this many metres apart along a line, and more than this many edges.
_METRES_BETWEEN_EXITS = 2500.0
_EDGES_BETWEEN_EXITS = 2


@dataclass(frozen=True)
class Taps:
    """For each node of the mesh: whether new corridors may join a line there, and leave it."""

    is_entry: Bools
    is_exit: Bools


def choose_taps(mesh: Mesh, kind: LineKind, taps: Ints) -> Taps:
    """Returns the roles of these nodes, for the existing lines of one kind.

    Sites are entries. So is the tap nearest to a site where pipes start, and that nearest to one
    where they end is an exit, unless it is too close to those.
    """
    lines = _existing_lines(mesh, kind)
    plant = np.array([] if mesh.plant_node is None else [mesh.plant_node], dtype=np.int64)
    is_flow = kind is LineKind.FLOW
    sources = mesh.well_nodes if is_flow else mesh.station_nodes
    sinks = mesh.station_nodes if is_flow else plant

    node_count = len(mesh.node_x)
    is_site = np.isin(np.arange(node_count), np.concatenate([sources, sinks]))
    taps = taps[np.isin(taps, list(lines))]
    may_enter = np.ones(node_count, dtype=bool)
    may_exit = ~is_site
    is_exit = np.zeros(node_count, dtype=bool)

    def within(node: int, metres: float) -> list[int]:
        return list(nx.single_source_dijkstra_path_length(lines, node, cutoff=metres))

    def keep_as_entry(node: int) -> None:
        may_exit[within(node, SHORTEST_REUSE)] = False

    def open_exit(node: int) -> None:
        if may_exit[node]:
            is_exit[node] = True
            may_enter[within(node, SHORTEST_REUSE)] = False

    for node in taps[is_site[taps]].tolist():
        keep_as_entry(node)
    for node in _nearest_taps(mesh, taps, np.setdiff1d(sources, list(lines))):
        keep_as_entry(node)
    for node in _nearest_taps(mesh, taps, np.setdiff1d(sinks, list(lines))):
        open_exit(node)

    # Further exits are spread along the lines, at a distance from these and from each other.
    for node in [*np.flatnonzero(is_exit).tolist(), *taps.tolist()]:
        open_exit(node)
        if is_exit[node]:
            may_exit[within(node, _METRES_BETWEEN_EXITS)] = False
            next_nodes = nx.single_source_shortest_path(lines, node, _EDGES_BETWEEN_EXITS)
            may_exit[list(next_nodes)] = False
    return Taps(may_enter, is_exit)


def _existing_lines(mesh: Mesh, kind: LineKind) -> "nx.MultiGraph[int]":
    """Returns the pipelines of one kind as a graph of mesh nodes, weighted in metres."""
    lengths: Floats = shapely.length(mesh.edge_lines())
    edges = mesh.pipeline_edge[mesh.pipeline_is_transfer == (kind is LineKind.TRANSFER)]
    tails = mesh.edge_tail[edges].tolist()
    heads = mesh.edge_head[edges].tolist()
    lines: nx.MultiGraph[int] = nx.MultiGraph()
    lines.add_weighted_edges_from(zip(tails, heads, lengths[edges].tolist(), strict=True))
    return lines


def _nearest_taps(mesh: Mesh, taps: Ints, sites: Ints) -> list[int]:
    """Returns the tap that is nearest to each site."""
    if not len(taps):
        return []
    from scipy.spatial import KDTree  # It is slow to load, and most fields do without.

    xy = np.column_stack([mesh.node_x, mesh.node_y])
    _, nearest = KDTree(xy[taps]).query(xy[sites])
    return list(taps[nearest].tolist())
