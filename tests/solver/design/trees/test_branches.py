import numpy as np
import pytest

from tests.support.fields import make_study, network_of, wells_at
from tests.support.shared_lines import site_to_site
from tieback.model.options import SolveOptions
from tieback.model.study import LineSize
from tieback.solver.design.trees.branches import BranchPool
from tieback.solver.design.trees.model import CapacityIndexed
from tieback.solver.design.trees.tree_network import TreeNetwork
from tieback.solver.programs.worker import MilpWorker


def test_the_good_halves_of_two_trees_make_a_better_one():
    """Two wells stand north of the station at (4500, 2000), and two west of it."""
    wells = wells_at((4400, 3000), (4500, 3900), (3500, 1900), (2500, 2000))
    rules = site_to_site(sizes=(LineSize(2, 100),))
    graph = TreeNetwork(network_of(make_study(800, wells=wells, flow_lines=rules)), np.arange(4))
    model = CapacityIndexed(graph)
    station = int(graph.tail[graph.head == graph.root][0])
    ends = [*graph.source_node.tolist(), station, graph.root]

    def tree(*parent_of_well):
        parents = np.full(graph.root, -1)
        for node, parent in zip(ends, (*parent_of_well, 5), strict=False):
            parents[node] = np.flatnonzero((graph.tail == node) & (graph.head == ends[parent]))[0]
        return parents

    def cost(parents):
        return model.cost[model.columns_of(parents)].sum()

    north_joined, west_joined = tree(4, 0, 4, 4), tree(4, 4, 4, 2)
    pool = BranchPool(model)
    pool.add(north_joined, cost(north_joined))
    pool.add(tree(4, 0, 0, 2), 0.0)  # Its one branch has too much flow.
    assert pool.promising(north_joined, cost(north_joined) - 1e-6, seconds=60) is None

    chosen = pool.promising(west_joined, cost(west_joined), seconds=60)
    with MilpWorker() as worker:
        *_, report = worker.solve(chosen.program, SolveOptions(gap=0), lambda: False)
    assert cost(chosen.parents(report.values)) == pytest.approx(cost(tree(4, 0, 4, 2)))
