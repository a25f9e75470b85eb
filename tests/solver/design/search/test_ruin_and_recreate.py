import numpy as np
import pytest

from tests.support.fields import network_of, random_study
from tests.support.networks import best_of, findings_of, make_network
from tieback.solver.design.construction.distances import Distances
from tieback.solver.design.construction.working_solution import WorkingSolution
from tieback.solver.design.flows import broken_rule
from tieback.solver.design.search.ruin_and_recreate import Heuristics, make_moves


@pytest.mark.parametrize("journal", [80, None])
@pytest.mark.parametrize("seed", range(0, 12, 2))
def test_the_solution_stays_sound_however_hot_the_search(seed, journal):
    """With a short journal most moves overflow it, and must be undone."""
    network = network_of(random_study(seed))
    solution = WorkingSolution(network, seed)
    to_gates, near_gates = Distances(solution, 1, 0.0), np.full((8, 3), -1)
    to_gates.aim_at(network.gates)
    heuristic = Heuristics(Distances(solution, 1, 0.0).to_sink, to_gates.to_sink)
    solution.load(findings_of(network, "greedy")[0].flows)
    solution.state = solution.state._replace(journal=solution.state.journal[:journal])
    costs = set()
    for _ in range(30):
        make_moves(solution.state, heuristic, solution.path_settings, near_gates, 50, 10**9, 300.0)
        flows = solution.flows()
        assert broken_rule(network, flows) is None
        assert solution.cost == pytest.approx(flows.cost)
        assert not solution.state.nodes["excess"].any()
        costs.add(flows.cost)
    assert len(costs) > 1


def test_a_station_that_pays_only_for_several_sources_is_opened():
    # From node 0 the old station costs 10 for each source, and the new one 25 for all four.
    arcs = [(0, 1, 10, [(4, 0)]), (0, 2, 0, [(4, 25)]), (1, 3, 0, [(4, 0)]), (2, 3, 0, [(4, 0)])]
    network = make_network(arcs, [(0, 1, 0)] * 4, [1, 2, 3])
    assert best_of(findings_of(network, "greedy"))[0] == 40
    assert best_of(findings_of(network, "auto", iterations=200))[0] == 25


def test_the_kinds_of_move_share_the_work_and_not_the_count():
    network = network_of(random_study(0))
    solution = WorkingSolution(network)
    to_gates = Distances(solution, 1, 0.0)
    to_gates.aim_at(network.gates)
    heuristics = Heuristics(Distances(solution, 1, 0.0).to_sink, to_gates.to_sink)
    solution.load(findings_of(network, "greedy")[0].flows)
    near_gates = np.full((8, 3), -1)
    make_moves(solution.state, heuristics, solution.path_settings, near_gates, 2000, 10**9, 30.0)
    (counters,) = solution.state.counters
    assert counters["gate_move_work"] / counters["work"] == pytest.approx(0.4, abs=0.05)
    assert counters["through_move_work"] / counters["work"] == pytest.approx(0.25, abs=0.05)
