"""Refuses a malformed network or start. The compiled loops check no index, so this must."""

import numpy as np

from tieback.model.errors import BadInputError, Problem
from tieback.model.network import ANY_GATE, NO_LIMIT, NO_LINK, FlowNetwork, Flows, SideConstraints
from tieback.solver.common.validation import Rules, all_below, enforce, table_rules
from tieback.solver.design.flows import broken_rule

_LANE_LIMIT = 2**31
_FLOW_LIMIT = 2**60  # Sums of a few flows then still fit in 64 bits.


def validate(network: FlowNetwork) -> None:
    """Checks all that the solver assumes of a network.

    Raises:
        BadInputError: It names the first rule that the network breaks.
    """
    enforce("network", _rules(network))


def validate_start(network: FlowNetwork, start: Flows) -> None:
    """Checks a solution that a caller wants the solver to go on from.

    Raises:
        BadInputError: It is not a solution of this network.
    """
    if not solves(network, start):
        cause = Problem("start", "It must be a solution of this network.")
        raise BadInputError("The start is malformed:", [cause])


def solves(network: FlowNetwork, flows: Flows) -> bool:
    """Returns whether flows, which may be those of any network, are a solution of this one."""
    arcs = np.concatenate([flows.arcs, *(route.arcs for route in flows.routes)])
    sources = np.array([route.source for route in flows.routes], dtype=np.int64)
    all_exist = all_below(arcs, network.arcs) and all_below(sources, len(network.source_node))
    return all_exist and len(flows.arcs) == len(flows.amounts) and not broken_rule(network, flows)


def _rules(network: FlowNetwork) -> Rules:
    """Yields the rules in an order in which each can rely on those before."""
    yield from table_rules(
        network,
        ("arc", "step", "source"),
        source_gate=network.pins,
        arc_modules=network.most_modules,
        arc_module_capacity=network.module_capacity,
    )
    yield from _range_rules(network)
    yield from _step_rules(network)
    yield from _mixing_rules(network)
    yield from _module_rules(network)
    yield from _group_rules(network)
    if network.side_constraints:
        yield from _side_rules(network, network.side_constraints)


def _range_rules(network: FlowNetwork) -> Rules:
    arc_ends = network.arc_tail, network.arc_head
    nodes = np.concatenate([[network.sink], *arc_ends, network.source_node])
    all_exist = all_below(nodes, network.nodes)
    yield all_exist, "The sink, the arcs and the sources must be on nodes that exist"
    yield all_below(network.arc_lane, _LANE_LIMIT), "Lanes must be numbered from 0 to 2^31 - 1"
    coarse = network.coarse_arcs
    are_in_order = all_below(coarse, network.arcs) and (np.diff(coarse) > 0).all()
    yield are_in_order, "The coarse arcs must exist, and be in rising order"
    costs = np.concatenate([network.arc_unit_cost, network.step_charge, network.source_cost])
    yield (np.isfinite(costs) & (costs >= 0)).all(), "Costs must be finite and not negative"
    amounts = network.source_amount
    yield (amounts > 0).all(), "Amounts must be above 0"
    yield amounts.sum(dtype=float) < _FLOW_LIMIT, "Amounts must add up to less than 2^60"


def _step_rules(network: FlowNetwork) -> Rules:
    arcs = network.step_arc
    is_sorted = all_below(arcs, network.arcs) and (np.diff(arcs) >= 0).all()
    yield (
        is_sorted and np.diff(network.step_start).all(),
        "Every arc must have steps, sorted by arc",
    )
    rises = (np.diff(network.step_capacity) > 0) & (np.diff(network.step_charge) >= 0)
    all_rise = rises[np.diff(arcs) == 0].all()
    yield all_rise and all_below(network.step_capacity, _FLOW_LIMIT), "An arc's steps must rise"


def _mixing_rules(network: FlowNetwork) -> Rules:
    mixes = network.node_mixes
    any_source_mixes = mixes[network.source_node].any()
    yield mixes[network.sink] and not any_source_mixes, "The sink must mix, and no source may"
    stays_mixed = (mixes[network.arc_head] >= mixes[network.arc_tail]).all()
    yield stays_mixed, "Mixed flow must stay on mixing nodes"


def _module_rules(network: FlowNetwork) -> Rules:
    modules, capacity = network.most_modules, network.module_capacity
    is_in_range = (modules >= 0).all() and (capacity >= 0).all()
    yield (
        is_in_range and (modules * capacity.astype(float) < _FLOW_LIMIT).all(),
        "An arc's modules must hold from 0 to less than 2^60 together",
    )
    fits = (capacity > 0) & (capacity <= network.step_capacity[network.last_step])
    yield fits[modules > 0].all(), "A module must hold above 0, and at most its arc's last step"
    yield not modules[network.gates].any(), "An arc into a node that mixes must have no modules"


def _group_rules(network: FlowNetwork) -> Rules:
    for group in (*network.source_groups, *network.arc_groups):
        yield group.min_count >= 0 and group.min_flow >= 0, "A group's demand must not be negative"
    members = [group.members for group in network.source_groups]
    grouped = np.concatenate([np.empty(0, np.int64), *members])
    yield (
        all_below(grouped, len(network.source_node)) and len(np.unique(grouped)) == len(grouped),
        "The members of source groups must exist, and be in one group each",
    )
    for group in network.arc_groups:
        are_gates = np.isin(group.members, network.gates).all()
        yield are_gates, "The members of arc groups must lead into a node that mixes"
    is_pinned = network.pins != ANY_GATE
    are_gates = np.isin(network.pins[is_pinned], network.gates).all()
    yield (
        are_gates and network.source_required[is_pinned].all(),
        "A source's gate must lead into a node that mixes, and its source have no group",
    )


def _side_rules(network: FlowNetwork, side: SideConstraints) -> Rules:
    of_nodes = side.node_is_confluent, side.node_join_charge
    of_arcs = side.arc_waives_joins, side.arc_limit, side.arc_link, side.arc_is_bound_only
    yield (
        all(len(column) == network.nodes for column in of_nodes)
        and all(len(column) == network.arcs for column in of_arcs)
        and len(side.conflict_one) == len(side.conflict_other),
        "The side constraints must have a row for each node and each arc, and whole conflicts",
    )
    charges = side.node_join_charge
    yield (
        (np.isfinite(charges) & (charges >= 0)).all(),
        "Join charges must be finite, and 0 or more",
    )
    limits = side.arc_limit[side.arc_limit != NO_LIMIT]
    yield (
        all_below(limits, len(side.limit_most_built))
        and (side.limit_most_built >= 0).all()
        and (side.arc_limit[network.gates] == NO_LIMIT).all(),
        "An arc's limit must exist and be 0 or more, and no arc into a mixing node may have one",
    )
    links = [side.arc_link[side.arc_link != NO_LINK], side.conflict_one, side.conflict_other]
    yield (
        all_below(np.concatenate(links), network.arcs)
        and (side.conflict_one != side.conflict_other).all(),
        "Links must be numbered from 0 to below the count of arcs, and conflicts be of two links",
    )
