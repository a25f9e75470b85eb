"""Finds and prices the fittings of shared lines: the manifolds, the tees and the tie-ins."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from tieback.geometry.ground.existing_corridors import ExistingRoom
from tieback.geometry.plans.nodes import PlanNode, PlanNodes
from tieback.model.field import Field, Pad
from tieback.model.plan import Manifold, Plan, Tee, TieIn, Work
from tieback.model.study import LineKind

_SAME_FLOW = 1e-9  # relative


def with_fittings(field: Field, plan: Plan, *, is_draft: bool = False) -> Plan:
    """Returns the plan with the fittings that its wells and corridors call for.

    With `is_draft`, only their costs matter, so no tie-in says how full its line becomes.
    """
    tees: list[Tee] = []
    tie_ins: list[TieIn] = []
    for kind in field.rules.shared_kinds:
        rules = field.rules.of(kind)
        nodes = PlanNodes(field.sites, plan, kind)
        entries = {node: flow for node in nodes.all if (flow := _entering_flow(plan, node))}
        for node in nodes.all:
            arriving = _new_flows(plan, node.arriving)
            leaving = _new_flows(plan, node.leaving) + ([entries[node]] if node in entries else [])
            if not node.is_site and (count := count_tees(kind, arriving, leaving)):
                name = f"Tee {len(tees) + 1}"
                cost = count * rules.junction
                tees.append(Tee(name, node.x, node.y, kind, count, math.fsum(arriving), cost))

        room = ExistingRoom(field.ground.pipelines, kind) if entries and not is_draft else None
        for node, flow in entries.items():
            name = f"Tie-in {len(tie_ins) + 1}"
            tie_in = TieIn(name, node.x, node.y, kind, flow, rules.tie_in, "", 0.0, 0.0, 0.0)
            tie_ins.append(_followed(tie_in, node, plan, nodes, room) if room else tie_in)

    pads = field.sites.pad_of
    wells = tuple(replace(w, pad=pads[w.id].id if w.id in pads else "") for w in plan.wells)
    manifolds = tuple(_manifolds(field, plan))
    return replace(plan, wells=wells, manifolds=manifolds, tees=tuple(tees), tie_ins=tuple(tie_ins))


def count_tees(kind: LineKind, arriving: Sequence[float], leaving: Sequence[float]) -> int:
    """Returns the tees that new lines with these flows need where they meet.

    Flow lines only ever join, so each line that goes no further is a tee. Transfer lines may also
    share their flow out anew, and then all that do not simply pass are joined to each other.
    """
    if kind is LineKind.FLOW:
        return max(len(arriving) - len(leaving), 0) if leaving else 0
    unmatched = list(leaving)
    joined = 0
    for flow in arriving:
        same = [other for other in unmatched if math.isclose(flow, other, rel_tol=_SAME_FLOW)]
        if same:
            unmatched.remove(same[0])
        else:
            joined += 1
    return max(joined + len(unmatched) - 2, 0)


def reused_flow(plan: Plan, rows: list[int]) -> float:
    """Returns the flow that runs within existing lines, in the corridors of these rows."""
    return math.fsum(plan.corridors[n].flow for n in rows if plan.corridors[n].work is Work.REUSE)


def _new_flows(plan: Plan, rows: list[int]) -> list[float]:
    return [plan.corridors[n].flow for n in rows if plan.corridors[n].work is not Work.REUSE]


def _entering_flow(plan: Plan, node: PlanNode) -> float:
    """Returns the flow that enters an existing line at a node, or 0 if none does."""
    leaving = reused_flow(plan, node.leaving)
    entering = leaving - reused_flow(plan, node.arriving)
    return entering if entering > _SAME_FLOW * leaving else 0.0


def _followed(
    tie_in: TieIn, node: PlanNode, plan: Plan, nodes: PlanNodes, room: ExistingRoom
) -> TieIn:
    """Returns a tie-in with the end of its existing line, and the fullest stretch on the way."""
    passed = set()
    while node not in passed:  # An edited plan may lead round in a circle.
        passed.add(node)
        onward = [row for row in node.leaving if plan.corridors[row].work is Work.REUSE]
        if not onward:
            break
        corridor = plan.corridors[onward[0]]
        for old in room.beneath(corridor.line):
            line_flow = old.flow + corridor.flow
            if old.size and line_flow / old.size > tie_in.fullness:
                fullness = line_flow / old.size
                tie_in = replace(tie_in, line_flow=line_flow, line_size=old.size, fullness=fullness)
        node = nodes.heads[onward[0]]
    return replace(tie_in, target=node.sinks[0] if node.sinks else "")


def _manifolds(field: Field, plan: Plan) -> Iterator[Manifold]:
    rates: dict[Pad, list[float]] = defaultdict(list)
    for well in plan.wells:
        if pad := field.sites.pad_of.get(well.id):
            rates[pad].append(well.rate)
    for pad, own in rates.items():
        yield Manifold(pad.id, pad.x, pad.y, len(own), math.fsum(own), pad.cost)
