from dataclasses import replace

import numpy as np
import pytest

from tieback.geometry.rigs.audit import confirm
from tieback.model.errors import TiebackError
from tieback.model.rigs import Campaign, CampaignWell, Rig, Rota, Totals

RIG = Rig("R", drill_rate=100, move_rate=10, day_cost=3, move_cost=2, remaining_depth=200)
A, B = CampaignWell("A", 1000, overrun_days=6), CampaignWell("B", 500, overrun_days=4)
CAMPAIGN = Campaign((RIG,), (A, B), 30, distances=np.array([30.0, 70, 0, 40, 40, 0]))


def rota(wells=(0, 1), starts=(5, 19), ends=(15, 24)):
    return Rota(np.zeros(len(wells), int), *map(np.array, (wells, starts, ends)), 0, None)


def test_a_schedule_is_priced_as_by_hand():
    schedule = confirm(replace(CAMPAIGN, overruns=1), rota())
    assert (schedule.totals, schedule.utilisation) == (Totals(2, 45 + 140, 70, 0), {"R": 0.8})
    assert confirm(replace(CAMPAIGN, flat_fee=50, flat_distance=35), rota()).totals.cost == 155


@pytest.mark.parametrize(
    ("changes", "given", "fault"),
    [
        ({}, rota(starts=(4, 19), ends=(14, 24)), "starts A too early"),
        ({}, rota(ends=(15, 23)), "wrong time for B"),
        ({}, rota([0], [5], [15]), "leaves out B"),
        ({}, rota([0, 0], [5, 15], [15, 25]), "twice"),
        ({"horizon": 23}, rota(), "pass the horizon"),
        ({"overruns": 2}, rota(), "pass the horizon from A"),
        ({"budget": 184}, rota(), "over the budget"),
        ({"max_utilisation": 0.79}, rota(), "too many days"),
        ({"rigs": (replace(RIG, max_depth=999),)}, rota(), "depth of A"),
        ({"wells": (A, replace(B, earliest=20))}, rota(), "starts B too early"),
        ({"wells": (A, replace(B, latest=23))}, rota(), "ends B too late"),
        ({"wells": (A, replace(B, priority=1))}, rota(), "priorities"),
    ],
)
def test_each_broken_rule_is_named(changes, given, fault):
    with pytest.raises(TiebackError, match=fault):
        confirm(replace(CAMPAIGN, **changes), given)
