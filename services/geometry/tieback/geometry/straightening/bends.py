"""Small changes to the bends of one corridor. Each is made only if it pays.

A corridor is the first `count` rows of `xy`, and `link` says what it carries. Each function returns
the new count. `bench.spare` holds the bends that are on offer.
"""

import math

from tieback.geometry.straightening.crowding import most_pressed
from tieback.geometry.straightening.nudging import link_cost, nudge
from tieback.geometry.straightening.tables import NONE, OF_OBSTACLE, OF_ZONE, Bench, Scene
from tieback.geometry.straightening.walking import APPROACH, ground_cost, locate
from tieback.model.arrays import Floats
from tieback.runtime.compiled import Record, Table, helper, inlined

_OFF_EDGE = 0.005  # metres to the cheaper side of a zone's edge
_TERRAIN_GAIN = 0.001  # of its link's cost, that a bend for the terrain's sake has to save


@helper
def path_cost(scene: Scene, link: Record, xy: Floats, first: int, last: int) -> float:
    cost = (last - first) * scene.terms.bend
    for n in range(first, last):
        cost += link_cost(scene, link, xy[n, 0], xy[n, 1], xy[n + 1, 0], xy[n + 1, 1])
    return cost


@helper
def offer(
    scene: Scene, bench: Bench, link: Record, xy: Floats, count: int,
    first: int, last: int, bends: int, least_gain: float,
) -> int:  # fmt: skip
    """Puts spare rows 1 to `bends` between two vertices, if that is cheaper. Else returns NONE."""
    spare, growth = bench.spare, bends - (last - first - 1)
    frame(spare, xy, first, last, bends)
    gain = path_cost(scene, link, xy, first, last) - path_cost(scene, link, spare, 0, bends + 1)
    if gain <= max(least_gain, 1e-4 * scene.terms.metre) or count + growth > len(xy):
        return NONE
    for n in range(count - last):
        row = count - 1 - n if growth > 0 else last + n
        put(xy, row + growth, xy[row, 0], xy[row, 1])
    for n in range(1, bends + 1):
        put(xy, first + n, spare[n, 0], spare[n, 1])
    return count + growth


@helper
def drop_bends(scene: Scene, bench: Bench, link: Record, xy: Floats, count: int) -> int:
    n = 1
    while n < count - 1:
        changed = offer(scene, bench, link, xy, count, n - 1, n + 1, 0, 0.0)
        if changed == NONE and n < count - 2:  # a pair may shield each other from a road
            changed = offer(scene, bench, link, xy, count, n - 1, n + 2, 0, 0.0)
        if changed == NONE and n < count - 2 and _cross_outer_links(bench.spare, xy, n):
            changed = offer(scene, bench, link, xy, count, n - 1, n + 2, 1, 0.0)
        count, n = (count, n + 1) if changed == NONE else (changed, max(n - 1, 1))
    return count


@inlined
def _cross_outer_links(spare: Floats, xy: Floats, n: int) -> bool:
    """Offers one bend for two: where the links before and after link n meet, if they do."""
    dx, dy = xy[n, 0] - xy[n - 1, 0], xy[n, 1] - xy[n - 1, 1]
    ex, ey = xy[n + 2, 0] - xy[n + 1, 0], xy[n + 2, 1] - xy[n + 1, 1]
    part = ((xy[n + 1, 0] - xy[n, 0]) * ey - (xy[n + 1, 1] - xy[n, 1]) * ex) / (dx * ey - dy * ex)
    put(spare, 1, xy[n, 0] + dx * part, xy[n, 1] + dy * part)
    return bool(0 < part * math.hypot(dx, dy) < 2 * _length(xy, n))


@helper
def wrap_corners(scene: Scene, bench: Bench, link: Record, xy: Floats, count: int) -> int:
    """Pulls each bend in until the corridor catches on corners, like a string."""
    n = 1
    while n < count - 1:
        ahead = count - n
        for sort in range(OF_OBSTACLE, OF_ZONE + 1):
            bends = _hull(bench.corners, bench.spare, xy, n, sort)
            changed = (
                offer(scene, bench, link, xy, count, n - 1, n + 1, bends, 0.0) if bends else NONE
            )
            if changed != NONE:
                count = changed
                break
        n = count - ahead + 1
    return count


