"""Builds the solver's network from a meshed field.

    wells -> flow layer -> station -> outlet -> transfer layer -> plant -> sink
                                        `------ existing transfer line -----^

Each layer is a copy of the mesh. A station is an arc, with its building cost as the charge. Its
outlet is where the wells' flows mix. Without a plant the outlets lead straight to the sink.

The nodes are numbered in this order: the flow layer, the transfer layer, the outlets and the sink.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tieback.graph.network.arcs import NO_EDGE, Arcs
from tieback.graph.network.groups import station_groups, well_groups
from tieback.graph.network.layer import crossing_limits, edge_limits, layer_arcs
from tieback.graph.network.parallel import parallel_corridors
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
    """

    field: MeshedField
    network: FlowNetwork
    units: FlowUnits
    arcs: Arcs
    mesh_nodes: Ints

    def spare_arc(self, station: int) -> int:
        """Returns the arc from a station's outlet to the sink: its existing transfer line."""
        return len(self.field.sites.stations) + station

    def outlet(self, station: int) -> int:
        """Returns the node at which the flows of a station's wells mix."""
        return int(self.arcs.head[station])

    def kind_of(self, arc: int) -> LineKind:
        """Returns the kind of line that an arc carries. All beyond the stations is transfer."""
        return LineKind.TRANSFER if self.network.node_mixes[self.arcs.tail[arc]] else LineKind.FLOW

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

    flow_layer = Turns(field, LineKind.FLOW, offset=0)
    flow_node_count = len(flow_layer.mesh_nodes)
    transfer_layer = Turns(field, LineKind.TRANSFER, offset=flow_node_count)
    layers = [flow_layer] if mesh.plant_node is None else [flow_layer, transfer_layer]
    mesh_nodes = np.concatenate([layer.mesh_nodes for layer in layers])
    inlets = flow_layer.end(mesh.station_nodes)
    outlets = len(mesh_nodes) + np.arange(len(sites.stations))
    sink = int(outlets[-1]) + 1

    room = np.array([station.room for station in sites.stations], dtype=float)
    cost = np.array([station.cost for station in sites.stations], dtype=float)
    spare = np.array([station.spare for station in sites.stations], dtype=float)
    spare_units = units.capacities(spare, whole_wells=False) if sites.plant else units.total
    blocks = [
        Arcs.off_mesh(inlets, outlets, units.capacities(room, whole_wells=True), cost),
        Arcs.off_mesh(outlets, sink, spare_units),
        layer_arcs(field, LineKind.FLOW, units, flow_layer),
    ]
    if mesh.plant_node is not None:
        blocks += [
            Arcs.off_mesh(outlets, transfer_layer.start(mesh.station_nodes), units.total),
            layer_arcs(field, LineKind.TRANSFER, units, transfer_layer),
            Arcs.off_mesh(transfer_layer.end(np.array([mesh.plant_node])), sink, units.total),
        ]
    arcs = Arcs.joined(blocks)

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
        arc_lane=_lanes(field, arcs, flow_node_count),
        step_arc=step_arc,
        step_capacity=step_capacity,
        step_charge=step_charge,
        source_node=mesh.well_nodes,
        source_amount=units.amounts,
        source_cost=np.array([well.cost for well in sites.wells]),
        source_groups=well_groups(sites, units),
        arc_groups=station_groups(sites, units),
        source_gate=np.array([gates.get(well.station, ANY_GATE) for well in sites.wells]),
        arc_modules=modules,
        arc_module_capacity=module_capacity,
        coarse_arcs=_coarse_arcs(mesh, arcs, mesh_nodes),
    )
    return FieldNetwork(field, network, units, arcs, mesh_nodes)


def _fitting_units(field: MeshedField) -> FlowUnits:
    """Returns a unit that measures the wells' rates, and every limit beyond the stations."""
    rates = np.array([well.rate for well in field.sites.wells])
    if not field.sites.plant:
        return FlowUnits.fitting(rates, np.empty(0))
    limits = [
        np.array([station.spare for station in field.sites.stations]),
        *edge_limits(field, LineKind.TRANSFER),
        crossing_limits(field, LineKind.TRANSFER),
    ]
    return FlowUnits.fitting(rates, np.concatenate(limits))


def _coarse_arcs(mesh: Mesh, arcs: Arcs, mesh_nodes: Ints) -> Ints:
    """Returns the arcs that the mesh's coarse level alone would give, or none if it has none."""
    if not mesh.coarse_nodes:
        return np.empty(0, dtype=np.int64)
    # The outlets and the sink come after the layers' nodes, and lie on no node of the mesh.
    fine_nodes = np.flatnonzero(mesh_nodes >= mesh.coarse_nodes)
    is_coarse = arcs.edge < mesh.coarse_edges
    off_mesh = np.flatnonzero(arcs.edge == NO_EDGE)
    is_coarse[off_mesh] = ~np.isin(arcs.tail[off_mesh], fine_nodes)
    return np.flatnonzero(is_coarse)


def _lanes(field: MeshedField, arcs: Arcs, flow_node_count: int) -> Ints:
    """Returns each arc's lane. Of the arcs in one lane, at most one carries flow.

    A corridor flows one way, so both directions of an edge share a lane. If the two kinds of line
    may not share a corridor, both layers share that lane too.
    """
    edge_count = len(field.mesh.edge_tail)
    lanes = arcs.edge.copy()
    if field.rules.share_corridors:
        lanes[arcs.tail >= flow_node_count] += edge_count
    off_mesh = np.flatnonzero(arcs.edge == NO_EDGE)
    lanes[off_mesh] = 2 * edge_count + np.arange(len(off_mesh))
    return lanes
