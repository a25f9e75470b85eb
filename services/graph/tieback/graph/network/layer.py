"""Prices one copy of the mesh, called a layer, for one kind of line.

Each edge becomes two arcs. An arc's unit cost is the price of pipe along the edge. Its fixed charge
is the price of the corridor, or of widening an existing one, plus its crossings of roads and of
existing lines. A shared line adds the price of its size. That and a road's tariff may rise with the
flow, and the arc then has several tiers.
"""

from typing import NamedTuple

import numpy as np

from tieback.graph.network.arcs import Arcs
from tieback.graph.network.turns import Turns
from tieback.graph.network.units import FlowUnits
from tieback.model.arrays import Bools, Floats, Ints, sum_by
from tieback.model.mesh import Mesh, MeshedField
from tieback.model.study import LineKind
from tieback.model.tariff import tier_limits


class _Tiers(NamedTuple):
    """A table of the edges' tiers, sorted by edge. Capacities are in units."""

    edge: Ints
    capacity: Ints
    road_crossing_cost: Floats
    size_price: Floats


def layer_arcs(field: MeshedField, kind: LineKind, units: FlowUnits, turns: Turns) -> Arcs:
    """Returns both directions of every edge that this kind may use, and the turns between them."""
    mesh = field.mesh
    rules = field.rules.of(kind)
    room_flows, capacity_flows = edge_limits(field, kind)
    if rules.is_shared:
        room_flows = np.zeros_like(room_flows)  # Only a tie-in can use that room.
    room = units.capacities(room_flows, whole_wells=kind is LineKind.FLOW)
    capacities = units.capacities(capacity_flows, whole_wells=kind is LineKind.FLOW)
    tiers = _tiers(field, kind, units, capacities)
    is_usable = (room > 0) | (np.bincount(tiers.edge, minlength=len(room)) > 0)
    pipeline_crossing_costs = rules.pipeline_crossing * mesh.lines_crossed()

    blocks = []
    for backwards in (False, True):
        costs = mesh.survey.priced(rules, backwards=backwards)
        charges = costs.corridor + pipeline_crossing_costs
        charges[mesh.pipeline_edge] = costs.widening[mesh.pipeline_edge]

        is_open = is_usable & ~_slips_across_road(mesh, kind, backwards=backwards)
        if rules.is_shared:
            is_open &= ~_leaves_end(mesh, kind, backwards=backwards)
        edges = np.flatnonzero(is_open)
        is_open_tier = is_open[tiers.edge]
        by_tier = tiers.road_crossing_cost + tiers.size_price * costs.size_km[tiers.edge]
        tails, heads = turns.arc_ends(backwards=backwards)
        blocks.append(
            Arcs(
                tail=tails[edges],
                head=heads[edges],
                edge=edges,
                unit_cost=costs.pipe[edges] * units.size,
                room=room[edges],
                tier_arc=np.searchsorted(edges, tiers.edge[is_open_tier]),
                tier_capacity=tiers.capacity[is_open_tier],
                tier_charge=(charges[tiers.edge] + by_tier)[is_open_tier],
            )
        )
    return Arcs.joined([*blocks, *turns.arcs(units)])


def edge_limits(field: MeshedField, kind: LineKind) -> tuple[Floats, Floats]:
    """Returns the new flow that each edge takes as it is, and the most that it can be made to take.

    Both are in the study's unit. They are 0 on a steep edge, on a pipeline of the other kind, and
    on an edge that is not for this way of joining sites. Where lines are shared, the first is the
    room in the existing line, and the second is for a new line beside it.
    """
    mesh = field.mesh
    rules = field.rules.of(kind)
    room = np.zeros(len(mesh.edge_tail))
    capacities = np.full(len(mesh.edge_tail), rules.max_flow)
    capacities[mesh.survey.steep_lines] = 0

    is_of_this_kind = mesh.pipeline_is_transfer == (kind is LineKind.TRANSFER)
    widened = rules.room_if_widened(mesh.pipeline_flow, mesh.pipeline_size)
    room[mesh.pipeline_edge] = np.where(is_of_this_kind, mesh.pipeline_size - mesh.pipeline_flow, 0)
    capacities[mesh.pipeline_edge] = np.where(is_of_this_kind, widened, 0)
    capacities[~_is_offered(field, kind)] = 0

    capacities = np.clip(capacities - rules.margin, 0, rules.max_new_flow)
    if rules.is_shared:
        return np.clip(room - rules.margin, 0, rules.max_new_flow), capacities
    return np.minimum(room, capacities), capacities


