"""Chooses the pairs of sites that a line may join."""

from collections.abc import Iterator

import numpy as np
from scipy.spatial import Delaunay, KDTree

from tieback.model.arrays import Floats, Ints
from tieback.model.field import Field, Ground, positions
from tieback.model.study import LineKind

# Up to so many sites, every pair has a link. The count of crossings grows with its fourth power,
# and on ground that is not plain each link has to be routed.
_MOST_SITES_ALL_LINKED = 45
_MOST_SITES_ALL_ROUTED = 25
# With more, a site is linked to so many of the nearest, and of the places where lines end.
_NEIGHBOURS = 20
_ROUTED_NEIGHBOURS = 8
_NEAREST_ENDS = 3
# Up to so many sites on plain ground, the bound also holds for the pairs that have no link.
_MOST_SITES_IN_BOUND = 200


def is_plain(ground: Ground) -> bool:
    """Returns whether a metre costs the same everywhere, so that the shortest way is cheapest."""
    return not (ground.zones or ground.roads or ground.terrain)


def linked_pairs(xy: Floats, ends: Ints, ground: Ground) -> Ints:
    """Returns the pairs of sites that get a link, with the lower row first, in shape (pairs, 2).

    Args:
        xy: The places of the sites, which all differ.
        ends: The rows of those at which lines end.
        ground: The field's ground.
    """
    if len(xy) <= _most_all_linked(ground):
        return all_pairs(len(xy))
    rows = np.arange(len(xy))
    count = _NEIGHBOURS if is_plain(ground) else _ROUTED_NEIGHBOURS
    neighbours = np.asarray(KDTree(xy).query(xy, count + 1)[1])
    nearest_ends = np.asarray(KDTree(xy[ends]).query(xy, min(_NEAREST_ENDS, len(ends)))[1])
    partners = np.column_stack([neighbours, ends[nearest_ends]])
    # The triangulation joins clusters of sites, whose nearest neighbours are all their own.
    triangles = Delaunay(xy - xy.mean(axis=0), qhull_options="QJ").simplices
    one = np.concatenate([np.repeat(rows, partners.shape[1]), triangles.ravel()])
    other = np.concatenate([partners.ravel(), np.roll(triangles, 1, axis=1).ravel()])
    pairs: Ints = np.unique(np.sort(np.column_stack([one, other])[one != other]), axis=0)
    return pairs


def all_pairs(count: int) -> Ints:
    return np.column_stack(np.triu_indices(count, 1))


def bounds_all_pairs(count: int, ground: Ground) -> bool:
    """Returns whether the bound holds for a line between any two of so many sites."""
    return count <= (_MOST_SITES_IN_BOUND if is_plain(ground) else _MOST_SITES_ALL_ROUTED)


def bound_warnings(field: Field) -> Iterator[str]:
    """Yields a warning for each kind of line whose bound holds only for the links on offer."""
    sites = field.sites
    for kind in LineKind if sites.plant else [LineKind.FLOW]:
        others = sites.at_manifolds(sites.wells) if kind is LineKind.FLOW else sites.plants
        count = len(np.unique(positions(sites.stations, others), axis=0))
        if field.rules.of(kind).is_site_to_site and not bounds_all_pairs(count, field.ground):
            yield (
                f"With {count:,} sites, {kind} lines are offered only between neighbours, and the "
                "bound holds for those."
            )


def _most_all_linked(ground: Ground) -> int:
    return _MOST_SITES_ALL_LINKED if is_plain(ground) else _MOST_SITES_ALL_ROUTED
