"""Builds the solver's network from a meshed field.

    wells -> flow layer -> station -> outlet -> transfer layer -> plant -> sink
                                        `------ existing transfer line -----^

Each layer is a copy of the mesh. A station is an arc, with its building cost as the charge. Its
outlet is where the wells' flows mix. Without a plant the outlets lead straight to the sink.

The nodes are numbered in this order: the flow layer, the transfer layer, the outlets and the sink.
Where lines are shared, a layer also has the nodes of `tie_ins` and of `pads`.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tieback.graph.network.arcs import NO_EDGE, Arcs
from tieback.graph.network.gates import gate_arcs
from tieback.graph.network.groups import station_groups, well_groups
from tieback.graph.network.layer import edge_limits, layer_arcs, price_limits
from tieback.graph.network.nodes import Nodes, Role
from tieback.graph.network.pads import pad_sources, plain_sources
from tieback.graph.network.parallel import parallel_corridors
from tieback.graph.network.shared_lines import side_constraints
from tieback.graph.network.tie_ins import tie_in_arcs
from tieback.graph.network.turns import Turns
from tieback.graph.network.units import FlowUnits
from tieback.model.arrays import Ints
from tieback.model.mesh import Mesh, MeshedField
from tieback.model.network import ANY_GATE, FlowNetwork
from tieback.model.study import LineKind


@dataclass(frozen=True)
class FieldNetwork:
    """A network with the key to it. Source n is well n, and arc n is station n.

    Attributes:
        field: What the network was built from.
        network: What the solver sees.
        units: The unit of the network's flows.
        arcs: The network's arcs, with the edges that they follow.
        mesh_nodes: The node of the mesh at which each node of the layers lies.
        roles: The `Role` of each of those nodes.
    """

    field: MeshedField
    network: FlowNetwork
    units: FlowUnits
    arcs: Arcs
    mesh_nodes: Ints
    roles: Ints

    def spare_arc(self, station: int) -> int:
        """Returns the arc from a station's outlet to the sink: its existing transfer line."""
        return len(self.field.sites.stations) + station

    def outlet(self, station: int) -> int:
        """Returns the node at which the flows of a station's wells mix."""
        return int(self.arcs.head[station])

    def kind_of(self, arc: int) -> LineKind:
        """Returns the kind of line that an arc carries. All beyond the stations is transfer."""
        return LineKind.TRANSFER if self.network.node_mixes[self.arcs.tail[arc]] else LineKind.FLOW

    def is_in_existing_line(self, arc: int) -> bool:
        """Returns whether an arc of a layer runs within an existing line, beyond a tie-in."""
        return bool(self.roles[self.arcs.tail[arc]] == Role.EXISTING_LINE)

    def on_mesh(self, arcs: Sequence[int]) -> list[int]:
        """Returns those of the arcs that follow an edge."""
        return [arc for arc in arcs if self.arcs.edge[arc] != NO_EDGE]

    def mesh_tail(self, arc: int) -> int:
        """Returns the node of the mesh at which an arc of a layer starts."""
        return int(self.mesh_nodes[self.arcs.tail[arc]])

    def mesh_head(self, arc: int) -> int:
        """Returns the node of the mesh at which an arc of a layer ends."""
        return int(self.mesh_nodes[self.arcs.head[arc]])


