"""Moves a bend or a junction to where its links cost least, by pattern search."""

import math

from tieback.geometry.straightening.crowding import crowding, gather, set_track
from tieback.geometry.straightening.tables import NONE, Scene
from tieback.geometry.straightening.walking import ground_cost
from tieback.model.arrays import Floats
from tieback.runtime.compiled import Record, Table, helper, inlined, kernel

_FINEST = 0.02  # metres
_WORTHWHILE = 1e-4  # metres' worth
_BESIDE = 0.25  # metres from a wall that a point may slide along
_TURN = math.pi * (3 - math.sqrt(5))  # the golden angle, so that no direction is tried twice
_MOST_POLLS = 100


@helper
def link_cost(scene: Scene, link: Record, ax: float, ay: float, bx: float, by: float) -> float:
    near = scene.state[0].near
    set_track(scene.near[near], link, ax, ay, bx, by)
    cost = crowding(scene.terms, scene.near[near], scene.near[:near])
    return cost + ground_cost(scene, link, ax, ay, bx, by)


@kernel
def settle_junction(
    scene: Scene, tracks: Table, arms: Table, x: float, y: float
) -> tuple[float, float]:
    """The best shift of a junction at (x, y), whose `arms` are the links that end there."""
    _gather_others(scene, tracks, arms, x, y)
    return nudge(scene, arms, x, y)


@kernel
def slide_junction(
    scene: Scene, tracks: Table, arms: Table, x: float, y: float,
    way: Floats, least: float, most: float, price: float,
) -> float:  # fmt: skip
    """Likewise along a line, at a price for each metre. `way` has rows of dx, dy and distance."""
    step = _gather_others(scene, tracks, arms, x, y) / 3
    at, best = 0.0, _cost_if_shifted(scene, arms, 0.0, 0.0, math.inf)
    for _ in range(_MOST_POLLS):
        if abs(step) < _FINEST:
            break
        to, n = min(max(at + step, least), most), 1
        while n < len(way) - 1 and way[n, 2] < to:
            n += 1
        part = (to - way[n - 1, 2]) / (way[n, 2] - way[n - 1, 2])
        dx = way[n - 1, 0] + part * (way[n, 0] - way[n - 1, 0])
        dy = way[n - 1, 1] + part * (way[n, 1] - way[n - 1, 1])
        cost = _cost_if_shifted(scene, arms, dx, dy, math.inf) + price * to
        if cost < best - _WORTHWHILE * scene.terms.metre:
            at, best = to, cost
        else:
            step *= -0.6
    return at


@helper
def _gather_others(scene: Scene, tracks: Table, arms: Table, x: float, y: float) -> float:
    """The tracks round a junction, without those that end on it. Returns how far out it went."""
    reach = scene.terms.spacing
    for arm in arms:
        reach = max(reach, 1.5 * math.hypot(arm.bx - arm.ax, arm.by - arm.ay) + scene.terms.spacing)
    gather(scene, tracks, x - reach, y - reach, x + reach, y + reach, len(arms))
    state, kept = scene.state[0], 0
    for track in scene.near[: state.near]:
        is_arm = (track.ax == x and track.ay == y) or (track.bx == x and track.by == y)
        if not is_arm or track.kind != arms[0].kind:
            scene.near[kept] = track
            kept += 1
    state.near = kept
    return reach


@helper
def nudge(scene: Scene, links: Table, x: float, y: float) -> tuple[float, float]:
    """The best shift of the moving ends of `links`, one of which is at (x, y)."""
    longest, shortest = 0.0, math.inf
    for link in links:
        if link.a_moves != link.b_moves:
            length = math.hypot(link.bx - link.ax, link.by - link.ay)
            longest, shortest = max(longest, length), min(shortest, length)
    step = max(shortest / 2, longest / 16)
    dx = dy = turn = 0.0
    best = _cost_if_shifted(scene, links, dx, dy, math.inf)
    for _ in range(_MOST_POLLS):
        if step < _FINEST:
            break
        turn += _TURN
        # A fixed set of directions would stall in a crease, and creases follow walls and links.
        along_wall, has_moved = _wall_bearing(scene, x + dx, y + dy), False
        for n in range(-2, 3 + len(links)):
            ux, uy = _direction(links, n, dx, dy, along_wall, turn)
            if math.isnan(ux):
                continue
            goal = best - _WORTHWHILE * scene.terms.metre
            cost = _cost_if_shifted(scene, links, dx + step * ux, dy + step * uy, goal)
            if cost < goal:
                best, dx, dy, has_moved = cost, dx + step * ux, dy + step * uy, True
        step *= 1.0 if has_moved else 0.35
    return dx, dy


@inlined
def _direction(
    links: Table, n: int, dx: float, dy: float, along_wall: float, turn: float
) -> tuple[float, float]:
    """Both ways along a wall, then three ways round, then towards the fixed end of each link."""
    if n < 3:
        bearing = along_wall + n * math.pi if n < 0 else turn + n * 2 * math.pi / 3
        return math.cos(bearing), math.sin(bearing)
    link = links[n - 3]
    sign = 1.0 if link.a_moves else -1.0
    ux, uy = sign * (link.bx - link.ax) - dx, sign * (link.by - link.ay) - dy
    length = math.hypot(ux, uy)
    return ux / length, uy / length


@helper
def _cost_if_shifted(scene: Scene, links: Table, dx: float, dy: float, limit: float) -> float:
    """It gives up at `limit`."""
    cost, near = 0.0, scene.state[0].near
    for n, link in enumerate(links):
        ax, ay = link.ax + dx * link.a_moves, link.ay + dy * link.a_moves
        bx, by = link.bx + dx * link.b_moves, link.by + dy * link.b_moves
        ends = link.tail_x, link.tail_y, link.head_x, link.head_y
        if link.ax == link.tail_x and link.ay == link.tail_y:
            link.tail_x, link.tail_y = ax, ay
        if link.bx == link.head_x and link.by == link.head_y:
            link.head_x, link.head_y = bx, by
        cost += ground_cost(scene, link, ax, ay, bx, by)
        set_track(scene.near[near + n], link, ax, ay, bx, by)
        link.tail_x, link.tail_y, link.head_x, link.head_y = ends
        if cost >= limit:
            return cost
    for n in range(near, near + len(links)):
        cost += crowding(scene.terms, scene.near[n], scene.near[:n])
    return cost


@inlined
def _wall_bearing(scene: Scene, x: float, y: float) -> float:
    """That of the nearest wall, or NaN if none is beside the point."""
    cells = scene.cells
    column, row = (x - cells.west) / cells.size, (y - cells.south) / cells.size
    if not (0 <= column < cells.columns and 0 <= row < cells.rows):
        return math.nan
    cell, nearest, least = int(row) * cells.columns + int(column), NONE, _BESIDE**2
    for number in range(cells.start[cell], cells.start[cell + 1]):
        wall = scene.walls[number]
        dx, dy, px, py = wall.bx - wall.ax, wall.by - wall.ay, x - wall.ax, y - wall.ay
        part = min(max((px * dx + py * dy) / (dx * dx + dy * dy), 0.0), 1.0)
        squared = (px - dx * part) ** 2 + (py - dy * part) ** 2
        if squared < least:
            nearest, least = number, squared
    if nearest == NONE:
        return math.nan
    wall = scene.walls[nearest]
    return math.atan2(wall.by - wall.ay, wall.bx - wall.ax)
