"""Chooses where the coarse level joins the existing pipelines.

Much of a plan's cost can turn on short hops from one line with spare room to another. A way through
the centre of a coarse cell would make those seem several times as long, so they get direct links.
"""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from tieback.geometry.meshing.edges import Edges
from tieback.model.arrays import Floats, Ints

_NEAREST_TAPS = 64  # The nearest lines are looked for among so many taps.
_REACH = 2.0  # coarse cells
_LINES_PER_NODE = 3


def main_taps(pipelines: Edges, taps: Ints, stride: int) -> Ints:
    """Returns one tap in every `stride` along the lines, and those at which a line breaks off."""
    ends, degrees = np.unique([pipelines.tail, pipelines.head], return_counts=True)
    return np.intersect1d(np.union1d(pipelines.head[::stride], ends[degrees == 1]), taps)


def nearest_lines(
    xy: Floats, origins: Ints, pipelines: Edges, taps: Ints, cell_size: float
) -> tuple[Ints, Ints]:
    """Returns pairs of a node and the nearest tap on each of the few nearest other lines.

    Args:
        xy: The places of all nodes.
        origins: The nodes to link, which are sites or taps.
        pipelines: The edges along the existing lines.
        taps: Those of their nodes that are not sites.
        cell_size: The size of the coarse cells, in metres.
    """
    if not len(taps):
        return taps, taps
    # A line here runs from one site or break to the next.
    inner = pipelines.select(np.isin(pipelines.tail, taps) & np.isin(pipelines.head, taps))
    graph = coo_array((np.ones(len(inner)), (inner.tail, inner.head)), shape=(len(xy), len(xy)))
    _, line = connected_components(graph, directed=False)

    tree = KDTree(xy[taps])
    _, found = tree.query(xy[origins], _NEAREST_TAPS, distance_upper_bound=_REACH * cell_size)
    row, rank = np.nonzero(np.asarray(found) < tree.n)
    origin = origins[row]
    tap = taps[np.asarray(found)[row, rank]]
    # The pairs are sorted by origin and then by distance, and every selection keeps that order.
    _, nearest_of_line = np.unique(row * len(xy) + line[tap], return_index=True)
    kept = np.sort(nearest_of_line)
    kept = kept[line[tap[kept]] != line[origin[kept]]]
    place = np.arange(len(kept)) - np.searchsorted(row[kept], row[kept])
    kept = kept[place < _LINES_PER_NODE]
    return origin[kept], tap[kept]
