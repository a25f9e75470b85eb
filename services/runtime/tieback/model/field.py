"""A study after checking: in one coordinate system, with every default filled in."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TypeVar

import numpy as np
from shapely import Geometry

from tieback.model.arrays import Floats
from tieback.model.study import (
    AccessRoads,
    Junctions,
    LayerRole,
    LineKind,
    LineSize,
    PipeSize,
    Quota,
    SiteStatus,
    Survival,
    Tier,
    Tiling,
)
from tieback.model.tariff import FLOW_SLACK, Tariff
from tieback.model.terrain import Terrain

_USUAL_WELL_CLEARANCE = 3.0  # metres


@dataclass(frozen=True)
class Site:
    """A named place: a well, a station, the plant or a junction."""

    id: str
    x: float
    y: float


SiteT = TypeVar("SiteT", bound=Site)


def positions(*groups: Iterable[Site]) -> Floats:
    """Returns the x and y of all the sites of some groups, in the shape (sites, 2)."""
    return np.array([(site.x, site.y) for group in groups for site in group]).reshape(-1, 2)


@dataclass(frozen=True)
class Well(Site):
    """A well. If `station` is set, the study pins its flow to that station."""

    rate: float = 1.0
    cost: float = 0.0
    group: str = ""
    is_forced: bool = False
    station: str = ""
    depth: float | None = None
    revenue: float | None = None
    pad: str = ""


@dataclass(frozen=True)
class Pad(Site):
    """Wells that join at one manifold. `x`, `y` and `cost` are the manifold's."""

    wells: tuple[str, ...] = ()
    cost: float = 0.0


@dataclass(frozen=True)
class Station(Site):
    """A station. `room` is the new flow that it can take, which is its capacity less its load.

    `spare` is what its existing transfer lines can still carry. `radius` is how far its fence
    reaches, if it was drawn as an outline. `tiers` are the capacities to choose from, its load
    included, and `capacity` is then the largest of them.
    """

    status: SiteStatus = SiteStatus.EXISTING
    room: float = math.inf
    cost: float = 0.0
    group: str = ""
    spare: float = 0.0
    capacity: float = math.inf
    load: float = 0.0
    is_forced: bool = False
    radius: float = 0.0
    inlets: int | None = None
    tiers: tuple[Tier, ...] = ()

    def tier_for(self, inflow: float) -> Tier | None:
        """Returns the first tier that holds this new flow, or else the last. It may have none."""
        for tier in self.tiers:
            if self.load + inflow <= tier.up_to * (1 + FLOW_SLACK):
                return tier
        return self.tiers[-1] if self.tiers else None

    def cost_for(self, inflow: float) -> float:
        """Returns what a plan pays for the station, if it sends this new flow there."""
        tier = self.tier_for(inflow)
        is_untouched = self.status is SiteStatus.EXISTING and not inflow
        return self.cost if tier is None or is_untouched else self.cost + tier.price

    def capacity_for(self, inflow: float) -> float:
        """Returns the capacity that it has with this new flow, which is that of its tier if any."""
        tier = self.tier_for(inflow)
        return self.capacity if tier is None else tier.up_to


@dataclass(frozen=True)
class Plant(Site):
    """The place where transfer lines end."""


@dataclass(frozen=True)
class Sites:
    """The places that a plan may join.

    `wells` are the candidates, and `pads` group some of them. `built_pads` are the manifolds of
    earlier plans, with the existing wells that join there.
    """

    wells: tuple[Well, ...]
    stations: tuple[Station, ...]
    plant: Plant | None = None
    well_groups: dict[str, Quota] = field(default_factory=dict)
    station_groups: dict[str, Quota] = field(default_factory=dict)
    existing_wells: tuple[Well, ...] = ()
    pads: tuple[Pad, ...] = ()
    built_pads: tuple[Pad, ...] = ()

    @property
    def plants(self) -> tuple[Plant, ...]:
        return (self.plant,) if self.plant else ()

    def must_build(self, well: Well) -> bool:
        """Returns whether a well is in every plan: it is forced, or in no group with a quota."""
        return well.is_forced or well.group not in self.well_groups

    @cached_property
    def pad_of(self) -> dict[str, Pad]:
        """The pad of each well that is on one, by the well's id."""
        return {well: pad for pad in (*self.built_pads, *self.pads) for well in pad.wells}

    def at_manifolds(self, wells: Iterable[SiteT]) -> tuple[SiteT, ...]:
        """Returns wells at the places where their lines start. On a pad, that is the manifold."""
        pads = self.pad_of
        return tuple(
            replace(well, x=pads[well.id].x, y=pads[well.id].y) if well.id in pads else well
            for well in wells
        )


@dataclass(frozen=True)
class Obstacle:
    """Ground that no corridor enters. Its shape includes its clearance."""

    shape: Geometry


@dataclass(frozen=True)
class Road:
    """A centre line or a surface that costs money to cross."""

    shape: Geometry
    tariff: Tariff = field(default_factory=Tariff)
    is_drivable: bool = True


@dataclass(frozen=True)
class Zone:
    """Ground on which each price p becomes `scale * p + shift`, in the order of PRICES.

    `size_factor` multiplies the price of every size of line.
    """

    shape: Geometry
    scale: tuple[float, ...]
    shift: tuple[float, ...]
    impact: float = 0.0
    size_factor: float = 1.0


@dataclass(frozen=True)
class Pipeline:
    """An existing line, with the flow that it carries and the flow that its corridor holds."""

    shape: Geometry
    kind: LineKind
    flow: float
    size: float
    station: str = ""
    spare: float = 0.0
    standby: float = 0.0


