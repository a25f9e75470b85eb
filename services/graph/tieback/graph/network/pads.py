"""Joins the wells to the flow layer where lines are shared.

    wells -> manifold -> the mesh's node -> one way out
                  `----> a header        -> another way out, if the pad's flow may need it

The arc that leaves the manifold carries the manifold's price, so that is paid once. A pad that is
in every plan needs no such arc, and one of its wells pays instead. Here a lone well counts as a pad
of one, whose manifold is free.
"""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from tieback.graph.network.arcs import Arcs
from tieback.graph.network.nodes import Nodes, Role
from tieback.graph.network.units import FlowUnits
from tieback.model.arrays import Floats, Ints
from tieback.model.mesh import MeshedField
from tieback.model.pads import ways_out


@dataclass(frozen=True)
class Sources:
    """The node and the cost of each well as a source, and the arcs that lead on from there."""

    node: Ints
    cost: Floats
    arcs: list[Arcs]


def plain_sources(field: MeshedField) -> Sources:
    """Returns the wells as sources on their own nodes of the mesh."""
    return Sources(field.mesh.well_nodes, np.array([well.cost for well in field.sites.wells]), [])


def pad_sources(field: MeshedField, units: FlowUnits, layer: Arcs, nodes: Nodes) -> Sources:
    """Returns the wells as sources on their pads, and adds the nodes that this takes.

    Args:
        field: The field, whose flow lines are shared.
        units: The unit of flow.
        layer: The arcs of the flow layer, which begins at node 0.
        nodes: The nodes so far.
    """
    sites = field.sites
    rules = field.rules.flow_lines
    plain = plain_sources(field)
    sources = Sources(plain.node.copy(), plain.cost, [])

    def connect(tails: list[int], heads: list[int], charge: float = 0.0) -> None:
        tail, head = np.repeat(tails, len(heads)), np.tile(heads, len(tails))
        sources.arcs.append(Arcs.off_mesh(tail, head, units.total, charge))

    for (node, price), members in _pads_by_node(field).items():
        wells = [sites.wells[n] for n in members]
        ways = [node]
        for _ in range(ways_out(wells, sites.stations, rules) - 1):
            ways.append(nodes.add_one(node, Role.HEADER))
            sources.arcs.append(layer.copied(_new_ways_from(field, layer, node), ways[-1]))

        # Sources on one node are rerouted together, so wells that choose their way need one each.
        starts = [node]
        if len(ways) > 1:
            starts = [nodes.add_one(node, Role.WELLS) for _ in members]
            sources.node[members] = starts

        certain = [n for n in members if sites.must_build(sites.wells[n])]
        if certain:
            sources.cost[certain[0]] += price
            if len(ways) > 1:
                connect(starts, ways)
        elif len(ways) > 1:
            manifold = [nodes.add_one(node, Role.WELLS)]
            beyond = [nodes.add_one(node, Role.WELLS)]
            connect(starts, manifold)
            connect(manifold, beyond, price)
            connect(beyond, ways)
        elif price or rules.junction or rules.is_site_to_site:
            # This arc also says whether the site is built, and so whether lines may join there.
            sources.node[members] = nodes.add_one(node, Role.WELLS)
            connect([int(sources.node[members[0]])], ways, price)
    return sources


def _pads_by_node(field: MeshedField) -> dict[tuple[int, float], list[int]]:
    """Returns the wells on each node of the mesh, by that node and the price of their manifold."""
    at_node: dict[int, list[int]] = defaultdict(list)
    for well, node in enumerate(field.mesh.well_nodes.tolist()):
        at_node[node].append(well)
    pad_of = field.sites.pad_of
    pads = {}
    for node, members in at_node.items():
        own_pads = {pad_of.get(field.sites.wells[n].id) for n in members}
        pads[node, sum(pad.cost for pad in own_pads if pad)] = members
    return pads


def _new_ways_from(field: MeshedField, layer: Arcs, node: int) -> Ints:
    """Returns the arcs that leave a node, without those along an existing line."""
    rows = np.flatnonzero(layer.tail == node)
    ways: Ints = rows[~np.isin(layer.edge[rows], field.mesh.pipeline_edge)]
    return ways
