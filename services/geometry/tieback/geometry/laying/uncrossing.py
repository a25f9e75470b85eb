"""Two like pipes that would cross can swap their onward ways, and no corridor knows of it."""

from dataclasses import replace
from itertools import pairwise

from tieback.geometry.laying.order import Order, crossed_pairs
from tieback.geometry.laying.trackbed import Trackbed
from tieback.geometry.routes import RoutedPlan
from tieback.model.study import LineKind

_MOST_ROUNDS = 50


def uncross(routed: RoutedPlan) -> RoutedPlan:
    plan, routes, pipes = routed.plan, list(routed.routes), list(routed.plan.pipes)
    heads = [corridor.line.coords[-1] for corridor in plan.corridors]
    # Pipes that never part cannot cross.
    onward = {(heads[n], after) for route in routes for n, after in pairwise((*route, -1))}
    for _ in range(_MOST_ROUNDS if len(onward) > len(set(heads)) else 0):
        swapped: set[int] = set()
        for spot, one, other in _crossings(
            RoutedPlan(replace(plan, pipes=tuple(pipes)), tuple(routes))
        ):
            is_alike = (pipes[one].kind, pipes[one].flow) == (pipes[other].kind, pipes[other].flow)
            if not is_alike or swapped & {one, other}:
                continue
            cuts = [[heads[n] for n in routes[pipe]].index(spot) + 1 for pipe in (one, other)]
            first = routes[one][: cuts[0]] + routes[other][cuts[1] :]
            second = routes[other][: cuts[1]] + routes[one][cuts[0] :]
            starts = pipes[one].line.coords[0], pipes[other].line.coords[0]
            ways = zip(starts, (first, second), strict=True)
            if all(len({start, *(heads[n] for n in route)}) > len(route) for start, route in ways):
                routes[one], routes[other] = first, second
                pipes[one], pipes[other] = (
                    replace(pipes[one], target=pipes[other].target),
                    replace(pipes[other], target=pipes[one].target),
                )
                swapped |= {one, other}
        if not swapped:
            break
    targets = {pipe.source: pipe.target for pipe in pipes if pipe.kind is LineKind.FLOW}
    wells = tuple(replace(well, station=targets[well.id]) for well in plan.wells)
    return RoutedPlan(replace(plan, wells=wells, pipes=tuple(pipes)), tuple(routes))


def _crossings(routed: RoutedPlan) -> list[tuple[tuple[float, ...], int, int]]:
    bed, corridors = Trackbed.of(routed), routed.plan.corridors
    order, heads = Order(bed, {}), [corridor.line.coords[-1] for corridor in corridors]
    found = []
    for vertex, others in bed.neighbours.items():
        spot = tuple(bed.xy[vertex].tolist())
        for pair in crossed_pairs(order.ports(vertex)) if len(others) > 2 else ():
            if all(any(heads[n] == spot for n in routed.routes[pipe]) for pipe in pair):
                found.append((spot, *pair))
    return found
