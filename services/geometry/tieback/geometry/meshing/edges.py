"""Mesh edges as they are gathered: their end nodes and their lines."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from tieback.model.arrays import Floats, Ints, Shapes, first_of_each


@dataclass(frozen=True)
class Edges:
    tail: Ints
    head: Ints
    lines: Shapes

    def __len__(self) -> int:
        return len(self.tail)


def concatenate(groups: Sequence[Edges]) -> Edges:
    return Edges(
        tail=np.concatenate([group.tail for group in groups]),
        head=np.concatenate([group.head for group in groups]),
        lines=np.concatenate([group.lines for group in groups]),
    )


def bends_of(lines: Shapes) -> tuple[Ints, Floats]:
    """The vertices of lines other than their ends: the line of each, and where it is."""
    xy, line = shapely.get_coordinates(lines, return_index=True)
    first = first_of_each(line)
    is_bend = ~first & ~np.roll(first, -1)
    return line[is_bend], xy[is_bend]


def pair_keys(first: Ints, second: Ints) -> Ints:
    """One number for each unordered pair of nodes."""
    keys: Ints = np.minimum(first, second) << 32 | np.maximum(first, second)
    return keys


class Nodes:
    """The nodes so far. Faces come first, and share their numbers."""

    def __init__(self, face_centres: Floats) -> None:
        self._first = face_centres
        self._added: list[Floats] = []

    def add(self, xy: Floats) -> int:
        self._added.append(xy)
        return len(self._first) + len(self._added) - 1

    def __getitem__(self, node: int) -> Floats:
        faces = len(self._first)
        xy: Floats = self._first[node] if node < faces else self._added[node - faces]
        return xy

    def all(self) -> Floats:
        return np.concatenate([self._first, np.reshape(self._added, (-1, 2))])