def build_network(field: MeshedField) -> FieldNetwork:
    """Prices the mesh and builds its network. The same field always gives the same network."""
    sites = field.sites
    mesh = field.mesh
    units = _fitting_units(field)

    nodes = Nodes()
    flow_turns, flow_arcs = _layer(field, LineKind.FLOW, units, nodes)
    sources = plain_sources(field)
    if field.rules.flow_lines.is_shared:
        sources = pad_sources(field, units, flow_arcs[0], nodes)
    flow_node_count = len(nodes)
    transfer = None if mesh.plant_node is None else _layer(field, LineKind.TRANSFER, units, nodes)
    outlets = len(nodes) + np.arange(len(sites.stations))
    sink = int(outlets[-1]) + 1

    spare = np.array([station.spare for station in sites.stations], dtype=float)
    spare_units = units.capacities(spare, whole_wells=False) if sites.plant else units.total
    blocks = [
        gate_arcs(field, units, flow_turns.end(mesh.station_nodes), outlets),
        Arcs.off_mesh(outlets, sink, spare_units),
        *flow_arcs,
        *sources.arcs,
    ]
    if transfer:
        transfer_turns, transfer_arcs = transfer
        blocks += [
            Arcs.off_mesh(outlets, transfer_turns.start(mesh.station_nodes), units.total),
            *transfer_arcs,
            Arcs.off_mesh(transfer_turns.end(np.array([mesh.plant_node])), sink, units.total),
        ]
    arcs = Arcs.joined(blocks)
    mesh_nodes = nodes.mesh_nodes()
    roles = nodes.roles()

    step_arc, step_capacity, step_charge = arcs.steps()
    gates = {station.id: n for n, station in enumerate(sites.stations)}
    # An arc's capacities rise from step to step, so this keeps that of its last.
    capacities = np.zeros(len(arcs.tail), dtype=np.int64)
    np.maximum.at(capacities, step_arc, step_capacity)
    is_transfer = arcs.tail >= flow_node_count
    modules, module_capacity = parallel_corridors(field, units, arcs, is_transfer, capacities)
    network = FlowNetwork(
        node_mixes=np.arange(sink + 1) >= flow_node_count,
        sink=sink,
        arc_tail=arcs.tail,
        arc_head=arcs.head,
        arc_unit_cost=arcs.unit_cost,
        arc_lane=_lanes(field, arcs, flow_node_count, np.flatnonzero(roles == Role.HEADER)),
        step_arc=step_arc,
        step_capacity=step_capacity,
        step_charge=step_charge,
        source_node=sources.node,
        source_amount=units.amounts,
        source_cost=sources.cost,
        source_groups=well_groups(sites, units),
        arc_groups=station_groups(sites, units),
        source_gate=np.array([gates.get(well.station, ANY_GATE) for well in sites.wells]),
        arc_modules=modules,
        arc_module_capacity=module_capacity,
        coarse_arcs=_coarse_arcs(mesh, arcs, mesh_nodes),
        side_constraints=side_constraints(field, arcs, mesh_nodes, roles, flow_node_count),
    )
    return FieldNetwork(field, network, units, arcs, mesh_nodes, roles)


def _layer(
    field: MeshedField, kind: LineKind, units: FlowUnits, nodes: Nodes
) -> tuple[Turns, list[Arcs]]:
    """Adds the nodes of one kind of line. Returns its arcs, with those on the ground first."""
    turns = Turns(field, kind, offset=len(nodes))
    nodes.add(turns.mesh_nodes, Role.GROUND)
    arcs = [layer_arcs(field, kind, units, turns)]
    if field.rules.of(kind).is_shared:
        arcs += tie_in_arcs(field, kind, units, turns, nodes)
    return turns, arcs


def _fitting_units(field: MeshedField) -> FlowUnits:
    """Returns a unit that measures the wells' rates, and every limit beyond the stations."""
    rates = np.array([well.rate for well in field.sites.wells])
    if not field.sites.plant:
        return FlowUnits.fitting(rates, np.empty(0))
    limits = [
        np.array([station.spare for station in field.sites.stations]),
        *edge_limits(field, LineKind.TRANSFER),
        price_limits(field, LineKind.TRANSFER),
    ]
    return FlowUnits.fitting(rates, np.concatenate(limits))


def _coarse_arcs(mesh: Mesh, arcs: Arcs, mesh_nodes: Ints) -> Ints:
    """Returns the arcs that the mesh's coarse level alone would give, or none if it has none.

    Of links from site to site, it returns those that a plan may take, if there are others too.
    """
    if (links := mesh.site_links) and links.link_is_bound_only.any():
        return np.flatnonzero(~np.isin(arcs.edge, links.link_edge[links.link_is_bound_only]))
    if not mesh.coarse_nodes:
        return np.empty(0, dtype=np.int64)
    # The outlets and the sink come after the layers' nodes, and lie on no node of the mesh.
    fine_nodes = np.flatnonzero(mesh_nodes >= mesh.coarse_nodes)
    is_coarse = arcs.edge < mesh.coarse_edges
    off_mesh = np.flatnonzero(arcs.edge == NO_EDGE)
    is_coarse[off_mesh] = ~np.isin(arcs.tail[off_mesh], fine_nodes)
    return np.flatnonzero(is_coarse)


def _lanes(field: MeshedField, arcs: Arcs, flow_node_count: int, headers: Ints) -> Ints:
    """Returns each arc's lane. Of the arcs in one lane, at most one carries flow.

    A corridor flows one way, so both directions of an edge share a lane. If the two kinds of line
    may not share a corridor, both layers share that lane too. A further way out of a pad may run
    beside the first, so it has lanes of its own.
    """
    edge_count = len(field.mesh.edge_tail)
    lanes = arcs.edge.copy()
    if field.rules.share_corridors:
        lanes[arcs.tail >= flow_node_count] += edge_count
    alone = np.flatnonzero((arcs.edge == NO_EDGE) | np.isin(arcs.tail, headers))
    lanes[alone] = 2 * edge_count + np.arange(len(alone))
    return lanes
