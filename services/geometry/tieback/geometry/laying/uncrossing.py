"""Removes crossings between pipes of equal flow, by swapping the rest of their routes.

Two such pipes that would cross at a junction can each go on along the other's route instead. Every
corridor then carries the same flow as before, so the plan costs the same.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import networkx as nx
import numpy as np
import shapely

from tieback.geometry.laying.centre_lines import CentreLines
from tieback.geometry.laying.order import PipeOrder, crossed_pairs
from tieback.geometry.plans.routes import Route, RoutedPlan
from tieback.geometry.primitives.deadline import NEVER, Deadline
from tieback.model.arrays import Floats
from tieback.model.field import Sites
from tieback.model.study import LineKind

_TIME_SHARE = 0.1
_LEAST_SECONDS = 1.0
_MAX_IDLE_ROUNDS = 3  # rounds in a row that may pass without a new least number of crossings


def uncross(sites: Sites, routed: RoutedPlan, deadline: Deadline = NEVER) -> RoutedPlan:
    """Returns the plan with fewer crossings between its pipes.

    Args:
        sites: The sites. A well that names its station keeps it, but two others may swap theirs.
        routed: The plan.
        deadline: It takes at most a small share of this time, however much of it is left.
    """
    routes = _Routes(routed, {well.id for well in sites.wells if well.station})
    own_deadline = Deadline(max(_TIME_SHARE * deadline.seconds, _LEAST_SECONDS), deadline.is_wanted)
    for pipes in sorted(routes.branching_components(), key=len):
        # The flows within a shared line are mixed, so there are no pipes to swap.
        if routed.plan.pipes[pipes[0]].kind not in routed.shared:
            _uncross_component(routes, pipes, own_deadline)
    return replace(routes.to_plan(), shared=routed.shared)


def _uncross_component(routes: "_Routes", pipes: list[int], deadline: Deadline) -> None:
    """Swaps in rounds, because one swap may cause another crossing."""
    fewest = None
    idle_rounds = 0
    while idle_rounds < _MAX_IDLE_ROUNDS and not deadline.has_passed:
        crossings = list(routes.equal_flow_crossings(pipes))
        if not crossings:
            return
        if fewest is None or len(crossings) < fewest:
            fewest = len(crossings)
            idle_rounds = 0
        else:
            idle_rounds += 1
        # A pipe's other crossings are out of date once it has been swapped.
        swapped: set[int] = set()
        for junction, one, other in crossings:
            if not swapped & {one, other} and routes.swap(junction, one, other):
                swapped |= {one, other}


class _Routes:
    """The routes of all pipes, on a simplified graph of the corridors.

    The order of pipes depends only on a corridor's ends and on the direction in which it leaves
    each. So a corridor has four vertices here: its ends, and one on each of its end segments.
    """

    def __init__(self, routed: RoutedPlan, wells_with_station: set[str]) -> None:
        pipes = routed.plan.pipes
        self._plan = routed.plan
        self._routes = list(routed.routes)
        self._targets = [pipe.target for pipe in pipes]
        self._keeps_target = [
            pipe.kind is LineKind.FLOW and pipe.source in wells_with_station for pipe in pipes
        ]
        numbers: dict[tuple[object, ...], int] = {}
        points: list[Floats] = []
        self._vertices: list[list[int]] = []  # of each corridor
        for n, corridor in enumerate(routed.plan.corridors):
            xy = shapely.get_coordinates(corridor.line)
            # Corridors of one kind share their ends, but never their inner vertices.
            keyed_points = (
                ((corridor.kind, *xy[0]), xy[0]),
                ((n, 0), (2 * xy[0] + xy[1]) / 3),
                ((n, 1), (2 * xy[-1] + xy[-2]) / 3),
                ((corridor.kind, *xy[-1]), xy[-1]),
            )
            for key, point in keyed_points:
                if key not in numbers:
                    numbers[key] = len(points)
                    points.append(point)
            self._vertices.append([numbers[key] for key, _ in keyed_points])
        self._xy = np.array(points)

    def branching_components(self) -> Iterator[list[int]]:
        """Yields the pipes of each connected component in which two pipes meet and then part.

        In the other components, which are trees, no pipes have to cross.
        """
        graph = nx.Graph((vertices[0], vertices[-1]) for vertices in self._vertices)
        component_of = {v: n for n, part in enumerate(nx.connected_components(graph)) for v in part}
        components: dict[int, list[int]] = {}
        for pipe, route in enumerate(self._routes):
            if route:
                source = self._vertices[route[0]][0]
                components.setdefault(component_of[source], []).append(pipe)
        for pipes in components.values():
            # Each pair is a vertex and a corridor by which a pipe leaves it, or None if it ends.
            exits = {
                (self._vertices[corridor][-1], following)
                for pipe in pipes
                for corridor, following in pairwise((*self._routes[pipe], None))
                if corridor is not None
            }
            if len(exits) > len({vertex for vertex, _ in exits}):
                yield pipes

    def equal_flow_crossings(self, pipes: list[int]) -> Iterator[tuple[int, int, int]]:
        """Yields a junction and two of these pipes that have the same flow and cross there."""
        planned = [self._plan.pipes[pipe] for pipe in pipes]
        paths = [self._path(self._routes[pipe]) for pipe in pipes]
        graph = CentreLines(self._xy, paths, [pipe.kind for pipe in planned])
        order = PipeOrder(graph, {})
        for vertex, neighbours in graph.neighbours.items():
            if len(neighbours) > 2:
                for one, other in crossed_pairs(order.ports(vertex)):
                    if planned[one].flow == planned[other].flow:
                        yield vertex, pipes[one], pipes[other]

    def swap(self, junction: int, one: int, other: int) -> bool:
        """Swaps two pipes' routes from a junction on, and returns whether that was allowed.

        It is not if a pipe would pass a vertex twice, or leave the station that its well names.
        """
        keeps_target = self._keeps_target[one] or self._keeps_target[other]
        if keeps_target and self._targets[one] != self._targets[other]:
            return False
        one_before, one_after = self._divide(self._routes[one], junction)
        other_before, other_after = self._divide(self._routes[other], junction)
        routes = one_before + other_after, other_before + one_after
        if any(len(set(path)) < len(path) for path in map(self._path, routes)):
            return False
        self._routes[one], self._routes[other] = routes
        self._targets[one], self._targets[other] = self._targets[other], self._targets[one]
        return True

    def to_plan(self) -> RoutedPlan:
        """Returns the plan with the present routes, and each well at the station it now reaches."""
        plan = self._plan
        pipes = [replace(p, target=to) for p, to in zip(plan.pipes, self._targets, strict=True)]
        targets = {pipe.source: pipe.target for pipe in pipes if pipe.kind is LineKind.FLOW}
        # A well on a shared line has no pipe of its own, and keeps its station.
        wells = tuple(replace(w, station=targets.get(w.id, w.station)) for w in plan.wells)
        return RoutedPlan(replace(plan, wells=wells, pipes=tuple(pipes)), tuple(self._routes))

    def _divide(self, route: Route, junction: int) -> tuple[Route, Route]:
        heads = [self._vertices[corridor][-1] for corridor in route]
        before = heads.index(junction) + 1
        return route[:before], route[before:]

    def _path(self, route: Route) -> list[int]:
        source = self._vertices[route[0]][0]
        return [source, *(vertex for corridor in route for vertex in self._vertices[corridor][1:])]
