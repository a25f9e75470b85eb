"""Divides each bundle of a plan into the corridors that it stands for.

A bundle is a new corridor with more flow than one corridor may hold. The solver has paid for as
many side by side as that takes. Here its pipes are shared out among them, which is a bin packing.
Pipes keep their order from left to right where they can, so that a full corridor can later pass a
junction without meeting the others.

A shared flow line that arrives at a bundle goes on whole, in one of the bundle's lines.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import networkx as nx
import shapely

from tieback.geometry.plans.line_packing import pack_lines
from tieback.geometry.plans.routes import RoutedPlan
from tieback.model.field import Rules
from tieback.model.plan import Corridor, Work
from tieback.model.study import LineKind
from tieback.model.tariff import FLOW_SLACK

_MOST_SUBSETS = 2000  # that are tried for one corridor

_Pipes = list[int]  # rows of a plan's pipes, from left to right as the flow goes


def corridors_needed(limit: float, flow: float) -> int:
    """Returns how many corridors with this limit hold a flow, if it can be divided at will."""
    return max(math.ceil(flow / (limit * (1 + FLOW_SLACK / 2))), 1) if limit > 0 else 1


def is_bundle(rules: Rules, corridor: Corridor) -> bool:
    """Returns whether a corridor stands for several side by side."""
    limit = rules.of(corridor.kind).corridor_limit
    return corridor.work is Work.NEW and corridors_needed(limit, corridor.flow) > 1


def has_bundles(rules: Rules, routed: RoutedPlan) -> bool:
    return any(is_bundle(rules, corridor) for corridor in routed.plan.corridors)


def divide_bundles(rules: Rules, routed: RoutedPlan) -> RoutedPlan:
    """Returns the plan with several corridors in the place of each bundle. It is not priced.

    Those corridors all have the bundle's line, and follow each other in the plan from left to
    right. A transfer pipe becomes two if that saves a corridor. A well's pipe stays whole.
    """
    if not has_bundles(rules, routed):
        return routed
    packing = _Packing(rules, routed)
    for row in _upstream_first(routed):
        packing.pack(row)
    return packing.to_plan()


def _upstream_first(routed: RoutedPlan) -> Iterator[int]:
    """Yields the corridors, each after those that feed it, unless they feed each other."""
    graph: nx.DiGraph[int] = nx.DiGraph()
    graph.add_nodes_from(range(len(routed.plan.corridors)))
    for route in routed.routes:
        nx.add_path(graph, route)
    return reversed(list(nx.dfs_postorder_nodes(graph)))


class _Packing:
    """The pipes of a plan, and how those of each corridor have been shared out so far."""

    def __init__(self, rules: Rules, routed: RoutedPlan) -> None:
        self._rules = rules
        self._plan = routed.plan
        self._shared = routed.shared
        self._pipes = list(routed.plan.pipes)
        self._routes = list(routed.routes)
        # For each corridor of the plan, the pipes of each of those that it becomes.
        self._parts: list[list[_Pipes]] = [[[]] for _ in routed.plan.corridors]
        for pipe, route in enumerate(routed.routes):
            for row in route:
                self._parts[row][0].append(pipe)

    def pack(self, row: int) -> None:
        """Puts one corridor's pipes in order, and shares them out if it is a bundle."""
        corridor = self._plan.corridors[row]
        arrivals = self._arrivals(row)
        pipes = [pipe for arrival in arrivals for pipe in arrival]
        if not is_bundle(self._rules, corridor):
            self._parts[row] = [pipes]
            return
        limit = self._rules.of(corridor.kind).corridor_limit
        if corridor.kind is LineKind.FLOW and corridor.kind in self._shared:
            flows = [self._flow(arrival) for arrival in arrivals]
            lines = pack_lines(flows, self._rules.flow_lines)
            self._parts[row] = [[pipe for n in line for pipe in arrivals[n]] for line in lines]
            return
        singly = [[pipe] for pipe in pipes]
        # They go from the tidiest to the tightest, and the first with the fewest parts is taken.
        packings = []
        for pack, items in (
            (self._next_fit, arrivals),
            (self._next_fit, singly),
            (self._least_slack, singly),
        ):
            parts = pack(items, limit)
            if self._all_fit(parts, limit):
                packings.append(parts)
                if len(parts) <= corridors_needed(limit, corridor.flow):
                    self._parts[row] = parts
                    return
        if corridor.kind is LineKind.TRANSFER:
            self._parts[row] = self._fill_by_dividing(pipes, limit)
        else:
            self._parts[row] = min(packings, key=len, default=singly)

    def to_plan(self) -> RoutedPlan:
        corridors: list[Corridor] = []
        new_row: dict[tuple[int, int], int] = {}
        for row, parts in enumerate(self._parts):
            for part in parts:
                new_row |= {(row, pipe): len(corridors) for pipe in part}
                corridors.append(replace(self._plan.corridors[row], flow=self._flow(part)))
        routes = tuple(
            tuple(new_row[row, pipe] for row in route) for pipe, route in enumerate(self._routes)
        )
        plan = replace(self._plan, corridors=tuple(corridors), pipes=tuple(self._pipes))
        return RoutedPlan(plan, routes, self._shared)

    def _arrivals(self, row: int) -> list[_Pipes]:
        """Returns a corridor's pipes from left to right, in the groups in which they arrive."""
        coming_from: dict[int | None, set[int]] = defaultdict(set)
        for pipe in self._parts[row][0]:
            route = self._routes[pipe]
            place = route.index(row)
            coming_from[route[place - 1] if place else None].add(pipe)
        starting = [[pipe] for pipe in sorted(coming_from.pop(None, ()))]

        corridors = self._plan.corridors
        feeders = [feeder for feeder in coming_from if feeder is not None]
        feeders.sort(key=lambda feeder: _angle_from(corridors[row].line, corridors[feeder].line))
        groups = [
            [pipe for pipe in part if pipe in coming_from[feeder]]
            for feeder in feeders
            for part in self._parts[feeder]
        ]
        groups = [group for group in groups if group]
        # Pipes that start here may join at either side, and do so where there is more room.
        if groups and self._flow(groups[0]) < self._flow(groups[-1]):
            return starting + groups
        return groups + starting

    def _next_fit(self, groups: list[_Pipes], limit: float) -> list[_Pipes]:
        """Fills one part after another with whole groups, in their order."""
        parts: list[_Pipes] = []
        for group in groups:
            if parts and self._fits(parts[-1] + group, limit):
                parts[-1] = parts[-1] + group
            else:
                parts.append(group)
        return parts

    def _least_slack(self, groups: list[_Pipes], limit: float) -> list[_Pipes]:
        """Fills one part after another as full as it can: the heuristic of minimum bin slack."""
        pipes = [pipe for group in groups for pipe in group]
        left = sorted(pipes, key=lambda pipe: -self._pipes[pipe].flow)
        parts: list[_Pipes] = []
        while left:
            flows = [self._pipes[pipe].flow for pipe in left]
            parts.append([left[n] for n in _fullest_subset(flows, limit * (1 + FLOW_SLACK / 4))])
            left = [pipe for pipe in left if pipe not in parts[-1]]
        place = {pipe: n for n, pipe in enumerate(pipes)}
        parts = [sorted(part, key=place.__getitem__) for part in parts]
        return sorted(parts, key=lambda part: sum(place[pipe] for pipe in part) / len(part))

    def _fill_by_dividing(self, pipes: _Pipes, limit: float) -> list[_Pipes]:
        """Fills each part to its limit, and makes two pipes of any that does not fit whole."""
        parts: list[_Pipes] = [[]]
        for pipe in pipes:
            while not self._fits([*parts[-1], pipe], limit):
                room = limit - self._flow(parts[-1])
                if room > limit * FLOW_SLACK:
                    parts[-1].append(self._divide(pipe, room))
                parts.append([])
            parts[-1].append(pipe)
        return parts

    def _divide(self, pipe: int, flow: float) -> int:
        """Moves some of a pipe's flow to a new pipe on its left, and returns the new one."""
        whole = self._pipes[pipe]
        new = len(self._pipes)
        self._pipes[pipe] = replace(whole, flow=whole.flow - flow)
        self._pipes.append(replace(whole, flow=flow))
        self._routes.append(self._routes[pipe])
        for row in self._routes[pipe]:
            part = next(part for part in self._parts[row] if pipe in part)
            part.insert(part.index(pipe), new)
        return new

    def _all_fit(self, parts: list[_Pipes], limit: float) -> bool:
        return all(self._fits(part, limit) for part in parts)

    def _fits(self, pipes: _Pipes, limit: float) -> bool:
        return corridors_needed(limit, self._flow(pipes)) == 1

    def _flow(self, pipes: _Pipes) -> float:
        return math.fsum(self._pipes[pipe].flow for pipe in pipes)


