"""Tiny flow networks, and their optimum by exhaustive search."""

import math
from collections import Counter
from dataclasses import replace
from itertools import combinations, combinations_with_replacement, product

import numpy as np

from tests.support.seeds import partly_slow
from tieback.model.network import NO_LIMIT, NO_LINK, FlowNetwork, Group, SideConstraints
from tieback.model.options import Method, MilpSolver, SolveOptions
from tieback.solver.design.incumbent import Incumbent
from tieback.solver.design.solve import solve
from tieback.solver.design.validate import validate

# For `any_network`: some without modules, and some with.
SEEDS = partly_slow([*range(60), *range(10_000, 10_040)], quick_every=7)


def make_network(arcs, sources, mixing, source_groups=(), arc_groups=()):
    """Arcs are (tail, head, unit cost, [(capacity, charge), ...]), and opposite ones share a lane.

    Sources are (node, amount, cost). The last of the mixing nodes is the sink.
    """
    lanes = {}
    steps = [(n, *step) for n, arc in enumerate(arcs) for step in arc[3]]

    def column(rows, index, kind=np.int64):
        return np.array([row[index] for row in rows], dtype=kind)

    def groups(given):
        return tuple(Group(np.array(members, dtype=np.int64), *least) for members, *least in given)

    return FlowNetwork(
        node_mixes=np.isin(np.arange(max(mixing) + 1), mixing),
        sink=mixing[-1],
        arc_tail=column(arcs, 0),
        arc_head=column(arcs, 1),
        arc_unit_cost=column(arcs, 2, float),
        arc_lane=np.array([lanes.setdefault(frozenset(arc[:2]), len(lanes)) for arc in arcs]),
        step_arc=column(steps, 0),
        step_capacity=column(steps, 1),
        step_charge=column(steps, 2, float),
        source_node=column(sources, 0),
        source_amount=column(sources, 1),
        source_cost=column(sources, 2, float),
        source_groups=groups(source_groups),
        arc_groups=groups(arc_groups),
    )


def random_network(seed):
    """Five nodes on a ring with a chord, two stations, and a small transfer layer behind them."""
    random = np.random.default_rng(seed)

    def steps(least=1):
        capacity, charge = int(random.integers(least, 6)), int(random.integers(0, 20))
        is_existing = random.random() < 0.3
        return [(1, 0), (capacity + 1, charge)] if is_existing else [(capacity, charge)]

    arcs = [(3, 5, 0, steps()), (4, 6, 0, steps())]
    for tail, head in [(0, 1), (1, 2), (2, 3), (3, 4), (4, 0), (1, 3), (5, 6)]:
        cost, shared = int(random.integers(0, 5)), steps(2)
        arcs += [(tail, head, cost, shared), (head, tail, cost, shared)]
    arcs += [(5, 8, 0, [(1, 0)]), (5, 7, 1, steps()), (6, 7, 1, steps()), (7, 8, 1, steps(2))]
    amounts = random.integers(1, 4, 4) if seed % 2 else [1] * 4
    sources = [(random.integers(0, 4), amount, random.integers(0, 9)) for amount in amounts]
    source_groups = [[([1, 2, 3], 2, 0)], [([1, 2, 3], 1, 2)], [([0, 1], 1, 0), ([2, 3], 1, 0)]]
    arc_groups = [[], [], [([0, 1], 2, 0)], [([1], 0, 2)], []]
    return make_network(arcs, sources, [5, 6, 7, 8], source_groups[seed % 3], arc_groups[seed % 5])


def with_modules(network, seed):
    """Makes the arcs between the gates and the sources narrow, and gives most of them modules."""
    random = np.random.default_rng(seed)
    has_one_step = np.diff(network.step_start) == 1
    is_narrow = has_one_step & ~np.isin(np.arange(network.arcs), network.gates)
    capacities = network.step_capacity.copy()
    capacities[network.last_step[is_narrow]] = random.integers(1, 4, is_narrow.sum())
    modules = random.integers(0, 4, network.arcs)
    modules[network.gates] = 0
    sizes = random.integers(1, capacities[network.last_step] + 1)
    return replace(
        network, step_capacity=capacities, arc_modules=modules, arc_module_capacity=sizes
    )


def with_side_constraints(network, seed):
    """Gives a random network every kind of side constraint, and sizes on its first ring."""
    random = np.random.default_rng(seed)
    is_line = ~network.node_mixes[network.arc_head]
    small = np.flatnonzero(is_line & (np.diff(network.step_start) == 1))
    last = network.last_step[small]
    step_arc = np.append(network.step_arc, small)
    capacities = np.append(network.step_capacity, network.step_capacity[last] + 3)
    charges = np.append(network.step_charge, network.step_charge[last] + 4)
    capacities[np.isin(step_arc, network.gates)] += 3
    order = np.argsort(step_arc, kind="stable")
    enters_station = is_line & (network.arc_head == 3)
    links = np.where(is_line, network.arc_lane - 2, NO_LINK)
    conflict = np.sort(random.choice(6, (2, 1), replace=False), axis=0)
    side = SideConstraints(
        node_is_confluent=~network.node_mixes,
        node_join_charge=random.integers(0, 6, network.nodes) * 1.0 * ~network.node_mixes,
        arc_waives_joins=is_line & (random.random(network.arcs) < 0.15),
        arc_limit=np.where(enters_station, 0, NO_LIMIT),
        arc_link=links if seed % 2 else np.full(network.arcs, NO_LINK),
        arc_is_bound_only=np.zeros(network.arcs, dtype=bool),
        limit_most_built=random.integers(1, 3, 1),
        conflict_one=conflict[0, : seed % 2],
        conflict_other=conflict[1, : seed % 2],
    )
    return replace(
        network,
        step_arc=step_arc[order],
        step_capacity=capacities[order],
        step_charge=charges[order],
        source_groups=network.source_groups if seed % 4 < 2 else (),
        side_constraints=side,
    )


