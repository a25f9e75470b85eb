"""Checks that the right wells and stations are built, and that none is over its capacity."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from tieback.geometry.audit.tolerances import DISTANCE, differs, exceeds
from tieback.model.field import Field, Site, Sites, Station, Well
from tieback.model.plan import Plan, PlannedStation, PlannedWell
from tieback.model.study import Quota, SiteStatus
from tieback.model.wording import counted, number


class _Member(NamedTuple):
    """A site of the plan, as it counts towards the quota of its group."""

    group: str
    is_built: bool
    flow: float


def site_faults(sites: Sites, plan: Plan) -> Iterator[str]:
    """Yields the faults in the plan's choice of sites, and in the flows that it gives them."""
    wells = {well.id: well for well in sites.wells}
    stations = {station.id: station for station in sites.stations}
    yield from _identity_faults("Well", wells, plan.wells)
    yield from _identity_faults("Station", stations, plan.stations)
    yield from _missing_sites(sites, plan)
    for planned_well in plan.wells:
        yield from _well_faults(wells.get(planned_well.id), planned_well, plan)
    used = [(stations[planned.id], planned) for planned in plan.stations if planned.id in stations]
    for station, planned in used:
        yield from _station_faults(station, planned, plan)

    built = {well.id for well in plan.wells}
    members = [
        _Member(wells[name].group, True, wells[name].rate) for name in built if name in wells
    ]
    yield from _quota_faults("Well", sites.well_groups, members)
    members = [
        _Member(station.group, station.status is SiteStatus.CANDIDATE, planned.inflow)
        for station, planned in used
    ]
    yield from _quota_faults("Station", sites.station_groups, members)


def inlet_faults(field: Field, plan: Plan) -> Iterator[str]:
    """Yields each station with more wells than inlets, if each well has its own pipe."""
    pipes = Counter(well.station for well in plan.wells)
    for station in () if field.rules.flow_lines.is_shared else field.sites.stations:
        if station.inlets is not None and pipes[station.id] > station.inlets:
            has = counted(station.inlets, "inlet")
            yield f"{pipes[station.id]} new lines end at station {station.id}, which has {has}."


def _identity_faults(
    noun: str, known: Mapping[str, Site], planned: Sequence[Site]
) -> Iterator[str]:
    """Checks that each site of the plan is one of the study's, once, and in its place."""
    for name, times in Counter(site.id for site in planned).items():
        if times > 1:
            yield f"{noun} {name} is in the plan {times} times."
    for site in planned:
        if site.id not in known:
            yield f"{noun} {site.id} is not one that the study offers."
            continue
        moved = math.dist((site.x, site.y), (known[site.id].x, known[site.id].y))
        if not moved <= DISTANCE:
            yield f"{noun} {site.id} is {moved:,.1f} m from its place in the study."


def _missing_sites(sites: Sites, plan: Plan) -> Iterator[str]:
    wells = {well.id for well in plan.wells}
    for well in sites.wells:
        if sites.must_build(well) and well.id not in wells:
            yield f"Well {well.id} must be built, and is not."
    stations = {station.id for station in plan.stations}
    for station in sites.stations:
        if station.is_forced and station.id not in stations:
            yield f"Station {station.id} must be built, and is not."


def _well_faults(well: Well | None, planned: PlannedWell, plan: Plan) -> Iterator[str]:
    """Checks a planned well against the study's `well`, if it has one, and against the plan."""
    if well:
        if well.station not in ("", planned.station):
            yield f"Well {planned.id} is pinned to {well.station}, but goes to {planned.station}."
        if differs(planned.rate, well.rate):
            yield f"Well {planned.id} has another rate than in the study."
    if all(station.id != planned.station for station in plan.stations):
        yield f"Well {planned.id} goes to '{planned.station}', which is no station of the plan."


def _station_faults(station: Station, planned: PlannedStation, plan: Plan) -> Iterator[str]:
    if exceeds(planned.inflow, station.room):
        over = number(planned.inflow - station.room)
        yield f"Station {station.id} is over its capacity by {over}."
    from_wells = sum(well.rate for well in plan.wells if well.station == station.id)
    if differs(planned.inflow, from_wells):
        yield f"Station {station.id} has another inflow than its wells give."
    most_via_existing = min(station.spare, planned.inflow)
    if planned.via_existing < 0 or exceeds(planned.via_existing, most_via_existing):
        yield f"Station {station.id} overloads its existing transfer line."


def _quota_faults(noun: str, quotas: dict[str, Quota], members: list[_Member]) -> Iterator[str]:
    for name, quota in quotas.items():
        own = [member for member in members if member.group == name]
        count = sum(1 for member in own if member.is_built)
        flow = sum(member.flow for member in own)
        if count < quota.count:
            yield f"{noun} group {name} has {count} of its {quota.count} sites built."
        if exceeds(quota.min_flow, flow):
            yield f"{noun} group {name} has a flow of {number(flow)}, not {number(quota.min_flow)}."
