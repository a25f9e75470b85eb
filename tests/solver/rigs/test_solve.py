import itertools
from dataclasses import replace

import numpy as np
import pytest

from tests.support.campaigns import random_campaign
from tests.support.seeds import partly_slow
from tieback.geometry.rigs.audit import confirm
from tieback.model.campaign_rules import objective_bound
from tieback.model.errors import TiebackError
from tieback.model.options import Method, SolveOptions
from tieback.model.rigs import Campaign, CampaignWell, Rig, Rota
from tieback.solver.common.record import Record
from tieback.solver.rigs.solve import schedule_rigs


def every_schedule(campaign):
    """Those that the checker accepts, of all orders of all choices."""
    count = len(campaign.wells)
    for size in range(count + 1):
        for order, cut in itertools.product(
            itertools.permutations(range(count), size), range(size + 1)
        ):
            days = []
            for n, tour in enumerate((order[:cut], order[cut:])):
                rig, site = campaign.rigs[n], n
                day = rig.remaining_depth / rig.drill_rate
                for w in tour:
                    move = float(campaign.distances[site * count + w]) / rig.move_rate
                    start = max(day + move, campaign.wells[w].earliest)
                    day, site = start + campaign.wells[w].depth / rig.drill_rate, 2 + w
                    days.append((start, day))
            if any(end > campaign.horizon for _, end in days):
                continue
            starts, ends = np.array(days).reshape(-1, 2).T
            rigs = np.repeat([0, 1], [cut, size - cut])
            try:
                yield confirm(campaign, Rota(rigs, np.array(order, int), starts, ends, 0, None))
            except TiebackError:
                continue


def solved(campaign, start=None, **options):
    options = SolveOptions(gap=0, **options)
    best = Record(options, lambda *_: None)
    return schedule_rigs(campaign, start, options, best), best


@pytest.mark.parametrize("seed", partly_slow(range(40), quick_every=3))
def test_it_proves_what_exhaustive_search_finds(seed):
    campaign = random_campaign(seed)
    objective, schedules = campaign.objective, list(every_schedule(campaign))
    shortfall, best = solved(campaign)
    if not schedules:
        assert shortfall.is_proven
        assert len(shortfall.wells)
        return
    values = [schedule.totals.by(objective) for schedule in schedules]
    optimum = (min if objective.takes_all else max)(values)
    assert confirm(campaign, best.solution).totals.by(objective) == pytest.approx(optimum)
    assert objective_bound(campaign, best.bound) == pytest.approx(optimum, abs=1e-4)


@pytest.mark.parametrize("seed", [0, 1, 2, 3, 6, 7])
def test_the_proof_needs_no_help_from_the_search(seed):
    campaign = replace(random_campaign(seed, wells=8), horizon=330.0, budget=None)
    (lack, alone), (_, helped) = solved(campaign, method=Method.MILP), solved(campaign)
    assert alone.cost == pytest.approx(helped.cost)
    assert lack.is_proven if lack else alone.bound == pytest.approx(alone.cost)


def test_a_search_repeats_and_goes_on_from_its_start():
    campaign = replace(random_campaign(3, wells=30), horizon=500.0, budget=None)
    first, second = (solved(campaign, iterations=500)[1].solution for _ in range(2))
    assert first.well.tolist() == second.well.tolist()
    assert solved(campaign, method=Method.GREEDY)[1].cost > first.cost
    assert solved(campaign, first, method=Method.GREEDY)[1].cost == first.cost


def test_a_fleet_too_large_for_tours_still_gets_a_bound_or_its_missing_days():
    rigs = tuple(Rig(f"R{n}", 10 * (1 + n % 2), 1, 5 + 25 * (n % 2)) for n in range(60))
    wells = tuple(CampaignWell(f"W{n}", 100) for n in range(300))
    campaign = Campaign(rigs, wells, 40, distances=np.zeros(360 * 300))
    best = solved(campaign, method=Method.GREEDY)[1]
    assert (best.cost, best.bound) == pytest.approx((120 * 50 + 180 * 150,) * 2, rel=1e-3)
    shortfall = solved(replace(campaign, horizon=30))[0]
    assert (shortfall.days, len(shortfall.wells)) == (pytest.approx(30 * 5, rel=1e-2), 30)
