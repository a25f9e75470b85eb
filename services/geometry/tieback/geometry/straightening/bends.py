"""Drops and moves the bends of a corridor where that pays."""

import math

from tieback.geometry.straightening.nudging import nudge
from tieback.geometry.straightening.polyline import (
    first_east_of,
    length_of,
    offer,
    put,
    turn,
)
from tieback.geometry.straightening.tables import NONE, OF_OBSTACLE, OF_ZONE, Bench, Scene
from tieback.model.arrays import Floats
from tieback.runtime.compiled import Record, Table, helper, inlined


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
    return bool(0 < part * math.hypot(dx, dy) < 2 * length_of(xy, n))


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
        if 2 * length_of(xy, n) < max(length_of(xy, n - 1), length_of(xy, n + 1)):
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
    side = math.copysign(1.0, turn(ax, ay, bx, by, vx, vy))
    band = corners[
        first_east_of(corners, min(ax, vx, bx)) : first_east_of(corners, max(ax, vx, bx))
    ]
    x, y, bends, has_sort = ax, ay, 0, False
    while bends < len(spare) - 2:
        next_x, next_y, next_sort = bx, by, NONE
        for corner in band:
            cx, cy = corner.x, corner.y
            is_further_out = side * turn(x, y, next_x, next_y, cx, cy) > 1e-9
            is_inside = (
                side * turn(ax, ay, vx, vy, cx, cy) <= 0 <= side * turn(bx, by, vx, vy, cx, cy)
            )
            is_ahead = side * turn(x, y, bx, by, cx, cy) > 1e-9
            if corner.sort <= sort and is_further_out and is_inside and is_ahead:
                next_x, next_y, next_sort = cx, cy, corner.sort
        if next_sort == NONE:
            break
        x, y, bends, has_sort = next_x, next_y, bends + 1, has_sort or next_sort == sort
        put(spare, bends, x, y)
    return bends if has_sort else 0
