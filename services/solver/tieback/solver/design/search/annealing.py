"""Runs the search as simulated annealing, in cycles that each cool geometrically.

Temperatures are measured in what one source typically costs, so that neither the unit of money nor
the size of the network matters.
"""

import time
from collections.abc import Iterator

import numpy as np

from tieback.model.arrays import Floats
from tieback.model.network import FlowNetwork, Flows
from tieback.solver.design.construction.distances import Distances
from tieback.solver.design.construction.state import NONE
from tieback.solver.design.construction.working_solution import WorkingSolution
from tieback.solver.design.flows import charges_for
from tieback.solver.design.incumbent import Incumbent
from tieback.solver.design.pool import Pool
from tieback.solver.design.search.ruin_and_recreate import Heuristics, make_moves

_START_TEMPERATURE = 0.15
_END_TEMPERATURE = 0.005
_NEAR_GATES = 6  # A gate move chooses among this many gates nearest to its source.
_WORK_PER_BATCH = 50_000  # The nodes that are searched between two looks at the clock.
_MOVES_PER_REPEATABLE_BATCH = 100
_UNLIMITED_WORK = 2**60
_WORK_PER_AIMED_NODE = (
    5  # Renewing a heuristic searches every node, so this much work comes between.
)
# Reading a solution out takes time that grows with the network. So after each offer, the search
# goes on for this many times as long as the offer took before it makes another.
_SEARCH_TIME_PER_OFFER_TIME = 30


class Annealing:
    """One thread's search, with its own copy of the network and its own random stream.

    Both kinds of cycle are generators that yield after each batch of moves, so that the caller can
    stop them or do other work in between.
    """

    def __init__(self, network: FlowNetwork, seed: int, best: Incumbent, pool: Pool) -> None:
        self._best = best
        self._pool = pool
        self._solution = WorkingSolution(network, seed)
        # Unit costs alone underestimate every path, whatever is built later.
        self._to_sink = Distances(self._solution, 1, charge_share=0.0)
        self._to_gates = Distances(self._solution, 1, charge_share=0.0)
        self._aimed_gates = np.empty(0, dtype=np.int64)
        self._next_aiming_work = 0
        shape = len(network.source_node), min(len(network.gates), _NEAR_GATES)
        self._near_gates = np.full(shape, NONE)
        self._relaxed_use: Floats | None = None
        self._next_offer_time = 0.0
        self._cost_per_source = 0.0

    def cycle(self, start: Flows, seconds: float, heat: float = 1.0) -> Iterator[None]:
        """Cools for some time, offers what it gains, and adds its last solution to the pool.

        Args:
            start: The solution to start from.
            seconds: The length of the cycle, by the clock.
            heat: A factor on the starting temperature.
        """
        self._begin(start)
        began = time.monotonic()
        while (elapsed := time.monotonic() - began) < seconds:
            self._follow_relaxation()
            self._run_batch(elapsed / seconds, heat, moves=_WORK_PER_BATCH, work=_WORK_PER_BATCH)
            self._offer_if_due()
            yield
        flows = self._solution.flows()
        if self._best.offer(flows):
            self._pool.add(flows)

    def repeatable_cycle(self, start: Flows, moves: int) -> Iterator[None]:
        """Cools over a number of moves. It uses neither the clock nor the pool, so it repeats."""
        self._begin(start)
        for done in range(0, moves, _MOVES_PER_REPEATABLE_BATCH):
            batch = min(_MOVES_PER_REPEATABLE_BATCH, moves - done)
            self._run_batch(done / moves, 1.0, moves=batch, work=_UNLIMITED_WORK)
            if self._solution.cost < self._best.cost:
                self._best.offer(self._solution.flows())
            yield

    def _begin(self, start: Flows) -> None:
        self._solution.load(start)
        self._cost_per_source = _typical_cost_per_source(self._solution.network, start)

    def _follow_relaxation(self) -> None:
        latest = self._pool.relaxed_use
        if latest is not None and latest is not self._relaxed_use:
            self._solution.set_relaxed_use(latest)
            self._relaxed_use = latest

    def _run_batch(self, progress: float, heat: float, moves: int, work: int) -> None:
        """Makes moves at the temperature for `progress`, which runs from 0 to 1 over a cycle."""
        solution = self._solution
        solution.compact_routes()
        self._aim_at_used_gates()
        start_factor = (heat * _START_TEMPERATURE) ** (1 - progress)
        temperature = self._cost_per_source * start_factor * _END_TEMPERATURE**progress
        make_moves(
            solution.state,
            Heuristics(self._to_sink.to_sink, self._to_gates.to_sink),
            solution.path_settings,
            self._near_gates,
            moves,
            work,
            temperature,
        )

    def _aim_at_used_gates(self) -> None:
        """Renews the heuristic of the local moves if other gates are in use, but not too often."""
        solution = self._solution
        if solution.work < self._next_aiming_work:
            return
        gates = solution.network.gates
        used = gates[solution.flow_on(gates) > 0]
        if not np.array_equal(used, self._aimed_gates):
            self._to_gates.aim_at(used)
            self._aimed_gates = used
            self._next_aiming_work = solution.work + _WORK_PER_AIMED_NODE * solution.network.nodes

    def _offer_if_due(self) -> None:
        began = time.monotonic()
        if self._solution.cost < self._best.cost and began > self._next_offer_time:
            self._best.offer(self._solution.flows())
            ended = time.monotonic()
            self._next_offer_time = ended + _SEARCH_TIME_PER_OFFER_TIME * (ended - began)


def _typical_cost_per_source(network: FlowNetwork, flows: Flows) -> float:
    """Returns a solution's cost for each chosen source, with outliers among its arcs capped.

    A few huge charges that every solution pays would keep the search too hot. So the cost counts
    only up to twice the median cost of an arc, times the number of arcs.
    """
    charges = charges_for(network, flows.arcs, flows.amounts)
    costs = charges + flows.amounts * network.arc_unit_cost[flows.arcs]
    cap = 2 * np.median(costs[costs > 0]) * len(flows.arcs) if costs.any() else np.inf
    return float(min(flows.cost, cap)) / max(len(flows.routes), 1)
