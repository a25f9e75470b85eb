"""Are the right wells and stations built, and within their capacity?"""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

from tieback.geometry.audit.tolerances import DISTANCE, differs, exceeds
from tieback.model.field import Site, Sites
from tieback.model.plan import Plan
from tieback.model.study import Quota, SiteStatus
from tieback.model.wording import number


def site_faults(sites: Sites, plan: Plan) -> Iterator[str]:
    wells = {well.id: well for well in sites.wells}
    stations = {station.id: station for station in sites.stations}
    yield from _identity_faults("Well", wells, plan.wells)
    yield from _identity_faults("Station", stations, plan.stations)

    built = {well.id for well in plan.wells}
    for well in sites.wells:
        if sites.must_build(well) and well.id not in built:
            yield f"Well {well.id} must be built, and is not."
    for station in sites.stations:
        if station.is_forced and all(planned.id != station.id for planned in plan.stations):
            yield f"Station {station.id} must be built, and is not."
    for planned in plan.wells:
        if planned.id in wells and (pin := wells[planned.id].station) not in ("", planned.station):
            yield f"Well {planned.id} is pinned to {pin}, but goes to {planned.station}."
        if planned.id in wells and differs(planned.rate, wells[planned.id].rate):
            yield f"Well {planned.id} has another rate than in the study."
        if all(station.id != planned.station for station in plan.stations):
            yield f"Well {planned.id} goes to '{planned.station}', which is no station of the plan."

    used = [(stations[s.id], s) for s in plan.stations if s.id in stations]
    for station, given in used:
        if exceeds(given.inflow, station.room):
            over = number(given.inflow - station.room)
            yield f"Station {station.id} is over its capacity by {over}."
        if differs(given.inflow, sum(w.rate for w in plan.wells if w.station == station.id)):
            yield f"Station {station.id} has another inflow than its wells give."
        if given.via_existing < 0 or exceeds(given.via_existing, min(station.spare, given.inflow)):
            yield f"Station {station.id} overloads its existing transfer line."

    chosen = [(wells[name].group, 1, wells[name].rate) for name in built if name in wells]
    yield from _quota_faults("Well", sites.well_groups, chosen)
    chosen = [(s.group, s.status is SiteStatus.CANDIDATE, given.inflow) for s, given in used]
    yield from _quota_faults("Station", sites.station_groups, chosen)


def _identity_faults(
    noun: str,
    known: Mapping[str, Site],
    planned: Sequence[Site],
) -> Iterator[str]:
    for name, times in Counter(site.id for site in planned).items():
        if times > 1:
            yield f"{noun} {name} is in the plan {times} times."
    for site in planned:
        if site.id not in known:
            yield f"{noun} {site.id} is not one that the study offers."
        elif (
            not (moved := math.dist((site.x, site.y), (known[site.id].x, known[site.id].y)))
            <= DISTANCE
        ):
            yield f"{noun} {site.id} is {moved:,.1f} m from its place in the study."


def _quota_faults(
    noun: str, quotas: dict[str, Quota], chosen: Sequence[tuple[str, int, float]]
) -> Iterator[str]:
    for name, quota in quotas.items():
        count = sum(built for group, built, _ in chosen if group == name)
        flow = sum(amount for group, _, amount in chosen if group == name)
        if count < quota.count:
            yield f"{noun} group {name} has {count} of its {quota.count} sites built."
        if exceeds(quota.min_flow, flow):
            yield f"{noun} group {name} has a flow of {number(flow)}, not {number(quota.min_flow)}."
