"""Turns the solver's design into a plan.

The pipes show the everyday flow. A corridor also has a capacity, which may be larger for the sake
of a failure, and some corridors carry nothing until then.
"""

import math
from collections import defaultdict
from dataclasses import replace

import numpy as np
import shapely

from tieback.graph.network.decomposition import MixedFlow
from tieback.graph.network.pipes import planned_well
from tieback.graph.survival.building import OfferNetwork
from tieback.model.plan import Corridor, Pipe, Plan, PlannedStation, PlannedWell, Work
from tieback.model.study import LineKind, SiteStatus
from tieback.model.survival import Design
from tieback.model.tariff import FLOW_SLACK


def trace_design(built: OfferNetwork, design: Design) -> Plan:
    """Returns the plan of a design of this network. Its lines are not priced yet."""
    return _Tracer(built, design).plan()


class _Tracer:
    """Follows the flow from the wells to the plant, and collects the pipes on its way."""

    def __init__(self, built: OfferNetwork, design: Design) -> None:
        self._built = built
        self._offer = built.offer
        self._numbering = built.numbering
        self._design = design
        self._inflows = [0.0] * len(built.offer.sites.stations)
        self._pipes: list[Pipe] = []
        self._pipe_flows_by_link: dict[int, list[float]] = defaultdict(list)

    def plan(self) -> Plan:
        # Each step needs the flows that the one before has collected.
        wells = self._trace_wells()
        stations = self._trace_stations()
        corridors = self._corridors()
        return Plan(tuple(wells), tuple(stations), tuple(corridors), pipes=tuple(self._pipes))

    def _trace_wells(self) -> list[PlannedWell]:
        wells = []
        for route in sorted(self._design.routes, key=lambda route: route.source):
            well = self._numbering.wells[route.source]
            # A route ends with the link of its station, which has the station's own number.
            links = route.arcs.tolist()
            station = self._offer.sites.stations[links[-1]]
            self._inflows[links[-1]] += well.rate
            wells.append(planned_well(well, station))
            line = self._lay(well.rate, self._numbering.well_spots[route.source], links)
            self._pipes.append(Pipe(line, LineKind.FLOW, well.id, station.id, well.rate))
        return wells

    def _trace_stations(self) -> list[PlannedStation]:
        offer = self._offer
        plant = offer.sites.plant
        mixed_flow = self._mixed_flow()
        stations = []
        for number in self._stations_in_use():
            station = offer.sites.stations[number]
            inflow = self._inflows[number]
            via_existing = 0.0
            if plant and inflow:
                for amount, links in mixed_flow.take_paths(self._numbering.outlets[number]):
                    flow = inflow * (amount / self._design.flows[number])
                    if links == [self._numbering.spare_link(number)]:
                        via_existing = flow
                        continue
                    line = self._lay(flow, offer.station_spots[number], links)
                    self._pipes.append(Pipe(line, LineKind.TRANSFER, station.id, plant.id, flow))
            stations.append(PlannedStation.of(station, inflow, via_existing))
        return stations

    def _stations_in_use(self) -> list[int]:
        """Returns those that are built, and the existing ones that take flow or end a corridor."""
        design = self._design
        corridor_ends: set[int] = set()
        links = self._numbering.candidate_links
        for link, candidate in zip(links, self._offer.candidates, strict=True):
            if design.capacities[link]:
                corridor_ends |= {candidate.tail, candidate.head}

        in_use = []
        for number, station in enumerate(self._offer.sites.stations):
            is_built = self._numbering.station_site(number) in design.sites
            ends_corridor = self._offer.station_spots[number] in corridor_ends
            is_needed = design.capacities[number] or ends_corridor
            if is_built or (station.status is SiteStatus.EXISTING and is_needed):
                in_use.append(number)
        return in_use

    def _mixed_flow(self) -> MixedFlow:
        network = self._built.network
        flows = self._design.flows
        mixed_flow = MixedFlow(network.sink)
        for link in np.flatnonzero(flows * network.node_mixes[network.link_tail]).tolist():
            tail = int(network.link_tail[link])
            head = int(network.link_head[link])
            if flows[link] < 0:
                tail, head = head, tail
            mixed_flow.add(link, tail, head, abs(int(flows[link])))
        return mixed_flow

    def _lay(self, flow: float, start_spot: int, links: list[int]) -> shapely.LineString:
        """Adds a pipe's flow to the candidates among its links, and returns its line."""
        start = np.array([[self._offer.spot_x[start_spot], self._offer.spot_y[start_spot]]])
        links = [link for link in links if link in self._numbering.candidate_links]
        if not links:
            return shapely.LineString(np.vstack([start, start]))
        points = [start]
        for link in links:
            self._pipe_flows_by_link[link].append(flow)
            points += [shapely.get_coordinates(piece.line)[1:] for piece in self._pieces(link)]
        return shapely.LineString(np.vstack(points))

    def _corridors(self) -> list[Corridor]:
        corridors = []
        for link in self._numbering.candidate_links:
            units = self._design.capacities[link]
            if not units:
                continue
            flow = math.fsum(self._pipe_flows_by_link[link])
            capacity = max(self._built.units.flow_of(units), flow)
            for piece in self._pieces(link):
                # On offer, a piece along a pipeline has the room in that pipeline as its flow.
                lacks_room = piece.work is Work.REUSE and capacity > piece.flow * (1 + FLOW_SLACK)
                work = Work.WIDEN if lacks_room else piece.work
                corridors.append(Corridor(piece.line, piece.kind, work, flow, capacity=capacity))
        return corridors

    def _pieces(self, link: int) -> list[Corridor]:
        """Returns the pieces of a link's candidate, in the direction of its everyday flow."""
        candidate = self._offer.candidates[link - self._numbering.candidate_links.start]
        if self._design.flows[link] >= 0:
            return list(candidate.pieces)
        return [replace(piece, line=piece.line.reverse()) for piece in reversed(candidate.pieces)]
