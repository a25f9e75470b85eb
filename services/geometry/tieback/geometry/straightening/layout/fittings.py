"""Prices the tees and the tie-ins at a node of a layout, and penalises what shared lines cannot do.

The true prices are those of `plans/fittings.py`, and the rules those of `audit/shared_lines.py`.
Since all of it is a cost of the node, every move of the search respects it without knowing of it.
"""

from tieback.geometry.plans.fittings import count_tees
from tieback.geometry.straightening.layout.graph import Arc, Node
from tieback.model.field import LineRules
from tieback.model.plan import Work
from tieback.model.study import LineKind


def fitting_cost(node: Node, rules: LineRules, forbidden: float) -> float:
    """Returns the cost of a node of shared lines, with `forbidden` for each rule that it breaks."""
    new_in, reused_in = _by_work(node.in_arcs)
    new_out, reused_out = _by_work(node.out_arcs)
    broken = max(len(new_in) - node.most_lines_in, 0)
    broken += max(len(node.out_arcs) - node.most_lines_out, 0)
    if not node.is_sink:
        # Flow never leaves an existing line, and a flow line is never divided.
        broken += sum(not _goes_on_whole(arc, reused_out) for arc in reused_in)
        if node.kind is LineKind.FLOW:
            broken += sum(not _goes_on_whole(arc, node.out_arcs) for arc in new_in)

    leaving = [arc.flow for arc in new_out]
    cost = broken * forbidden
    if _pipe_count(reused_out) > _pipe_count(reused_in):
        cost += rules.tie_in
        leaving.append(sum(arc.flow for arc in reused_out) - sum(arc.flow for arc in reused_in))
    if rules.junction and not node.is_site:
        cost += rules.junction * count_tees(node.kind, [arc.flow for arc in new_in], leaving)
    return cost


def _by_work(arcs: list[Arc]) -> tuple[list[Arc], list[Arc]]:
    """Returns the arcs that are new lines, and those that run within an existing one."""
    reused = [arc for arc in arcs if arc.existing and arc.work is Work.REUSE]
    return [arc for arc in arcs if arc not in reused] if reused else arcs, reused


def _goes_on_whole(arc: Arc, successors: list[Arc]) -> bool:
    return any(arc.pipes <= successor.pipes for successor in successors)


def _pipe_count(arcs: list[Arc]) -> int:
    return sum(len(arc.pipes) for arc in arcs)
