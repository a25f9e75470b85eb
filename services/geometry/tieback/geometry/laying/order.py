"""Orders the pipes of each link so that two cross only where their ways force them to."""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping

import numpy as np

from tieback.geometry.laying.trackbed import Link, Trackbed
from tieback.model.study import LineKind

# A pipe where it meets a vertex: its number, and the vertex that it comes from or goes to.
Port = tuple[int, int]

_BYTES = 8  # of an angle


class Order:
    """Pipes are sorted by where they part downstream, and failing that by where they have met.

    So two that must cross do so once, where they join. `wall_bearings` point from vertices to a
    wall beside them; a pipe that starts at one takes that side.
    """

    def __init__(self, bed: Trackbed, wall_bearings: Mapping[int, float]) -> None:
        self._bed = bed
        self._turns = [self._turns_of(path, wall_bearings) for path in bed.paths]
        self._lanes: dict[Link, list[int]] = {}  # from right to left, seen from the first vertex
        for link, users in bed.pipes_on.items():
            streams: dict[tuple[bool, int], list[tuple[int, int]]] = defaultdict(list)
            for pipe, step in users:
                streams[bed.kinds[pipe] is not LineKind.FLOW, bed.paths[pipe][step]].append(
                    (pipe, step)
                )
            # Where a link is shared, flow lines keep to their right.
            start, lanes = min(streams)[1], list[int]()
            for (_, tail), stream in sorted(streams.items()):
                stream.sort(key=self._rank)
                lanes += [pipe for pipe, _ in stream][:: 1 if tail == start else -1]
            ahead = link if start == link[0] else (link[1], link[0])
            self._lanes[ahead], self._lanes[ahead[1], ahead[0]] = lanes, lanes[::-1]

    def ports(self, vertex: int) -> list[Port]:
        """Anticlockwise round a vertex. A pipe has two, or one if it ends there."""
        return [
            (pipe, to) for to in self._bed.neighbours[vertex] for pipe in self._lanes[vertex, to]
        ]

    def _rank(self, user: tuple[int, int]) -> tuple[bytes, bytes]:
        (onward, backward), at = self._turns[user[0]], _BYTES * (user[1] + 1)
        return onward[at:], backward[-at:]

    def _turns_of(self, path: list[int], wall_bearings: Mapping[int, float]) -> tuple[bytes, bytes]:
        """At each vertex, from 0 for the sharpest right turn to a full circle for the left.

        Both ways along the pipe, as bytes that sort as the angles do, only faster.
        """
        steps = np.diff(self._bed.xy[path], axis=0)
        ahead, turns = np.arctan2(steps[:, 1], steps[:, 0]), np.full(len(path), math.pi)
        turns[1:-1] = (ahead[1:] - np.arctan2(-steps[:-1, 1], -steps[:-1, 0])) % math.tau
        if len(path) > 1 and path[0] in wall_bearings:
            turns[0] = (ahead[0] - wall_bearings[path[0]]) % math.tau
        return turns.astype(">f8").tobytes(), turns[::-1].astype(">f8").tobytes()


def crossed_pairs(ports: list[Port]) -> list[tuple[int, int]]:
    """The pipes through a vertex whose ports alternate round it."""
    pairs: list[tuple[int, int]] = []
    opened: list[int] = []
    ports_left = Counter(pipe for pipe, _ in ports)
    for pipe in [pipe for pipe, _ in ports if ports_left[pipe] == 2]:
        ports_left[pipe] -= 1
        if ports_left[pipe]:
            opened.append(pipe)
        else:
            at = len(opened) - 1 if opened[-1] == pipe else opened.index(pipe)
            pairs += [(pipe, other) for other in opened[at + 1 :]]
            del opened[at]
    return pairs
