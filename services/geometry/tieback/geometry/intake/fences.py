"""Carries existing lines on from a station's fence to its centre, where flow has to arrive."""

from collections import defaultdict
from dataclasses import replace

import shapely

from tieback.geometry.ground.existing_corridors import JOIN_TOLERANCE, existing_corridors
from tieback.model.field import Field, Pipeline, Station
from tieback.model.study import LineKind, SiteStatus

_Spot = tuple[float, ...]


def through_fences(field: Field) -> Field:
    """Returns the field with a straight piece added to each flow line that ends at a fence.

    A tie-in needs a line that reaches its station. So this is done only where flow lines are
    shared, and only for stations that are drawn as outlines.
    """
    fenced = [s for s in field.sites.stations if s.radius and s.status is SiteStatus.EXISTING]
    if not (fenced and field.rules.flow_lines.is_shared):
        return field
    flow_lines = [line for line in field.ground.pipelines if line.kind is LineKind.FLOW]
    ending_at = defaultdict(list)
    for corridor in existing_corridors(flow_lines):
        for end in (0, -1):
            ending_at[corridor.line.coords[end]].append(corridor)

    pieces = []
    for spot, corridors in ending_at.items():
        if len(corridors) == 1 and (station := _station_around(spot, fenced)):
            shape = shapely.LineString([spot, (station.x, station.y)])
            pieces.append(Pipeline(shape, LineKind.FLOW, corridors[0].flow, corridors[0].size))
    return replace(
        field, ground=replace(field.ground, pipelines=(*field.ground.pipelines, *pieces))
    )


def _station_around(spot: _Spot, stations: list[Station]) -> Station | None:
    """Returns the station whose fence reaches a spot, unless the spot is its centre already."""
    for station in stations:
        distance = shapely.Point(spot).distance(shapely.Point(station.x, station.y))
        if JOIN_TOLERANCE < distance <= station.radius + JOIN_TOLERANCE:
            return station
    return None
