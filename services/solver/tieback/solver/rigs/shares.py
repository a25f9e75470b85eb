"""Bounds for any size: rigs may share a well, and each comes to it from the nearest site."""

import numpy as np

from tieback.model.arrays import Floats
from tieback.solver.milp.program import ProgramBuilder
from tieback.solver.rigs.fleet import Fleet
from tieback.solver.rigs.linear import solve_linear


class Shares:
    def __init__(self, fleet: Fleet) -> None:
        rigs, self._fleet = fleet.rigs[:, None], fleet
        nearest = np.minimum(fleet.distances[: len(rigs)], fleet.distances[len(rigs) :].min(axis=0))
        days = fleet.drill_days + nearest * rigs["pace"]
        self._rig, self._well = pairs = np.nonzero(np.isfinite(days))
        own, distance, self._days = fleet.rigs[self._rig], nearest[pairs], days[pairs]
        self._cost = fleet.drill_days[pairs] * own["day_cost"] + fleet.flat_fee * (distance > 0)
        self._cost += own["move_cost"] * np.maximum(distance - fleet.flat_distance, 0)
        self._loss = distance if fleet.by_distance else self._cost

    def least_loss(self, seconds: float) -> float:
        return self._least(self._loss, self._fleet.wells["penalty"], seconds)

    def days_missing(self, seconds: float) -> float:
        """The least that the rigs would together have to work beyond their time."""
        return self._least(0 * self._loss, None, seconds)

    def _least(self, loss: Floats, penalties: Floats | None, seconds: float) -> float:
        fleet, builder = self._fleet, ProgramBuilder()
        shares = builder.variables("share", loss, np.inf)
        wells = builder.rows(len(fleet.wells), 1, 1)
        room = np.maximum(fleet.most_worked - fleet.rigs["ready"], 0)
        rigs = builder.rows(len(fleet.rigs), upper=room)
        builder.add(wells[self._well], shares)
        builder.add(rigs[self._rig], shares, self._days)
        if penalties is None:
            builder.add(rigs, builder.variables("overtime", np.ones(len(rigs)), np.inf), -1)
        else:
            builder.add(wells, builder.variables("left_out", penalties, np.inf))
            builder.add(builder.rows(1, upper=fleet.budget), shares, self._cost)
        optimum = solve_linear(builder.build(), seconds)
        return optimum.value if optimum else 0.0
