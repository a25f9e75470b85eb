"""Converts a routed plan into a layout, and the changed layout back into a routed plan."""

import math
from collections import Counter, defaultdict
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely

from tieback.geometry.ground.road_crossings import stand_on_roads
from tieback.geometry.plans.routes import RoutedPlan
from tieback.geometry.primitives.shapes import GRID
from tieback.geometry.straightening.layout.graph import Arc, Node, OpenStation, follow_pipe
from tieback.geometry.straightening.layout.layout import Layout
from tieback.geometry.straightening.preparation.existing_pipelines import ExistingPipelines
from tieback.geometry.straightening.preparation.prepared_field import PreparedField
from tieback.geometry.straightening.tables import Point
from tieback.model.field import Site, Station, positions
from tieback.model.plan import Corridor, Plan, PlannedStation
from tieback.model.study import LineKind, SiteStatus

# A site this close to the edge of free ground is moved inwards while the search runs, because
# every segment that started on the edge itself might be priced as blocked.
_EDGE_TOLERANCE = 2 * GRID
_INWARD_SHIFT = 3 * GRID
_INWARD_SEARCH_RADIUS = 100 * GRID

_WHOLE_CORRIDOR_SLACK = 1e-6  # a flow that just fills its corridors must not count one more
_CAPACITY_SLACK = 1e-10  # relative; it allows for rounding in sums of flows


class _Terminal(NamedTuple):
    """A site as a source or a sink of one kind of line, with the flow that may need corridors."""

    kind: LineKind
    site: Site
    is_sink: bool
    flow: float


