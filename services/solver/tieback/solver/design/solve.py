"""Solves a network by the method that the options name: greedy, auto or the plain MILP."""

from dataclasses import replace

import numpy as np

from tieback.model.network import NO_LIMIT, FlowNetwork, Flows, SideConstraints
from tieback.model.options import Method, SolveOptions
from tieback.solver.design.auto import improve
from tieback.solver.design.bound.lagrangian import Relaxation, Schedule
from tieback.solver.design.bound.linear_bound import linear_bound
from tieback.solver.design.coarse import CoarseLevel
from tieback.solver.design.construction.greedy import solve_greedily
from tieback.solver.design.first_solution import find_first_solution
from tieback.solver.design.incumbent import Incumbent
from tieback.solver.design.merged_sources import MergedSources, merged_numbers
from tieback.solver.design.milp.solving import solve_whole
from tieback.solver.design.pool import Pool
from tieback.solver.design.search.annealing import Annealing
from tieback.solver.design.shortage import find_shortage
from tieback.solver.design.trees.annealing import TreeAnnealing
from tieback.solver.design.trees.solve import solve_tree_problem
from tieback.solver.design.trees.tree_network import TreeNetwork

_BOUND_ALONE_SHARE = 0.5  # of the time that is left
_BOUND_ALONE_MULTIPLIERS = 500_000
_BOUND_ALONE_SCHEDULE = Schedule(100, step_size=(1, 0.1), smoothing=(0.1, 0.01))


def solve(network: FlowNetwork, options: SolveOptions, best: Incumbent) -> tuple[Flows, ...]:
    """Offers `best` all the solutions and bounds that it finds, until it is done or told to stop.

    Args:
        network: A network that `validate` accepts.
        options: The method and its settings.
        best: The record of the solve. It may already hold a solution to go on from.

    Returns:
        The best few solutions of the search, cheapest first. There are none if no search ran.

    Raises:
        BadInputError: The plain MILP is needed, and would be too large.
        TiebackError: A MILP solver failed.
    """
    if (numbers := merged_numbers(network)) is not None:
        merged = MergedSources(network, numbers, options, best)
        return tuple(map(merged.separated, solve(merged.network, options, merged.best)))

    if options.method is Method.MILP:
        if shortage := find_shortage(network):
            best.prove_impossible(shortage)
        else:
            solve_whole(network, options, best)
        return ()

    if options.method is Method.AUTO and solve_tree_problem(network, options, best):
        return ()

    coarse = None
    if options.method is Method.AUTO and len(network.coarse_arcs):
        coarse = _start_coarse_level(network, options, best)
    if best.flows is None:
        find_first_solution(network, options, best)
    if not best.is_over:
        best.raise_bound(linear_bound(network))
    if options.method is Method.AUTO and not best.is_over:
        if best.flows is None:
            _raise_bound_alone(network, best)
            solve_whole(network, options, best)  # The search cannot start without a solution.
        elif best.cost > best.bound:
            return improve(network, options, best, coarse).solutions
    return ()


def _raise_bound_alone(network: FlowNetwork, best: Incumbent) -> None:
    """Gives a network with side constraints a Lagrangian bound, although it has no solution yet.

    The caller may have a plan from elsewhere, such as one from site to site, whose gap it states.
    """
    if network.side_constraints:
        seconds_to_leave = (1 - _BOUND_ALONE_SHARE) * best.seconds_left
        for bound in Relaxation(network, _BOUND_ALONE_MULTIPLIERS).improve(_BOUND_ALONE_SCHEDULE):
            best.raise_bound(bound)
            if best.is_over or best.seconds_left < seconds_to_leave:
                return


def _start_coarse_level(
    network: FlowNetwork, options: SolveOptions, best: Incumbent
) -> CoarseLevel | None:
    """Returns the coarse level with a solution, or None if there is no use in searching it."""
    coarse = CoarseLevel(network, options, best)
    # A solution that has left the coarse arcs is further on than a search of those would get.
    if best.flows is None:
        flows, _ = solve_greedily(coarse.network, lambda: best.is_over)
        if flows:
            coarse.best.offer(flows)
    return coarse if coarse.best.flows else None


def compile_kernels() -> None:
    """Runs every kernel on a network of one arc, so that no job has to wait for the compiler."""
    zero = np.zeros(1, dtype=np.int64)
    one = np.ones(1, dtype=np.int64)
    cost = np.ones(1)
    network = FlowNetwork(
        node_mixes=np.array([False, True]),
        sink=1,
        arc_tail=zero,
        arc_head=one,
        arc_unit_cost=cost,
        arc_lane=zero,
        step_arc=zero,
        step_capacity=one,
        step_charge=cost,
        source_node=zero,
        source_amount=one,
        source_cost=cost,
    )
    options = SolveOptions(Method.GREEDY, time_limit=3600)  # Compiling counts against the limit.
    best = Incumbent(network, options, lambda _: None)
    solve(network, options, best)
    assert best.flows
    list(Annealing(network, 0, best, Pool()).repeatable_cycle(best.flows, moves=1))
    one_round = Schedule(1, step_size=(1, 1), smoothing=(1, 1))
    list(Relaxation(network, most_multipliers=1).improve(one_round))

    side = SideConstraints(
        node_is_confluent=np.array([True, False]),
        node_join_charge=np.zeros(2),
        arc_waives_joins=np.array([False]),
        arc_limit=np.array([NO_LIMIT]),
        arc_link=zero,
        arc_is_bound_only=np.array([False]),
        limit_most_built=zero[:0],
        conflict_one=zero[:0],
        conflict_other=zero[:0],
    )
    next(TreeAnnealing(TreeNetwork(replace(network, side_constraints=side), zero), 0).cycle(1))
