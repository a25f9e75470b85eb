"""Makes the pipes of shared lines: one for each corridor, and one for each well of a pad."""

from collections.abc import Iterator
from dataclasses import replace

from shapely import LineString

from tieback.geometry.plans.nodes import PlanNode, PlanNodes
from tieback.geometry.plans.shared_sizing import size_shared_lines
from tieback.geometry.plans.sizing import size_pipes
from tieback.model.field import Field, Site
from tieback.model.plan import Pipe, Plan, Work
from tieback.model.study import LineKind


def shared_pipes(field: Field, plan: Plan) -> list[Pipe]:
    """Returns the sized pipes of all shared lines, for a plan that has its fittings."""
    pipes = list(_pad_pipes(field, plan))
    for kind in field.rules.shared_kinds:
        nodes = PlanNodes(field.sites, plan, kind)
        names = _names(plan, kind, nodes)
        sizings = size_shared_lines(field, plan, kind, nodes)
        for row, tail in nodes.tails.items():
            corridor = plan.corridors[row]
            if corridor.work is not Work.REUSE and corridor.flow:
                source, target = names[tail], names[nodes.heads[row]]
                pipes.append(
                    Pipe(corridor.line, kind, source, target, corridor.flow, sizings.get(row))
                )
    return pipes


def without_shared_lines(field: Field, plan: Plan) -> Plan:
    """Returns the plan with only those corridors and pipes in which each pipe runs by itself."""
    shared = field.rules.shared_kinds
    return replace(
        plan,
        corridors=tuple(corridor for corridor in plan.corridors if corridor.kind not in shared),
        pipes=tuple(pipe for pipe in plan.pipes if pipe.kind not in shared),
    )


def _pad_pipes(field: Field, plan: Plan) -> Iterator[Pipe]:
    """Yields a straight pipe from each wellhead to its manifold, whose price covers it."""
    for well in plan.wells:
        if pad := field.sites.pad_of.get(well.id):
            line = LineString([(well.x, well.y), (pad.x, pad.y)])
            (pipe,) = size_pipes(field, (Pipe(line, LineKind.FLOW, well.id, pad.id, well.rate),))
            yield replace(pipe, sizing=pipe.sizing and replace(pipe.sizing, sized_cost=0.0))


def _names(plan: Plan, kind: LineKind, nodes: PlanNodes) -> dict[PlanNode, str]:
    """Returns what each node is called: after its site, or else after its fitting."""
    fittings: list[Site] = [tee for tee in plan.tees if tee.kind is kind]
    fittings += [tie_in for tie_in in plan.tie_ins if tie_in.kind is kind]
    fitting_at = {(fitting.x, fitting.y): fitting.id for fitting in fittings}
    pad_of = {well.id: well.pad for well in plan.wells if kind is LineKind.FLOW}
    names = {}
    unnamed = 0
    for node in nodes.all:
        if node.sinks:
            names[node] = node.sinks[0]
        elif node.sources:
            first = next(iter(node.sources))
            names[node] = pad_of.get(first) or first
        elif name := fitting_at.get((node.x, node.y)):
            names[node] = name
        else:
            unnamed += 1
            names[node] = f"Joint {unnamed}"
    return names
