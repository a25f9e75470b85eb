"""Runs the annealing in the caller's thread, and branch and cut in a second thread beside it."""

import itertools
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np

from tieback.model.options import Method, SolveOptions
from tieback.model.survival import NONE, Design, SurvivalNetwork, Weakness
from tieback.solver.common.record import Record
from tieback.solver.survival.bound.branch_and_cut import BranchAndCut
from tieback.solver.survival.bound.floor import raise_to_floor
from tieback.solver.survival.bound.master import MasterSolution
from tieback.solver.survival.search.annealing import Annealer
from tieback.solver.survival.search.repairer import Draft, Repairer

# The cycles of annealing double in length, from the first number of moves up to the second.
_FIRST_CYCLE_MOVES = 300
_LONGEST_CYCLE_MOVES = 6000
# Once branch and cut has ended, the search ends too after this many cycles without a gain.
_MOST_IDLE_CYCLES = 5
# The greedy method anneals only to be rid of clashes, and for at most this many moves.
_MOST_GREEDY_MOVES = 2000
# A MILP solver's whole numbers may be off by this much.
_INTEGER_TOLERANCE = 1e-6


def design_network(
    network: SurvivalNetwork, start: Design | None, options: SolveOptions, best: Record[Design]
) -> Weakness | None:
    """Searches for the cheapest design that survives, and for a lower bound on its cost.

    Args:
        network: A network that has passed `validate_survival`.
        start: Capacities and sites to begin with. They need not survive.
        options: The method, the seed and the limits. With `iterations`, the designs depend on the
            seed alone, unless the time runs out.
        best: Receives every design and bound, and says when to stop.

    Returns:
        A weakness if it is proven that no design exists, and otherwise None.
    """
    annealer = Annealer(network, options.seed, best.keep_if_better)
    capacities = np.zeros(network.links, dtype=np.int64)
    is_wanted = np.zeros_like(network.site_is_required)
    if start:
        capacities = start.capacities
        is_wanted[start.sites] = True
    if not annealer.start_from(capacities, is_wanted & (network.site_amount > 0)):
        return annealer.weakness

    if options.method is Method.GREEDY:
        for _ in annealer.cycle(annealer.best, _MOST_GREEDY_MOVES):
            if best.solution or best.is_over:
                break
        if best.solution:
            return None

    # The second thread has an annealer of its own, which only repairs the MILP's solutions. What
    # it finds depends on the clock, so a repeatable search must not hear of it.
    offer = (lambda *_: None) if options.iterations else best.keep_if_better
    milp_annealer = Annealer(network, options.seed + 1, offer)
    with ThreadPoolExecutor(1) as pool:
        proof = pool.submit(_prove, network, options, best, milp_annealer)
        try:
            if options.iterations:
                _run_cycle(annealer, annealer.best, options.iterations, best)
            elif options.method is Method.MILP and best.solution:
                proof.result()
            else:
                _anneal_until_idle(annealer, milp_annealer, best, proof.done)
        finally:
            best.stop()
    may_have_design = proof.result()
    return None if may_have_design else annealer.weakness


def compile_survival_kernels() -> None:
    """Compiles the repair, or loads it from the cache, by running it on a network of one link."""
    zero = np.zeros(1, dtype=np.int64)
    one = np.ones(1, dtype=np.int64)
    empty = np.empty(0, dtype=np.int64)
    network = SurvivalNetwork(
        node_mixes=np.array([False, True]),
        node_site=np.full(2, NONE),
        sink=1,
        link_tail=zero,
        link_head=one,
        link_is_two_way=np.array([False]),
        link_unit_cost=np.ones(1),
        link_length=np.ones(1),
        link_after=np.full(1, NONE),
        step_link=zero,
        step_capacity=one,
        step_charge=np.ones(1),
        site_node=zero,
        site_amount=one,
        site_cost=np.ones(1),
        site_is_required=np.array([True]),
        site_gate=np.full(1, NONE),
        site_groups=(),
        member_failure=empty,
        member_link=empty,
        clash_one=empty,
        clash_other=empty,
        fraction=1.0,
    )
    Repairer(network).repair(zero, network.site_is_required)


def _prove(
    network: SurvivalNetwork, options: SolveOptions, best: Record[Design], annealer: Annealer
) -> bool:
    """Runs branch and cut, and returns False if it proves that no design exists.

    That proof stops the whole search, and so does an error.
    """
    on_solution = partial(_repair_solution, network, annealer)
    may_have_design = False
    try:
        raise_to_floor(network, best)
        is_feasible = BranchAndCut(network, options, best, on_solution).run()
        may_have_design = is_feasible or best.solution is not None
        return may_have_design
    finally:
        if not may_have_design:
            best.stop()


def _repair_solution(
    network: SurvivalNetwork, annealer: Annealer, solution: MasterSolution
) -> None:
    """Rounds a solution of the MILP, and has the annealer make a design of it."""
    is_built = solution.built > 0.5
    capacities = np.ceil(solution.capacities * is_built - _INTEGER_TOLERANCE).astype(np.int64)
    is_chosen = solution.sites > 0.5
    annealer.start_from(capacities, is_chosen & (network.site_amount > 0))


def _anneal_until_idle(
    annealer: Annealer,
    milp_annealer: Annealer,
    best: Record[Design],
    is_proof_done: Callable[[], bool],
) -> None:
    """Anneals in ever longer cycles, each from the best draft that either thread has found."""
    idle_cycles = 0
    for number in itertools.count():
        drafts = [draft for draft in (annealer.best, milp_annealer.best) if draft]
        start = min(drafts, key=lambda draft: draft.penalised_cost, default=None)
        moves = min(_FIRST_CYCLE_MOVES * 2**number, _LONGEST_CYCLE_MOVES)
        cost_before = best.cost

        # A short cycle from nothing comes first, because the best draft may be stuck with the
        # wrong sites.
        _run_cycle(annealer, None, moves // 2, best)
        if best.is_over:
            return
        _run_cycle(annealer, start, moves, best)
        if best.is_over:
            return

        idle_cycles = 0 if best.cost < cost_before else idle_cycles + 1
        if idle_cycles >= _MOST_IDLE_CYCLES and is_proof_done():
            return


def _run_cycle(annealer: Annealer, start: Draft | None, moves: int, best: Record[Design]) -> None:
    for _ in annealer.cycle(start, moves):
        if best.is_over:
            return
