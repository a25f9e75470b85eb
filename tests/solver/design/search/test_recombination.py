import numpy as np

from tests.support.networks import make_network
from tieback.model.network import Route
from tieback.model.options import SolveOptions
from tieback.solver.design.flows import priced_flows
from tieback.solver.design.incumbent import Incumbent
from tieback.solver.design.pool import Pool
from tieback.solver.design.search.recombination import Recombination


def test_the_good_halves_of_two_solutions_are_put_together():
    # Each of two sources has ways for 9, 5 and 1 to the gate. No solution so far takes the last.
    arcs = [(source, 2, 0, [(1, charge)]) for source in (0, 1) for charge in (9, 5, 1)]
    network = make_network([*arcs, (2, 3, 0, [(2, 0)])], [(0, 1, 0), (1, 1, 0)], [3])

    def solution(*ways):
        routes = [Route(source, np.array([way, 6])) for source, way in enumerate(ways)]
        return priced_flows(network, np.bincount([*ways, 6, 6]), routes)

    best, pool = Incumbent(network, SolveOptions(), lambda _: None), Pool()
    best.offer(solution(0, 4))
    pool.add(solution(1, 3))
    list(Recombination(network, SolveOptions(), best, pool).anneal(0.2, seed=0))
    assert (best.cost, best.flows.arcs.tolist()) == (10, [1, 4, 6])
