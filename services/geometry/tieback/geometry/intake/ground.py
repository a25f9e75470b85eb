"""Reads what lies on the ground: obstacles, roads, zones and existing pipelines."""

import math
from collections import Counter, defaultdict
from dataclasses import replace
from typing import TypeVar

import numpy as np
import shapely
from shapely import Geometry

from tieback.geometry.ground.road_crossings import CROSSING_TOLERANCE
from tieback.geometry.intake.paving import paved
from tieback.geometry.intake.records import Record
from tieback.geometry.intake.tiers import read_tiers
from tieback.geometry.primitives.shapes import GRID, shape_array, simple_parts
from tieback.model.arrays import Bools
from tieback.model.field import Ground, Obstacle, Pipeline, Road, Zone
from tieback.model.study import PRICES, LayerRole, LineKind
from tieback.model.study.attributes import ZoneMode
from tieback.model.study.keys import SIGNED
from tieback.model.tariff import Tariff, flat

Item = TypeVar("Item", Obstacle, Road, Zone, Pipeline)

_CLEARANCE_ERROR = 0.02  # metres by which a clearance's rounded corners may cut inside the arc
_SURROUNDINGS = 0.05  # of the boundary's size; kept around it, for the map's sake
# The attribute by which a shape reaches beyond itself, and so perhaps into the field.
_REACH = {LayerRole.OBSTACLES: "clearance", LayerRole.ROADS: "width"}
_UNKNOWN_REACH = 10_000.0  # metres that are allowed for if that attribute cannot be read


def read_obstacle(record: Record) -> Obstacle:
    """Returns an obstacle as a polygon that includes its clearance."""
    clearance = record.number("clearance")
    shape: Geometry = record.shape
    if not clearance and shapely.get_dimensions(shape) == 0:
        record.warn(
            "a point obstacle without a clearance keeps nothing out.",
            "point obstacles have no clearance, and so keep nothing out",
        )
    if clearance or shape.geom_type not in ("Polygon", "MultiPolygon"):
        radius = max(clearance, GRID)
        # GEOS may stretch an arc's step by half, to fit a whole number of them.
        step = 2 * math.acos(max(1 - _CLEARANCE_ERROR / radius, 0)) / 1.5
        shape = shape.buffer(radius, quad_segs=min(max(math.ceil(math.pi / 2 / step), 2), 1000))
    return Obstacle(shape)


def read_roads(records: list[Record]) -> list[Road]:
    """Returns the roads. Those that have a width are joined into one surface for each tariff."""
    roads = []
    # Where a road's surface is drawn in pieces, the seams between them are not crossings.
    surfaces: dict[Road, list[Geometry]] = defaultdict(list)
    centre_lines: dict[tuple[Road, float], list[Geometry]] = defaultdict(list)
    for record in records:
        kind = Road(None, _read_tariff(record), record.flag("drivable"))
        lines = simple_parts(record.shape, 1)[0]
        surfaces[kind].extend(simple_parts(record.shape, 2)[0])
        if len(lines) and (width := record.number("width")) > CROSSING_TOLERANCE:
            centre_lines[kind, width].extend(lines)
        elif len(lines):
            roads.append(replace(kind, shape=shapely.multilinestrings(lines)))
    for (kind, width), pieces in centre_lines.items():
        whole = shapely.get_parts(shapely.line_merge(shapely.multilinestrings(pieces)))
        surfaces[kind].extend(
            shapely.buffer(whole, width / 2, cap_style="flat", join_style="mitre", mitre_limit=2)
        )
    return roads + [replace(kind, shape=paved(parts)) for kind, parts in surfaces.items() if parts]


def _read_tariff(record: Record) -> Tariff:
    return Tariff(
        crossing=read_tiers(record) or flat(record.given_number("crossing")),
        widening=flat(record.given_number("crossing_widening")),
        per_m=record.given_number("crossing_per_m"),
    )


def read_zones(records: list[Record]) -> list[Zone]:
    """Returns the zones in the order in which they act: largest first."""
    zones = [_read_zone(record) for record in records]
    idle = [r for r in records if not any(r.text(name) for name in ("factor", "impact", *PRICES))]
    for source, count in Counter(record.source for record in idle).items():
        idle[0].findings.warn(f"{source}: {count} of its zones have no factor or price.")
    return [zones[n] for n in sorted(range(len(zones)), key=lambda n: -records[n].area)]