@dataclass(frozen=True)
class Ground:
    """What lies within the boundary, and close round it."""

    boundary: Geometry
    obstacles: tuple[Obstacle, ...] = ()
    roads: tuple[Road, ...] = ()
    zones: tuple[Zone, ...] = ()
    pipelines: tuple[Pipeline, ...] = ()
    terrain: Terrain | None = None


@dataclass(frozen=True)
class LineRules:
    """The prices and limits of one kind of line, with the defaults filled in.

    With `is_shared`, a corridor holds one line for all its flow. `sizes` rise in flow and in price,
    each has a name, and `max_flow` is at most the largest of them.
    """

    corridor_per_km: float
    pipe_per_km: float
    widening_per_km: float
    tariff: Tariff
    max_flow: float
    max_new_flow: float = math.inf
    margin: float = 0.0
    pipeline_crossing: float = 0.0
    is_shared: bool = False
    sizes: tuple[LineSize, ...] = ()
    junctions: Junctions = Junctions.ANYWHERE
    junction: float = 0.0
    tie_in: float = 0.0

    @property
    def is_site_to_site(self) -> bool:
        return self.junctions is Junctions.SITES

    def size_for(self, flow: float) -> LineSize | None:
        """Returns the cheapest size that holds a flow, or else the largest. There may be none."""
        for size in self.sizes:
            if flow <= size.up_to * (1 + FLOW_SLACK):
                return size
        return self.sizes[-1] if self.sizes else None

    def size_price(self, flow: float) -> float:
        """Returns the price per km of `size_for(flow)`, or 0 if there are no sizes."""
        size = self.size_for(flow)
        return size.per_km if size else 0.0

    def price_per_km(self, flow: float) -> float:
        """Returns the price of one new corridor with this flow, on level ground outside zones."""
        return self.corridor_per_km + flow * self.pipe_per_km + self.size_price(flow)

    def room_if_widened(self, flow: Floats | float, size: Floats | float) -> Floats:
        """Returns the new flow that existing corridors with this flow and size can be widened for.

        A shared line is laid beside the existing one, so it holds as much as any new line.
        """
        if self.is_shared:
            return np.full(np.shape(flow), self.max_flow)
        room: Floats = np.maximum(size, self.max_flow) - flow
        return room

    @property
    def corridor_limit(self) -> float:
        """The most flow that one new corridor may carry."""
        return max(min(self.max_flow - self.margin, self.max_new_flow), 0.0)

    @property
    def prices(self) -> Floats:
        """The prices in the order of PRICES, with the first tier of each crossing price."""
        by_length = self.corridor_per_km, self.pipe_per_km, self.widening_per_km
        return np.array([*by_length, self.tariff.crossing[0].price, self.tariff.widening[0].price])


@dataclass(frozen=True)
class Rules:
    """What corridors cost and what limits them, for both kinds of line."""

    flow_lines: LineRules
    transfer_lines: LineRules
    share_corridors: bool = True

    @property
    def shared_kinds(self) -> list[LineKind]:
        return [kind for kind in LineKind if self.of(kind).is_shared]

    @property
    def has_site_links(self) -> bool:
        return self.flow_lines.is_site_to_site or self.transfer_lines.is_site_to_site

    def of(self, kind: LineKind) -> LineRules:
        return self.flow_lines if kind is LineKind.FLOW else self.transfer_lines


@dataclass(frozen=True)
class Routing:
    """The study's `RoutingSettings`, with the defaults filled in."""

    straighten: bool = True
    corridor_spacing: float | None = None
    pipe_spacing: float = 1.0
    min_crossing_angle: float = 0.0
    well_clearance: float | None = None

    @property
    def wellhead_gap(self) -> float:
        """The metres by which pipes leave their corridor's centre line to pass a wellhead on it."""
        return _USUAL_WELL_CLEARANCE if self.well_clearance is None else 0.0


@dataclass(frozen=True)
class Hydraulics:
    """The study's `HydraulicsSettings`, with the defaults filled in.

    `unit_flow` is the m3/s for which a flow of 1 stands.
    """

    density: float
    viscosity: float
    unit_flow: float
    roughness_mm: float
    well_pressure: float
    station_pressure: float
    discharge_pressure: float
    plant_pressure: float
    max_velocity: float
    catalogue: tuple[PipeSize, ...]


@dataclass(frozen=True)
class LayerReport:
    """What became of one layer's features."""

    role: LayerRole
    source: str
    crs: str
    read: int
    repaired: int
    skipped: int
    clipped: int = 0


@dataclass(frozen=True)
class RasterReport:
    """How a raster lies over the field. `cover` is the share of the field that has data."""

    role: str
    source: str
    crs: str
    unit: str
    cover: float


@dataclass(frozen=True)
class DataEdge:
    """Where an extract of roads or obstacles stops. `beyond` is the field's ground past that."""

    role: LayerRole
    source: str
    beyond: Geometry


@dataclass(frozen=True)
class Field:
    """A study after checking, which is all that the later stages know of it."""

    name: str
    crs: str
    sites: Sites
    ground: Ground
    rules: Rules
    tiling: Tiling
    cell_size: float
    layers: tuple[LayerReport, ...] = ()
    warnings: tuple[str, ...] = ()
    routing: Routing = field(default_factory=Routing)
    hydraulics: Hydraulics | None = None
    access_roads: AccessRoads | None = None
    survival: Survival | None = None
    rasters: tuple[RasterReport, ...] = ()
    data_edges: tuple[DataEdge, ...] = ()
    chords: Ground | None = None
