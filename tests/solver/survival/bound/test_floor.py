import numpy as np
import pytest

from tests.support.survival_networks import tiny_network
from tieback.graph.survival.links import Links
from tieback.model.options import SolveOptions
from tieback.model.survival import NONE, SurvivalNetwork
from tieback.solver.common.record import Record
from tieback.solver.survival.bound.floor import raise_to_floor


def floor_of(network):
    best = Record(SolveOptions(), lambda *_: None)
    raise_to_floor(network, best)
    return best.bound


def well_and_two_stations(station_cost, is_required):
    """The well at node 0 costs 7. It is 33 from an old station, and 13 from a new one."""
    links = Links()
    links.add(1, 0, [(5, 30.0)], length=1.0, unit_cost=3.0)
    links.add(0, 2, [(5, 10.0)], length=1.0, unit_cost=3.0)
    for tail, head in ((1, 3), (2, 4), (3, 5), (4, 5)):
        links.add(tail, head, [(5, 0.0)])
    none = np.empty(0, dtype=np.int64)
    return SurvivalNetwork(
        node_mixes=np.arange(6) >= 3,
        node_site=np.array([NONE, NONE, 1, NONE, 1, NONE]),
        sink=5,
        **links.columns(),
        site_node=np.array([0, 4]),
        site_amount=np.array([1, 0]),
        site_cost=np.array([7.0, station_cost]),
        site_is_required=np.array([True, is_required]),
        site_gate=np.full(2, NONE),
        site_groups=(),
        member_failure=np.arange(2),
        member_link=np.arange(2),
        clash_one=none,
        clash_other=none,
        fraction=1.0,
    )


@pytest.mark.parametrize(
    ("station_cost", "is_required", "plain_cost"), [(5, False, 25), (50, False, 40), (50, True, 70)]
)
def test_the_floor_is_the_cost_of_the_plan_that_need_not_survive(
    station_cost, is_required, plain_cost
):
    assert (
        0.97 * plain_cost < floor_of(well_and_two_stations(station_cost, is_required)) <= plain_cost
    )


def test_a_network_whose_flow_mixes_from_the_start_has_no_floor():
    assert floor_of(tiny_network(1)) == 0
