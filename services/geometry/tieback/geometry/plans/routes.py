"""Says which corridors each pipe of a plan runs through.

With that known, corridors can be moved and split without redrawing any pipe.
"""

import math
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np
import shapely
from shapely import LineString

from tieback.geometry.primitives.shapes import (
    GRID,
    cut_line,
    shape_array,
    simple_parts,
    vertices_of,
)
from tieback.model.plan import Corridor, Plan
from tieback.model.study import LineKind

# The rows of the corridors that a pipe runs through, in order. It is empty between two sites on
# one spot.
Route = tuple[int, ...]

_Vertex = tuple[float, ...]


@dataclass(frozen=True)
class RoutedPlan:
    """A plan with a route for each of its pipes.

    The routes say where the pipes run. Of a pipe's own line, only the first point still counts.
    For the kinds of line that are `shared`, a pipe stands for one source's part of the flow.
    """

    plan: Plan
    routes: tuple[Route, ...]
    shared: frozenset[LineKind] = frozenset()

    def without_shared_lines(self) -> "RoutedPlan":
        """Returns the plan with only the pipes that run by themselves, and their corridors."""
        plan = self.plan
        rows = [n for n, corridor in enumerate(plan.corridors) if corridor.kind not in self.shared]
        pipes = [n for n, pipe in enumerate(plan.pipes) if pipe.kind not in self.shared]
        new_row = {old: new for new, old in enumerate(rows)}
        kept = replace(
            plan,
            corridors=tuple(plan.corridors[n] for n in rows),
            pipes=tuple(plan.pipes[n] for n in pipes),
        )
        return RoutedPlan(kept, tuple(tuple(new_row[row] for row in self.routes[n]) for n in pipes))


def route_pipes(traced: Plan, shared: Collection[LineKind] = ()) -> RoutedPlan:
    """Finds the routes of a plan whose pipes have exactly the vertices of their corridors.

    The result has passed through `cut_at_junctions`, so its corridors may differ from the plan's.
    """
    lines = [vertices_of(corridor.line) for corridor in traced.corridors]
    starting_at = defaultdict(list)
    for n, corridor in enumerate(traced.corridors):
        starting_at[corridor.kind, lines[n][0]].append(n)
    routes = []
    for pipe in traced.pipes:
        xy = vertices_of(pipe.line)
        route = []
        at = 0
        while xy[0] != xy[-1] and at < len(xy) - 1:
            leaving = starting_at[pipe.kind, xy[at]]
            matches = [n for n in leaving if xy[at : at + len(lines[n])] == lines[n]]
            route.append(matches[0])
            at += len(lines[matches[0]]) - 1
        routes.append(tuple(route))
    return cut_at_junctions(RoutedPlan(traced, tuple(routes), frozenset(shared)))


def cut_at_junctions(routed: RoutedPlan) -> RoutedPlan:
    """Splits corridors of one kind where they cross, and takes out any loop that a pipe then has.

    Each corridor gets the flow of the pipes that are left in it, and one without any is dropped.
    Shared lines that cross are not split, since one passes over the other.
    """
    corridors = routed.plan.corridors
    pieces: list[Corridor] = []
    pieces_of = []
    for corridor, junctions in zip(
        corridors, _inner_junctions(corridors, routed.shared), strict=True
    ):
        lines = _split(corridor.line, junctions) if junctions else [corridor.line]
        pieces_of.append(range(len(pieces), len(pieces) + len(lines)))
        pieces += [replace(corridor, line=line) for line in lines]
    tails = [piece.line.coords[0] for piece in pieces]
    heads = [piece.line.coords[-1] for piece in pieces]

    routes = []
    flows = defaultdict(list)
    for pipe, whole in zip(routed.plan.pipes, routed.routes, strict=True):
        walk = [piece for corridor in whole for piece in pieces_of[corridor]]
        route = _without_loops(walk, tails, heads)
        routes.append(route)
        for piece in route:
            flows[piece].append(pipe.flow)

    new_row = {old: new for new, old in enumerate(sorted(flows))}
    used = tuple(replace(pieces[n], flow=math.fsum(flows[n])) for n in new_row)
    renumbered = tuple(tuple(new_row[n] for n in route) for route in routes)
    return replace(routed, plan=replace(routed.plan, corridors=used), routes=renumbered)


def _without_loops(walk: list[int], tails: list[_Vertex], heads: list[_Vertex]) -> list[int]:
    """Makes a path of a walk, by leaving each vertex the way that the walk last left it."""
    if not walk:
        return []
    last_exit = {tails[piece]: piece for piece in walk}
    path = []
    vertex = tails[walk[0]]
    while vertex != heads[walk[-1]]:
        path.append(last_exit[vertex])
        vertex = heads[path[-1]]
    return path


def _inner_junctions(
    corridors: Sequence[Corridor], shared: Collection[LineKind]
) -> list[list[shapely.Point]]:
    """Returns the points between the ends of each corridor at which one of its kind meets it."""
    lines = shape_array(corridor.line for corridor in corridors)
    kinds = np.array([corridor.kind for corridor in corridors])
    pairs = shapely.STRtree(lines).query(lines, "intersects")
    pairs = pairs[:, ~np.isin(kinds[pairs[0]], list(shared))]
    one, other = pairs[:, (pairs[0] < pairs[1]) & (kinds[pairs[0]] == kinds[pairs[1]])]
    points, pair = simple_parts(shapely.intersection(lines[one], lines[other]), 0)
    junctions: list[list[shapely.Point]] = [[] for _ in corridors]
    for owners in (one[pair], other[pair]):
        is_inner = ~shapely.intersects(shapely.boundary(lines[owners]), points)
        for owner, point in zip(owners[is_inner], points[is_inner], strict=True):
            junctions[owner].append(point)
    return junctions


def _split(line: LineString, points: list[shapely.Point]) -> list[LineString]:
    distances = [0.0]
    ends = [line.coords[0]]
    for along, xy in sorted((line.project(point), point.coords[0]) for point in points):
        if distances[-1] + GRID < along < line.length - GRID:
            distances.append(along)
            ends.append(xy)
    distances.append(line.length)
    ends.append(line.coords[-1])
    pieces = cut_line(line, np.array(distances))
    # The points themselves end the pieces, so that both corridors get the very same coordinates.
    return [LineString([ends[n], *xy[1:-1], ends[n + 1]]) for n, xy in enumerate(pieces)]
