"""Every method is held against exhaustive search on tiny networks with side constraints."""

import math
from dataclasses import replace
from functools import cache

import pytest

from tests.support.networks import (
    best_of,
    brute_force,
    findings_of,
    random_network,
    with_side_constraints,
)
from tests.support.seeds import partly_slow
from tieback.solver.design.bound.lagrangian import Relaxation, Schedule

SEEDS = partly_slow(range(60), quick_every=7)


@cache
def case(seed):
    network = with_side_constraints(random_network(seed), seed)
    return network, brute_force(network)


def test_the_cases_are_mostly_feasible_and_the_constraints_bind():
    optima = [case(seed)[1] for seed in range(8)]
    assert sum(map(math.isfinite, optima)) >= 5
    unconstrained = [
        brute_force(replace(case(seed)[0], side_constraints=None)) for seed in range(8)
    ]
    assert (
        sum(with_them > without for with_them, without in zip(optima, unconstrained, strict=True))
        >= 2
    )


@pytest.mark.parametrize("method", ["auto", "milp"])
@pytest.mark.parametrize("seed", SEEDS)
def test_an_exact_method_finds_the_optimum_or_proves_that_there_is_none(seed, method):
    network, optimum = case(seed)
    findings = findings_of(network, method, time_limit=5, gap=0)
    cost, bound = best_of(findings)
    assert cost == pytest.approx(optimum)
    assert any(finding.shortage for finding in findings) == math.isinf(optimum)
    assert bound <= optimum + 1e-6


@pytest.mark.parametrize("seed", SEEDS)
def test_no_solution_is_cheaper_than_the_optimum_and_no_bound_is_dearer(seed):
    network, optimum = case(seed)
    assert best_of(findings_of(network, "greedy"))[0] >= optimum - 1e-6
    bounds = Relaxation(network, 10_000).improve(Schedule(40, (1, 0.1), (0.1, 0.01)))
    assert math.isinf(optimum) or max(bounds) <= optimum + 1e-6
