import math
from dataclasses import replace

import numpy as np
import pytest

from tests.support.networks import any_network, best_of, brute_force, findings_of, make_network
from tieback.model.errors import BadInputError
from tieback.solver.design.flows import broken_rule, repriced
from tieback.solver.design.validate import validate

# The source has a way for 10 by node 1, and a way for 3 by node 2. Arc 4 is the gate.
TWO_WAYS = make_network(
    [
        (0, 1, 0, [(1, 5)]),
        (1, 3, 0, [(1, 5)]),
        (0, 2, 0, [(1, 1)]),
        (2, 3, 0, [(1, 2)]),
        (3, 4, 0, [(1, 0)]),
    ],
    [(0, 1, 0)],
    [4],
)


def costs_of(findings):
    return [finding.flows.cost for finding in findings if finding.flows]


@pytest.mark.parametrize("options", [{"iterations": 100}, {"time_limit": 20}])
def test_the_first_solution_is_coarse_and_the_last_is_the_best_of_all(options):
    findings = findings_of(replace(TWO_WAYS, coarse_arcs=np.array([0, 1])), "auto", **options)
    assert costs_of(findings) == [10, 3]
    assert best_of(findings)[1] <= 3


def test_coarse_arcs_that_hold_no_solution_are_passed_over():
    findings = findings_of(replace(TWO_WAYS, coarse_arcs=np.array([0, 3])), "auto")
    assert best_of(findings) == (3, 3)


def test_the_greedy_method_takes_all_arcs():
    findings = findings_of(replace(TWO_WAYS, coarse_arcs=np.array([0, 1])), "greedy")
    assert costs_of(findings) == [3]


@pytest.mark.parametrize("seed", [*range(20), *range(10_000, 10_010)])
def test_whatever_arcs_are_coarse_the_optimum_lies_between_the_bounds_and_the_costs(seed):
    network = any_network(seed)
    optimum = brute_force(network)
    is_coarse = np.random.default_rng(seed).random(network.arcs) < 0.85
    network = replace(network, coarse_arcs=np.flatnonzero(is_coarse))
    findings = findings_of(network, "auto", time_limit=20, iterations=1000)
    assert bool(findings[-1].shortage) == math.isinf(optimum)
    for finding in findings:
        assert finding.bound <= optimum + 1e-9
        if flows := finding.flows:
            assert broken_rule(network, flows) is None
            assert optimum - 1e-9 <= flows.cost == pytest.approx(repriced(network, flows).cost)


@pytest.mark.parametrize("arcs", [[1, 0], [0, 0], [5], [-1]])
def test_coarse_arcs_must_exist_and_rise(arcs):
    with pytest.raises(BadInputError, match="coarse arcs must exist"):
        validate(replace(TWO_WAYS, coarse_arcs=np.array(arcs)))
