"""Raises the bound by whichever means suit the network and the time, until none gains any more.

In order, they are dynamic programming if there are few sources, the Lagrangian dual of the whole
problem, a MILP if reduced costs leave few arcs, and branch and bound.
"""

import time
from collections.abc import Iterator

import numpy as np

from tieback.model.network import FlowNetwork
from tieback.model.options import SolveOptions
from tieback.solver.design.bound.branch_and_bound import BranchAndBound
from tieback.solver.design.bound.branching_rules import BranchingRules
from tieback.solver.design.bound.dynamic_programming import is_small_enough, solve_by_subsets
from tieback.solver.design.bound.lagrangian import Relaxation, Schedule
from tieback.solver.design.bound.reduced_cost_fixing import useful_arcs
from tieback.solver.design.incumbent import Incumbent
from tieback.solver.design.milp.solving import solve_part
from tieback.solver.design.pool import Pool

# These size the relaxation, so that the most rounds at the root would fit in the time.
_SECONDS_PER_MULTIPLIER = 1e-7  # In one round.
_MOST_MULTIPLIERS = 15_000_000  # They take 600 MB.
_LEAST_ROOT_ROUNDS = 25
_MOST_ROOT_ROUNDS = 150

_ROOT_TIME_SHARE = 0.6
_SMALL_ROOT_TIME_SHARE = 0.1  # A network that is small enough for the MILP leaves time for that.
_ROOT_STEP_SIZE = (1, 0.1)
_ROOT_SMOOTHING = (0.1, 0.01)
_ROUNDS_PER_RELAXED_USE = 10  # The search gets the relaxed solution this often.

_MOST_FIXING_WORK = 5_000_000  # Sources times arcs, since each source takes two Dijkstras.
_MOST_MILP_ARCS = 3000
# Cuts describe a network of charges alone well. One with unit costs must be far smaller.
_MOST_MILP_ARCS_WITH_UNIT_COSTS = 300
_MILP_TIME_SHARE = 0.3  # With several gates, the rest of the time is kept for branching on them.

_ROUNDS_PER_BRANCHING = 140
_LEAST_BRANCHINGS = 6  # It takes several before the lowest bound moves.

# Where it cannot branch, the lowest branch gets further runs of rounds, each less smoothed.
_REFINING_STEP_SIZE = (0.4, 0.04)
_FIRST_REFINING_SMOOTHING = 0.02
_LEAST_REFINING_SMOOTHING = 1e-4
_SMOOTHING_FALL_PER_RUN = 5
_LEAST_REFINING_GAIN = 0.02  # The part of the gap that a run must close for another to follow.


