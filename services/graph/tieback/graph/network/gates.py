"""Makes an arc of each station, with its capacity and its price."""

import numpy as np

from tieback.graph.network.arcs import NO_EDGE, Arcs
from tieback.graph.network.layer import edge_limits
from tieback.graph.network.units import FlowUnits
from tieback.model.arrays import Floats, Ints
from tieback.model.mesh import MeshedField
from tieback.model.study import LineKind


def gate_arcs(field: MeshedField, units: FlowUnits, tails: Ints, outlets: Ints) -> Arcs:
    """Returns the arcs of the stations, in their order. Each tier of capacity is a tier."""
    tier_arc: list[int] = []
    capacities: list[int] = []
    charges: list[float] = []
    by_inlets = inlet_capacities(field)
    for n, station in enumerate(field.sites.stations):
        room = min(station.room, by_inlets[n])
        tiers = [(tier.up_to - station.load, tier.price) for tier in station.tiers]
        flows, prices = np.array(tiers or [(room, 0.0)]).T
        held = units.capacities(flows.clip(0, room), whole_wells=True)
        # Of the tiers that hold the same flow only the first is kept, and none that holds nothing.
        distinct, rows = np.unique(held, return_index=True)
        rows = rows[distinct > 0] if distinct.any() else rows
        tier_arc += [n] * len(rows)
        capacities += held[rows].tolist()
        charges += (station.cost + prices[rows]).tolist()
    return Arcs(
        tail=tails,
        head=outlets,
        edge=np.full(len(tails), NO_EDGE),
        unit_cost=np.zeros(len(tails)),
        room=np.zeros(len(tails), dtype=np.int64),
        tier_arc=np.array(tier_arc),
        tier_capacity=np.array(capacities),
        tier_charge=np.array(charges),
    )


def inlet_capacities(field: MeshedField) -> Floats:
    """Returns the most flow that each station's inlets let in, which is infinite without a limit.

    Flow also arrives by the existing lines, and from any well on the station's own spot.
    """
    sites, mesh = field.sites, field.mesh
    rules = field.rules.flow_lines
    rates = np.array([well.rate for well in sites.wells])
    capacities = np.full(len(sites.stations), np.inf)
    limited = [(n, s.inlets) for n, s in enumerate(sites.stations) if s.inlets is not None]
    if not rules.is_shared:
        # Each well has its own line, and the intake has made sure that all have the same rate.
        for n, inlets in limited:
            capacities[n] = inlets * rates.max()
    elif limited:
        room, _ = edge_limits(field, LineKind.FLOW)
        for n, inlets in limited:
            node = mesh.station_nodes[n]
            by_existing = room[(mesh.edge_tail == node) | (mesh.edge_head == node)].sum()
            by_new = inlets * rules.corridor_limit if inlets else 0.0
            capacities[n] = by_new + by_existing + rates[mesh.well_nodes == node].sum()
    return capacities
