"""All rigs' tours, and what they come to."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from tieback.model.arrays import Floats, Ints
from tieback.model.rigs import Campaign, Rota, Totals
from tieback.runtime.compiled import kernel
from tieback.solver.rigs.fleet import (
    NONE,
    ON_TIME,
    Fleet,
    advance,
    cost_of,
    distance_to,
    loss_of,
    new_clock,
    wind,
)

LOSS, COST, DISTANCE = range(3)
Tour = tuple[int, tuple[int, ...]]  # a rig and its wells


class Tours(NamedTuple):
    wells: Ints  # a row for each rig, of which `sizes` tells how much is in use
    sizes: Ints
    rig_of: Ints  # by well


def tours_of(fleet: Fleet, tours: Iterable[tuple[int, Sequence[int]]] = ()) -> Tours:
    rigs, wells = fleet.drill_days.shape
    made = Tours(
        np.zeros((rigs, fleet.longest + 1), np.int64),
        np.zeros(rigs, np.int64),
        np.full(wells, NONE, np.int64),
    )
    for rig, own in tours:
        made.wells[rig, : len(own)], made.sizes[rig], made.rig_of[list(own)] = own, len(own), rig
    return made


def each_tour(tours: Tours) -> list[Tour]:
    sizes = enumerate(tours.sizes.tolist())
    return [(rig, tuple(tours.wells[rig, :size].tolist())) for rig, size in sizes if size]


def measured(fleet: Fleet, tour: Tour) -> tuple[Floats, Floats]:
    """Its LOSS, COST and DISTANCE, and the day on which each well ends."""
    sums, ends = np.zeros(3), np.zeros(len(tour[1]))
    _measure(fleet, tour[0], np.array(tour[1], np.int64), new_clock(fleet), sums, ends)
    return sums, ends


def sums_of(fleet: Fleet, tours: Tours) -> Floats:
    """The LOSS takes in the penalties."""
    sums = sum((measured(fleet, tour)[0] for tour in each_tour(tours)), np.zeros(3))
    sums[LOSS] += fleet.wells["penalty"][tours.rig_of == NONE].sum()
    return sums


def totals_of(campaign: Campaign, fleet: Fleet, tours: Tours) -> Totals:
    sums, drilled = sums_of(fleet, tours), np.flatnonzero(tours.rig_of != NONE)
    revenue = sum(campaign.wells[well].revenue for well in drilled)
    return Totals(len(drilled), sums[COST], sums[DISTANCE], revenue)


def rota_of(fleet: Fleet, tours: Tours, greedy: Totals) -> Rota:
    each = each_tour(tours)
    rig = np.repeat(np.arange(len(tours.sizes)), tours.sizes)
    well = np.array([well for _, wells in each for well in wells], np.int64)
    end = np.concatenate([np.zeros(0), *(measured(fleet, tour)[1] for tour in each)])
    start = np.maximum(end - fleet.drill_days[rig, well], 0)
    return Rota(rig, well, start, end, sums_of(fleet, tours)[LOSS], greedy)


@kernel
def _measure(fleet: Fleet, rig: int, tour: Ints, clock: Floats, sums: Floats, ends: Floats) -> None:
    wind(fleet, rig, clock)
    last = NONE
    for n in range(len(tour)):
        well = tour[n]
        is_allowed = advance(fleet, rig, last, well, clock)
        sums[LOSS] += loss_of(fleet, rig, last, well) if is_allowed else np.inf
        sums[COST] += cost_of(fleet, rig, last, well)
        sums[DISTANCE] += distance_to(fleet, rig, last, well)
        ends[n], last = clock[ON_TIME], well
