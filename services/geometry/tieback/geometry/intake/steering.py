"""Applies what a study decides by hand of single wells and stations."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace

from tieback.geometry.intake.declared_keys import check_ranges
from tieback.geometry.intake.findings import Findings
from tieback.geometry.intake.sites import Entry, S, with_tiers
from tieback.geometry.intake.tiers import read_station_tiers
from tieback.model.field import Station, Well
from tieback.model.study import SiteChoice, SiteStatus, Study
from tieback.model.wording import listed, suggestion


def without_clipped_choices(
    study: Study, wells: Collection[str], stations: Collection[str], findings: Findings
) -> Study:
    """Returns the study without its choices for these wells and stations, which `clip` left out.

    A choice that needs such a site is a problem. Any other changes nothing.
    """
    cause = "lies outside the boundary, so `clip` leaves it out"
    remedy = "Widen the boundary, or remove this."
    for table, choices, clipped in (
        ("wells", study.wells, wells),
        ("stations", study.stations, stations),
    ):
        idle = []
        for name, choice in choices.items():
            if name in clipped and (choice.build or choice.station):
                findings.setting(f"{table}.{name}", f"must be built, but {cause}. {remedy}")
            elif name in clipped and choice.build is None:
                idle.append(name)
        if idle:
            findings.warn(f"[{table}] changes nothing for {listed(idle)}, which `clip` left out.")

    kept = {name: choice for name, choice in study.wells.items() if name not in wells}
    for name, choice in kept.items():
        if (target := choice.station.strip()) in stations:
            findings.setting(f"wells.{name}.station", f"is '{target}', which {cause}. {remedy}")
            kept[name] = replace(choice, station="")
    return replace(
        study,
        wells=kept,
        stations={name: c for name, c in study.stations.items() if name not in stations},
    )


def steer_wells(
    wells: list[Entry[Well]], study: Study, stations: Collection[str], findings: Findings
) -> list[Entry[Well]]:
    """Returns the candidates as the study's `[wells]` changes them, without those it forbids.

    `stations` are the ids of all stations, with the forbidden ones.
    """
    steered = []
    for entry, choice in _with_choices(wells, study.wells, "wells", findings):
        key = f"wells.{entry.site.id}"
        target = choice.station.strip()
        if choice.capacity is not None:
            findings.setting(f"{key}.capacity", "is for stations. Remove it.")
        if target and target not in stations:
            findings.setting(f"{key}.station", f"is '{target}'. {suggestion(target, stations)}")
        elif target and False in (choice.build, study.stations.get(target, SiteChoice()).build):
            findings.setting(f"{key}.station", "joins a site with build = false. Remove either.")
        well = replace(
            entry.site,
            rate=choice.rate or entry.site.rate,
            cost=entry.site.cost if choice.cost is None else choice.cost,
            is_forced=bool(choice.build or target),
            station=target,
        )
        if choice.build is not False:
            steered.append(Entry(well, entry.record))
    if wells and not steered:
        findings.setting("wells", "forbids every candidate, so there is nothing to plan.")
    return steered


def steer_stations(
    stations: list[Entry[Station]], study: Study, findings: Findings
) -> list[Entry[Station]]:
    """Returns the stations as the study's `[stations]` changes them.

    A forbidden station is left out, unless it exists. Then it stays, with no room for new flow.
    """
    steered = []
    built = {site.id for phase in study.built for site in phase.stations}
    for entry, choice in _with_choices(stations, study.stations, "stations", findings):
        station = entry.site
        key = f"stations.{station.id}"
        is_new = station.status is SiteStatus.CANDIDATE
        if choice.station or choice.rate is not None:
            findings.setting(key, "has a station or a rate, which are for wells. Remove it.")
        if not is_new and (choice.build or choice.cost is not None):
            findings.warn(f"{key}: the station exists, so it is neither built nor paid for.")
        if choice.capacity is not None:
            room = max(choice.capacity - station.load, 0.0)
            station = replace(station, capacity=choice.capacity, room=room, tiers=())
            station = with_tiers(station, read_station_tiers(entry.record.muted()))
        if is_new and choice.cost is not None:
            station = replace(station, cost=choice.cost)
        if choice.build is not False:
            station = replace(station, is_forced=is_new and bool(choice.build))
            steered.append(Entry(station, entry.record))
        elif not is_new or station.id in built:
            steered.append(Entry(replace(station, room=0.0), entry.record))
    if stations and not steered:
        findings.setting("stations", "forbids every station, so no flow has anywhere to go.")
    return steered


def _with_choices(
    entries: list[Entry[S]], choices: Mapping[str, SiteChoice], table: str, findings: Findings
) -> Iterator[tuple[Entry[S], SiteChoice]]:
    known = {entry.site.id for entry in entries}
    for name, choice in choices.items() if entries else ():
        if name not in known:
            noun = "candidate well" if table == "wells" else "station"
            findings.setting(f"{table}.{name}", f"is no {noun}. {suggestion(name, sorted(known))}")
        check_ranges(choice, f"{table}.{name}", findings)
    return ((entry, choices.get(entry.site.id, SiteChoice())) for entry in entries)