def side_cost(network, arcs):
    """The join charges of the arcs with flow, or infinity if they break a side constraint."""
    n, side = network, network.side_constraints
    if side is None:
        return 0
    leaving = Counter(int(n.arc_tail[arc]) for arc in arcs)
    limited = Counter(int(side.arc_limit[arc]) for arc in arcs)
    links = {side.arc_link[arc] for arc in arcs}
    if (
        any(count > 1 and side.node_is_confluent[node] for node, count in leaving.items())
        or any(limited[limit] > most for limit, most in enumerate(side.limit_most_built))
        or any({a, b} <= links for a, b in zip(side.conflict_one, side.conflict_other, strict=True))
    ):
        return math.inf
    entering = Counter(int(n.arc_head[arc]) for arc in arcs)
    waived = {int(n.arc_head[arc]) for arc in arcs if side.arc_waives_joins[arc]}
    return sum(side.node_join_charge[at] * (entering[at] - 1) for at in entering.keys() - waived)


def any_network(seed):
    """A random network, which from seed 10,000 on has modules."""
    return with_modules(random_network(seed), seed) if seed >= 10_000 else random_network(seed)


def brute_force(network):
    """The least cost, or infinity. It shares no code with the solver."""
    n = network
    has_modules = len(n.arc_modules) > 0

    def paths(node, is_end, seen=()):
        if is_end(node):
            yield ()
            return
        for arc in range(len(n.arc_tail)):
            if n.arc_tail[arc] == node and n.arc_head[arc] not in seen:
                yield from ((arc, *rest) for rest in paths(n.arc_head[arc], is_end, (*seen, node)))

    def charge(arc, amount):
        steps = zip(n.step_arc.tolist(), n.step_capacity.tolist(), n.step_charge, strict=True)
        own = [(most, c) for a, most, c in steps if a == arc]
        modules, size = (n.arc_modules[arc], n.arc_module_capacity[arc]) if has_modules else (0, 0)
        options = (
            c + built * own[-1][1]
            for most, c in own
            for built in range(modules + 1)
            if amount <= most + built * size
        )
        return min(options, default=math.inf)

    def cost_of(flow):
        if len({n.arc_lane[arc] for arc in flow}) < len(flow):
            return math.inf
        return sum(charge(arc, q) + q * n.arc_unit_cost[arc] for arc, q in flow.items())

    onward = {}

    def onward_cost(inflows):
        if inflows not in onward:
            ways = [
                combinations_with_replacement(paths(node, lambda at: at == n.sink), amount)
                for node, amount in inflows
            ]
            costs = (
                cost_of(Counter(arc for units in choice for path in units for arc in path))
                for choice in product(*ways)
            )
            onward[inflows] = min(costs, default=math.inf)
        return onward[inflows]

    def idle_cost(flow, group):
        missing = max(group.min_count - sum(arc in flow for arc in group.members), 0)
        idle = [charge(arc, 0) for arc in group.members if arc not in flow]
        if sum(flow[arc] for arc in group.members) < group.min_flow:
            return math.inf
        return min(map(sum, combinations(idle, missing)), default=math.inf)

    grouped = {source for group in n.source_groups for source in group.members}
    options = [
        [*paths(node, lambda at: n.node_mixes[at]), *([None] if source in grouped else [])]
        for source, node in enumerate(n.source_node)
    ]
    best = math.inf
    for choice in product(*options):
        chosen = np.array([path is not None for path in choice])
        given = chosen * n.source_amount
        if any(
            chosen[g.members].sum() < g.min_count or given[g.members].sum() < g.min_flow
            for g in n.source_groups
        ):
            continue
        flow, inflows = Counter(), Counter()
        for path, amount in zip(choice, given.tolist(), strict=True):
            if path:
                flow.update(dict.fromkeys(path, amount))
                inflows[int(n.arc_head[path[-1]])] += amount
        cost = cost_of(flow) + side_cost(n, flow) + n.source_cost[chosen].sum()
        cost += sum(idle_cost(flow, group) for group in n.arc_groups)
        if cost < best:
            best = min(best, cost + onward_cost(tuple(sorted(inflows.items()))))
    return best


def findings_of(network, method, solver="highs", **options):
    validate(network)
    options = SolveOptions(
        Method(method), milp_solver=MilpSolver(solver), **{"time_limit": 60} | options
    )
    findings = []
    solve(network, options, Incumbent(network, options, findings.append))
    return findings


def best_of(findings):
    """The last cost (infinity if there is none) and the last bound."""
    costs = [finding.flows.cost for finding in findings if finding.flows]
    return costs[-1] if costs else math.inf, max((f.bound for f in findings), default=0)
