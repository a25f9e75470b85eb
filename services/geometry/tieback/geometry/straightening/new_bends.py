"""Gives a corridor more bends where that pays. Each function returns its new count of rows."""

import math

from tieback.geometry.straightening.bends import settle
from tieback.geometry.straightening.crowding import most_pressed
from tieback.geometry.straightening.nudging import link_cost
from tieback.geometry.straightening.polyline import (
    frame,
    length_of,
    offer,
    point_at,
    put,
)
from tieback.geometry.straightening.tables import NONE, Bench, Scene
from tieback.geometry.straightening.walking import APPROACH, ground_cost, locate
from tieback.model.arrays import Floats
from tieback.runtime.compiled import Record, helper, inlined

_OFF_EDGE = 0.005  # metres to the cheaper side of a zone's edge
_TERRAIN_GAIN = 0.001  # of its link's cost, that a bend for the terrain's sake has to save


@helper
def add_bends(scene: Scene, bench: Bench, link: Record, xy: Floats, count: int) -> int:
    """Tries bends in each link: at zone edges, and in the open."""
    n = 0
    while n < count - 1:
        ahead = count - n
        changed = _refract(scene, bench, link, xy, count, n)
        if changed == NONE:
            changed = _swerve(scene, bench, link, xy, count, n)
        count = count if changed == NONE else changed
        n = count - ahead + 1
    return count


@helper
def square_crossings(scene: Scene, bench: Bench, link: Record, xy: Floats, count: int) -> int:
    """Gives each crossing that is too oblique a bend on either side."""
    n = 0
    while n < count - 1 and not link.is_oblique:
        changed = _square_crossing(scene, bench, link, xy, count, n)
        count, n = (count, n + 1) if changed == NONE else (changed, n)
    return count


@helper
def _square_crossing(
    scene: Scene, bench: Bench, link: Record, xy: Floats, count: int, n: int
) -> int:
    state = scene.state[0]
    ground_cost(scene, link, xy[n, 0], xy[n, 1], xy[n + 1, 0], xy[n + 1, 1])
    if not state.skew:
        return NONE
    x, y = point_at(xy, n, state.skew_along)
    nx, ny = _normal(scene.walls[state.skew_wall], xy, n)
    half = state.skew_half
    for approach in (APPROACH, APPROACH / 10):
        put(bench.spare, 1, x - nx * (half + approach), y - ny * (half + approach))
        put(bench.spare, 2, x + nx * (half + approach), y + ny * (half + approach))
        changed = offer(scene, bench, link, xy, count, n, n + 1, 2, 0.0)
        if changed != NONE:
            return changed
    return NONE


@helper
def _refract(scene: Scene, bench: Bench, link: Record, xy: Floats, count: int, n: int) -> int:
    hit = 0
    while True:
        ground_cost(scene, link, xy[n, 0], xy[n, 1], xy[n + 1, 0], xy[n + 1, 1])
        if hit >= scene.state[0].hits:
            return NONE
        along, wall = scene.hits[hit].along, scene.walls[scene.hits[hit].wall]
        hit += 1
        if wall.tariff != NONE or not 1 < along < length_of(xy, n) - 1:
            continue
        x, y = point_at(xy, n, along)
        nx, ny = _normal(wall, xy, n)
        before = _price_at(scene, link, x - nx * _OFF_EDGE, y - ny * _OFF_EDGE)
        after = _price_at(scene, link, x + nx * _OFF_EDGE, y + ny * _OFF_EDGE)
        if before != after:
            off = _OFF_EDGE if after < before else -_OFF_EDGE
            changed = _try_bend(scene, bench, link, xy, count, n, x + nx * off, y + ny * off, 0.0)
            if changed != NONE:
                return changed


@helper
def _swerve(scene: Scene, bench: Bench, link: Record, xy: Floats, count: int, n: int) -> int:
    """To make room for another corridor, to get out of an obstacle, or to follow the terrain."""
    ax, ay, bx, by, length = xy[n, 0], xy[n, 1], xy[n + 1, 0], xy[n + 1, 1], length_of(xy, n)
    terms, cost = scene.terms, link_cost(scene, link, ax, ay, bx, by)
    ground = ground_cost(scene, link, ax, ay, bx, by)
    is_at_fault = cost > ground + terms.bend or ground >= terms.forbidden
    if not is_at_fault and length < 2 * terms.shortest_link:
        return NONE
    least_gain = 0.0 if is_at_fault else _TERRAIN_GAIN * cost
    near = scene.state[0].near  # the row after them is this link's own track
    for along in (
        most_pressed(scene.near[near], scene.near[:near]) if cost > ground else length / 2,
        min(link.tail_reach, length / 4),
        max(length - link.head_reach, 0.75 * length),
    ):
        x, y = point_at(xy, n, along)
        changed = _try_bend(scene, bench, link, xy, count, n, x, y, least_gain)
        if changed != NONE or not is_at_fault:
            return changed
    return NONE


@helper
def _try_bend(
    scene: Scene, bench: Bench, link: Record, xy: Floats, count: int,
    n: int, x: float, y: float, least_gain: float,
) -> int:  # fmt: skip
    put(bench.spare, 1, x, y)
    frame(bench.spare, xy, n, n + 1, 1)
    settle(scene, bench, link, bench.spare, 1, 1)
    return offer(scene, bench, link, xy, count, n, n + 1, 1, least_gain)


@helper
def _price_at(scene: Scene, link: Record, x: float, y: float) -> float:
    rate = scene.rates[link.mode, locate(scene, x, y)]
    return math.inf if rate.is_blocked else float(rate.ground + link.flow * rate.pipe)


@inlined
def _normal(wall: Record, xy: Floats, n: int) -> tuple[float, float]:
    """The unit vector square to a wall that points the way of link n."""
    nx, ny = wall.ay - wall.by, wall.bx - wall.ax
    ahead = nx * (xy[n + 1, 0] - xy[n, 0]) + ny * (xy[n + 1, 1] - xy[n, 1])
    length = math.copysign(math.hypot(nx, ny), ahead)
    return nx / length, ny / length
