"""The compiled operations on one corridor, as Python calls them. `links` has the one row."""

import math

from tieback.geometry.straightening.bends import drop_bends, settle_bends, wrap_corners
from tieback.geometry.straightening.crowding import crowding, gather, set_track
from tieback.geometry.straightening.detours import take_detours
from tieback.geometry.straightening.new_bends import add_bends, square_crossings
from tieback.geometry.straightening.polyline import path_cost
from tieback.geometry.straightening.tables import Bench, Scene
from tieback.geometry.straightening.walking import ground_cost
from tieback.model.arrays import Floats
from tieback.runtime.compiled import Table, helper, kernel

_MOST_ROUNDS = 8
_PROGRESS = 0.02  # metres' worth


@kernel
def tighten(scene: Scene, bench: Bench, links: Table, xy: Floats, count: int) -> int:
    """Reshapes the first `count` rows of `xy` between their ends, and returns their new count."""
    link = links[0]
    span = math.hypot(xy[count - 1, 0] - xy[0, 0], xy[count - 1, 1] - xy[0, 1])
    _gather_round(scene, bench.tracks, xy[:count], span / 2, len(bench.moving))
    floor = span * link.least_price + scene.terms.bend + _PROGRESS * scene.terms.metre
    cost = path_cost(scene, link, xy, 0, count - 1)
    for _ in range(_MOST_ROUNDS):
        if cost < floor:
            break
        count = square_crossings(scene, bench, link, xy, count)
        count = drop_bends(scene, bench, link, xy, count)
        count = wrap_corners(scene, bench, link, xy, count)
        count = take_detours(scene, bench, link, xy, count)
        settle_bends(scene, bench, link, xy, count)
        count = drop_bends(scene, bench, link, xy, count)
        count = add_bends(scene, bench, link, xy, count)
        before, cost = cost, path_cost(scene, link, xy, 0, count - 1)
        if before - cost < _PROGRESS * scene.terms.metre:
            break
    return count


@kernel
def weigh(scene: Scene, links: Table, xy: Floats) -> tuple[float, float]:
    """What a corridor costs by itself, and what a unit of flow pays in it."""
    cost, pipe = (len(xy) - 1) * scene.terms.bend, 0.0
    for n in range(len(xy) - 1):
        cost += ground_cost(scene, links[0], xy[n, 0], xy[n, 1], xy[n + 1, 0], xy[n + 1, 1])
        pipe += scene.state[0].pipe
    return cost, pipe


@kernel
def lay_tracks(scene: Scene, tracks: Table, links: Table, xy: Floats) -> float:
    """Lists a corridor among the tracks, and returns the penalty for its crowding the others."""
    _gather_round(scene, tracks, xy, 0.0, 0)
    state, cost = scene.state[0], 0.0
    for n in range(len(xy) - 1):
        set_track(tracks[state.tracks], links[0], xy[n, 0], xy[n, 1], xy[n + 1, 0], xy[n + 1, 1])
        cost += crowding(scene.terms, tracks[state.tracks], scene.near[: state.near])
        state.tracks += 1
    return cost


@kernel
def lift_tracks(scene: Scene, tracks: Table, run: int, xy: Floats) -> float:
    """Undoes `lay_tracks`, and returns the penalty that goes with them."""
    _gather_round(scene, tracks, xy, 0.0, 0)
    state, cost = scene.state[0], 0.0
    for n in range(state.tracks - 1, -1, -1):
        if tracks[n].run == run:
            cost += crowding(scene.terms, tracks[n], scene.near[: state.near])
            state.tracks -= 1
            tracks[n] = tracks[state.tracks]
    return cost


@helper
def _gather_round(scene: Scene, tracks: Table, xy: Floats, margin: float, room: int) -> None:
    west = south = math.inf
    east = north = -math.inf
    for n in range(len(xy)):
        west, east = min(west, xy[n, 0]), max(east, xy[n, 0])
        south, north = min(south, xy[n, 1]), max(north, xy[n, 1])
    margin += scene.terms.spacing
    gather(scene, tracks, west - margin, south - margin, east + margin, north + margin, room)
