"""A corridor while it is reshaped: the first `count` rows of `xy`.

`link` says what it carries, and `bench.spare` holds the bends that are on offer.
"""

import math

from tieback.geometry.straightening.nudging import link_cost
from tieback.geometry.straightening.tables import NONE, Bench, Scene
from tieback.model.arrays import Floats
from tieback.runtime.compiled import Record, Table, helper, inlined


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


@inlined
def put(xy: Floats, row: int, x: float, y: float) -> None:
    xy[row, 0], xy[row, 1] = x, y


@inlined
def frame(spare: Floats, xy: Floats, first: int, last: int, bends: int) -> None:
    put(spare, 0, xy[first, 0], xy[first, 1])
    put(spare, bends + 1, xy[last, 0], xy[last, 1])


@inlined
def point_at(xy: Floats, n: int, along: float) -> tuple[float, float]:
    part = along / length_of(xy, n)
    return xy[n, 0] + (xy[n + 1, 0] - xy[n, 0]) * part, xy[n, 1] + (xy[n + 1, 1] - xy[n, 1]) * part


@inlined
def length_of(xy: Floats, n: int) -> float:
    return math.hypot(xy[n + 1, 0] - xy[n, 0], xy[n + 1, 1] - xy[n, 1])


@inlined
def turn(ax: float, ay: float, bx: float, by: float, cx: float, cy: float) -> float:
    """Positive if c is to the left of the line from a to b."""
    return (bx - ax) * (cy - ay) - (by - ay) * (cx - ax)


@inlined
def first_east_of(corners: Table, x: float) -> int:
    low, high = 0, len(corners)
    while low < high:
        middle = (low + high) // 2
        low, high = (low, middle) if corners[middle].x > x else (middle + 1, high)
    return low
