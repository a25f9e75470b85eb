"""Reads what lies on the ground: obstacles, roads, zones and existing pipelines."""

import math
from collections import defaultdict
from dataclasses import replace
from enum import StrEnum, auto
from typing import TypeVar

import shapely
from shapely import Geometry

from tieback.geometry.crossings import CROSSING_TOLERANCE
from tieback.geometry.intake.records import Record
from tieback.geometry.intake.tiers import read_tiers
from tieback.geometry.shapes import GRID, simple_parts
from tieback.model.field import Ground, Obstacle, Pipeline, Road, Zone
from tieback.model.study import PRICES, LineKind
from tieback.model.tariff import Tariff, flat

Item = TypeVar("Item", Obstacle, Road, Zone, Pipeline)

_CLEARANCE_ERROR = 0.02  # metres by which a clearance's rounded corners may cut inside the arc
_CRACK = 0.1  # metres
_SURROUNDINGS = 0.05  # of the boundary's size; kept around it, for the map's sake


class ZoneMode(StrEnum):
    MULTIPLICATIVE = auto()
    ABSOLUTE = auto()
    ADDITIVE = auto()


def read_obstacle(record: Record) -> Obstacle:
    clearance = record.number("clearance", 0.0)
    shape: Geometry = record.shape
    if not clearance and shapely.get_dimensions(shape) == 0:
        record.warn("a point obstacle without a clearance keeps nothing out.")
    if clearance or shape.geom_type not in ("Polygon", "MultiPolygon"):
        radius = max(clearance, GRID)
        # GEOS may stretch an arc's step by half, to fit a whole number of them.
        step = 2 * math.acos(max(1 - _CLEARANCE_ERROR / radius, 0)) / 1.5
        shape = shape.buffer(radius, quad_segs=min(max(math.ceil(math.pi / 2 / step), 2), 1000))
    return Obstacle(shape)


def read_roads(records: list[Record]) -> list[Road]:
    roads = []
    # Where a road's surface is drawn in pieces, the seams between them are not crossings.
    surfaces: dict[Road, list[Geometry]] = defaultdict(list)
    centre_lines: dict[tuple[Road, float], list[Geometry]] = defaultdict(list)
    for record in records:
        kind = Road(None, _read_tariff(record), record.flag("drivable", default=True))
        lines = simple_parts(record.shape, 1)[0]
        surfaces[kind].extend(simple_parts(record.shape, 2)[0])
        if len(lines) and (width := record.number("width", 0.0)) > CROSSING_TOLERANCE:
            centre_lines[kind, width].extend(lines)
        elif len(lines):
            roads.append(replace(kind, shape=shapely.multilinestrings(lines)))
    for (kind, width), pieces in centre_lines.items():
        whole = shapely.get_parts(shapely.line_merge(shapely.multilinestrings(pieces)))
        surfaces[kind].extend(
            shapely.buffer(whole, width / 2, cap_style="flat", join_style="mitre", mitre_limit=2)
        )
    return roads + [replace(kind, shape=_paved(parts)) for kind, parts in surfaces.items() if parts]


def _paved(parts: list[Geometry]) -> Geometry:
    """One surface, without the cracks that rounding leaves between its parts."""
    grown = shapely.union_all(shapely.buffer(parts, _CRACK / 2, join_style="mitre"))
    return grown.buffer(-_CRACK / 2, join_style="mitre")


def _read_tariff(record: Record) -> Tariff:
    return Tariff(
        crossing=read_tiers(record) or flat(record.number("crossing", None)),
        widening=flat(record.number("crossing_widening", None)),
        per_m=record.number("crossing_per_m", None),
    )


def read_zones(records: list[Record]) -> list[Zone]:
    zones = [_read_zone(record) for record in records]
    idle = [r for r in records if not any(r.text(name) for name in ("factor", "impact", *PRICES))]
    for source in dict.fromkeys(record.source for record in idle):
        count = sum(record.source == source for record in idle)
        idle[0].findings.warn(f"{source}: {count} of its zones have no factor or price.")
    return sorted(zones, key=lambda zone: -zone.shape.area)


def _read_zone(record: Record) -> Zone:
    mode = record.choice("mode", ZoneMode.MULTIPLICATIVE)
    factor = record.number("factor", None)
    if factor not in (None, 1) and mode is not ZoneMode.MULTIPLICATIVE:
        record.warn(f"factor is ignored, since the zone's mode is {mode}.")
    scale, shift = [], []
    for name in PRICES:
        value = record.number(name, None, signed=mode is ZoneMode.ADDITIVE)
        if mode is ZoneMode.MULTIPLICATIVE:
            scale.append(next(v for v in (value, factor, 1.0) if v is not None))
            shift.append(0.0)
        else:
            scale.append(0.0 if mode is ZoneMode.ABSOLUTE and value is not None else 1.0)
            shift.append(value or 0.0)
    return Zone(record.shape, tuple(scale), tuple(shift), record.number("impact", 0.0))


def read_pipeline(record: Record) -> Pipeline:
    flow = record.number("flow", 1.0)
    size = record.number("size", flow)
    if size < flow:
        record.problem(f"its flow of {flow:g} is more than its size of {size:g}. Correct either.")
    if (kind := record.choice("kind", LineKind.FLOW)) is LineKind.FLOW:
        return Pipeline(record.shape, kind, flow, size)
    return Pipeline(
        record.shape, kind, flow, size, record.text("station"), record.number("spare", 0.0)
    )


def within_reach(ground: Ground) -> Ground:
    """Drops what lies far beyond the boundary: a layer may cover a whole country."""
    west, south, east, north = ground.boundary.bounds
    margin = _SURROUNDINGS * max(east - west, north - south) + 1
    window = shapely.box(west - margin, south - margin, east + margin, north + margin)

    def clipped(items: tuple[Item, ...]) -> tuple[Item, ...]:
        kept = []
        for item in items:
            if window.covers(item.shape):
                kept.append(item)
            elif window.intersects(item.shape):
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
