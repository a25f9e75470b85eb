"""Solves a flow network on one solver or several, and on another when one is lost.

Several replicas form a portfolio: each searches the whole network with its own seed, and the
cheapest flows and the highest bound of any are kept. One thread for each replica puts its responses
in a queue, and all else happens on the calling thread.
"""

import hashlib
import queue
import threading
from collections.abc import Callable
from dataclasses import dataclass, replace

from tieback.gateway.backends.calling import Call, Caller
from tieback.gateway.jobs.context import Context
from tieback.gateway.kinds.common.failures import broke_off, warnings_after
from tieback.model.errors import OutOfTimeError, Problem, TiebackError, impossible_study
from tieback.model.job import Stage
from tieback.model.network import gap_between
from tieback.model.options import LONGEST_TIME_LIMIT, Method, SolveOptions
from tieback.runtime.codec import pack
from tieback.v1.checkpoint_pb2 import Checkpoint
from tieback.v1.network_pb2 import FlowNetwork, Flows, Shortage
from tieback.v1.solver_pb2 import SolveRequest, SolveResponse

_SPARE_POLL_SECONDS = 0.5  # between looks for a further solver
_LEAST_SECONDS = 1.0  # with less time left, no further solver is started
_SEED_STRIDE = 1_000_003  # so that jobs with neighbouring seeds share no search
_SEEDS = 2**31
_ROUNDING = 1e-9  # of a gap


def search_with_checkpoints(
    context: Context,
    network: FlowNetwork,
    explain: Callable[[Shortage], Problem],
    runners_up: int = 0,
    start: Flows | None = None,
) -> Checkpoint:
    """Runs a job's main search, or goes on with the one that an earlier attempt began.

    Args:
        context: The job, which must have begun `Stage.SOLVE`.
        network: What to solve.
        explain: Words the solver's proof that there is no solution.
        runners_up: How many other good solutions to keep.
        start: A solution to go on from, unless an earlier attempt has saved one.

    Returns:
        The checkpoint with the best flows and the best bound.

    Raises:
        ImpossibleError: The network has no solution.
        TiebackError: The search ended before it had one.
    """
    memory = context.memory
    timeline = context.timeline
    options = context.options
    search = FlowSearch(context.searching, network, options, memory.checkpoint, memory.save)
    if memory.checkpoint.network_digest not in (b"", search.best.network_digest):
        # Another release began the job, on another network. The search starts afresh, and gets back
        # the time that has been spent.
        time_limit = min(options.time_limit + timeline.elapsed, LONGEST_TIME_LIMIT)
        context.options = options.within(time_limit)
    elif timeline.now.stage is not Stage.SOLVE:
        return search.best  # an earlier attempt has finished the search
    elif memory.interruption:
        search.warn(broke_off(memory.interruption))
        return search.best
    if start and not search.has_solution:
        search.best.flows.CopyFrom(start)
    search.run(runners_up)
    if search.shortage is not None:
        raise impossible_study([explain(search.shortage)])
    return search.best


@dataclass(eq=False)
class _Solver:
    """One replica's call, with the best that it has found itself."""

    call: Call
    flows: Flows | None = None
    bound: float = 0.0


