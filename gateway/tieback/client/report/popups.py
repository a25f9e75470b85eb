"""Says what a click on the map shows of each thing.

A popup is a dictionary that report.js reads, with these keys:

| Key | Holds |
|---|---|
| `title` | Its heading. |
| `rows` | Pairs of a name and a text. |
| `name` | For a site, the name by which the search box finds it. |
| `ends` | For a pipe, the keys of the sites at its two ends. |
| `siteKey` | For a site, its key. A click on it highlights the pipes that end there. |
"""

import math
from collections import Counter
from typing import Any

from tieback.client.maps.palette import WORK_NAMES, size_label
from tieback.model.field import Plant, Station, Well
from tieback.model.plan import (
    AccessRoad,
    Corridor,
    Crossing,
    Manifold,
    Pipe,
    PipeCrossing,
    PipelineCrossing,
    Plan,
    PlannedWell,
    Tee,
    TieIn,
)
from tieback.model.study import LineKind, SiteStatus
from tieback.model.weak_points import WeakPoint
from tieback.model.wording import length, money, number

Popup = dict[str, Any]

_PLANT_KEY = "plant"


def popup(title: str, rows: dict[str, str], **more: object) -> Popup:
    """Returns a popup with any `more` keys. Rows whose text is empty are left out."""
    return {"title": title, "rows": [(name, text) for name, text in rows.items() if text], **more}


class SitePopups:
    """Makes the popups of the sites, which depend on what a plan does with them."""

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self._planned_stations = {station.id: station for station in plan.stations}
        self._wells_by_station = Counter(well.station for well in plan.wells)
        self._pipes_by_well = {p.source: p for p in plan.pipes if p.kind is LineKind.FLOW}

    def built_well(self, well: PlannedWell) -> Popup:
        rows = _well_rows(well) | {"Pad": well.pad, "Goes to": well.station}
        if pipe := self._pipes_by_well.get(well.id):
            rows |= {"Pipe": length(pipe.line.length), **_sizing_rows(pipe)}
        return popup(f"Well {well.id}", rows, name=well.id, siteKey=_well_key(well.id))

    def station(self, station: Station) -> Popup:
        planned = self._planned_stations.get(station.id)
        inflow = planned.inflow if planned else 0
        via_existing = planned.via_existing if planned else 0
        is_candidate = station.status is SiteStatus.CANDIDATE
        status = "existing"
        if is_candidate:
            status = "to build" if planned else "not built"
        cost = planned.cost if planned else station.cost_for(0)
        capacity = station.capacity_for(inflow)
        rows = {
            "Status": status,
            "Cost": money(cost) if is_candidate or cost else "",
            "Capacity": number(capacity) if math.isfinite(capacity) else "no limit",
            "Inlets": "" if station.inlets is None else str(station.inlets),
            "Load before": number(station.load),
            "Load after": number(station.load + inflow),
            "New wells": str(self._wells_by_station[station.id]),
            "By its existing line": number(via_existing) if via_existing else "",
        }
        key = _station_key(station.id)
        return popup(f"Station {station.id}", rows, name=station.id, siteKey=key)

    def plant(self, plant: Plant) -> Popup:
        arriving = sum(station.inflow for station in self._plan.stations)
        return popup(plant.id, {"New flow": number(arriving)}, name=plant.id, siteKey=_PLANT_KEY)


def of_unplanned_well(well: Well, title: str) -> Popup:
    """Returns the popup of a well that exists already, or that the plan does not build."""
    return popup(f"{title}: {well.id}", _well_rows(well), name=well.id)


def of_pipe(pipe: Pipe) -> Popup:
    rows = {
        "Kind": f"{pipe.kind} line",
        "Flow": number(pipe.flow),
        "Length": length(pipe.line.length),
        **_sizing_rows(pipe),
    }
    if pipe.kind is LineKind.FLOW:
        ends = [_well_key(pipe.source), _station_key(pipe.target)]
    else:
        ends = [_station_key(pipe.source), _PLANT_KEY]
    return popup(f"Pipe from {pipe.source} to {pipe.target}", rows, ends=ends)


def of_corridor(corridor: Corridor) -> Popup:
    rows = {
        "Flow": number(corridor.flow),
        "Capacity": "" if corridor.capacity is None else number(corridor.capacity),
        "Size": size_label(corridor.size_name, corridor.size_up_to or 0),
        "Holds": number(corridor.size_up_to) if corridor.size_up_to else "",
        "Diameter": f"{number(corridor.diameter_mm)} mm" if corridor.diameter_mm else "",
        "Length": length(corridor.line.length),
        "Cost": money(corridor.cost),
    }
    return popup(f"{WORK_NAMES[corridor.work]} {corridor.kind} corridor", rows)


def of_manifold(manifold: Manifold) -> Popup:
    rows = {
        "Wells": str(manifold.wells),
        "Flow": number(manifold.flow),
        "Cost": money(manifold.cost),
    }
    return popup(f"Manifold of {manifold.id}", rows, name=manifold.id)


def of_tee(tee: Tee) -> Popup:
    rows = {"Tees": str(tee.count), "Flow": number(tee.flow), "Cost": money(tee.cost)}
    return popup(tee.id, rows)


def of_tie_in(tie_in: TieIn) -> Popup:
    rows = {
        "New flow": number(tie_in.flow),
        "Goes to": tie_in.target,
        "The line at its fullest": f"{number(tie_in.line_flow)} of {number(tie_in.line_size)}",
        "Cost": money(tie_in.cost),
    }
    return popup(tie_in.id, rows)


def of_road_crossing(crossing: Crossing) -> Popup:
    rows = {
        "Corridor": f"{WORK_NAMES[crossing.work].lower()}, {crossing.kind}",
        "Flow": number(crossing.flow),
        "Under the road": length(crossing.length_m) if crossing.length_m else "",
        "Cost": money(crossing.cost),
    }
    return popup("Road crossing", rows)


def of_pipeline_crossing(crossing: PipelineCrossing) -> Popup:
    rows = {
        "Corridor": f"new, {crossing.kind}",
        "Flow": number(crossing.flow),
        "Cost": money(crossing.cost),
    }
    return popup("Crossing of an existing line", rows)


def of_pipe_crossing(crossing: PipeCrossing) -> Popup:
    return popup("Pipes cross", {"From": crossing.first, "And from": crossing.second})


def of_access_road(road: AccessRoad) -> Popup:
    rows = {
        "Length": length(road.line.length),
        "Crossings": str(road.crossings),
        "Cost": money(road.cost),
    }
    return popup("Access road", rows)


def of_weak_point(point: WeakPoint) -> Popup:
    rows = {
        "Failure": point.kind_in_words,
        "Production lost": number(point.lost),
        "Wells cut off": str(point.cut_off),
    }
    return popup(f"Weak point: {point.name}", rows)


def _well_key(well_id: str) -> str:
    return f"well {well_id}"


def _station_key(station_id: str) -> str:
    return f"station {station_id}"


def _well_rows(well: Well | PlannedWell) -> dict[str, str]:
    return {"Group": well.group, "Rate": number(well.rate), "Cost": money(well.cost)}


def _sizing_rows(pipe: Pipe) -> dict[str, str]:
    sizing = pipe.sizing
    if sizing is None:
        return {}
    return {
        "Diameter": f"{number(sizing.diameter_mm)} mm",
        "Velocity": f"{sizing.velocity:.2f} m/s",
        "Pressure lost": f"{sizing.friction_bar + sizing.head_bar:.2f} bar",
        "Pump": f"{sizing.boost_bar:.2f} bar" if sizing.needs_pump else "",
    }