def _fullest_subset(flows: list[float], limit: float) -> tuple[int, ...]:
    """Returns the rows of some flows that come closest to a limit. The first is always among them.

    The flows are sorted with the largest first. The search is depth first, and has a limit.
    """
    best_total = flows[0]
    best: tuple[int, ...] = (0,)
    stack = [(best_total, best)]
    for _ in range(_MOST_SUBSETS):
        if not stack or best_total >= limit * (1 - FLOW_SLACK):
            break
        total, rows = stack.pop()
        if total > best_total:
            best_total, best = total, rows
        # Of equal flows only the first is tried, and the largest is put on top of the stack.
        later = {flows[n]: n for n in range(len(flows) - 1, rows[-1], -1)}
        stack += [(total + flow, (*rows, n)) for flow, n in later.items() if total + flow <= limit]
    return best


def _angle_from(leaving: shapely.LineString, arriving: shapely.LineString) -> float:
    """Returns the anticlockwise angle at a junction from a line that leaves to one that arrives."""
    (x, y), (ahead_x, ahead_y) = leaving.coords[:2]
    behind_x, behind_y = arriving.coords[-2]
    ahead = math.atan2(ahead_y - y, ahead_x - x)
    return (math.atan2(behind_y - y, behind_x - x) - ahead) % math.tau
