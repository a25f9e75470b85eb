"""The penalty for corridors that come too close to each other."""

import math

from tieback.geometry.straightening.tables import Scene, Terms
from tieback.runtime.compiled import Record, Table, helper, inlined

_TOUCHING = 0.01  # metres
_TANGLE = 100  # times another fault, lest corridors that lack room escape through each other
_CLEAN_CROSSING = 0.27  # the sine of the least angle at which a flow line crosses a transfer line


@helper
def set_track(track: Record, link: Record, ax: float, ay: float, bx: float, by: float) -> None:
    track.ax, track.ay, track.bx, track.by = ax, ay, bx, by
    track.west, track.east = min(ax, bx), max(ax, bx)
    track.south, track.north = min(ay, by), max(ay, by)
    track.run, track.kind, track.is_pinned = link.run, link.kind, link.is_pinned
    track.start = max(
        _inside(ax, ay, bx, by, link.tail_x, link.tail_y, link.tail_reach),
        _inside(ax, ay, bx, by, link.head_x, link.head_y, link.head_reach),
    )
    track.end = 1 - max(
        _inside(bx, by, ax, ay, link.tail_x, link.tail_y, link.tail_reach),
        _inside(bx, by, ax, ay, link.head_x, link.head_y, link.head_reach),
    )


@helper
def gather(
    scene: Scene, tracks: Table, west: float, south: float, east: float, north: float, room: int
) -> None:
    """Copies the tracks in a box to `scene.near`, where it leaves `room` rows free."""
    state = scene.state[0]
    state.near = 0
    for track in tracks[: state.tracks]:
        is_near = (
            track.west < east and track.east > west and track.south < north and track.north > south
        )
        if is_near and state.near < len(scene.near) - room:
            scene.near[state.near] = track
            state.near += 1


@inlined
def crowding(terms: Terms, track: Record, others: Table) -> float:
    reach = terms.spacing
    west, east = track.west - reach, track.east + reach
    south, north = track.south - reach, track.north + reach
    cost = 0.0
    for other in others:
        is_near = (
            other.west < east and other.east > west and other.south < north and other.north > south
        )
        if is_near and other.run != track.run:
            cost += _pair(terms, track, other)
    return cost


@helper
def most_pressed(track: Record, others: Table) -> float:
    """How far along a track the corner of another comes nearest, away from its own ends."""
    dx, dy = track.bx - track.ax, track.by - track.ay
    length, least = math.hypot(dx, dy), math.inf
    pressed = length / 2
    for other in others:
        for at in (other.start, other.end):
            x, y = other.ax + (other.bx - other.ax) * at, other.ay + (other.by - other.ay) * at
            along = ((x - track.ax) * dx + (y - track.ay) * dy) / length
            squared = _squared_distance(x, y, track, track.start, track.end)
            is_core = other.run != track.run and other.start < other.end
            if is_core and 1 < along < length - 1 and squared < least:
                pressed, least = along, squared
    return pressed


@helper
def _pair(terms: Terms, one: Record, other: Record) -> float:
    is_mixed = one.kind != other.kind
    spacing = terms.mixed_spacing if is_mixed else terms.spacing
    dx, dy, ex, ey = one.bx - one.ax, one.by - one.ay, other.bx - other.ax, other.by - other.ay
    off_a = dx * (other.ay - one.ay) - dy * (other.ax - one.ax)
    off_b = dx * (other.by - one.ay) - dy * (other.bx - one.ax)
    if off_a * off_b > 0 and min(off_a**2, off_b**2) > spacing**2 * (dx * dx + dy * dy):
        return 0.0
    own_a = ex * (one.ay - other.ay) - ey * (one.ax - other.ax)
    own_b = ex * (one.by - other.ay) - ey * (one.bx - other.ax)
    cross = off_a * off_b < 0 and own_a * own_b < 0 and not _shares_an_end(one, other)
    are_pinned = one.is_pinned and other.is_pinned
    if is_mixed and are_pinned:
        return 0.0
    if is_mixed and cross:
        sine = abs(dx * ey - dy * ex) / math.sqrt((dx * dx + dy * dy) * (ex * ex + ey * ey))
        return terms.mixed_spacing_price * spacing * max(1 - sine / _CLEAN_CROSSING, 0.0) * 4

    nearest = math.sqrt(min(_gap(one, other), _gap(other, one)))
    cost = _TANGLE * terms.irregular * (cross or nearest < _TOUCHING)
    if not are_pinned:
        cost += terms.metre * max(terms.elbow_room - nearest, 0.0) / 2
    if not are_pinned and one.start < one.end and other.start < other.end:
        lacking = _lacking(one, other, spacing) + _lacking(other, one, spacing)
        cost += lacking * (terms.mixed_spacing_price if is_mixed else terms.spacing_price)
    return float(cost)


@inlined
def _shares_an_end(one: Record, other: Record) -> bool:
    return _is_end(one.ax, one.ay, other) or _is_end(one.bx, one.by, other)


@inlined
def _is_end(x: float, y: float, track: Record) -> bool:
    return bool((x == track.ax and y == track.ay) or (x == track.bx and y == track.by))


@inlined
def _gap(one: Record, other: Record) -> float:
    """The least squared distance from the other to an end of one that they do not share."""
    at_a, at_b = _is_end(one.ax, one.ay, other), _is_end(one.bx, one.by, other)
    from_a = math.inf if at_a else _squared_distance(one.ax, one.ay, other, 0.0, 1.0)
    from_b = math.inf if at_b else _squared_distance(one.bx, one.by, other, 0.0, 1.0)
    return 0.0 if at_a and at_b else min(from_a, from_b)


@inlined
def _lacking(one: Record, other: Record, spacing: float) -> float:
    lacking = 0.0
    for at in (one.start, one.end):
        x, y = one.ax + (one.bx - one.ax) * at, one.ay + (one.by - one.ay) * at
        squared = _squared_distance(x, y, other, other.start, other.end)
        if squared < spacing**2:
            # Squared, so that a corridor hemmed in on both sides passes the push on.
            lacking += (spacing - math.sqrt(squared)) ** 2 / spacing
    return lacking


@inlined
def _squared_distance(x: float, y: float, track: Record, start: float, end: float) -> float:
    dx, dy, x, y = track.bx - track.ax, track.by - track.ay, x - track.ax, y - track.ay
    part = min(max((x * dx + y * dy) / (dx * dx + dy * dy + 1e-30), start), end)
    return float((x - dx * part) ** 2 + (y - dy * part) ** 2)


@inlined
def _inside(ax: float, ay: float, bx: float, by: float, x: float, y: float, radius: float) -> float:
    """The part of a line that passes before it leaves a circle; 0 if it starts outside."""
    dx, dy, x, y = bx - ax, by - ay, x - ax, y - ay
    depth, squared, ahead = radius**2 - x * x - y * y, dx * dx + dy * dy + 1e-30, x * dx + y * dy
    return (ahead + math.sqrt(ahead**2 + squared * depth)) / squared if depth > 0 else 0.0
