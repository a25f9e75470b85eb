"""What the existing pipelines say of each station: its load, and its spare transfer capacity."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import replace

import numpy as np
import shapely

from tieback.geometry.ground.existing_corridors import JOIN_TOLERANCE
from tieback.geometry.intake.records import Record
from tieback.geometry.intake.sites import Entry
from tieback.geometry.primitives.shapes import shape_array, simple_parts
from tieback.model.arrays import Floats, Ints, Shapes
from tieback.model.field import Pipeline, Station
from tieback.model.study import LayerRole, LineKind, SiteStatus
from tieback.model.wording import suggestion

Lines = list[tuple[Pipeline, Record]]

_FIRST, _LAST = 0, 1  # the columns of a line's two ends
_NO_STATION = -1
_MOST_SUGGESTIONS = 25  # each looks through the ids of all stations


def with_loads(
    stations: list[Entry[Station]], lines: Lines, clipped: Collection[str] = ()
) -> list[Entry[Station]]:
    """Returns the stations with their loads. `clipped` are the ids of those left out by `clip`."""
    arriving, spare = _arriving_flow(stations, lines), _spare(stations, lines, clipped)
    loaded = []
    for n, entry in enumerate(stations):
        station = entry.site
        load = entry.record.number("load", arriving[n])
        if load > station.room:
            entry.record.warn(
                f"its load of {load:g} is over its capacity, so it takes no more.",
                "stations have a load over their capacity, so they take no more",
            )
        room = max(station.room - load, 0.0)
        loaded.append(
            Entry(replace(station, room=room, spare=spare[station.id], load=load), entry.record)
        )
    return loaded


def _arriving_flow(stations: list[Entry[Station]], lines: Lines) -> list[float]:
    """Returns for each station the flow of the flow lines that end at it."""
    pipelines = [pipeline for pipeline, _ in lines if pipeline.kind is LineKind.FLOW]
    outlines = shape_array(
        _outline(entry) if entry.site.status is SiteStatus.EXISTING else None for entry in stations
    )
    parts, owners = simple_parts(shape_array(pipeline.shape for pipeline in pipelines), 1)
    ends = shapely.get_point(parts[:, None], np.array([0, -1]))
    met = np.full(ends.shape, _NO_STATION)
    end, station = shapely.STRtree(outlines).query_nearest(
        ends.ravel(), JOIN_TOLERANCE, all_matches=False
    )
    met.flat[end] = station

    # A last scrap within a station's reach belongs to a line that is counted already.
    reaches = shapely.buffer(outlines, JOIN_TOLERANCE, quad_segs=16)
    at_station = np.flatnonzero((met != _NO_STATION).all(axis=1))
    scraps = at_station[shapely.covers(reaches[met[at_station, _LAST]], parts[at_station])]
    kept = np.delete(np.arange(len(owners)), scraps)
    ends, met, owners = ends[kept], met[kept], owners[kept]

    arriving = [0.0] * len(stations)
    for rows in np.split(np.arange(len(owners)), np.flatnonzero(np.diff(owners)) + 1):
        if (met[rows] != _NO_STATION).any():
            for n in _stations_fed(ends[rows], met[rows]):
                arriving[n] += pipelines[owners[rows[0]]].flow
    return arriving


def _stations_fed(ends: Shapes, met: Ints) -> list[int]:
    """Returns the station that each line of one feature loads.

    Both arguments have a row for each part: its two ends, and the stations at them. A line loads
    the station at its last point, or else at its first, since it may be drawn backwards.
    """
    if len(ends) == 1:
        return [int(met[0, _LAST] if met[0, _LAST] != _NO_STATION else met[0, _FIRST])]
    from scipy.cluster.hierarchy import DisjointSet  # It is slow to load, and seldom needed.

    lines = DisjointSet(range(len(ends)))
    is_joint = np.zeros(ends.shape, dtype=bool)
    for (one, one_end), (other, other_end) in _joints(shapely.get_coordinates(ends.ravel())):
        # Two parts that both run into a station are two lines, and not one that passes through.
        if one_end != other_end or met[one, one_end] == _NO_STATION:
            lines.merge(one, other)
            is_joint[one, one_end] = is_joint[other, other_end] = True

    fed = []
    for parts in map(sorted, lines.subsets()):
        at_free_ends = np.where(is_joint[parts], _NO_STATION, met[parts])
        last, first, passed = (
            found[found != _NO_STATION].tolist()
            for found in (at_free_ends[:, _LAST], at_free_ends[:, _FIRST], met[parts].ravel())
        )
        fed += last or first[:1] or passed[-1:]
    return fed


def _joints(xy: Floats) -> list[tuple[tuple[int, int], tuple[int, int]]]:
    """Returns the pairs of ends, each as its part and column, where just two parts meet."""
    from scipy.spatial import KDTree

    found = KDTree(xy).query(xy, k=4, distance_upper_bound=JOIN_TOLERANCE)
    distances, nearest = map(np.asarray, found)
    partners = {}
    for end in range(len(xy)):
        others = [n for n in nearest[end, np.isfinite(distances[end])] if n // 2 != end // 2]
        if len({other // 2 for other in others}) == 1:
            partners[end] = int(others[0])
    return [(divmod(end, 2), divmod(other, 2)) for end, other in partners.items()]


def _outline(entry: Entry[Station]) -> shapely.Geometry | None:
    """Returns where pipelines end at a station: its fence, if that is how it is drawn."""
    if not entry.is_located:
        return None
    is_fenced = entry.record.role is LayerRole.STATIONS and shapely.area(entry.record.shape) > 0
    return entry.record.shape if is_fenced else shapely.Point(entry.site.x, entry.site.y)


def _spare(
    stations: list[Entry[Station]], lines: Lines, clipped: Collection[str]
) -> dict[str, float]:
    # A station far outside may share its id with one of the field, which then is the one meant.
    by_id = {e.site.id: e for e in sorted(stations, key=lambda entry: not entry.record.is_muted)}
    leaving: dict[str, list[float]] = defaultdict(list)
    further: dict[str, list[float]] = defaultdict(list)
    unknown = 0
    for pipeline, record in lines:
        name, spare = record.text("station"), record.given_number("spare")
        if pipeline.kind is not LineKind.TRANSFER:
            if spare:
                record.warn(
                    "spare is ignored, since it is not a transfer line.",
                    "lines are not transfer lines, so their spare is ignored",
                )
        elif not name:
            if spare:
                record.warn(
                    "spare is ignored, since it names no station.",
                    "transfer lines name no station, so their spare is ignored",
                )
        elif name not in by_id:
            if by_id and spare and name not in clipped and not record.is_muted:
                unknown += 1
                hint = suggestion(name, by_id) if unknown <= _MOST_SUGGESTIONS else ""
                record.problem(f"there is no station '{name}'. {hint}")
        elif by_id[name].site.status is SiteStatus.CANDIDATE:
            record.warn(
                f"spare is ignored, since station {name} does not exist yet.",
                "transfer lines name a station that does not exist yet, so their spare is ignored",
            )
        elif spare is not None:
            outline = _outline(by_id[name])
            touching = shapely.dwithin(_lines_of(pipeline), outline, JOIN_TOLERANCE).sum()
            if touching:
                leaving[name] += [spare] * _lines_leaving(pipeline, outline, int(touching))
            else:
                further[name].append(spare)
    # Lines that leave a station side by side add up. Pieces further along are the same line.
    return {name: sum(leaving[name]) or min(further[name], default=0.0) for name in by_id}


def _lines_of(pipeline: Pipeline) -> Shapes:
    return simple_parts(pipeline.shape, 1)[0]


def _lines_leaving(pipeline: Pipeline, outline: shapely.Geometry, touching: int) -> int:
    """Returns how many lines of one feature leave a station that `touching` of its parts touch."""
    if touching == 1:
        return 1
    parts = _lines_of(pipeline)
    ends = shapely.get_point(parts[:, None], np.array([0, -1]))
    is_at_station = shapely.dwithin(ends, outline, JOIN_TOLERANCE)
    starting = (is_at_station[:, _FIRST] & ~is_at_station[:, _LAST]).sum()
    ending = (is_at_station[:, _LAST] & ~is_at_station[:, _FIRST]).sum()
    # One part that ends at the station and one that starts there continue each other.
    return max(int(starting), int(ending), 1)
