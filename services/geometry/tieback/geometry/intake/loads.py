"""What the existing pipelines say of each station: its load, and its spare transfer capacity."""

from collections import defaultdict
from dataclasses import replace

import numpy as np
import shapely

from tieback.geometry.existing import JOIN_TOLERANCE
from tieback.geometry.intake.ground import read_pipeline
from tieback.geometry.intake.records import Record
from tieback.geometry.intake.sites import Entry
from tieback.geometry.shapes import simple_parts
from tieback.model.field import Pipeline, Station
from tieback.model.study import LayerRole, LineKind, SiteStatus
from tieback.model.wording import suggestion

Lines = list[tuple[Pipeline, Record]]


def with_loads(stations: list[Entry[Station]], pipelines: list[Record]) -> list[Entry[Station]]:
    lines = [(read_pipeline(record), record) for record in pipelines]
    arriving, spare = _arriving_flow(stations, lines), _spare(stations, lines)
    loaded = []
    for n, entry in enumerate(stations):
        station = entry.site
        load = entry.record.number("load", arriving[n])
        if load > station.room:
            entry.record.warn(f"its load of {load:g} is over its capacity, so it takes no more.")
        room = max(station.room - load, 0.0)
        loaded.append(
            Entry(replace(station, room=room, spare=spare[station.id], load=load), entry.record)
        )
    return loaded


def _arriving_flow(stations: list[Entry[Station]], lines: Lines) -> list[float]:
    existing = [_outline(e) if e.site.status is SiteStatus.EXISTING else None for e in stations]
    tree, arriving = shapely.STRtree(np.array(existing, dtype=object)), [0.0] * len(stations)
    for pipeline, _ in lines:
        if pipeline.kind is LineKind.FLOW:
            parts = simple_parts(pipeline.shape, 1)[0]
            # Its last point first, and then its others, since it may be drawn backwards.
            for end in shapely.get_point(parts[::-1], np.array([[-1], [0]])).ravel():
                if len(met := tree.query_nearest(end, JOIN_TOLERANCE, all_matches=False)):
                    # A last scrap within the station's reach is a line that is counted already.
                    reach = tree.geometries[met[0]].buffer(JOIN_TOLERANCE)
                    arriving[met[0]] += 0 if reach.covers(pipeline.shape) else pipeline.flow
                    break
    return arriving


def _outline(entry: Entry[Station]) -> shapely.Geometry | None:
    """A pipeline ends at a station's fence, if that is how the station is drawn."""
    if not entry.is_located:
        return None
    is_fenced = entry.record.role is LayerRole.STATIONS and shapely.area(entry.record.shape) > 0
    return entry.record.shape if is_fenced else shapely.Point(entry.site.x, entry.site.y)


def _spare(stations: list[Entry[Station]], lines: Lines) -> dict[str, float]:
    by_id = {entry.site.id: entry.site for entry in stations}
    outlines = {entry.site.id: _outline(entry) for entry in stations}
    leaving: dict[str, list[float]] = defaultdict(list)
    further: dict[str, list[float]] = defaultdict(list)
    for pipeline, record in lines:
        name, spare = record.text("station"), record.number("spare", None)
        if pipeline.kind is not LineKind.TRANSFER:
            if spare:
                record.warn("spare is ignored, since it is not a transfer line.")
        elif not name:
            if spare:
                record.warn("spare is ignored, since it names no station.")
        elif name not in by_id:
            if by_id and spare:
                record.problem(f"there is no station '{name}'. {suggestion(name, by_id)}")
        elif by_id[name].status is SiteStatus.CANDIDATE:
            record.warn(f"spare is ignored, since station {name} does not exist yet.")
        elif spare is not None:
            touches = shapely.dwithin(pipeline.shape, outlines[name], JOIN_TOLERANCE)
            (leaving if touches else further)[name].append(spare)
    # Lines that leave a station side by side add up. Pieces further along are the same line.
    return {name: sum(leaving[name]) or min(further[name], default=0.0) for name in by_id}
