from itertools import product

import numpy as np
import pytest

from tests.support.survival_networks import costs_if_surviving, tiny_network
from tieback.solver.survival.bound.master import MasterProblem, MasterSolution
from tieback.solver.survival.bound.separation import Separator
from tieback.solver.survival.bound.standby_cuts import SECANTS, StandbyCuts

EVERY_SET = np.array([(*side, False) for side in product([False, True], repeat=4)])


@pytest.mark.parametrize(("links", "secant"), list(enumerate(SECANTS, 2)))
def test_a_secant_touches_the_ratio_twice_and_never_passes_it(links, secant):
    counts = np.arange(2, 30)
    below = counts / (counts - 1) - (secant.at_two - secant.fall * (counts - 2))
    assert counts[np.isclose(below, 0)].tolist() == [links, links + 1]
    assert below.min() > -1e-12


def surviving_values(network, master):
    """A row of the master problem's variables for each design that survives."""
    everything = np.array(list(product(*(range(most + 1) for most in network.link_capacity))))
    rows = []
    for chosen in map(np.array, product([False, True], repeat=4)):
        if (chosen >= network.site_is_required).all() and chosen[1:3].any():
            for capacities in everything[
                np.isfinite(costs_if_surviving(network, everything, chosen))
            ]:
                values = np.zeros(len(master.program.cost))
                values[master.sites] = chosen
                for link, capacity in enumerate(capacities):
                    steps = np.flatnonzero(network.step_link == link)
                    step = steps[np.searchsorted(network.step_capacity[steps], capacity)]
                    values[master.steps[step]] = capacity > 0 or network.is_given[link]
                    values += capacity * master.capacity_row(np.arange(7) == link, np.inf)
                rows.append(values)
    return np.array(rows)


@pytest.mark.parametrize("seed", [9, 33, 37, 49, 57])
def test_no_design_that_survives_breaks_a_cut(seed):
    network = tiny_network(seed)
    master = MasterProblem(network)
    designs = surviving_values(network, master)
    random = np.random.default_rng(seed)
    separator = Separator(network, master)
    cuts = []
    for _ in range(30):
        built = random.random(7)
        solution = MasterSolution(built, built * random.random(7), random.random(4))
        cuts += StandbyCuts(network, master, EVERY_SET).most_violated(solution, 99)
        cuts += separator.tightening_cuts(random.random(len(master.program.cost)) / 2, 99)
    assert len(cuts) > 100
    assert len(designs) > 30
    for cut in cuts:
        assert (designs @ cut.coefficients >= cut.least - 1e-9).all()


def test_two_links_in_slivers_must_still_hold_twice_the_flow():
    network = tiny_network(1)
    master = MasterProblem(network)
    one_site = np.array([[True, False, False, False, False]])
    links = (network.link_tail == 0) | (network.link_head == 0)

    def cuts(capacity):
        share = links / links.sum()
        solution = MasterSolution(2 * share, capacity * share, np.ones(4))
        return StandbyCuts(network, master, one_site).most_violated(solution, 1)

    assert (len(cuts(1.9)), len(cuts(2.0))) == (1, 0)
