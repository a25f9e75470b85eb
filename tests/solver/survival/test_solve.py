import math
from itertools import product

import numpy as np
import pytest

from tests.support.survival_networks import costs_if_surviving, tiny_network
from tieback.model.options import SolveOptions
from tieback.solver.common.record import Record
from tieback.solver.survival.solve import design_network
from tieback.solver.survival.validate import validate_survival


@pytest.mark.parametrize("seed", range(16))
@pytest.mark.slow
def test_a_design_matches_exhaustive_search(seed):
    n = tiny_network(seed)
    everything = np.array(list(product(*(range(most + 1) for most in n.link_capacity))))
    choices = [
        c
        for c in map(np.array, product([False, True], repeat=4))
        if (c >= n.site_is_required).all() and c[1:3].any()
    ]
    least = min(costs_if_surviving(n, everything, chosen).min() for chosen in choices)

    validate_survival(n, None)
    best = Record(options := SolveOptions(time_limit=60, gap=0), lambda *_: None)
    weakness = design_network(n, None, options, best)
    assert (best.cost, weakness is None) == (least, math.isfinite(least))
    if design := best.solution:
        chosen = np.isin(np.arange(4), design.sites)
        assert costs_if_surviving(n, design.capacities[None], chosen) == [least]
        assert best.bound == pytest.approx(least)
        assert (abs(design.flows) <= design.capacities).all()
