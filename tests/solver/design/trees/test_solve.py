"""Plans from site to site are held against every tree of a few wells, priced by plain geometry."""

import math
from itertools import combinations, product

import numpy as np
import pytest
from shapely import LineString

from tests.support.fields import feature, make_study, network_of
from tests.support.networks import best_of, findings_of
from tests.support.seeds import partly_slow
from tests.support.shared_lines import site_to_site
from tieback.model.study import LineSize
from tieback.solver.design.trees.tree_network import is_tree_problem

SIZES = (LineSize(1, 100), LineSize(2, 125), LineSize(4, 290))
WELLS = 5


def cheapest_tree(xy, rates, inlets):
    """The last point is the station. It shares no code with the product."""
    best = math.inf
    for parents in product(range(WELLS + 1), repeat=WELLS):
        flows = flows_of(parents, rates)
        if flows is None or max(flows) > SIZES[-1].up_to or parents.count(WELLS) > inlets:
            continue
        lines = [(xy[well], xy[parent]) for well, parent in enumerate(parents)]
        prices = [next(size.per_km for size in SIZES if flow <= size.up_to) for flow in flows]
        cost = sum(price * math.dist(*line) for price, line in zip(prices, lines, strict=True))
        if cost < best and not any(
            LineString(one).crosses(LineString(other)) for one, other in combinations(lines, 2)
        ):
            best = cost
    return best / 1000


def flows_of(parents, rates):
    flows = [0] * WELLS
    for well, rate in enumerate(rates):
        at = well
        for _ in range(WELLS):
            flows[at] += rate
            at = parents[at]
            if at == WELLS:
                break
        else:
            return None
    return flows


@pytest.mark.parametrize("seed", partly_slow(range(25), quick_every=9))
def test_the_cheapest_tree_is_found_and_proven(seed):
    random = np.random.default_rng(seed)
    xy = [tuple(point) for point in random.uniform(200, 3800, (WELLS + 1, 2)).tolist()]
    rates = random.choice([1, 1, 1, 2], WELLS).tolist() if seed % 2 else [1] * WELLS
    inlets = max(int(random.integers(2, 5)), math.ceil(sum(rates) / 4))
    study = make_study(
        cell_size=800,
        wells=[feature(xy[n], id=f"W{n}", rate=rates[n]) for n in range(WELLS)],
        stations=[feature(xy[WELLS], id="S", inlets=inlets)],
        flow_lines=site_to_site(sizes=SIZES),
    )
    network = network_of(study)
    assert is_tree_problem(network)
    cost, bound = best_of(findings_of(network, "auto", time_limit=20, gap=1e-6))
    optimum = cheapest_tree(xy, rates, inlets)
    assert cost == pytest.approx(optimum, rel=1e-6)
    assert bound == pytest.approx(optimum, rel=1e-4)
