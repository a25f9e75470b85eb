"""Bounds for any size: rigs may share a well, and each comes to it from the nearest site.

Each rig's days and the budget get a price, and each well then goes where it costs least. Any prices
give a bound. Good ones are found on a smoothed copy of it, which is sharpened step by step.
"""

import math
from collections.abc import Callable

import numpy as np
from scipy.optimize import minimize
from scipy.special import logsumexp

from tieback.model.arrays import Floats
from tieback.solver.rigs.fleet import Fleet

_SHARPEST, _SHARPENING = 1e-5, 5  # the blur, in mean losses of a well; and its fall in each step
_EVALUATIONS = 6e6  # of a pair of rig and well, in one step


class Shares:
    def __init__(self, fleet: Fleet, is_over: Callable[[], bool]) -> None:
        rigs, self._fleet, self._is_over = fleet.rigs[:, None], fleet, is_over
        nearest = np.minimum(fleet.distances[: len(rigs)], fleet.distances[len(rigs) :].min(axis=0))
        self._room = np.maximum(fleet.most_worked - fleet.rigs["ready"], 0)
        self._is_barred = fleet.drill_days + nearest * rigs["pace"] > self._room[:, None]
        self._distance, drilling = np.where(self._is_barred, 0, [nearest, fleet.drill_days])
        self._days = drilling + self._distance * rigs["pace"]
        self._cost = drilling * rigs["day_cost"] + fleet.flat_fee * (self._distance > 0)
        self._cost += rigs["move_cost"] * np.maximum(self._distance - fleet.flat_distance, 0)

    def least_loss(self) -> float:
        fleet = self._fleet
        loss = self._distance if fleet.by_distance else self._cost
        return self._bound(loss, fleet.wells["penalty"], fleet.budget, math.inf, loss.mean())

    def days_missing(self) -> float:
        """The least that the rigs would together have to work beyond their time."""
        days = self._days
        return self._bound(0 * days, days.max(axis=0), math.inf, 1.0, days.mean())

    def _bound(
        self, loss: Floats, penalties: Floats, budget: float, dearest_day: float, usual: float
    ) -> float:
        loss = np.where(self._is_barred, np.inf, loss)
        cost, budget = (self._cost, budget) if budget < math.inf else (0 * self._cost, 0.0)
        limits = np.append(self._room, budget)
        units = np.append(np.full(len(loss), self._days.mean() or 1), cost.mean() or 1)

        def offers(prices: Floats) -> Floats:
            return np.vstack([loss + prices[:-1, None] * self._days + prices[-1] * cost, penalties])

        def smoothed(scaled: Floats, blur: float) -> tuple[float, Floats]:
            """Negated, and with prices in units of the blur, as the minimiser wants it."""
            exponents = offers(scaled * blur / units) / -blur
            softest = logsumexp(exponents, axis=0)
            shares = np.exp(exponents[:-1] - softest)
            used = np.append((shares * self._days).sum(axis=1), (shares * cost).sum())
            return softest.sum() + scaled @ (limits / units), (limits - used) / units

        prices, blur = np.zeros(len(limits)), max(penalties.mean(), usual) or 1.0
        best = float(offers(prices).min(axis=0).sum())
        while blur > _SHARPEST * (usual or 1) and not self._is_over():
            blur /= _SHARPENING
            scaled = minimize(
                smoothed,
                prices * units / blur,
                args=(blur,),
                jac=True,
                bounds=[(0, dearest_day * unit / blur) for unit in units],
                options={"maxfun": min(int(_EVALUATIONS / loss.size), 100), "ftol": 1e-13},
            ).x
            prices = scaled * blur / units
            best = max(best, float(offers(prices).min(axis=0).sum() - prices @ limits))
        return best
