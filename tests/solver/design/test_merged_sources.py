from dataclasses import replace

import numpy as np
import pytest

from tests.support.networks import findings_of, random_network, with_side_constraints
from tieback.model.network import Group
from tieback.solver.design.flows import broken_rule
from tieback.solver.design.merged_sources import merged_numbers


def network_with(nodes, **changes):
    network = with_side_constraints(random_network(2), 2)
    return replace(network, source_node=np.array(nodes), **changes)


def test_required_sources_on_one_node_are_merged():
    assert merged_numbers(network_with([1, 0, 1, 1])).tolist() == [1, 0, 1, 1]


def test_a_source_that_may_be_left_out_stays_apart():
    groups = (Group(np.array([2, 3]), min_count=1),)
    assert merged_numbers(network_with([1, 1, 1, 1], source_groups=groups)).tolist() == [0, 0, 1, 2]


def test_sources_that_may_part_are_not_merged():
    assert merged_numbers(network_with([1, 1, 1, 1], side_constraints=None)) is None


@pytest.mark.parametrize("method", ["greedy", "auto"])
def test_each_source_gets_its_own_route_back(method):
    network = network_with([1, 0, 1, 1])
    flows = [f.flows for f in findings_of(network, method, time_limit=2) if f.flows][-1]
    assert [route.source for route in flows.routes] == [0, 1, 2, 3]
    assert not broken_rule(network, flows)
