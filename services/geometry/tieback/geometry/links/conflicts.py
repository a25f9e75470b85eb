"""Finds the links that cannot both be built."""

from collections import defaultdict
from itertools import combinations

import numpy as np

from tieback.geometry.meshing.edges import bends_of, pair_keys, pairs_of
from tieback.geometry.primitives.intersections import meeting_segments
from tieback.geometry.primitives.shapes import segments_of
from tieback.model.arrays import Ints, Shapes


def find_conflicts(lines: Shapes) -> tuple[Ints, Ints]:
    """Returns the rows of each two lines that cross or touch, other than at an end of both."""
    ends, owners = segments_of(lines)
    if not len(ends):
        return owners, owners
    pairs = [owners[meeting_segments(ends, owners)[0]]]
    # Segments that only share an end do not count as meeting, even if that is a bend of both lines.
    bending_at = defaultdict(set)
    for line, xy in zip(*(column.tolist() for column in bends_of(lines)), strict=True):
        bending_at[tuple(xy)].add(line)
    pairs += [np.array(list(combinations(own, 2))) for own in bending_at.values() if len(own) > 1]
    one, other = np.concatenate(pairs).T
    return pairs_of(np.unique(pair_keys(one, other)))