def crossing_limits(field: MeshedField, kind: LineKind) -> Floats:
    """Returns the flows at which the price of any road crossing changes, and then infinity."""
    return tier_limits(field.rules.of(kind).tariff, *field.mesh.survey.tariffs)


def price_limits(field: MeshedField, kind: LineKind) -> Floats:
    """Returns the flows at which a road crossing or the size changes, and then infinity."""
    sizes = [size.up_to for size in field.rules.of(kind).sizes]
    return np.union1d(crossing_limits(field, kind), sizes)


def _is_offered(field: MeshedField, kind: LineKind) -> Bools:
    """Returns a mask of the edges for new lines: the kind's own links, or else all but links."""
    mesh = field.mesh
    is_site_to_site = field.rules.of(kind).is_site_to_site
    is_offered = np.full(len(mesh.edge_tail), not is_site_to_site)
    if links := mesh.site_links:
        is_own = links.link_is_transfer == (kind is LineKind.TRANSFER)
        is_offered[links.link_edge] = is_own & is_site_to_site
    return is_offered


def _tiers(field: MeshedField, kind: LineKind, units: FlowUnits, capacities: Ints) -> _Tiers:
    """Returns the tiers of all edges. Without sizes, one that crosses no road needs only one."""
    survey = field.mesh.survey
    rules = field.rules.of(kind)
    limits = price_limits(field, kind)
    size_prices = np.array([rules.size_price(limit) for limit in limits])
    is_on_pipeline = np.isin(survey.crossing_line, field.mesh.pipeline_edge)

    def crossing_costs(flow: float) -> Floats:
        new = survey.crossing_costs(rules, flow, widening=False)
        widened = survey.crossing_costs(rules, flow, widening=True)
        return sum_by(survey.crossing_line, np.where(is_on_pipeline, widened, new), len(capacities))

    # These arrays have a row for each edge and a column for each limit.
    costs = np.column_stack([crossing_costs(limit) for limit in limits])
    limit_units = units.capacities(limits, whole_wells=kind is LineKind.FLOW)
    sizes = np.minimum(limit_units, capacities[:, None])

    # A tier is needless if the next one costs the same, or if an earlier one holds as much.
    next_costs = np.pad(costs[:, 1:], ((0, 0), (0, 1)), constant_values=np.inf)
    size_price_rises = np.append(np.diff(size_prices) > 0, False)
    is_needed = np.isfinite(costs) & ((costs != next_costs) | size_price_rises)
    largest_so_far = np.maximum.accumulate(sizes * is_needed, axis=1)
    largest_before = np.pad(largest_so_far[:, :-1], ((0, 0), (1, 0)))
    is_needed &= sizes > largest_before
    edges, columns = np.nonzero(is_needed)
    return _Tiers(edges, sizes[is_needed], costs[is_needed], size_prices[columns])


def line_ends(mesh: Mesh, kind: LineKind) -> Ints:
    """Returns the nodes of the mesh at which lines of one kind end: the stations, or the plant."""
    if kind is LineKind.FLOW:
        return mesh.station_nodes
    return np.array([] if mesh.plant_node is None else [mesh.plant_node], dtype=np.int64)


def _leaves_end(mesh: Mesh, kind: LineKind, *, backwards: bool) -> Bools:
    """Returns a mask of the edges that lead away from a station or the plant in one direction.

    A shared line that arrives there ends there. A well on the very spot may still leave.
    """
    ends = line_ends(mesh, kind)
    if kind is LineKind.FLOW:
        ends = np.setdiff1d(ends, mesh.well_nodes)
    return np.isin(mesh.edge_head if backwards else mesh.edge_tail, ends)


def _slips_across_road(mesh: Mesh, kind: LineKind, *, backwards: bool) -> Bools:
    """Returns a mask of the edges that are barred in one direction by a site on a road.

    Lines may start or end at such a site, but passing through it would cross the road unpaid.
    """
    starts = mesh.well_nodes if kind is LineKind.FLOW else mesh.station_nodes
    ends = line_ends(mesh, kind)
    tails = mesh.edge_head if backwards else mesh.edge_tail
    heads = mesh.edge_tail if backwards else mesh.edge_head
    may_not_be_left = np.setdiff1d(mesh.road_nodes, starts)
    may_not_be_entered = np.setdiff1d(mesh.road_nodes, ends)
    return np.isin(tails, may_not_be_left) | np.isin(heads, may_not_be_entered)
