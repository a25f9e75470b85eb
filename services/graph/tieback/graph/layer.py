"""One copy of the mesh, priced for one kind of line."""

import numpy as np

from tieback.graph.arcs import Arcs
from tieback.graph.units import FlowUnits
from tieback.model.arrays import Bools, Floats, Ints, sum_by
from tieback.model.mesh import MeshedField
from tieback.model.study import LineKind


def layer_arcs(field: MeshedField, kind: LineKind, units: FlowUnits) -> Arcs:
    """Both directions of every edge that this kind may use. Transfer nodes follow flow nodes."""
    mesh, is_flow = field.mesh, kind is LineKind.FLOW
    costs, edges = mesh.survey.priced(field.rules.of(kind)), len(mesh.edge_tail)
    charge = costs.corridor + sum_by(mesh.survey.crossing_line, costs.crossing, edges)
    widening = costs.widening + sum_by(mesh.survey.crossing_line, costs.crossing_widening, edges)
    charge[mesh.pipeline_edge] = widening[mesh.pipeline_edge]
    room, capacity = (units.capacities(x, whole_wells=is_flow) for x in edge_limits(field, kind))

    usable = np.flatnonzero(capacity > 0)
    edge = np.concatenate([usable, usable])
    tail = np.concatenate([mesh.edge_tail[usable], mesh.edge_head[usable]])
    head = np.concatenate([mesh.edge_head[usable], mesh.edge_tail[usable]])

    # Lines may start or end at a site on a road, but not slip across the road through it.
    plant = np.array([] if mesh.plant_node is None else [mesh.plant_node], dtype=np.int64)
    starts, ends = (mesh.well_nodes, mesh.station_nodes) if is_flow else (mesh.station_nodes, plant)
    kept = ~_on_road(tail, mesh.road_nodes, starts) & ~_on_road(head, mesh.road_nodes, ends)
    edge, offset = edge[kept], 0 if is_flow else len(mesh.node_x)
    return Arcs(
        tail=tail[kept] + offset,
        head=head[kept] + offset,
        edge=edge,
        unit_cost=costs.pipe[edge] * units.size,
        room=room[edge],
        capacity=capacity[edge],
        charge=charge[edge],
    )


def edge_limits(field: MeshedField, kind: LineKind) -> tuple[Floats, Floats]:
    """For each edge, the new flow that it takes as it is, and the most that it can be made to."""
    mesh, max_flow = field.mesh, field.rules.of(kind).max_flow
    room, capacity = np.zeros(len(mesh.edge_tail)), np.full(len(mesh.edge_tail), max_flow)
    own = mesh.pipeline_is_transfer == (kind is LineKind.TRANSFER)
    widest = np.maximum(mesh.pipeline_size, max_flow)
    room[mesh.pipeline_edge] = np.where(own, mesh.pipeline_size - mesh.pipeline_flow, 0)
    capacity[mesh.pipeline_edge] = np.where(own, widest - mesh.pipeline_flow, 0)
    return room, capacity


def _on_road(nodes: Ints, road_nodes: Ints, allowed: Ints) -> Bools:
    return np.isin(nodes, np.setdiff1d(road_nodes, allowed))
