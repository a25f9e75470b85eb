"""Cuts on several sets of nodes at once.

If each of p disjoint sets needs flow to leave it, they take p ways between them, whereas cuts on
single sets are content with half of every way. Where a second circuit is cheaper than the first,
the relaxation lives on that. If the p ways are all there is, each needs its second circuit.
"""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from tieback.model.arrays import Bools, Floats, Ints
from tieback.model.survival import NONE, SurvivalNetwork

_BROKEN = 0.02


def forest_cuts(
    network: SurvivalNetwork, built: Floats, is_down: Bools, random: np.random.Generator
) -> Iterator[tuple[Floats, float]]:
    """After a failure of given links, or none: the links' weights, and the least of their sum."""
    n, is_first = network, network.link_after == NONE
    counts = is_first & ~n.is_given & ~is_down
    # What each node must send away. An upper bound on what given links take is taken off.
    lacking = np.bincount(n.site_node, n.site_amount * n.site_is_required, n.nodes).astype(float)
    for end, is_way in ((n.link_tail, n.is_given), (n.link_head, n.is_given & n.link_is_two_way)):
        lacking -= np.bincount(end, n.link_capacity * (is_way & ~is_down), n.nodes)
    ties = np.zeros((n.nodes, n.nodes))
    np.add.at(ties, (n.link_tail, n.link_head), built * counts * random.uniform(1, 1.01, n.links))
    part = _parts(ties + ties.T, lacking, n.sink)

    tail, head = part[n.link_tail], part[n.link_head]
    is_joined = counts & (built > 0) & (tail != NONE) & (head != NONE)
    joined = csr_array(
        (np.ones(is_joined.sum()), (tail[is_joined], head[is_joined])), (n.nodes,) * 2
    )
    cluster = connected_components(joined, directed=False)[1]
    for number in np.unique(cluster[part[part != NONE]]):
        own = np.intersect1d(np.flatnonzero(cluster == number), part)
        between = (
            (tail != head) & (np.isin(tail, own) | np.isin(head, own)) & ~n.is_given & ~is_down
        )
        weights, least = 1.0 * (between & is_first), len(own)
        if not is_down.any() and n.is_fallible[between].all():
            seconds = np.flatnonzero(between & ~is_first)
            weights[seconds], least = 1 / len(own), least + 1
        if weights @ built < least - _BROKEN:
            yield weights, least


def _parts(ties: Floats, lacking: Floats, sink: int) -> Ints:
    """Merges nodes while that makes the cut more violated. Those left out of every set get NONE."""
    part, is_open = np.arange(len(ties)), np.arange(len(ties)) != sink
    while True:
        needs = is_open & (lacking > 0)
        rest = ties[:, ~needs].sum(axis=1)
        # Joining two sets saves what runs between them, and costs one set. So does giving one up.
        both = np.where(needs[:, None] & needs, ties - 1, -np.inf)
        # Taking in a node saves its ties to the set, and costs its ties to the rest.
        takes = needs[:, None] & is_open & ~needs & (lacking[:, None] + lacking > 0)
        gains = np.where(takes, ties - rest, both)
        np.fill_diagonal(gains, np.where(needs, rest - 1, -np.inf))
        one, other = np.unravel_index(gains.argmax(), gains.shape)
        if gains[one, other] <= 1e-9:
            return np.where(needs[part], part, NONE)
        is_open[other] = False
        if one != other:
            part[part == other], lacking[one] = one, lacking[one] + lacking[other]
            ties[one], ties[other] = ties[one] + ties[other], 0
            ties[:, one], ties[:, other] = ties[:, one] + ties[:, other], 0
            ties[one, one] = 0
