"""All cuts of one edge and of two, in linear time.

That the pairs fall into classes, of which any two edges cut, is as in C. Pasche's thesis (EPFL 669,
1987). Here the classes are found by labels: each edge outside a depth-first tree gets a random one,
and each edge of the tree the XOR of those that close a cycle through it. A bridge's is then 0, and
two edges cut if theirs are equal. With 128 bits, a false match is out of the question.
"""

import random
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Cuts:
    """Of the part of a multigraph that hangs together with its root."""

    bridges: list[int]
    classes: list[list[int]]  # each in order round its ring, from the root's side
    order: list[int]  # the nodes as they were met
    below: dict[int, range]  # for each edge of the tree, the places in `order` that hang from it

    def behind(self, first: int, last: int | None = None) -> tuple[range, ...]:
        """The places that a bridge cuts off; or two edges of a class, in their order there."""
        outer, inner = self.below[first], self.below.get(-1 if last is None else last)
        if inner is None:
            return (outer,)
        return range(outer.start, inner.start), range(inner.stop, outer.stop)


def find_cuts(nodes: int, tails: Sequence[int], heads: Sequence[int], root: int) -> Cuts:
    around: list[list[tuple[int, int]]] = [[] for _ in range(nodes)]
    for edge, (tail, head) in enumerate(zip(tails, heads, strict=True)):
        around[tail].append((edge, head))
        around[head].append((edge, tail))

    draw, place, labels = random.Random(0).getrandbits, [-1] * nodes, [0] * nodes
    order, below, alike = [root], dict[int, range](), defaultdict[int, list[int]](list)
    place[root], stack = 0, [(root, -1, iter(around[root]))]
    while stack:
        node, came_by, onward = stack[-1]
        for edge, other in onward:
            if place[other] < 0:
                place[other] = len(order)
                order.append(other)
                stack.append((other, edge, iter(around[other])))
                break
            if edge != came_by and place[other] < place[node]:
                label = draw(128) | 1 << 128
                alike[label].append(edge)
                labels[node] ^= label
                labels[other] ^= label
        else:
            stack.pop()
            if stack:
                below[came_by] = range(place[node], len(order))
                alike[labels[node]].append(came_by)
                labels[stack[-1][0]] ^= labels[node]
    bridges = alike.pop(0, [])
    return Cuts(bridges, [edges[::-1] for edges in alike.values() if len(edges) > 1], order, below)
