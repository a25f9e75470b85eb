"""Looks for another way round: the cheapest path over a corridor's bends and nearby corners."""

import math

from tieback.geometry.straightening.nudging import link_cost
from tieback.geometry.straightening.polyline import first_east_of, offer, path_cost, put
from tieback.geometry.straightening.tables import NONE, Bench, Scene
from tieback.model.arrays import Floats
from tieback.runtime.compiled import Record, Table, helper, inlined

WINDOW = 8  # links that one search may replace
LANDMARKS = 24  # that it may use


@helper
def take_detours(scene: Scene, bench: Bench, link: Record, xy: Floats, count: int) -> int:
    first = 0
    while True:
        last = min(first + WINDOW, count - 1)
        ahead = count - last
        bends = _search(scene, bench, link, xy, first, last)
        changed = (
            NONE if bends == NONE else offer(scene, bench, link, xy, count, first, last, bends, 0.0)
        )
        count = count if changed == NONE else changed
        if ahead == 1:
            return count
        first = max(count - ahead - WINDOW // 2, 0) if changed == NONE else count - ahead


@helper
def _search(scene: Scene, bench: Bench, link: Record, xy: Floats, first: int, last: int) -> int:
    """A* between two vertices. Leaves the bends in `bench.spare` and counts them, or gives NONE."""
    limit = path_cost(scene, link, xy, first, last) - 1e-3 * scene.terms.metre
    stops = bench.stops[: _choose_stops(bench, xy, first, last, limit / link.least_price)]
    start, goal = stops[0], stops[last - first]
    for stop in stops:
        stop.cost, stop.before, stop.is_done = limit, NONE, False
    start.cost = 0.0
    while True:
        here, least = NONE, limit
        for n, stop in enumerate(stops):
            promise = stop.cost + link.least_price * _distance(stop, goal)
            if not stop.is_done and promise < least:
                here, least = n, promise
        if here == NONE or here == last - first:
            break
        at = stops[here]
        at.is_done = True
        for stop in stops:
            cost = at.cost + scene.terms.bend
            floor = cost + link.least_price * _distance(at, stop)
            ceiling = min(stop.cost, goal.cost - link.least_price * _distance(stop, goal))
            if not stop.is_done and floor < ceiling:
                cost += link_cost(scene, link, at.x, at.y, stop.x, stop.y)
                if cost < stop.cost:
                    stop.cost, stop.before = cost, here

    bends, here = NONE, goal.before
    while here != NONE:
        bends, here = bends + 1, stops[here].before
    here = goal.before
    for row in range(bends, 0, -1):
        put(bench.spare, row, stops[here].x, stops[here].y)
        here = stops[here].before
    return bends


@inlined
def _choose_stops(bench: Bench, xy: Floats, first: int, last: int, longest: float) -> int:
    """The corridor's vertices, and then the landmarks that lead least far off it."""
    stops, own = bench.stops, last - first + 1
    length = 0.0
    for n in range(own):
        stops[n].x, stops[n].y = xy[first + n, 0], xy[first + n, 1]
        length += _distance(stops[n], stops[max(n - 1, 0)])
    start, goal, longest = stops[0], stops[own - 1], min(longest, 3 * length)
    middle, count, worst = (start.x + goal.x) / 2, own, own
    west, east = middle - longest / 2, middle + longest / 2
    for mark in bench.landmarks[
        first_east_of(bench.landmarks, west) : first_east_of(bench.landmarks, east)
    ]:
        if _distance(start, mark) + _distance(mark, goal) >= longest:
            continue
        detour = math.inf
        for n in range(own - 1):
            via = _distance(stops[n], mark) + _distance(mark, stops[n + 1])
            detour = min(detour, via - _distance(stops[n], stops[n + 1]))
        if count < own + LANDMARKS:
            worst, count = count, count + 1
        elif detour >= stops[worst].detour:
            continue
        stops[worst].x, stops[worst].y, stops[worst].detour = mark.x, mark.y, detour
        worst = _furthest(stops, own, count)
    return count


@inlined
def _furthest(stops: Table, first: int, count: int) -> int:
    worst = first
    for n in range(first, count):
        if stops[n].detour > stops[worst].detour:
            worst = n
    return worst


@inlined
def _distance(one: Record, other: Record) -> float:
    return math.sqrt((one.x - other.x) ** 2 + (one.y - other.y) ** 2)
