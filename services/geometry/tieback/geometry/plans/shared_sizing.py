"""Works out the velocities and the pressures in shared lines, for one incompressible fluid.

A line has the diameter of its size. If that has none, it gets the cheapest of the catalogue that
loses no more than its share of the pressure, which goes by its part of the longest way through it.
The pressure that each node needs then adds up from the stations backwards. Friction within an
existing line is not known, and counts as none.
"""

from dataclasses import replace

import networkx as nx

from tieback.geometry.plans.nodes import PlanNode, PlanNodes
from tieback.geometry.plans.sizing import (
    Profile,
    flow_through,
    pressures_at_ends,
    profile_of,
    static_head,
)
from tieback.model.field import Field, Hydraulics
from tieback.model.plan import Corridor, Pipe, Plan, Sizing, Work
from tieback.model.study import LineKind, PipeSize


def size_shared_lines(
    field: Field, plan: Plan, kind: LineKind, nodes: PlanNodes
) -> dict[int, Sizing]:
    """Returns the sizing of each new line of one kind, by its corridor's row.

    There are none without hydraulics. Only a line that starts at a site can need a pump.
    """
    hydraulics = field.hydraulics
    if hydraulics is None:
        return {}
    rows = _upstream_first(plan, nodes)
    longest = _longest_ways(plan, nodes, rows)
    elevation = field.ground.terrain.elevation if field.ground.terrain else None
    inlet, outlet = pressures_at_ends(hydraulics, kind)
    needed = {node: outlet if node.sinks else 0.0 for node in nodes.all}
    sizings = {}
    for row in reversed(rows):
        corridor = plan.corridors[row]
        tail, head = nodes.tails[row], nodes.heads[row]
        profile = profile_of(corridor.line, elevation)
        if corridor.work is Work.REUSE:
            at_tail = needed[head] + float(static_head(hydraulics, profile)[-1])
        else:
            share = corridor.line.length / (longest[row] or 1.0)
            size = _size_of(field, hydraulics, corridor, profile, share * (inlet - outlet))
            # With no pressure at its start, a line's boost is all that it needs there.
            unaided = flow_through(size, hydraulics, _pipe(corridor), profile, (0.0, needed[head]))
            at_tail = unaided.boost_bar
            boost = max(at_tail - inlet, 0.0) if tail.sources else 0.0
            sizings[row] = replace(unaided, needs_pump=boost > 0, boost_bar=boost)
        needed[tail] = max(needed[tail], at_tail)
    return sizings


def _size_of(
    field: Field, hydraulics: Hydraulics, corridor: Corridor, profile: Profile, friction: float
) -> PipeSize:
    """Returns a line's own size, or else the cheapest that loses at most so many bar."""
    own = field.rules.of(corridor.kind).size_for(corridor.size)
    if own and own.diameter_mm:
        return PipeSize(own.diameter_mm, 0.0)  # Its price is part of the plan's cost already.
    for size in hydraulics.catalogue:
        sizing = flow_through(size, hydraulics, _pipe(corridor), profile)
        if sizing.velocity <= hydraulics.max_velocity and sizing.friction_bar <= friction:
            return size
    return max(hydraulics.catalogue, key=lambda size: size.diameter_mm)


def _pipe(corridor: Corridor) -> Pipe:
    return Pipe(corridor.line, corridor.kind, "", "", corridor.flow)


def _upstream_first(plan: Plan, nodes: PlanNodes) -> list[int]:
    """Returns the corridors with flow, each after those that feed it, unless they form a circle."""
    feeding: nx.DiGraph[int] = nx.DiGraph()
    feeding.add_nodes_from(row for row in nodes.tails if plan.corridors[row].flow)
    for row in list(feeding):
        feeding.add_edges_from((row, on) for on in nodes.heads[row].leaving if on in feeding)
    return list(nx.dfs_postorder_nodes(feeding))[::-1]


def _longest_ways(plan: Plan, nodes: PlanNodes, rows: list[int]) -> dict[int, float]:
    """Returns the metres of the longest way from a source to a sink through each corridor."""
    before: dict[PlanNode, float] = dict.fromkeys(nodes.all, 0.0)
    after = dict(before)
    metres = {row: plan.corridors[row].line.length for row in rows}
    for row in rows:
        head = nodes.heads[row]
        before[head] = max(before[head], before[nodes.tails[row]] + metres[row])
    for row in reversed(rows):
        tail = nodes.tails[row]
        after[tail] = max(after[tail], after[nodes.heads[row]] + metres[row])
    return {row: before[nodes.tails[row]] + metres[row] + after[nodes.heads[row]] for row in rows}
