"""Finds a rig's tours of low reduced cost, depth first.

A branch is cut by the best that any continuation could add if wells might be drilled twice, though
not with only one other between, and if days were rounded down to whole ticks. It is cut, too, by
what all the wells left could add at their cheapest, which is sharper on a long horizon.
"""

import math
from typing import NamedTuple

import numpy as np

from tieback.model.arrays import Bools, Floats, Ints
from tieback.runtime.compiled import helper, kernel
from tieback.solver.rigs.fleet import (
    NONE,
    ON_TIME,
    WORKED,
    Fleet,
    advance,
    cost_of,
    distance_to,
    loss_of,
    new_clock,
    wind,
)
from tieback.solver.rigs.tours import Tour

_STOP = -2  # in place of a next well
_TICKS = 180  # in the horizon; more, if a well would otherwise take none
_MOST_STEPS = 5e8  # of the tables of continuations, for all rigs
_ROOM = 2_000_000  # wells in the tours found at once


class _Desk(NamedTuple):
    """The last of the wells' rows, which NONE picks, is for the rig's start."""

    step_cost: Floats  # by last well and next
    step_ticks: Ints
    best_rest: Floats  # by ticks left and last well
    best_next: Ints
    other_rest: Floats  # the best that goes on to another well than best_next
    gain: Floats  # by well: its cheapest step, if that is below 0
    gain_left: Floats  # by depth, as those that follow
    path: Ints
    tried: Ints
    reduced: Floats
    clocks: Floats
    is_taken: Bools
    found: Ints  # tours, each ended by NONE
    tick: float


class Priced(NamedTuple):
    tours: list[Tour]
    least: float  # no tour of the rig has a lower reduced cost
    is_whole: bool


class Pricer:
    def __init__(self, fleet: Fleet) -> None:
        self._fleet, wells, depth = fleet, len(fleet.wells), fleet.longest + 2
        tick = min(fleet.most_worked / _TICKS, float(fleet.drill_days.min()))
        ticks = int(fleet.most_worked / tick) + 2
        self.is_affordable = ticks * wells**2 * len(fleet.rigs) <= _MOST_STEPS and ticks <= 20_000
        if self.is_affordable:
            steps, rests = (wells + 1, wells), (ticks, wells + 1)
            self._desk = _Desk(
                np.zeros(steps),
                np.zeros(steps, np.int64),
                np.zeros(rests),
                np.zeros(rests, np.int64),
                np.zeros(rests),
                np.zeros(wells),
                np.zeros(depth),
                np.zeros(depth, np.int64),
                np.zeros(depth, np.int64),
                np.zeros(depth),
                np.tile(new_clock(fleet), (depth, 1)),
                np.zeros(wells, bool),
                np.zeros((_ROOM // depth, depth), np.int64),
                tick,
            )

    def price(
        self, rig: int, prizes: Floats, money: float, below: float, nodes: int, *, every: bool
    ) -> Priced:
        """Every tour below a reduced cost, or else ever better ones. `money` prices the budget."""
        count, least, is_whole = _price(
            self._fleet, self._desk, rig, prizes, float(money), float(below), nodes, every
        )
        rows = self._desk.found[:count].tolist()
        return Priced([(rig, tuple(row[: row.index(NONE)])) for row in rows], least, is_whole)


@kernel
def _price(
    fleet: Fleet,
    desk: _Desk,
    rig: int,
    prizes: Floats,
    money: float,
    below: float,
    nodes: int,
    every: bool,
) -> tuple[int, float, bool]:
    relaxed = _tabulate(fleet, desk, rig, prizes, money)
    wind(fleet, rig, desk.clocks[0])
    depth = count = desk.tried[0] = 0
    desk.path[0], desk.reduced[0] = NONE, 0.0
    while depth >= 0:
        last, well = desk.path[depth], desk.tried[depth]
        if well == len(fleet.wells):
            desk.is_taken[last] &= depth == 0
            depth -= 1
            continue
        desk.tried[depth] += 1
        reduced, clock = desk.reduced[depth] + desk.step_cost[last, well], desk.clocks[depth + 1]
        desk.gain_left[depth + 1] = desk.gain_left[depth] - desk.gain[well]
        if desk.is_taken[well] or reduced + min(desk.gain_left[depth + 1], 0) >= below:
            continue
        for n in range(len(clock)):
            clock[n] = desk.clocks[depth, n]
        if not advance(fleet, rig, last, well, clock):
            continue
        left = _ticks_left(fleet, desk, clock)
        turns_back = depth > 0 and desk.best_next[left, well] == last
        if reduced + (desk.other_rest if turns_back else desk.best_rest)[left, well] >= below:
            continue
        nodes, depth = nodes - 1, depth + 1
        if nodes < 0 or count == len(desk.found):
            return count, relaxed, False
        desk.path[depth], desk.tried[depth], desk.reduced[depth] = well, 0, reduced
        desk.is_taken[well] = True
        if reduced < below:
            for n in range(depth):
                desk.found[count, n] = desk.path[n + 1]
            desk.found[count, depth], count = NONE, count + 1
            below = below if every else reduced
    return count, relaxed if every else below, True


@helper
def _tabulate(fleet: Fleet, desk: _Desk, rig: int, prizes: Floats, money: float) -> float:
    """Returns the best of the relaxed tours."""
    wells, ticks = len(fleet.wells), len(desk.best_rest)
    desk.gain_left[0] = 0
    for well in range(wells):
        desk.is_taken[well], desk.gain[well] = False, 0
        for last in range(NONE, wells):
            days = distance_to(fleet, rig, last, well) * fleet.rigs[rig].pace
            days += fleet.drill_days[rig, well]
            desk.step_cost[last, well], desk.step_ticks[last, well] = math.inf, ticks
            is_in_order = last == NONE or fleet.wells[last].rank <= fleet.wells[well].rank
            if days <= fleet.most_worked and is_in_order:
                cost = loss_of(fleet, rig, last, well) + money * cost_of(fleet, rig, last, well)
                desk.step_cost[last, well] = cost - prizes[well]
                desk.step_ticks[last, well] = max(int(days / desk.tick), 1)
                desk.gain[well] = min(desk.gain[well], cost - prizes[well])
        desk.gain_left[0] += desk.gain[well]
    for left in range(ticks):
        for last in range(NONE, wells):
            best = other = 0.0
            chosen = _STOP
            for well in range(wells):
                then = left - desk.step_ticks[last, well]
                if then >= 0:
                    turns_back = desk.best_next[then, well] == last
                    rest = desk.other_rest[then, well] if turns_back else desk.best_rest[then, well]
                    value = desk.step_cost[last, well] + rest
                    if value < best:
                        other = best
                        best, chosen = value, well
                    elif value < other:
                        other = value
            desk.best_rest[left, last], desk.other_rest[left, last] = best, other
            desk.best_next[left, last] = chosen
    wind(fleet, rig, desk.clocks[0])
    relaxed: float = desk.best_rest[_ticks_left(fleet, desk, desk.clocks[0]), NONE]
    return max(relaxed, float(desk.gain_left[0]))


@helper
def _ticks_left(fleet: Fleet, desk: _Desk, clock: Floats) -> int:
    days = min(fleet.most_worked - clock[WORKED], fleet.horizon - clock[ON_TIME + fleet.overruns])
    return int(max(days, 0) / desk.tick + 1e-6)