def _read_zone(record: Record) -> Zone:
    mode = record.choice("mode", ZoneMode)
    factor = record.given_number("factor")
    if factor not in (None, 1) and mode is not ZoneMode.MULTIPLICATIVE:
        record.warn(
            f"factor is ignored, since the zone's mode is {mode}.",
            "zones are not multiplicative, so their factor is ignored",
        )
    scale, shift = [], []
    for name in PRICES:
        value = record.given_number(name, within=SIGNED if mode is ZoneMode.ADDITIVE else None)
        if mode is ZoneMode.MULTIPLICATIVE:
            scale.append(next(v for v in (value, factor, 1.0) if v is not None))
            shift.append(0.0)
        else:
            scale.append(0.0 if mode is ZoneMode.ABSOLUTE and value is not None else 1.0)
            shift.append(value or 0.0)
    # A size has a price of its own, so a zone can multiply it, but not replace it or add to it.
    size_factor = scale[PRICES.index("pipe_per_km")] if mode is ZoneMode.MULTIPLICATIVE else 1.0
    return Zone(record.shape, tuple(scale), tuple(shift), record.number("impact"), size_factor)


def read_pipeline(record: Record) -> Pipeline:
    """Returns an existing line. Only a transfer line has a station and spare capacity."""
    flow = record.number("flow")
    size = record.number("size")
    if size < flow:
        record.problem(f"its flow of {flow:g} is more than its size of {size:g}. Correct either.")
    if (kind := record.choice("kind", LineKind)) is LineKind.FLOW:
        return Pipeline(record.shape, kind, flow, size)
    return Pipeline(record.shape, kind, flow, size, record.text("station"), record.number("spare"))


def surroundings(boundary: Geometry) -> Geometry:
    """Returns the box round the boundary within which the ground is kept."""
    west, south, east, north = boundary.bounds
    margin = _SURROUNDINGS * max(east - west, north - south) + 1
    return shapely.box(west - margin, south - margin, east + margin, north + margin)


def are_near(records: list[Record], boundary: Geometry) -> Bools:
    """Returns which records reach the boundary's surroundings. Without a boundary, all do."""
    if boundary.is_empty:
        return np.ones(len(records), dtype=bool)
    window, shapes = surroundings(boundary), shape_array(record.shape for record in records)
    shapely.prepare(window)
    is_near: Bools = shapely.dwithin(window, shapes, np.array([_reach(r) for r in records]))
    return is_near


def near(records: list[Record], boundary: Geometry) -> list[Record]:
    """Returns the records that reach the boundary's surroundings. The others need not be read."""
    return [records[n] for n in np.flatnonzero(are_near(records, boundary))]


def _reach(record: Record) -> float:
    name = _REACH.get(record.role)
    if name is None or not record.text(name):
        return 0.0
    return record.muted().number(name, _UNKNOWN_REACH)


def within_reach(ground: Ground) -> Ground:
    """Drops what lies far beyond the boundary: a layer may cover a whole country."""
    window = surroundings(ground.boundary)
    shapely.prepare(window)

    def clipped(items: tuple[Item, ...]) -> tuple[Item, ...]:
        shapes = shape_array(item.shape for item in items)
        is_covered, meets = shapely.covers(window, shapes), shapely.intersects(window, shapes)
        kept = []
        for n, item in enumerate(items):
            if is_covered[n]:
                kept.append(item)
            elif meets[n]:
                inside = shapely.intersection(item.shape, window)
                parts = simple_parts(inside, shapely.get_dimensions(item.shape))[0]
                if len(parts):
                    collect = shapely.multipolygons if item.shape.area else shapely.multilinestrings
                    kept.append(replace(item, shape=collect(parts)))
        return tuple(kept)

    return Ground(
        boundary=ground.boundary,
        obstacles=clipped(ground.obstacles),
        roads=clipped(ground.roads),
        zones=clipped(ground.zones),
        pipelines=clipped(ground.pipelines),
    )
