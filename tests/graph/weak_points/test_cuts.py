from itertools import combinations

import networkx as nx
import numpy as np
import pytest

from tieback.graph.weak_points.cuts import find_cuts


@pytest.mark.parametrize("seed", range(60))
def test_cuts_agree_with_brute_force_on_a_random_multigraph(seed):
    random = np.random.default_rng(seed)
    nodes = int(random.integers(2, 11))
    edges = random.integers(0, nodes, (int(random.integers(1, 2 * nodes)), 2)).tolist()

    def reached(*lost):
        graph = nx.empty_graph(nodes)
        graph.add_edges_from(edge for n, edge in enumerate(edges) if n not in lost)
        return nx.node_connected_component(graph, 0)

    bridges = {n for n in range(len(edges)) if reached(n) != reached()}
    others = sorted(set(range(len(edges))) - bridges)
    pairs = {frozenset(pair) for pair in combinations(others, 2) if reached(*pair) != reached()}

    cuts = find_cuts(nodes, *zip(*edges, strict=True), root=0)
    found = [pair for ring in cuts.classes for pair in combinations(ring, 2)]
    assert (set(cuts.bridges), set(map(frozenset, found))) == (bridges, pairs)
    for cut in [*((bridge,) for bridge in cuts.bridges), *found]:
        behind = {cuts.order[place] for places in cuts.behind(*cut) for place in places}
        assert behind == reached() - reached(*cut)


def test_a_long_ring_is_one_class():
    size = 100_000
    cuts = find_cuts(size, range(size), [*range(1, size), 0], root=0)
    assert (cuts.bridges, cuts.classes) == ([], [list(range(size))])