@helper
def settle_bends(scene: Scene, bench: Bench, link: Record, xy: Floats, count: int) -> None:
    for n in range(1, count - 1):
        settle(scene, bench, link, xy, n, n)
    # The ends of a short link hold each other in place, so they are also moved together.
    for n in range(1, count - 2):
        if 2 * _length(xy, n) < max(_length(xy, n - 1), _length(xy, n + 1)):
            settle(scene, bench, link, xy, n, n + 1)


@helper
def settle(scene: Scene, bench: Bench, link: Record, xy: Floats, first: int, last: int) -> None:
    """Shifts the vertices from `first` to `last` as one."""
    links = bench.moving[: last - first + 2]
    for n in range(len(links)):
        links[n] = link
        row, at = links[n], first + n
        row.ax, row.ay, row.bx, row.by = xy[at - 1, 0], xy[at - 1, 1], xy[at, 0], xy[at, 1]
        row.a_moves, row.b_moves = at > first, at <= last
    dx, dy = nudge(scene, links, xy[first, 0], xy[first, 1])
    for n in range(first, last + 1):
        put(xy, n, xy[n, 0] + dx, xy[n, 1] + dy)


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
    x, y = _point_at(xy, n, state.skew_along)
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
        if wall.tariff != NONE or not 1 < along < _length(xy, n) - 1:
            continue
        x, y = _point_at(xy, n, along)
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
    ax, ay, bx, by, length = xy[n, 0], xy[n, 1], xy[n + 1, 0], xy[n + 1, 1], _length(xy, n)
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
        x, y = _point_at(xy, n, along)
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
def _hull(corners: Table, spare: Floats, xy: Floats, n: int, sort: int) -> int:
    """The convex chain round the corners in the triangle of bend n. 0 if none is of this sort."""
    ax, ay, vx, vy, bx, by = (
        xy[n - 1, 0],
        xy[n - 1, 1],
        xy[n, 0],
        xy[n, 1],
        xy[n + 1, 0],
        xy[n + 1, 1],
    )
    side = math.copysign(1.0, _turn(ax, ay, bx, by, vx, vy))
    band = corners[
        first_east_of(corners, min(ax, vx, bx)) : first_east_of(corners, max(ax, vx, bx))
    ]
    x, y, bends, has_sort = ax, ay, 0, False
    while bends < len(spare) - 2:
        next_x, next_y, next_sort = bx, by, NONE
        for corner in band:
            cx, cy = corner.x, corner.y
            is_further_out = side * _turn(x, y, next_x, next_y, cx, cy) > 1e-9
            is_inside = (
                side * _turn(ax, ay, vx, vy, cx, cy) <= 0 <= side * _turn(bx, by, vx, vy, cx, cy)
            )
            is_ahead = side * _turn(x, y, bx, by, cx, cy) > 1e-9
            if corner.sort <= sort and is_further_out and is_inside and is_ahead:
                next_x, next_y, next_sort = cx, cy, corner.sort
        if next_sort == NONE:
            break
        x, y, bends, has_sort = next_x, next_y, bends + 1, has_sort or next_sort == sort
        put(spare, bends, x, y)
    return bends if has_sort else 0


@inlined
def first_east_of(corners: Table, x: float) -> int:
    low, high = 0, len(corners)
    while low < high:
        middle = (low + high) // 2
        low, high = (low, middle) if corners[middle].x > x else (middle + 1, high)
    return low


@inlined
def put(xy: Floats, row: int, x: float, y: float) -> None:
    xy[row, 0], xy[row, 1] = x, y


@inlined
def frame(spare: Floats, xy: Floats, first: int, last: int, bends: int) -> None:
    put(spare, 0, xy[first, 0], xy[first, 1])
    put(spare, bends + 1, xy[last, 0], xy[last, 1])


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


@inlined
def _point_at(xy: Floats, n: int, along: float) -> tuple[float, float]:
    part = along / _length(xy, n)
    return xy[n, 0] + (xy[n + 1, 0] - xy[n, 0]) * part, xy[n, 1] + (xy[n + 1, 1] - xy[n, 1]) * part


@inlined
def _length(xy: Floats, n: int) -> float:
    return math.hypot(xy[n + 1, 0] - xy[n, 0], xy[n + 1, 1] - xy[n, 1])


@inlined
def _turn(ax: float, ay: float, bx: float, by: float, cx: float, cy: float) -> float:
    """Positive if c is to the left of the line from a to b."""
    return (bx - ax) * (cy - ay) - (by - ay) * (cx - ax)
