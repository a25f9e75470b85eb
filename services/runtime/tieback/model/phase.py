"""A plan, as a later study takes it."""

from collections import Counter

from tieback.model.plan import Corridor, Plan
from tieback.model.study import LineKind, Phase, PhaseCorridor, PhaseSite


def phase_of(source: str, crs: str, plan: Plan) -> Phase:
    """Returns what a later study needs to take a plan as built. `source` names it in messages."""
    inlets = Counter(pipe.target for pipe in plan.corridor_pipes if pipe.kind is LineKind.FLOW)
    return Phase(
        source,
        crs,
        wells=tuple(PhaseSite(w.id, w.x, w.y, w.rate, manifold=w.pad) for w in plan.wells),
        stations=tuple(
            PhaseSite(s.id, s.x, s.y, s.inflow, s.via_existing, inlets[s.id]) for s in plan.stations
        ),
        corridors=tuple(
            PhaseCorridor(c.line.wkb, c.kind, c.flow, _standby(c)) for c in plan.corridors
        ),
        access_roads=tuple(road.line.wkb for road in plan.access_roads),
        manifolds=tuple(PhaseSite(m.id, m.x, m.y, m.flow) for m in plan.manifolds),
    )


def _standby(corridor: Corridor) -> float:
    """Returns the further flow that a corridor was built for, or that its size holds."""
    return max(corridor.size, corridor.size_up_to or 0.0) - corridor.flow
