"""Checks the rules of shared lines, from the corridors' ends and flows alone."""

import math
from collections.abc import Iterator

import networkx as nx

from tieback.geometry.audit.site_to_site import site_to_site_faults
from tieback.geometry.audit.tolerances import FLOW, exceeds
from tieback.geometry.plans.fittings import reused_flow
from tieback.geometry.plans.nodes import PlanNode, PlanNodes
from tieback.model.field import Field
from tieback.model.pads import ways_out
from tieback.model.plan import Plan, Work
from tieback.model.study import LineKind
from tieback.model.wording import counted, place

# Whether flows go whole into the lines that leave a node is a bin packing. The search for one gives
# up after so many steps, and the plan then has the benefit of the doubt.
_MOST_STEPS = 100_000


def shared_line_faults(field: Field, plan: Plan) -> Iterator[str]:
    """Yields each place at which a priced plan's shared lines are joined as they cannot be.

    A survivable plan has loops, in which flow may take any way, so none of this holds for it.
    """
    if field.survival:
        return
    for kind in field.rules.shared_kinds:
        nodes = PlanNodes(field.sites, plan, kind)
        for node in nodes.all:
            is_leaving = exceeds(reused_flow(plan, node.arriving), reused_flow(plan, node.leaving))
            if is_leaving and not node.sinks:
                yield f"Flow leaves an existing {kind} line at {_place(node)}, short of its end."
        if kind is LineKind.FLOW:
            yield from _flow_line_faults(field, plan, nodes)
        if field.rules.of(kind).is_site_to_site:
            yield from site_to_site_faults(field, plan, kind, nodes)


def _flow_line_faults(field: Field, plan: Plan, nodes: PlanNodes) -> Iterator[str]:
    for node in nodes.all:
        if node.sinks:
            yield from _inlet_faults(field, plan, node)
        elif len(node.leaving) > 1:
            arriving = [plan.corridors[row].flow for row in node.arriving]
            leaving = [plan.corridors[row].flow for row in node.leaving]
            if not _go_whole([*arriving, *node.sources.values()], leaving):
                yield f"The flow of a well or of a shared line is divided at {_place(node)}."
            yield from _way_out_faults(field, node, leaving)
    yield from _destination_faults(plan, nodes)


def _inlet_faults(field: Field, plan: Plan, node: PlanNode) -> Iterator[str]:
    """Checks the stations on one spot, which share their inlets."""
    stations = {station.id: station for station in field.sites.stations}
    if node.sinks[0] not in stations:
        return
    spot = stations[node.sinks[0]].x, stations[node.sinks[0]].y
    here = [station for station in stations.values() if (station.x, station.y) == spot]
    inlets = sum(math.inf if station.inlets is None else station.inlets for station in here)
    lines = sum(plan.corridors[row].work is not Work.REUSE for row in node.arriving)
    if lines > inlets:
        has = counted(int(inlets), "inlet")
        yield f"{lines} new lines end at station {node.sinks[0]}, which has {has}."


def _way_out_faults(field: Field, node: PlanNode, leaving: list[float]) -> Iterator[str]:
    """Checks that a pad has no more ways out than its wells, or the lines that pass it, need."""
    pads = {field.sites.pad_of.get(well) for well in node.sources} - {None}
    if len(pads) != 1 or (pad := pads.pop()) is None:
        return
    rules = field.rules.flow_lines
    wells = [well for well in field.sites.wells if well.id in pad.wells]
    could_join = not exceeds(sum(sorted(leaving)[:2]), rules.max_flow)
    if could_join and len(leaving) > ways_out(wells, field.sites.stations, rules):
        yield f"{len(leaving)} lines leave the pad {pad.id}, which is more than its flow needs."


def _destination_faults(plan: Plan, nodes: PlanNodes) -> Iterator[str]:
    """Checks that the lines lead from each well to the station that it names."""
    lines: nx.DiGraph[PlanNode] = nx.DiGraph()
    lines.add_nodes_from(nodes.all)
    lines.add_edges_from((tail, nodes.heads[row]) for row, tail in nodes.tails.items())
    served = {
        station: {well for node in nx.ancestors(lines, end) | {end} for well in node.sources}
        for end in nodes.all
        for station in end.sinks
    }
    for well in plan.wells:
        if well.station in served and well.id not in served[well.station]:
            yield f"No line leads from well {well.id} to its station, {well.station}."


def _go_whole(flows: list[float], lines: list[float]) -> bool:
    """Returns whether each flow can go into one of the lines, so that none of those overflows."""
    flows = sorted(flows, reverse=True)
    slack = 1000 * FLOW * sum(flows)
    stack = [(0, tuple(sorted(lines)))]
    seen = set(stack)
    while stack and len(seen) < _MOST_STEPS:
        placed, rooms = stack.pop()
        if placed == len(flows):
            return True
        for n, room in enumerate(rooms):
            if flows[placed] <= room + slack:
                left = (*rooms[:n], room - flows[placed], *rooms[n + 1 :])
                state = placed + 1, tuple(sorted(left))
                if state not in seen:
                    seen.add(state)
                    stack.append(state)
    return bool(stack)


def _place(node: PlanNode) -> str:
    return place(node.x, node.y)
