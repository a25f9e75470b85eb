"""The lines that corridors may follow, and what following them costs."""

from dataclasses import dataclass, field

import numpy as np
import shapely

from tieback.model.arrays import Bools, Floats, Ints, Shapes, sum_by
from tieback.model.field import LineRules, Rules, Sites
from tieback.model.study import PRICES
from tieback.model.tariff import Tariff

# Metres. A corridor that joins an existing line and leaves it on the other side within this
# distance has crossed it. At usual prices a crossing costs as much as a few hundred metres of
# corridor, so with a shorter limit plans would zigzag along lines only to avoid paying.
SHORTEST_REUSE = 500.0


@dataclass(frozen=True)
class LineCosts:
    """The three prices per km, applied to each line. A size's `per_km` is paid on `size_km`."""

    corridor: Floats
    pipe: Floats
    widening: Floats
    size_km: Floats


@dataclass(frozen=True)
class Survey:
    """What some lines meet on the ground, apart from the study's prices.

    A soil is one combination of zones, and has one scale and one shift for each of PRICES. A
    stretch is the part of a line on one soil. A crossing is a place where a line passes under a
    road, and `crossing_tariff` is its row of `tariffs`.
    """

    lines: int
    soil_scale: Floats
    soil_shift: Floats
    stretch_line: Ints
    stretch_soil: Ints
    stretch_km: Floats
    stretch_km_back: Floats
    steep_lines: Ints
    crossing_line: Ints
    crossing_soil: Ints
    crossing_x: Floats
    crossing_y: Floats
    crossing_share: Floats
    crossing_metres: Floats
    crossing_tariff: Ints
    tariffs: tuple[Tariff, ...]
    soil_size_factor: Floats = field(default_factory=lambda: np.empty(0))

    def priced(self, rules: LineRules, *, backwards: bool = False) -> LineCosts:
        """Returns what each line costs by its length. Uphill and downhill may differ."""
        km = self.stretch_km_back if backwards and len(self.stretch_km_back) else self.stretch_km
        soils = np.arange(len(self.soil_scale) // len(PRICES))

        def by_length(name: str) -> Floats:
            per_km = self._zoned(name, getattr(rules, name), soils)
            return sum_by(self.stretch_line, km * per_km[self.stretch_soil], self.lines)

        factors = self.soil_size_factor[self.stretch_soil] if len(self.soil_size_factor) else 1.0
        corridor, pipe, widening = map(by_length, PRICES[:3])
        size_km = sum_by(self.stretch_line, km * factors, self.lines)
        return LineCosts(corridor, pipe, widening, size_km)

    def crossing_costs(self, rules: LineRules, flow: Floats | float, *, widening: bool) -> Floats:
        """Returns the cost of each road crossing. This is the one formula for it.

        The price is that of the first tier that holds the flow, from the road's own tariff or else
        from the study's. Zones change only the study's prices. The share that is due of this price
        is paid, and also a price for each metre beneath the road. The cost is infinite where the
        flow is beyond the last tier.
        """
        flows = np.broadcast_to(flow, len(self.crossing_line))
        costs = np.zeros(len(flows))
        for n, own in enumerate(self.tariffs):
            rows = np.flatnonzero(self.crossing_tariff == n)
            tariff = own.over(rules.tariff)
            prices = tariff.prices(flows[rows], widening=widening)
            fits = np.isfinite(prices)
            prices[~fits] = 0
            if not own.tiers(widening=widening):
                name = "crossing_widening" if widening else "crossing"
                prices = self._zoned(name, prices, self.crossing_soil[rows])
            bore = self.crossing_metres[rows] * (tariff.per_m or 0)
            costs[rows] = np.where(fits, self.crossing_share[rows] * prices + bore, np.inf)
        return costs

    def _zoned(self, name: str, price: Floats | float, soils: Ints) -> Floats:
        """Returns one of the study's prices as each of these soils changes it."""
        at = soils * len(PRICES) + PRICES.index(name)
        # A zone's discount can make work free, but never paid for.
        return np.maximum(self.soil_scale[at] * price + self.soil_shift[at], 0)


@dataclass(frozen=True)
class Sectors:
    """How the mesh lies to the existing lines. protos/tieback/v1/mesh.proto explains the fields."""

    crossing_edge: Ints
    divided_node: Ints
    divided_sectors: Ints
    tail_edge: Ints
    tail_sector: Ints
    head_edge: Ints
    head_sector: Ints


@dataclass(frozen=True)
class SiteLinks:
    """The edges that run from site to site. protos/tieback/v1/mesh.proto explains the fields."""

    link_edge: Ints
    link_is_transfer: Bools
    link_is_bound_only: Bools
    conflict_one: Ints
    conflict_other: Ints


@dataclass(frozen=True)
class Mesh:
    """The graph of all the lines that a corridor may follow, and their survey.

    An edge runs from its tail through its bends to its head. The edges that are listed in
    `pipeline_edge` lie on existing lines. The first `coarse_nodes` and `coarse_edges` are a
    coarser mesh of the same field, unless those are 0.
    """

    cells: int
    node_x: Floats
    node_y: Floats
    edge_tail: Ints
    edge_head: Ints
    bend_edge: Ints
    bend_x: Floats
    bend_y: Floats
    pipeline_edge: Ints
    pipeline_is_transfer: Bools
    pipeline_flow: Floats
    pipeline_size: Floats
    well_nodes: Ints
    station_nodes: Ints
    plant_node: int | None
    road_nodes: Ints
    survey: Survey
    sectors: Sectors | None = None
    edge_abreast: Ints = field(default_factory=lambda: np.empty(0, dtype=np.int64))
    coarse_nodes: int = 0
    coarse_edges: int = 0
    site_links: SiteLinks | None = None

    def lines_crossed(self) -> Ints:
        """Returns how many existing corridors each edge passes over between its nodes."""
        crossing = self.sectors.crossing_edge if self.sectors else np.empty(0, dtype=np.int64)
        return np.bincount(crossing, minlength=len(self.edge_tail))

    def edge_lines(self) -> Shapes:
        """Returns every edge as a line, from its tail to its head."""
        edges = np.arange(len(self.edge_tail))
        owner = np.concatenate([edges, self.bend_edge, edges])
        nodes = np.column_stack([self.node_x, self.node_y])
        bends = np.column_stack([self.bend_x, self.bend_y])
        xy = np.vstack([nodes[self.edge_tail], bends, nodes[self.edge_head]])
        order = np.argsort(owner, kind="stable")
        lines = shapely.linestrings(xy[order], indices=owner[order]) if len(edges) else []
        return np.asarray(lines, dtype=object)

    def vertices(self, edge: int) -> Floats:
        """Returns the x and y of one edge's vertices, from its tail to its head."""
        bends = slice(*np.searchsorted(self.bend_edge, [edge, edge + 1]))
        tail, head = self.edge_tail[edge], self.edge_head[edge]
        x = [self.node_x[tail], *self.bend_x[bends], self.node_x[head]]
        y = [self.node_y[tail], *self.bend_y[bends], self.node_y[head]]
        return np.column_stack([x, y])


@dataclass(frozen=True)
class MeshedField:
    """All that the graph service needs to pose a field as a network."""

    sites: Sites
    rules: Rules
    mesh: Mesh
