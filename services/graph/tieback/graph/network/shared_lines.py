"""States the rules of shared lines as the solver's side constraints.

| The rule | The constraint |
|---|---|
| Flows that have joined stay together. | The nodes of the layer are confluent. |
| A tee has a price, but lines join for free at a site that is built. | Join charges, and waivers |
| A station has only so many inlets. | A limit on the new arcs that enter it |
| Lines from site to site do not cross. | Conflicts between links |
"""

import numpy as np

from tieback.graph.network.arcs import NO_EDGE, Arcs
from tieback.graph.network.layer import line_ends
from tieback.graph.network.nodes import Role
from tieback.model.arrays import Bools, Floats, Ints
from tieback.model.mesh import MeshedField
from tieback.model.network import NO_LIMIT, NO_LINK, SideConstraints
from tieback.model.study import LineKind, SiteStatus

# Lines from site to site must not join at a site that is not built. Doing so costs this many times
# the dearest arc, which no solution pays unless it has no other way.
_FORBIDDEN_JOIN = 1000


def side_constraints(
    field: MeshedField, arcs: Arcs, mesh_nodes: Ints, roles: Ints, first_transfer_node: int
) -> SideConstraints | None:
    """Returns the side constraints of a network, or None if no line of it is shared.

    Args:
        field: The field.
        arcs: All arcs. The first are the stations.
        mesh_nodes: The node of the mesh at which each node of the layers lies. The outlets and the
            sink come after those nodes.
        roles: The `Role` of each node of the layers.
        first_transfer_node: Where the flow layer ends.
    """
    in_layer = {
        LineKind.FLOW: np.arange(first_transfer_node),
        LineKind.TRANSFER: np.arange(first_transfer_node, len(mesh_nodes)),
    }
    kinds = [kind for kind in field.rules.shared_kinds if len(in_layer[kind])]
    if not kinds:
        return None
    stations = len(field.sites.stations)
    node_count = len(mesh_nodes) + stations + 1
    is_confluent = np.zeros(node_count, dtype=bool)
    join_charge = np.zeros(node_count)
    for kind in kinds:
        nodes = in_layer[kind]
        is_confluent[nodes] = True
        join_charge[nodes] = _join_charges(field, kind, arcs, mesh_nodes[nodes], roles[nodes])

    # Wells may part at a manifold with several ways out, and flow at a spot with several stations.
    is_wells = np.isin(np.arange(node_count), np.flatnonzero(roles == Role.WELLS))
    is_confluent[arcs.head[is_wells[arcs.head]]] = False
    gate_tails, gates_there = np.unique(arcs.tail[:stations], return_counts=True)
    is_confluent[gate_tails[gates_there > 1]] = False

    # A site's own flow enters its layer from a node of wells, or from a station's outlet.
    is_from_site = is_wells[arcs.tail] | (arcs.tail >= len(mesh_nodes))
    arc_limit, limits = _inlet_limits(field, arcs, mesh_nodes, roles, first_transfer_node)
    arc_link, is_bound_only, conflicts = _links(field, arcs)
    return SideConstraints(
        node_is_confluent=is_confluent,
        node_join_charge=join_charge,
        arc_waives_joins=is_from_site & (join_charge[arcs.head] > 0),
        arc_limit=arc_limit,
        arc_link=arc_link,
        arc_is_bound_only=is_bound_only,
        limit_most_built=limits,
        conflict_one=conflicts[0],
        conflict_other=conflicts[1],
    )


def _join_charges(
    field: MeshedField, kind: LineKind, arcs: Arcs, mesh_nodes: Ints, roles: Ints
) -> Floats:
    """Returns the price of a tee at each node of one layer. It is 0 at a site of every plan."""
    sites, mesh = field.sites, field.mesh
    rules = field.rules.of(kind)
    if kind is LineKind.FLOW:
        starts = mesh.well_nodes
        is_certain = np.array([sites.must_build(well) for well in sites.wells])
    else:
        starts = mesh.station_nodes
        is_certain = np.array([s.status is SiteStatus.EXISTING for s in sites.stations])
    is_at_site = np.isin(mesh_nodes, np.concatenate([starts, line_ends(mesh, kind)]))
    # The first nodes of a layer are the mesh's own, and a site's flow starts at one of them.
    is_at_site[np.setdiff1d(starts, np.append(starts[is_certain], line_ends(mesh, kind)))] = False
    price = rules.junction
    if rules.is_site_to_site:
        price = _FORBIDDEN_JOIN * max(float(arcs.tier_charge.max()), 1.0)
        is_on_link = np.zeros(len(mesh.node_x), dtype=bool)
        if links := mesh.site_links:
            is_on_link[mesh.edge_tail[links.link_edge]] = True
            is_on_link[mesh.edge_head[links.link_edge]] = True
        is_at_site |= ~is_on_link[mesh_nodes]
    return np.where((roles == Role.GROUND) & ~is_at_site, price, 0.0)


def _inlet_limits(
    field: MeshedField, arcs: Arcs, mesh_nodes: Ints, roles: Ints, first_transfer_node: int
) -> tuple[Ints, Ints]:
    """Returns the limit of each arc, and the inlets that each limit stands for.

    Stations on one spot share their lines, and so their inlets.
    """
    arc_limit = np.full(len(arcs.tail), NO_LIMIT)
    if not field.rules.flow_lines.is_shared:
        return arc_limit, np.empty(0, dtype=np.int64)
    inlets = [np.inf if s.inlets is None else s.inlets for s in field.sites.stations]
    nodes, spot_of_station = np.unique(field.mesh.station_nodes, return_inverse=True)
    at_spot = np.bincount(spot_of_station, inlets)
    is_limited = at_spot < len(field.sites.wells)
    nodes = nodes[is_limited]

    lines = np.flatnonzero((arcs.edge != NO_EDGE) & (arcs.tail < first_transfer_node))
    lines = lines[roles[arcs.tail[lines]] != Role.EXISTING_LINE]
    lines = lines[np.isin(mesh_nodes[arcs.head[lines]], nodes)]
    arc_limit[lines] = np.searchsorted(nodes, mesh_nodes[arcs.head[lines]])
    return arc_limit, at_spot[is_limited].astype(np.int64)


def _links(field: MeshedField, arcs: Arcs) -> tuple[Ints, Bools, Ints]:
    """Returns each arc's link, which arcs are for the bound only, and the two rows of conflicts."""
    arc_link = np.full(len(arcs.tail), NO_LINK)
    links = field.mesh.site_links
    if links is None:
        return arc_link, np.zeros(len(arcs.tail), dtype=bool), np.empty((2, 0), dtype=np.int64)
    is_on_link = np.isin(arcs.edge, links.link_edge)
    edges, arc_link[is_on_link] = np.unique(arcs.edge[is_on_link], return_inverse=True)
    conflicts = np.stack([links.conflict_one, links.conflict_other])
    conflicts = conflicts[:, np.isin(conflicts, edges).all(axis=0)]
    is_bound_only = np.isin(arcs.edge, links.link_edge[links.link_is_bound_only])
    return arc_link, is_bound_only, np.searchsorted(edges, conflicts)
