"""The rule of Groussi and Chalah (1994): always take the cheapest next rig and well."""

import numpy as np

from tieback.model.arrays import Floats
from tieback.runtime.compiled import kernel
from tieback.solver.rigs.fleet import NONE, Fleet, cost_of, fits, loss_of, new_clock
from tieback.solver.rigs.tours import Tours, tours_of


def greedy_tours(fleet: Fleet) -> Tours:
    _extend(fleet, tours := tours_of(fleet), new_clock(fleet))
    return tours


@kernel
def _extend(fleet: Fleet, tours: Tours, clock: Floats) -> None:
    spent = 0.0
    while True:
        least, chosen_rig, chosen, price = np.inf, NONE, NONE, 0.0
        for rig in range(len(fleet.rigs)):
            size = tours.sizes[rig]
            last = tours.wells[rig, size - 1] if size else NONE
            for well in range(len(fleet.wells)):
                if tours.rig_of[well] != NONE:
                    continue
                loss = loss_of(fleet, rig, last, well)
                if loss >= min(least, fleet.wells[well].penalty):
                    continue
                cost = cost_of(fleet, rig, last, well)
                if spent + cost <= fleet.budget and fits(
                    fleet, rig, tours.wells[rig], size, well, size, clock
                ):
                    least, chosen_rig, chosen, price = loss, rig, well, cost
        if chosen == NONE:
            return
        tours.wells[chosen_rig, tours.sizes[chosen_rig]] = chosen
        tours.sizes[chosen_rig] += 1
        tours.rig_of[chosen] = chosen_rig
        spent += price
