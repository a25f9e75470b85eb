"""Joins sites, taps and levels to the mesh around them by straight edges, called links."""

import numpy as np
import shapely
from scipy.spatial import KDTree

from tieback.geometry.ground.free_ground import FreeGround
from tieback.geometry.meshing.arrangement import Faces
from tieback.geometry.meshing.edges import SITE_TOLERANCE, Edges, pair_keys, pairs_of
from tieback.geometry.primitives.shapes import lengths_of, straight_lines
from tieback.model.arrays import Bools, Floats, Ints, Shapes

_REACH = 1.5  # cells, within which a node looks for others to link to
_FACES_PER_SITE = 12
_FACES_PER_PASSING_NODE = 3
_SITES_PER_SITE = 8  # taps count as sites here
_ON_LINK = SITE_TOLERANCE / 5  # metres within which a vertex lies on a link
_HARMLESS_OVERLAP = 0.5  # metres, at the end of a link
# A site gets this many approaches for each corridor that it needs, since pipes come whole and not
# every approach is of any use.
_APPROACHES_PER_CORRIDOR = 2


class Linker:
    """Gathers the pairs of nodes to link. `links` then returns those that can be built.

    Args:
        xy: The places of all nodes, of shape (nodes, 2).
        free: The ground that links must keep to.
    """

    def __init__(self, xy: Floats, free: FreeGround) -> None:
        self.xy = xy
        self._free = free
        self._keys: list[Ints] = []

    def link(self, tail: Ints, head: Ints) -> None:
        """Proposes a link between each of these pairs of nodes."""
        self._keys.append(pair_keys(tail, head))

    def sees(self, tail: Ints, head: Ints) -> Bools:
        """Returns which pairs of nodes have only free ground between them."""
        return self._free.sees(self._ends(tail, head))

    def links(self, others: Edges) -> Edges:
        """Returns the links that stay on free ground, and overlap neither `others` nor a link."""
        keys = np.unique(np.concatenate(self._keys))
        taken = np.sort(pair_keys(others.tail, others.head))
        is_new = np.searchsorted(taken, keys) == np.searchsorted(taken, keys, "right")
        tail, head = pairs_of(keys[is_new])
        has_length = (self.xy[tail] != self.xy[head]).any(axis=1)
        tail, head = tail[has_length], head[has_length]
        ends = self._ends(tail, head)
        lines = straight_lines(ends)
        is_kept = self._free.sees(ends) & ~_may_overlap(lines, ends, others.lines)
        return Edges(tail, head, lines).select(is_kept)

    def _ends(self, tail: Ints, head: Ints) -> Floats:
        return np.stack([self.xy[tail], self.xy[head]], axis=1)


class LevelLinker:
    """Proposes links to the faces of one level of the mesh.

    Args:
        linker: Gets the proposals.
        faces: The level's faces.
        first_node: The node of the first face. The others follow it.
    """

    def __init__(self, linker: Linker, faces: Faces, first_node: int) -> None:
        self._linker = linker
        self._xy = linker.xy
        self._cell_size = faces.cell_size
        self._first_node = first_node
        self._faces = shapely.STRtree(faces.polygons)
        self._centres = KDTree(self._xy[first_node : first_node + len(faces.polygons)])

    def link_passing(self, nodes: Ints) -> None:
        """Links nodes that corridors only pass through, such as taps, to the nearest faces."""
        self._link_to_faces(nodes, _FACES_PER_PASSING_NODE)

    def link_sites(self, sites: Ints, taps: Ints) -> None:
        """Links each site to the nearest faces, and to the nearest other sites and taps."""
        self._link_to_faces(sites, _FACES_PER_SITE)
        others = np.concatenate([sites, taps])
        # One more is asked for, because each site is its own nearest.
        site, other = self._nearest(KDTree(self._xy[others]), sites, _SITES_PER_SITE + 1)
        self._linker.link(site, others[other])

    def widen_approach(self, site: int, corridors: int) -> None:
        """Links a site so far out that this many corridors can reach it side by side.

        An edge may have room for just one, so a busy site needs many ways in. It is linked to
        every visible centre in a disc, which grows until enough of them lie on its rim, or none.
        """
        here = self._xy[site]
        radius = _REACH * self._cell_size
        while True:
            faces = np.array(self._centres.query_ball_point(here, radius), dtype=np.int64)
            near = self._first_node + faces
            near = near[(self._xy[near] != here).any(axis=1)]
            near = near[self._linker.sees(np.full(len(near), site), near)]
            on_rim = (lengths_of(self._xy[near] - here) > radius - self._cell_size).sum()
            if on_rim >= _APPROACHES_PER_CORRIDOR * corridors or not on_rim:
                break
            radius += max(self._cell_size / 2, radius / 10)
        self._linker.link(np.full(len(near), site), near)

    def _link_to_faces(self, nodes: Ints, count: int) -> None:
        # The centre of a node's own face is sure to be visible, however many others lie nearer.
        row, own = self._faces.query(shapely.points(self._xy[nodes]), "dwithin", SITE_TOLERANCE)
        self._linker.link(nodes[row], self._first_node + own)
        node, face = self._nearest(self._centres, nodes, count)
        self._linker.link(node, self._first_node + face)

    def _nearest(self, tree: KDTree, nodes: Ints, count: int) -> tuple[Ints, Ints]:
        """Returns pairs of a node and a row of the tree: up to `count` in reach of each node."""
        reach = _REACH * self._cell_size
        found = np.asarray(tree.query(self._xy[nodes], count, distance_upper_bound=reach)[1])
        row, column = np.nonzero(found < tree.n)  # a missing neighbour has the number `tree.n`
        return nodes[row], found[row, column]


def _may_overlap(links: Shapes, ends: Floats, others: Shapes) -> Bools:
    """Returns which links run through a vertex of another link or of one of the other lines.

    That finds the overlaps, as two segments overlap only if one runs through an end of the other.
    """
    tree = shapely.STRtree(links)
    near = others[np.unique(tree.query(others)[0])]
    vertices = np.concatenate([ends.reshape(-1, 2), shapely.get_coordinates(near)])
    vertices = np.unique(vertices, axis=0)
    vertex, link = tree.query(shapely.points(vertices), "dwithin", _ON_LINK)
    is_inner = lengths_of(ends[link] - vertices[vertex, None]).min(axis=1) > _HARMLESS_OVERLAP
    overlaps = np.zeros(len(links), dtype=bool)
    overlaps[link[is_inner]] = True
    return overlaps
