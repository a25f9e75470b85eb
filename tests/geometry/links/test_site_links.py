"""Lines from site to site keep off obstacles, third sites and each other."""

import math
from itertools import combinations

import pytest
from shapely import Point, box

from tests.support.fields import feature, wells_at
from tests.support.shared_lines import shared_field, shared_plan, site_to_site
from tieback.geometry.links.pairs import bound_warnings
from tieback.model.study import LineSize

ONE_WELL_EACH = site_to_site(sizes=(LineSize(1, 100),))


def test_a_line_passes_beside_a_third_site_in_its_way():
    plan = shared_plan(wells=wells_at((500, 2000), (2500, 2000)), flow_lines=ONE_WELL_EACH)
    longer = max(plan.corridors, key=lambda corridor: corridor.line.length)
    passed = next(well for well in plan.wells if well.id == "W2")
    assert longer.line.distance(Point(passed.x, passed.y)) == pytest.approx(3, abs=0.1)
    assert plan.cost == pytest.approx(600, rel=1e-4)


def test_lines_round_one_corner_of_an_obstacle_without_crossing():
    plan = shared_plan(
        wells=wells_at((500, 2000), (500, 2400), (900, 1500)),
        obstacles=[feature(box(2000, -100, 2500, 3000))],
        flow_lines=ONE_WELL_EACH,
    )
    for one, other in combinations(plan.corridors, 2):
        assert not one.line.crosses(other.line)
    to_corner = sum(math.dist(xy, (2000, 3000)) for xy in [(500, 2000), (500, 2400), (900, 1500)])
    onward = 500 + math.dist((2500, 3000), (4500, 2000))
    assert plan.cost == pytest.approx((to_corner + 3 * onward) / 10, rel=2e-3)


def test_a_bound_that_holds_only_for_neighbours_is_announced():
    spots = [(100 + 290 * x, 100 + 270 * y) for x in range(15) for y in range(14)]
    field = shared_field(wells=wells_at(*spots), flow_lines=site_to_site())
    assert "offered only between neighbours" in " ".join(bound_warnings(field))
