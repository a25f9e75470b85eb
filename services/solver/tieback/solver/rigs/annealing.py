"""Anneals by ruin and recreate: takes out some wells, and puts each back where it adds least."""

import math
from collections.abc import Iterator
from random import random as chance
from random import randrange, seed
from typing import NamedTuple

import numpy as np

from tieback.model.arrays import Floats, Ints
from tieback.runtime.compiled import helper, inlined, kernel
from tieback.solver.rigs.fleet import NONE, Fleet, cost_of, distance_to, fits, loss_of, new_clock
from tieback.solver.rigs.tours import COST, DISTANCE, LOSS, Tours, each_tour, sums_of, tours_of

_MOST_TAKEN, _MOST_RETRIED = 14, 12  # wells in one move: from tours, and from those left out
_BLINK = 0.02  # the chance of overlooking a place
_HOT, _COLD = 0.25, 0.002  # in mean losses of a well
_WORK = 400_000  # places looked at between two looks at the clock, roughly


class _Bench(NamedTuple):
    now: Tours
    trial: Tours
    best: Tours
    nearest: Ints  # by well: all wells, itself first
    hand: Ints  # the wells to put back
    clock: Floats
    exchange: float  # the distance that a unit of cost is worth, if a budget limits short moves


class Annealing:
    def __init__(self, fleet: Fleet, first_seed: int) -> None:
        self._fleet, self._random = fleet, np.random.default_rng(first_seed)
        between = fleet.distances[len(fleet.rigs) :].copy()
        np.fill_diagonal(between, -1)
        self._nearest = np.argsort(between, kind="stable")

    def cycle(self, start: Tours, moves: int) -> Iterator[Tours]:
        """From hot to cold. Yields its best so far at short intervals."""
        fleet, sums = self._fleet, sums_of(self._fleet, start)
        scale = sums[DISTANCE if fleet.by_distance else COST] / max(start.sizes.sum(), 1) or 1.0
        is_traded = fleet.by_distance and fleet.budget < math.inf and sums[COST] > 0
        exchange = 20 * sums[DISTANCE] / sums[COST] if is_traded else 0.0
        now, trial, best = (tours_of(fleet, each_tour(start)) for _ in range(3))
        hand = np.zeros(len(fleet.wells), np.int64)
        bench = _Bench(now, trial, best, self._nearest, hand, new_clock(fleet), float(exchange))
        batch = max(min(_WORK // (len(fleet.wells) + len(fleet.rigs)), moves // 20), 1)
        for done in range(0, moves, batch):
            heat = scale * _HOT * (_COLD / _HOT) ** (done / moves)
            _anneal(fleet, bench, batch, float(heat), int(self._random.integers(2**31)))
            yield tours_of(fleet, each_tour(best))


@kernel
def _anneal(fleet: Fleet, bench: _Bench, moves: int, heat: float, own_seed: int) -> None:
    seed(own_seed)
    now, best = _sums(fleet, bench.now)[LOSS], _sums(fleet, bench.best)[LOSS]
    for _ in range(moves):
        _recreate(fleet, bench, _ruin(fleet, bench))
        loss, cost = _sums(fleet, bench.trial)
        if cost <= fleet.budget and loss < now - heat * math.log(1 - chance()):
            now = loss
            _copy(bench.trial, bench.now)
            if loss < best:
                best = loss
                _copy(bench.trial, bench.best)
        else:
            _copy(bench.now, bench.trial)


@helper
def _ruin(fleet: Fleet, bench: _Bench) -> int:
    """Takes neighbours, or any wells, or whole tours. Returns how many are in the hand."""
    tours, wells, held = bench.trial, len(fleet.wells), 0
    first, style = randrange(wells), randrange(4)
    for n in range(wells):
        if held < _MOST_RETRIED and tours.rig_of[(first + n) % wells] == NONE:
            bench.hand[held], held = (first + n) % wells, held + 1
    enough = held + 1 + randrange(_MOST_TAKEN)
    for n in range(min(wells, 2 * _MOST_TAKEN)):
        well = bench.nearest[first, n] if style < 2 else randrange(wells)
        rig = tours.rig_of[well]
        if held >= enough or rig == NONE:
            continue
        at = 0
        while tours.wells[rig, at] != well:
            at += 1
        low, high = at, at + 1
        if style % 2:
            low, high = max(at - randrange(6), 0), min(high + randrange(6), tours.sizes[rig])
        held = _take(bench, rig, low, high, held)
        # In a matrix, the way past a well may be longer than the way through it.
        if not fits(fleet, rig, tours.wells[rig], tours.sizes[rig], NONE, 0, bench.clock):
            held = _take(bench, rig, 0, tours.sizes[rig], held)
    return held


@helper
def _take(bench: _Bench, rig: int, low: int, high: int, held: int) -> int:
    tours = bench.trial
    for n in range(low, high):
        bench.hand[held], held = tours.wells[rig, n], held + 1
        tours.rig_of[tours.wells[rig, n]] = NONE
    for n in range(high, tours.sizes[rig]):
        tours.wells[rig, n - high + low] = tours.wells[rig, n]
    tours.sizes[rig] -= high - low
    return held


@helper
def _recreate(fleet: Fleet, bench: _Bench, held: int) -> None:
    tours, spent = bench.trial, _sums(fleet, bench.trial)[COST]
    exchange = bench.exchange * chance() ** 4
    # A well may pay only together with its neighbours, so at times all go back whatever they add.
    is_bold = chance() < 0.3
    for left in range(held, 0, -1):
        n = randrange(left)
        well, bench.hand[n] = bench.hand[n], bench.hand[left - 1]
        least = math.inf if is_bold else fleet.wells[well].penalty
        rig, at, price = _best_place(fleet, bench, well, least, fleet.budget - spent, exchange)
        if rig != NONE:
            for n in range(tours.sizes[rig], at, -1):
                tours.wells[rig, n] = tours.wells[rig, n - 1]
            tours.wells[rig, at], tours.rig_of[well] = well, rig
            tours.sizes[rig] += 1
            spent += price


@inlined
def _best_place(
    fleet: Fleet, bench: _Bench, well: int, least: float, money: float, exchange: float
) -> tuple[int, int, float]:
    tours, chosen, place, price = bench.trial, NONE, 0, 0.0
    for rig in range(len(fleet.rigs)):
        size = tours.sizes[rig]
        for at in range(size + 1):
            last = tours.wells[rig, at - 1] if at else NONE
            cost, distance = cost_of(fleet, rig, last, well), distance_to(fleet, rig, last, well)
            if at < size:
                then = tours.wells[rig, at]
                cost += cost_of(fleet, rig, well, then) - cost_of(fleet, rig, last, then)
                distance += distance_to(fleet, rig, well, then)
                distance -= distance_to(fleet, rig, last, then)
            loss = distance + exchange * cost if fleet.by_distance else cost
            if (
                loss < least
                and cost <= money
                and fits(fleet, rig, tours.wells[rig], size, well, at, bench.clock)
                and chance() > _BLINK
            ):
                least, chosen, place, price = loss, rig, at, cost
    return chosen, place, price


@helper
def _sums(fleet: Fleet, tours: Tours) -> tuple[float, float]:
    """The LOSS and the COST."""
    loss = cost = 0.0
    for rig in range(len(fleet.rigs)):
        last = NONE
        for n in range(tours.sizes[rig]):
            well = tours.wells[rig, n]
            loss += loss_of(fleet, rig, last, well)
            cost += cost_of(fleet, rig, last, well)
            last = well
    for well in range(len(fleet.wells)):
        if tours.rig_of[well] == NONE:
            loss += fleet.wells[well].penalty
    return loss, cost


@helper
def _copy(source: Tours, target: Tours) -> None:
    for rig in range(len(source.sizes)):
        target.sizes[rig] = source.sizes[rig]
        for n in range(source.sizes[rig]):
            target.wells[rig, n] = source.wells[rig, n]
    for well in range(len(source.rig_of)):
        target.rig_of[well] = source.rig_of[well]
