"""Inserts all pending flow again, in a random order and at randomly distorted costs."""

from tieback.model.arrays import Floats
from tieback.runtime.compiled import Record, helper, inlined
from tieback.solver.design.construction.insertion import (
    insert_group_member,
    insert_mixed_flow,
    insert_sources,
)
from tieback.solver.design.construction.random_numbers import random
from tieback.solver.design.construction.state import NONE, State, falls_short

# Each move draws its way to recreate, with these chances.
_LARGEST_FIRST_CHANCE = 0.5  # Larger flows go first. Otherwise the order is wholly random.
_SHARING_CHANCE = 0.5  # A flow pays only part of a charge, since those after it may share the arc.
_GUIDANCE_CHANCE = 0.5  # Arcs that the relaxation builds seem cheaper.
_SPLITTING_CHANCE = 0.15  # Mixed flow is inserted in parts, even if one path could hold it.

_TOP_PRIORITY = 1e18
_INSERTED = -1.0  # As a priority, it is below that of every flow that is still pending.
_ROUNDING = 1e-9


@helper
def recreate(
    state: State, heuristic: Floats, settings: Record, first_node: int, threshold: float
) -> bool:
    """Inserts every pending flow, and returns whether all of them found a way.

    Args:
        state: A ruined solution. After a failure the caller must roll it back.
        heuristic: The heuristic of `a_star`.
        settings: The noise and the hub for all paths, and any limit on the gate of the first.
        first_node: The node whose pending flow goes first, or NONE.
        threshold: The highest cost of interest. A search gives up once it is likely to pass this,
            but the caller must still check the cost of the result.
    """
    counters = state.counters[0]
    all_pending = state.pending[: counters.pending]

    is_largest_first = random(counters) < _LARGEST_FIRST_CHANCE
    pending_amount = 0
    for pending in all_pending:
        pending.priority = random(counters)
        if is_largest_first:
            pending.priority += pending.amount / state.sources[0].amount
        if first_node != NONE and pending.node == first_node:
            pending.priority += _TOP_PRIORITY
        pending_amount += pending.amount

    # With 0 a flow pays whole charges, and with 1 only its share of the flow still to insert.
    sharing = _random_or_zero(counters, _SHARING_CHANCE)
    settings.guidance = _random_or_zero(counters, _GUIDANCE_CHANCE)
    settings.noise_seed = counters.random
    settings.may_split = random(counters) < _SPLITTING_CHANCE

    for _ in range(len(all_pending)):
        pending = all_pending[0]
        for other in all_pending:
            if other.priority > pending.priority:
                pending = other
        pending.priority = _INSERTED

        settings.charge_share = 1.0
        if pending.amount:
            settings.charge_share = (pending.amount / pending_amount) ** sharing
        pending_amount -= pending.amount
        # Noise may make a path seem dearer than it is, so the limit leaves some room for it.
        room = (threshold - counters.cost) * (1 + settings.noise / 2)
        settings.cost_limit = room + _ROUNDING * threshold

        if not _insert(state, heuristic, settings, pending) or counters.overflowed:
            return False
        settings.only_gate = NONE
        settings.barred_gate = NONE

    # A vacancy may have gone to a smaller source, which leaves its group short of flow.
    for pending in all_pending:
        if pending.node == NONE:
            group = state.source_groups[pending.group]
            while falls_short(group):
                if not insert_group_member(state, heuristic, settings, group):
                    return False
    # For the same reason, a gate may still lack some of the flow that leaves it.
    for pending in all_pending:
        if settings.ends_at_gate and pending.node != NONE and state.nodes[pending.node].excess:
            return False
    return not counters.overflowed


@inlined
def _insert(state: State, heuristic: Floats, settings: Record, pending: Record) -> bool:
    if pending.node == NONE:
        return insert_group_member(state, heuristic, settings, state.source_groups[pending.group])
    if pending.first_source == NONE:
        return settings.ends_at_gate or insert_mixed_flow(state, heuristic, settings, pending.node)
    return insert_sources(state, heuristic, settings, pending)


@inlined
def _random_or_zero(counters: Record, chance: float) -> float:
    """Returns a uniform number from 0 to 1 with that chance, and otherwise 0."""
    return random(counters) if random(counters) < chance else 0.0
