"""Reads wells, stations and the plant."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Generic, TypeVar

import shapely

from tieback.geometry.intake.records import Record
from tieback.geometry.intake.tiers import read_station_tiers
from tieback.model.field import Plant, Station, Well
from tieback.model.null_values import is_null_value
from tieback.model.study import LayerRole, SiteStatus, Tier
from tieback.model.study.keys import NOT_NEGATIVE

S = TypeVar("S", Well, Station, Plant)

_NULL_DEPTH = 99_999.0  # No well is so deep, even in feet.


@dataclass(frozen=True)
class Entry(Generic[S]):
    """A site with the record that it came from. Without a position, its x and y are NaN."""

    site: S
    record: Record

    @property
    def is_located(self) -> bool:
        return not math.isnan(self.site.x)


def well_of(record: Record, name: str, x: float, y: float) -> Well:
    is_new = record.choice("status", SiteStatus) is SiteStatus.CANDIDATE
    rate = record.number("rate", within=None if is_new else NOT_NEGATIVE)
    depth, revenue = _handed_on(record, "depth"), _handed_on(record, "revenue")
    cost, group = record.number("cost"), record.text("group")
    well = Well(name, x, y, rate, cost, group, depth=depth and abs(depth), revenue=revenue)
    return replace(well, pad=record.text("pad"))


def _handed_on(record: Record, name: str) -> float | None:
    """Returns an attribute that planning does not use, so that a bad value is only a warning."""
    text = record.text(name)
    try:
        value = float(text or "nan")
    except ValueError:
        record.warn(
            f"its {name} '{text}' is no number, so it has none.",
            f"wells have a {name} that is no number, so they have none",
        )
        return None
    if is_null_value(value) or (name == "depth" and abs(value) >= _NULL_DEPTH):
        record.warn(
            f"its {name} of {text} is a null value, so it has none.",
            f"wells have a null value such as -999.25 as their {name}, so they have none",
        )
        return None
    return None if math.isnan(value) else value


def station_of(record: Record, name: str, x: float, y: float, status: SiteStatus) -> Station:
    """Returns a station with its whole capacity as room. `loads` takes its load off later."""
    capacity, cost = record.number("capacity"), record.number("cost")
    cost = cost if status is SiteStatus.CANDIDATE else 0.0
    is_fenced = record.role is LayerRole.STATIONS and record.shape is not None
    radius = shapely.hausdorff_distance(record.shape, shapely.Point(x, y)) if is_fenced else 0.0
    group = record.text("group")
    station = Station(
        name, x, y, status, capacity, cost, group, capacity=capacity, radius=float(radius)
    )
    return with_tiers(replace(station, inlets=_inlets(record)), read_station_tiers(record))


def with_tiers(station: Station, tiers: tuple[Tier, ...]) -> Station:
    """Returns a station that chooses among these tiers, if there are any.

    A `capacity` of an existing station is what it has already, so that becomes a free first tier.
    A candidate's is the most that it may be given.
    """
    if not tiers:
        return station
    if station.status is SiteStatus.CANDIDATE:
        smaller = [tier for tier in tiers if tier.up_to < station.capacity]
        capped = [replace(tier, up_to=station.capacity) for tier in tiers[len(smaller) :][:1]]
        tiers = (*smaller, *capped)
    elif station.capacity < math.inf:
        larger = [tier for tier in tiers if tier.up_to > station.capacity]
        tiers = (Tier(0.0, station.capacity), *larger)
    capacity = tiers[-1].up_to
    return replace(station, tiers=tiers, capacity=capacity, room=max(capacity - station.load, 0.0))


def _inlets(record: Record) -> int | None:
    inlets = record.given_number("inlets")
    if inlets is not None and not inlets.is_integer():
        record.problem(f"inlets is {record.text('inlets')}. Give a whole number.")
    return None if inlets is None else int(inlets)


def read_wells(records: list[Record]) -> tuple[list[Entry[Well]], list[Entry[Well]]]:
    """Returns the candidates, and the existing wells."""
    wells = [Entry(well_of(record, *place), record) for record, place in places(records, "W")]
    existing = [well for well in wells if is_existing_well(well.record)]
    return [well for well in wells if not is_existing_well(well.record)], existing


def is_existing_well(record: Record) -> bool:
    return record.text("status").lower() == SiteStatus.EXISTING


def read_stations(records: list[Record]) -> list[Entry[Station]]:
    return [
        Entry(station_of(record, *place, record.choice("status", SiteStatus)), record)
        for record, place in places(records, "S")
    ]


def read_plant(records: list[Record]) -> Entry[Plant] | None:
    plants = [Entry(Plant(*place), record) for record, place in places(records, "Plant ")]
    for extra in plants[1:]:
        extra.record.problem("this is a second plant. Choose one with `where`.")
    return plants[0] if plants else None


def check_unique_ids(entries: list[Entry[S]]) -> None:
    """Reports each site that repeats the id of an earlier one."""
    first: dict[str, Record] = {}
    for entry in (entry for entry in entries if not entry.record.is_muted):
        earlier = first.setdefault(entry.site.id, entry.record)
        if earlier is not entry.record:
            entry.record.problem(
                f"the id '{entry.site.id}' is a duplicate of {earlier.source}, {earlier.label}. "
                "Give each its own id."
            )


def one_for_each_point(record: Record) -> list[Record]:
    """Returns a well's record, or several if it has several points."""
    if shapely.get_num_geometries(record.shape) < 2:
        return [record]
    points, name = shapely.get_parts(shapely.extract_unique_points(record.shape)), record.text("id")
    if len(points) == 1:
        return [record]
    record.warn(
        f"its {len(points)} points are taken as so many wells, each with its rate and cost.",
        "wells have several points, which are taken as so many wells, each with its rate and cost",
    )
    return [
        replace(record, shape=point, attributes=record.attributes | {"id": name and f"{name}-{n}"})
        for n, point in enumerate(points, 1)
    ]


def places(records: list[Record], prefix: str) -> Iterator[tuple[Record, tuple[str, float, float]]]:
    """Yields each record with its id, x and y. Those without an id are numbered."""
    taken = {record.text("id") for record in records}
    for number, record in enumerate(records, 1):
        name = record.text("id")
        if not name:
            name = f"{prefix}{number}"
            while name in taken:
                name += "'"
        yield record, (name, *position_of(record))


def position_of(record: Record) -> tuple[float, float]:
    """Returns a site's point, or the centre of its outline, or NaN if it has no shape."""
    shape = record.shape
    if shape is None:
        return math.nan, math.nan
    if isinstance(shape, shapely.Point):
        x, y = shapely.get_coordinates(shape)[0].tolist()
        return x, y
    if shape.area:
        shape = shape.centroid if shape.covers(shape.centroid) else shape.point_on_surface()
    spots = {(x, y) for x, y in shapely.get_coordinates(shape).tolist()}
    if len(spots) > 1:
        record.problem(f"it has {len(spots)} points. Split it into one feature for each.")
    return min(spots)