class FlowSearch:
    """One search of a flow network.

    Args:
        caller: Calls the solvers, and sets the deadline.
        network: What to solve.
        options: How to search.
        saved: A checkpoint to go on from. It is ignored if it is of another network.
        save: Is called with `best` whenever that changes.
        hint: A solution of a similar network, from which a solver may start.

    Attributes:
        best: The cheapest flows and the highest bound so far.
        shortage: The solver's proof that there is no solution, if it has given one.
    """

    def __init__(
        self,
        caller: Caller,
        network: FlowNetwork,
        options: SolveOptions,
        saved: Checkpoint | None = None,
        save: Callable[[Checkpoint], None] = lambda _: None,
        hint: Flows | None = None,
    ) -> None:
        self._caller = caller
        self._network = network
        self._options = options
        self._save = save
        digest = hashlib.sha256(network.SerializeToString()).digest()
        if saved is not None and saved.network_digest == digest:
            self.best = saved
        else:
            self.best = Checkpoint(network_digest=digest)
        self._hint = hint
        self.shortage: Shortage | None = None
        self._inbox: queue.SimpleQueue[tuple[_Solver, SolveResponse | Exception | None]]
        self._inbox = queue.SimpleQueue()
        self._solvers = set[_Solver]()
        self._runners_up: list[Flows] = []
        self._starts = 0
        self._losses = 0
        self._most_at_once = 0
        self._is_ending = False

    @property
    def has_solution(self) -> bool:
        return self.best.HasField("flows")

    def run(self, runners_up: int, call: Call | None = None) -> None:
        """Searches until there are flows in `best` or a `shortage`, and raises otherwise.

        Args:
            runners_up: How many other good solutions to keep in `best`.
            call: An open call to begin with, if the caller has one.
        """
        options = self._options
        wanted = 1 if options.method is Method.GREEDY else max(options.replicas, 1)
        try:
            if call:
                self._start(call, runners_up)
            self._search(wanted, runners_up)
            if self._most_at_once < wanted and not self._is_within_gap(
                self._flows, self.best.bound
            ):
                self.warn(f"Only {self._most_at_once} of {wanted} solver replicas were free.")
        except TiebackError as error:
            if not self.has_solution:
                raise
            for warning in warnings_after(error):
                self.warn(warning)
        finally:
            for solver in self._solvers:
                solver.call.close()
        if not self.has_solution and self.shortage is None:
            raise OutOfTimeError("The solver found no plan.")
        # Solutions of equal cost count as one.
        best_cost = self.best.flows.cost
        others = {flows.cost: flows for flows in self._runners_up if flows.cost > best_cost}
        self.best.runners_up.extend(others[cost] for cost in sorted(others)[:runners_up])
        self._save(self.best)

    def warn(self, warning: str) -> None:
        """Adds a warning for the result, unless it is there already."""
        if warning not in self.best.warnings:
            self.best.warnings.append(warning)

    @property
    def _flows(self) -> Flows | None:
        return self.best.flows if self.has_solution else None

    def _search(self, wanted: int, runners_up: int) -> None:
        """Keeps up to `wanted` solvers at work, and handles their responses until all end."""
        next_poll = 0.0
        while self.shortage is None and (self._solvers or not self._is_ending):
            timeline = self._caller.timeline
            call = None
            if not self._solvers:
                call = self._caller.open("solver", "Solve")
            elif len(self._solvers) < wanted and timeline.elapsed >= next_poll:
                if not self._is_ending and self._caller.seconds_left() > _LEAST_SECONDS:
                    call = self._caller.open_spare("solver", "Solve")
                next_poll = 0.0 if call else timeline.elapsed + _SPARE_POLL_SECONDS
            if call:
                self._start(call, runners_up)
                continue
            try:
                self._handle(*self._inbox.get(timeout=_SPARE_POLL_SECONDS))
            except queue.Empty:
                continue

    def _start(self, call: Call, runners_up: int) -> None:
        """Sends the network and the best so far to a solver, and starts listening to it."""
        options = self._options.within(self._caller.seconds_left())
        if options.iterations and self.has_solution:
            self.warn("The search was interrupted and resumed, so its seed will not repeat it.")
        seed = options.seed
        if not self._is_repeatable:
            seed = (seed + _SEED_STRIDE * self._starts) % _SEEDS
        responses = call.responses(
            pack(
                SolveRequest,
                network=self._network,
                options=replace(options, seed=seed),
                runners_up=runners_up,
                start=self._flows,
                bound=self.best.bound,
                hint=self._hint,
            )
        )
        solver = _Solver(call)
        self._solvers.add(solver)
        self._starts += 1
        self._most_at_once = max(self._most_at_once, len(self._solvers))
        inbox = self._inbox

        def listen() -> None:
            try:
                for response in responses:
                    inbox.put((solver, response))
                inbox.put((solver, None))
            except Exception as error:
                inbox.put((solver, error))

        threading.Thread(target=listen, daemon=True).start()

    @property
    def _is_repeatable(self) -> bool:
        """Whether a count of iterations ends the search, so that its seed must decide it."""
        return self._options.iterations > 0

    def _handle(self, solver: _Solver, message: SolveResponse | Exception | None) -> None:
        """Handles a solver's response, its failure, or None for the end of its stream."""
        if solver not in self._solvers:  # its call has been closed
            return
        if isinstance(message, SolveResponse):
            self._merge(solver, message)
            return
        self._solvers.remove(solver)
        if solver.flows is not None:
            self._runners_up.append(solver.flows)
        if message is None or (isinstance(message, OutOfTimeError) and self._solvers):
            self._is_ending = True
        elif isinstance(message, TiebackError):
            self._losses = self._caller.allow_retry(solver.call, message, self._losses)
        else:
            raise message

    def _merge(self, solver: _Solver, response: SolveResponse) -> None:
        """Merges a solver's response into `best`, and ends the search once the gap is reached."""
        if response.HasField("shortage"):
            self.shortage = response.shortage
            return
        self._runners_up += response.runners_up
        if response.HasField("flows"):
            solver.flows = response.flows
        solver.bound = response.bound
        best = self.best
        is_cheaper = solver.flows and (not self.has_solution or solver.flows.cost < best.flows.cost)
        flows = solver.flows if is_cheaper else self._flows
        bound = min(max(best.bound, response.bound), flows.cost if flows else float("inf"))
        if is_cheaper or bound > best.bound:
            self.best = Checkpoint(
                network_digest=best.network_digest, flows=flows, bound=bound, warnings=best.warnings
            )
            self._save(self.best)
            self._caller.timeline.improve(flows.cost if flows else None, bound)
        if not self._is_repeatable and self._is_within_gap(flows, bound):
            # Solvers that have reached the gap themselves are about to end, and to send their
            # runners-up. The others are stopped.
            self._is_ending = True
            for behind in [s for s in self._solvers if not self._is_within_gap(s.flows, s.bound)]:
                self._solvers.remove(behind)
                behind.call.close()

    def _is_within_gap(self, flows: Flows | None, bound: float) -> bool:
        return flows is not None and gap_between(flows.cost, bound) <= self._options.gap + _ROUNDING
