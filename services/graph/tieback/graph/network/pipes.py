"""Follows the solver's flows from each well and each station to where they end.

From here on, flows are the study's own rates again, and not the solver's rounded units.
"""

from dataclasses import dataclass

from tieback.graph.network.building import FieldNetwork
from tieback.graph.network.decomposition import MixedFlow
from tieback.model.field import Station, Well
from tieback.model.network import Flows
from tieback.model.plan import PlannedStation, PlannedWell
from tieback.model.study import LineKind, SiteStatus


@dataclass(frozen=True)
class PipeRun:
    """A pipe that has no line yet.

    Attributes:
        kind: Whether it is a flow line or a transfer line.
        source: The id of the site at which it starts.
        target: The id of the site at which it ends.
        flow: What it carries.
        start: The node of the mesh at which it starts.
        arcs: Its arcs along the mesh. There are none between two sites on one spot.
    """

    kind: LineKind
    source: str
    target: str
    flow: float
    start: int
    arcs: list[int]


@dataclass(frozen=True)
class Gathering:
    """The sites of a solution, and the pipes between them."""

    wells: list[PlannedWell]
    stations: list[PlannedStation]
    runs: list[PipeRun]


def follow_flows(built: FieldNetwork, flows: Flows) -> Gathering:
    """Returns the wells that are chosen, the stations that are used or built, and their pipes."""
    sites = built.field.sites
    wells = []
    runs = []
    inflows = [0.0] * len(sites.stations)
    for route in sorted(flows.routes, key=lambda route: route.source):
        # A route ends with the arc of its station, which has the station's own number.
        *arcs, number = route.arcs.tolist()
        well = sites.wells[route.source]
        station = sites.stations[number]
        inflows[number] += well.rate
        wells.append(planned_well(well, station))
        start = int(built.field.mesh.well_nodes[route.source])
        on_mesh = built.on_mesh(arcs)
        runs.append(PipeRun(LineKind.FLOW, well.id, station.id, well.rate, start, on_mesh))

    amounts = dict(zip(flows.arcs.tolist(), flows.amounts.tolist(), strict=True))
    mixed_flow = _mixed_flow(built, amounts)
    stations = []
    for number, (station, inflow) in enumerate(zip(sites.stations, inflows, strict=True)):
        # A quota may have a new station paid for although it gets no flow.
        is_built = number in amounts and station.status is not SiteStatus.EXISTING
        if not inflow and not is_built:
            continue
        via_existing = 0.0
        if sites.plant and inflow:
            start = int(built.field.mesh.station_nodes[number])
            for amount, arcs in mixed_flow.take_paths(built.outlet(number)):
                flow = inflow if amount == amounts[number] else inflow * amount / amounts[number]
                if arcs == [built.spare_arc(number)]:
                    via_existing = flow
                    continue
                on_mesh = built.on_mesh(arcs)
                run = PipeRun(LineKind.TRANSFER, station.id, sites.plant.id, flow, start, on_mesh)
                runs.append(run)
        stations.append(PlannedStation.of(station, inflow, via_existing))
    return Gathering(wells, stations, runs)


def planned_well(well: Well, station: Station) -> PlannedWell:
    """Returns a plan's entry for a well that flows to this station."""
    return PlannedWell(
        well.id,
        well.x,
        well.y,
        well.rate,
        well.cost,
        well.group,
        station.id,
        well.depth,
        well.revenue,
    )


def _mixed_flow(built: FieldNetwork, amounts: dict[int, int]) -> MixedFlow:
    mixed_flow = MixedFlow(built.network.sink)
    for arc, amount in amounts.items():
        if amount and built.kind_of(arc) is LineKind.TRANSFER:
            mixed_flow.add(arc, int(built.arcs.tail[arc]), int(built.arcs.head[arc]), amount)
    return mixed_flow
