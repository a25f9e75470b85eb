"""Orders the pipes of each link so that two cross only where their ways force them to."""

import math
from collections import Counter
from collections.abc import Mapping

from tieback.geometry.laying.trackbed import Link, Trackbed
from tieback.model.study import LineKind

# A pipe where it meets a vertex: its number, and the vertex that it comes from or goes to.
Port = tuple[int, int]


class Order:
    """Pipes are sorted by where they part downstream, and failing that by where they have met.

    So two that must cross do so once, where they join. `wall_bearings` point from vertices to a
    wall beside them; a pipe that starts at one takes that side.
    """

    def __init__(self, bed: Trackbed, wall_bearings: Mapping[int, float]) -> None:
        self._bed = bed
        turns = [self._turns(path, wall_bearings) for path in bed.paths]
        self._lanes: dict[Link, list[int]] = {}  # from right to left, seen from the first vertex
        for link, users in bed.pipes_on.items():
            lanes: list[int] = []
            for kind in LineKind:
                for tail in link:
                    alike = [
                        (p, n) for p, n in users if bed.kinds[p] is kind and bed.paths[p][n] == tail
                    ]
                    alike.sort(
                        key=lambda user: (
                            turns[user[0]][user[1] + 1 :],
                            turns[user[0]][user[1] :: -1],
                        )
                    )
                    lanes += [pipe for pipe, _ in alike][:: 1 if tail == link[0] else -1]
            first_pipe, step = min(users, key=lambda user: bed.kinds[user[0]] is not LineKind.FLOW)
            if bed.paths[first_pipe][step] != link[0]:  # flow lines keep to their right
                lanes.sort(key=lambda pipe: bed.kinds[pipe] is LineKind.FLOW)
            self._lanes[link], self._lanes[link[::-1]] = lanes, lanes[::-1]

    def ports(self, vertex: int) -> list[Port]:
        """Anticlockwise round a vertex. A pipe has two, or one if it ends there."""
        return [
            (pipe, to) for to in self._bed.neighbours[vertex] for pipe in self._lanes[vertex, to]
        ]

    def _turns(self, path: list[int], wall_bearings: Mapping[int, float]) -> list[float]:
        """At each vertex, from 0 for the sharpest right turn to a full circle for the left."""
        if len(path) < 2:
            return []
        bearing = self._bed.bearing
        turns = [math.pi] * len(path)
        for n in range(1, len(path) - 1):
            turns[n] = (bearing(path[n], path[n + 1]) - bearing(path[n], path[n - 1])) % math.tau
        if path[0] in wall_bearings:
            turns[0] = (bearing(path[0], path[1]) - wall_bearings[path[0]]) % math.tau
        return turns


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
