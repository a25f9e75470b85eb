"""A campaign as tables, and what one more well adds to a tour."""

import math
from typing import NamedTuple

import numpy as np

from tieback.model.arrays import Floats, Ints
from tieback.model.campaign_rules import penalties
from tieback.model.rigs import SLACK, Campaign, Objective
from tieback.runtime.compiled import Table, inlined, record, table

NONE = -1
# A tour's clock has the days worked, and then the day reached after 0, 1, 2, ... overruns.
WORKED, ON_TIME = 0, 1

_RIG = record(ready=float, pace=float, move_cost=float, day_cost=float)
_WELL = record(earliest=float, latest=float, overrun=float, rank=float, penalty=float)


class Fleet(NamedTuple):
    rigs: Table
    wells: Table
    drill_days: Floats  # by rig and well; infinite for one too deep
    distances: Floats  # by site and well; the rigs are the first sites
    horizon: float
    most_worked: float
    budget: float
    flat_fee: float
    flat_distance: float
    overruns: int
    by_distance: bool
    longest: int  # no tour has more wells


def fleet_of(campaign: Campaign) -> Fleet:
    def of(sites: tuple[object, ...], name: str) -> Floats:
        values = (getattr(site, name) for site in sites)
        return np.array([math.inf if value is None else value for value in values], np.float64)

    rigs, wells, loose = campaign.rigs, campaign.wells, 1 + SLACK / 2
    rate, depth = of(rigs, "drill_rate"), of(wells, "depth")
    days = np.where(depth <= of(rigs, "max_depth")[:, None], depth / rate[:, None], np.inf)
    distances = campaign.distances.reshape(-1, len(wells)).copy()
    np.fill_diagonal(distances[len(rigs) :], np.inf)
    horizon = campaign.horizon * loose
    longest = max(int((np.sort(days).cumsum(axis=1) <= horizon).sum(axis=1).max()), 1)
    return Fleet(
        table(
            len(rigs),
            _RIG,
            ready=of(rigs, "remaining_depth") / rate,
            pace=1 / of(rigs, "move_rate"),
            move_cost=of(rigs, "move_cost"),
            day_cost=of(rigs, "day_cost"),
        ),
        table(
            len(wells),
            _WELL,
            earliest=of(wells, "earliest"),
            latest=of(wells, "latest") * loose,
            overrun=of(wells, "overrun_days"),
            rank=of(wells, "priority"),
            penalty=penalties(campaign),
        ),
        days,
        distances,
        horizon,
        horizon * (campaign.max_utilisation or 1.0),
        math.inf if campaign.budget is None else campaign.budget * loose,
        float(campaign.flat_fee),
        float(campaign.flat_distance),
        min(campaign.overruns, longest),
        campaign.objective is Objective.DISTANCE,
        longest,
    )


def new_clock(fleet: Fleet) -> Floats:
    return np.zeros(ON_TIME + 1 + fleet.overruns)


@inlined
def distance_to(fleet: Fleet, rig: int, last: int, well: int) -> float:
    """From the rig's last well, or from where it stands if that is NONE."""
    distance: float = fleet.distances[rig if last == NONE else len(fleet.rigs) + last, well]
    return distance


@inlined
def cost_of(fleet: Fleet, rig: int, last: int, well: int) -> float:
    """Of the move and the drilling. Infinite if either is barred."""
    distance, days = distance_to(fleet, rig, last, well), fleet.drill_days[rig, well]
    if distance + days == math.inf:
        return math.inf
    cost: float = days * fleet.rigs[rig].day_cost
    if distance > 0:
        cost += fleet.flat_fee + fleet.rigs[rig].move_cost * max(distance - fleet.flat_distance, 0)
    return cost


@inlined
def loss_of(fleet: Fleet, rig: int, last: int, well: int) -> float:
    """What the objective counts of them."""
    if fleet.by_distance:
        return distance_to(fleet, rig, last, well)
    return cost_of(fleet, rig, last, well)


@inlined
def wind(fleet: Fleet, rig: int, clock: Floats) -> None:
    for n in range(len(clock)):
        clock[n] = fleet.rigs[rig].ready


@inlined
def advance(fleet: Fleet, rig: int, last: int, well: int, clock: Floats) -> bool:
    """Moves the clock to the end of the well's drilling. False if that breaks a rule."""
    own, days = fleet.wells[well], fleet.drill_days[rig, well]
    move = distance_to(fleet, rig, last, well) * fleet.rigs[rig].pace
    clock[WORKED] += move + days
    for n in range(ON_TIME, len(clock)):
        clock[n] = max(clock[n] + move, own.earliest) + days
    for n in range(len(clock) - 1, ON_TIME, -1):
        clock[n] = max(clock[n], clock[n - 1] + own.overrun)
    is_in_order = last == NONE or fleet.wells[last].rank <= own.rank
    is_in_time = clock[ON_TIME] <= own.latest and clock[len(clock) - 1] <= fleet.horizon
    return bool(is_in_order and is_in_time and clock[WORKED] <= fleet.most_worked)


@inlined
def fits(fleet: Fleet, rig: int, tour: Ints, size: int, well: int, at: int, clock: Floats) -> bool:
    """Whether a tour keeps the rules with a well put in at a place; or as it is, for NONE."""
    wind(fleet, rig, clock)
    last = NONE
    for n in range(size + (well != NONE)):
        following = tour[n] if well == NONE or n < at else well if n == at else tour[n - 1]
        if not advance(fleet, rig, last, following, clock):
            return False
        last = following
    return True