class BoundStrategy:
    """All the work on the bound of one solve. One thread calls `run`, and others may `help`.

    Args:
        network: The network.
        options: The time limit, and the MILP solver.
        best: Gets the bounds, and any solutions that the exact methods find. It must have one.
        pool: Gets the relaxed solutions, which guide the search.
    """

    def __init__(
        self, network: FlowNetwork, options: SolveOptions, best: Incumbent, pool: Pool
    ) -> None:
        self._network = network
        self._options = options
        self._best = best
        self._pool = pool
        # The number of times that a multiplier can be updated before the time limit.
        self._affordable_updates = best.seconds_left / _SECONDS_PER_MULTIPLIER
        self._tree: BranchAndBound | None = None
        self._round_seconds = np.inf

    @property
    def can_branch(self) -> bool:
        """Whether there is something to branch on, and time enough for that to pay."""
        seconds = min(self._best.seconds_left, self._options.time_limit / _LEAST_BRANCHINGS)
        has_time = _ROUNDS_PER_BRANCHING * self._round_seconds < seconds
        return bool(self._tree and self._tree.can_branch and has_time)

    def run(self) -> Iterator[None]:
        """Yields after each small piece of work, and ends when no more would be worth its time."""
        network = self._network
        # Methods that may find solutions stay out of a repeatable run, as they depend on the clock.
        may_offer = not self._options.iterations
        if may_offer and is_small_enough(network):
            yield from solve_by_subsets(network, self._best)

        relaxation, rules = self.new_relaxation()
        tree = BranchAndBound(self._best, rules.root(), relaxation.save())
        self._tree = tree
        rounds = self._root_rounds(relaxation)
        began = time.monotonic()
        root = tree.work(relaxation, rules, Schedule(rounds, _ROOT_STEP_SIZE, _ROOT_SMOOTHING))
        for done, _ in enumerate(root, start=1):
            if done % _ROUNDS_PER_RELAXED_USE == 0:
                self._pool.relaxed_use = relaxation.use_of_arcs()
            yield
        self._round_seconds = (time.monotonic() - began) / rounds

        if may_offer and len(network.source_node) * network.arcs <= _MOST_FIXING_WORK:
            yield from self._solve_useful_arcs(relaxation)
        yield from self._branch_and_refine(tree, relaxation, rules, rounds)

    def new_relaxation(self) -> tuple[Relaxation, BranchingRules]:
        """Returns what one thread needs to work on branches.

        Every call gives the same tables, so one thread can go on from the multipliers of another.
        """
        most_multipliers = min(self._affordable_updates / _MOST_ROOT_ROUNDS, _MOST_MULTIPLIERS)
        relaxation = Relaxation(self._network, int(most_multipliers))
        return relaxation, BranchingRules(relaxation)

    def help(self, relaxation: Relaxation, rules: BranchingRules, seconds: float) -> Iterator[None]:
        """Branches in the calling thread for about `seconds`, with its own `new_relaxation`."""
        end = time.monotonic() + seconds
        while self._tree and self.can_branch and time.monotonic() < end:
            yield from self._tree.work(relaxation, rules)

    def _root_rounds(self, relaxation: Relaxation) -> int:
        is_small = self._network.arcs <= _MOST_MILP_ARCS
        share = _SMALL_ROOT_TIME_SHARE if is_small else _ROOT_TIME_SHARE
        rounds = share * self._affordable_updates / len(relaxation.dual.multipliers)
        return int(np.clip(rounds, _LEAST_ROOT_ROUNDS, _MOST_ROOT_ROUNDS))

    def _solve_useful_arcs(self, relaxation: Relaxation) -> Iterator[None]:
        """Solves the MILP on the arcs that reduced costs leave, if they are few enough.

        They hold an optimal solution, so the MILP's bounds hold for the whole network.
        """
        network, best = self._network, self._best
        side = network.side_constraints
        if side and side.arc_waives_joins.any() and network.source_groups:
            # The relaxation assumes that no source is worth more than its group's demand, but one
            # that waives join charges may be. So its reduced costs cannot rule out any arc.
            arcs = np.arange(network.arcs)
        else:
            arcs = useful_arcs(relaxation, best.cost)
        has_unit_costs = network.arc_unit_cost.any()
        if len(arcs) > (_MOST_MILP_ARCS_WITH_UNIT_COSTS if has_unit_costs else _MOST_MILP_ARCS):
            return
        share = 1.0 if len(network.gates) == 1 else _MILP_TIME_SHARE
        options = self._options.within(share * best.seconds_left)
        for bound, use in solve_part(network, arcs, options, best):
            best.raise_bound(bound)
            if use is not None:
                self._pool.relaxed_use = use
            yield

    def _branch_and_refine(
        self, tree: BranchAndBound, relaxation: Relaxation, rules: BranchingRules, rounds: int
    ) -> Iterator[None]:
        best = self._best
        smoothing = _FIRST_REFINING_SMOOTHING
        is_gaining = True
        while is_gaining and rounds * self._round_seconds < best.seconds_left:
            while self.can_branch:
                yield from tree.work(relaxation, rules)
                self._pool.relaxed_use = relaxation.use_of_arcs()
            before = best.bound
            last_smoothing = smoothing / _SMOOTHING_FALL_PER_RUN
            schedule = Schedule(rounds, _REFINING_STEP_SIZE, (smoothing, last_smoothing))
            yield from tree.work(relaxation, rules, schedule)
            smoothing = max(smoothing / 2, _LEAST_REFINING_SMOOTHING)
            has_gained = best.bound - before > _LEAST_REFINING_GAIN * (best.cost - before)
            is_gaining = self.can_branch or has_gained