class PlanLayout:
    """A layout together with the plan from which it was made.

    Attributes:
        plan: The plan as it was given.
        layout: The layout, which the search changes.
        open_stations: The nodes of the stations to which wells may be moved.
    """

    def __init__(
        self,
        prepared: PreparedField,
        pipelines: ExistingPipelines,
        routed: RoutedPlan,
        *,
        allows_bundles: bool = False,
    ) -> None:
        plan = routed.plan
        self._field = prepared.field
        self.plan = plan
        self._shared = routed.shared
        flows = [pipe.flow for pipe in plan.pipes]
        self.layout = Layout(prepared, flows, allows_bundles=allows_bundles)
        self._nodes: dict[tuple[LineKind, Point], Node] = {}
        self._true_positions: dict[Node, Point] = {}
        self._add_sites()
        self._add_corridors(pipelines, routed)
        self._limit_lines_at_sites()
        self._sources = [self._node_at(pipe.kind, pipe.line.coords[0]) for pipe in plan.pipes]
        self.open_stations = self._find_open_stations()

    def to_plan(self) -> RoutedPlan:
        """Returns the plan as the layout has it now, not yet priced. The search must be over."""
        layout = self.layout
        # Spare capacities no longer matter, so arcs that need the same work can be one corridor.
        for node in dict.fromkeys(arc.head for arc in layout.arcs):
            layout.dissolve(node, are_alike=lambda one, other: one.work is other.work)
        numbers = {arc: n for n, arc in enumerate(layout.arcs)}

        pipes, routes = [], []
        for number, (pipe, source) in enumerate(zip(self.plan.pipes, self._sources, strict=True)):
            path = list(follow_pipe(source, number))
            end = path[-1].head if path else source
            if end.open_station:
                pipe = replace(pipe, target=end.open_station.station.id)
            pipes.append(pipe)
            routes.append(tuple(numbers[arc] for arc in path))
        corridors = tuple(map(self.corridor_of, layout.arcs))
        plan = replace(self.plan, corridors=corridors, pipes=tuple(pipes))
        return RoutedPlan(self._with_sites_updated(plan), tuple(routes), self._shared)

    def _node_at(self, kind: LineKind, xy: Point) -> Node:
        if (kind, xy) not in self._nodes:
            self._nodes[kind, xy] = self.layout.new_junction(kind, xy)
        return self._nodes[kind, xy]

    def _add_sites(self) -> None:
        terminals = self._terminals()
        xy = positions(terminal.site for terminal in terminals)
        on_roads = stand_on_roads(xy, self._field.ground.roads).tolist()
        for (kind, site, is_sink, flow), on_road in zip(terminals, on_roads, strict=True):
            node = self._node_at(kind, (site.x, site.y))
            self._true_positions[node] = site.x, site.y
            node.xy = self._on_free_ground(site)
            node.is_site = True
            node.on_road = on_road
            # Two sites on one spot share a node, which may then be both a source and a sink.
            if is_sink:
                node.is_sink = True
            else:
                node.is_source = True
            # The more corridors a site needs, the further out they can first keep their spacing.
            corridors = math.ceil(
                flow / self._field.rules.of(kind).max_flow - _WHOLE_CORRIDOR_SLACK
            )
            node.radius = max(node.radius, corridors * self.layout.model.penalties.spacing)

    def _terminals(self) -> list[_Terminal]:
        """Returns the plan's sites, and the existing stations that it might yet use."""
        sites, plan = self._field.sites, self.plan
        inflows = {station.id: station.inflow for station in plan.stations}
        wells = sites.at_manifolds(plan.wells)
        terminals = [_Terminal(LineKind.FLOW, well, False, 0.0) for well in wells]
        terminals += [
            _Terminal(LineKind.FLOW, station, True, inflows.get(station.id, 0.0))
            for station in sites.stations
            if station.id in inflows or station.status is SiteStatus.EXISTING
        ]
        transfers = [
            _Terminal(LineKind.TRANSFER, station, False, station.inflow - station.via_existing)
            for station in plan.stations
        ]
        total = sum(terminal.flow for terminal in transfers)
        plants = [_Terminal(LineKind.TRANSFER, plant, True, total) for plant in sites.plants]
        return terminals + transfers + plants

    def _on_free_ground(self, site: Site) -> Point:
        """Returns the site's position, a few millimetres inwards if it is on an obstacle's edge."""
        point = shapely.Point(site.x, site.y)
        free = self.layout.prepared.free_ground.shape
        if free.contains_properly(point.buffer(_EDGE_TOLERANCE, quad_segs=2)):
            return site.x, site.y
        inner = (free & point.buffer(_INWARD_SEARCH_RADIUS)).buffer(-_INWARD_SHIFT)
        if inner.is_empty:
            return site.x, site.y
        x, y = shapely.shortest_line(inner, point).coords[0]
        return x, y

    def _add_corridors(self, pipelines: ExistingPipelines, routed: RoutedPlan) -> None:
        pipes_in = defaultdict(list)
        for pipe, route in enumerate(routed.routes):
            for n in route:
                pipes_in[n].append(pipe)
        for n, corridor in enumerate(routed.plan.corridors):
            xy = corridor.line.coords
            tail = self._node_at(corridor.kind, xy[0])
            head = self._node_at(corridor.kind, xy[-1])
            existing = pipelines.spare_under(corridor)
            self.layout.add(tail, head, np.array(xy), frozenset(pipes_in[n]), existing)
        for node in self._nodes.values():
            self.layout.dissolve(node)

    def _limit_lines_at_sites(self) -> None:
        """Keeps shared flow lines within the stations' inlets, and to each site's ways out."""
        if LineKind.FLOW not in self._shared:
            return
        inlets: dict[Point, float] = defaultdict(float)
        for station in self._field.sites.stations:
            inlets[station.x, station.y] += math.inf if station.inlets is None else station.inlets
        for (kind, xy), node in self._nodes.items():
            if kind is LineKind.FLOW and node.is_site:
                node.most_lines_in = inlets.get(xy, math.inf)
                node.most_lines_out = len(node.out_arcs)

    def _find_open_stations(self) -> list[Node]:
        """Marks the stations whose wells can change, and returns their nodes.

        Such a station is built already or by this plan, has its spot to itself, and has no new
        transfer line, whose flow would have to change too.
        """
        sites = self._field.sites
        planned_stations = {station.id: station for station in self.plan.stations}
        stations_at = Counter((station.x, station.y) for station in sites.stations)
        named_by_wells = {well.station for well in sites.wells}
        nodes = []
        for station in sites.stations:
            xy = station.x, station.y
            node = self._nodes.get((LineKind.FLOW, xy))
            planned = planned_stations.get(station.id)
            is_built = planned is not None or station.status is SiteStatus.EXISTING
            has_new_transfer = sites.plant and planned and planned.via_existing < planned.inflow
            if not node or not is_built or has_new_transfer or stations_at[xy] > 1:
                continue
            inflow = planned.inflow if planned else 0
            room = self._free_room(station, inflow)
            capacity = min(room, station.spare) if sites.plant else room
            # The node's net inflow leaves out any well on the station's own spot.
            max_inflow = node.net_inflow + capacity * (1 + _CAPACITY_SLACK) - inflow
            keeps_wells = (
                station.is_forced
                or station.id in named_by_wells
                or station.group in sites.station_groups
            )
            node.open_station = OpenStation(station, max_inflow, may_lose_wells=not keeps_wells)
            nodes.append(node)
        return nodes

    def _free_room(self, station: Station, inflow: float) -> float:
        """Returns the most new flow that a station takes at no further cost, within its inlets."""
        room = station.room
        if station.tiers:
            room = min(room, station.capacity_for(inflow) - station.load)
        if station.cost_for(room) > station.cost_for(inflow):
            return inflow  # Even its first tier has a price, which is not paid yet.
        if station.inlets is None or LineKind.FLOW in self._shared:
            return room
        return min(room, station.inlets * self.plan.wells[0].rate)

    def corridor_of(self, arc: Arc) -> Corridor:
        """Returns an arc as a corridor, with its ends on the true positions of any sites."""
        xy = arc.points.copy()
        xy[0] = self._true_positions.get(arc.tail, arc.tail.xy)
        xy[-1] = self._true_positions.get(arc.head, arc.head.xy)
        return Corridor(shapely.LineString(xy), arc.tail.kind, arc.work, arc.flow)

    def _with_sites_updated(self, plan: Plan) -> Plan:
        """Returns the plan with wells and stations that agree with where its pipes now end."""
        targets = {pipe.source: pipe.target for pipe in plan.pipes if pipe.kind is LineKind.FLOW}
        wells = tuple(replace(well, station=targets[well.id]) for well in plan.wells)
        stations = {station.id: station for station in plan.stations}
        for node in self.open_stations:
            assert node.open_station
            site = node.open_station.station
            inflow = sum(well.rate for well in wells if well.station == site.id)
            must_stay = not node.open_station.may_lose_wells and site.id in stations
            if inflow or must_stay:
                via_existing = inflow if self._field.sites.plant else 0.0
                stations[site.id] = PlannedStation.of(site, inflow, via_existing)
            else:
                stations.pop(site.id, None)
        return replace(plan, wells=wells, stations=tuple(stations.values()))
