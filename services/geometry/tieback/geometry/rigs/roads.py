"""Shortest paths along roads. A site is joined straight to the nearest one."""

import numpy as np
import shapely
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra
from scipy.spatial.distance import cdist

from tieback.model.arrays import Floats, first_of_each

_REACH = 5.0  # metres by which a road may stop short of the one that it joins
_GRID = 0.01
_SOURCES_AT_ONCE = 32


def along_roads(roads: list[shapely.Geometry], xy: Floats) -> tuple[Floats, Floats]:
    """The distances between all sites, and from each to its road."""
    lines = [road.boundary if shapely.get_dimensions(road) == 2 else road for road in roads]
    noded = shapely.get_parts(shapely.union_all(lines, grid_size=_GRID))
    vertices, line = shapely.get_coordinates(noded, return_index=True)
    nodes, node = np.unique(vertices, axis=0, return_inverse=True)
    ends = np.column_stack([node[:-1], node[1:]])[line[:-1] == line[1:]]
    pieces = shapely.linestrings(nodes[ends])
    tree, lengths = shapely.STRtree(pieces), shapely.length(pieces)

    loose = np.flatnonzero(np.bincount(ends.ravel()) == 1)
    near, joined = tree.query(shapely.points(nodes[loose]), "dwithin", _REACH)
    own = tree.nearest(sites := shapely.points(xy))
    spots = np.r_[sites, shapely.points(nodes[loose[near]])]
    spot_node, piece = np.r_[len(nodes) + np.arange(len(xy)), loose[near]], np.r_[own, joined]
    along = shapely.line_locate_point(pieces[piece], spots)
    off_road, aside = np.split(shapely.distance(pieces[piece], spots), [len(xy)])
    aside = np.r_[np.zeros(len(xy)), aside]  # a site's node is on its road

    tail, head = np.r_[ends[:, 0], spot_node, spot_node], np.r_[ends[:, 1], *ends[piece].T]
    weight = np.r_[lengths, aside + along, aside + np.maximum(lengths[piece] - along, 0)]
    count = len(nodes) + len(xy)
    order = np.lexsort((weight, pair := tail * count + head))
    kept = order[first_of_each(pair[order])]  # a sparse array would add up twins
    graph = csr_array((weight[kept], (tail[kept], head[kept])), shape=(count, count))
    batches = np.array_split(spot_node[: len(xy)], len(xy) // _SOURCES_AT_ONCE + 1)
    paths = np.vstack([dijkstra(graph, False, batch)[:, len(nodes) :].copy() for batch in batches])
    at = along[: len(xy)]
    paths = np.where(own[:, None] == own, abs(at[:, None] - at), paths)
    return np.where(cdist(xy, xy) > 0, paths + off_road[:, None] + off_road, 0.0), off_road
