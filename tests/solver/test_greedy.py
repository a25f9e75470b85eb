import numpy as np
import pytest

from tests.support.networks import best_of, brute_force, findings_of, make_network, random_network
from tieback.solver.design import Design
from tieback.solver.distances import Distances
from tieback.solver.graph import compile_graph


def test_an_arc_is_paid_only_once():
    arcs = [(0, 2, 0, [(9, 10)]), (1, 0, 0, [(9, 3)]), (1, 2, 0, [(9, 11)])]
    assert best_of(findings_of(make_network(arcs, [(0, 1, 0), (1, 1, 0)], [2]), "greedy"))[0] == 13


@pytest.mark.parametrize("seed", range(30))
def test_the_optimum_lies_between_its_bound_and_its_cost(seed):
    network = random_network(seed)
    cost, bound = best_of(findings_of(network, "greedy"))
    assert bound - 1e-9 <= brute_force(network) <= cost + 1e-9


@pytest.mark.parametrize("seed", range(10))
def test_repaired_distances_equal_fresh_ones(seed):
    network, random = random_network(seed), np.random.default_rng(seed)
    graph = compile_graph(network)
    design = Design(network, graph)
    distances = Distances(graph, design.load, 1, 1)
    for arc in random.integers(0, network.arcs, 40):
        is_free = design.load.lane_user[graph.lane[arc]] in (-1, arc)
        if is_free and design.load.flow[arc] < network.arc_capacity[arc]:
            design.add_flow(np.array([arc]), 1)
            distances.update(np.flatnonzero(graph.lane == graph.lane[arc]))
            assert distances.to_sink == pytest.approx(Distances(graph, design.load, 1, 1).to_sink)
