"""Runs trials: searches of scalarised fields, and for access roads, on the job's own mesh.

A trial has its own allowance of seconds and its own clock. It reports no progress and saves no
checkpoint. One that finds no plan is returned with its `tilt` alone.
"""

import contextvars
from collections.abc import Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import partial

from tieback.gateway.backends.calling import Call, Caller
from tieback.gateway.backends.timeline import Timeline
from tieback.gateway.kinds.common.flow_search import FlowSearch
from tieback.gateway.kinds.plan import calls
from tieback.model.errors import CancelledError, ImpossibleError, OutOfTimeError
from tieback.model.options import Method, SolveOptions
from tieback.v1.checkpoint_pb2 import Trial
from tieback.v1.field_pb2 import Field
from tieback.v1.geometry_pb2 import DrawAccessRequest, PoseAccessRequest, TiltFieldRequest
from tieback.v1.graph_pb2 import MeshedField
from tieback.v1.mesh_pb2 import Mesh
from tieback.v1.network_pb2 import FlowNetwork, Flows
from tieback.v1.plan_pb2 import Plan
from tieback.v1.tilt_pb2 import Tilt

_DRAWING_SHARE = 0.3  # of a search's time
_ROADS_SHARE = 0.25  # of a trial's time, if it needs access roads
_LEAST_SECONDS = 0.6  # for a solver; it keeps a third of that for its last response
_LEAST_GAP = 0.002  # no bound is reported, so none is worth proving more closely


@dataclass(frozen=True)
class Roads:
    """A plan with its access roads.

    Attributes:
        plan: The plan, with the roads drawn and priced.
        meshed: The problem of the roads, stated as a field whose wells are the sites to reach.
        flows: The solver's solution of that problem.
    """

    plan: Plan
    meshed: MeshedField
    flows: Flows


@dataclass(frozen=True)
class _Scalarised:
    """A field with a tilt's prices and limits applied, and its flow network."""

    tilt: Tilt
    field: Field
    meshed: MeshedField
    network: FlowNetwork


@dataclass(frozen=True)
class Trials:
    """Runs the trials of one job. Neither of its callers minds the job's time limit.

    Attributes:
        caller: Stops when the job is cancelled.
        finishing: Does not stop then.
        options: The job's options.
        field: The field at its true prices.
        mesh: Its mesh.
    """

    caller: Caller
    finishing: Caller
    options: SolveOptions
    field: Field
    mesh: Mesh

    def on_coarse_level(self) -> "Trials":
        """Returns trials on the mesh's coarse level if it has one, where seconds are enough."""
        if not self.mesh.coarse_edges:
            return self
        coarse, _ = calls.build_mesh_or_coarse_level(self.caller, self.field)
        return replace(self, mesh=coarse)

    def run(self, tilts: Sequence[Tilt], seconds: float, hint: Flows) -> list[Trial]:
        """Runs the first tilt, and beside it as many others as solvers are free for.

        Each gets `seconds`, may start from the flows in `hint`, and has access roads if the field
        asks for them. Tilts for which no solver is free are left out of the result.
        """
        trials = []
        searches = list[Future[Trial]]()
        with ThreadPoolExecutor(len(tilts)) as pool:
            problems = [(tilt, self._scalarise(tilt)) for tilt in tilts]
            if self.field.HasField("access_roads"):
                seconds *= 1 - _ROADS_SHARE
            for tilt, problem in problems:
                if problem is None:
                    trials.append(Trial(tilt=tilt))
                elif call := self._open(self.caller, seconds, is_spare=bool(searches)):
                    work = partial(
                        self._with_own_clocks()._pipes_and_roads, problem, call, seconds, hint
                    )
                    searches.append(pool.submit(contextvars.copy_context().run, work))
        return trials + [search.result() for search in searches]

    def run_one(self, tilt: Tilt, seconds: float, hint: Flows) -> Trial:
        """Runs one trial of pipes alone, without access roads."""
        if problem := self._scalarise(tilt):
            call = self._open(self.caller, seconds)
            assert call
            return self._pipes(problem, call, seconds, hint)
        return Trial(tilt=tilt)

    def add_roads(self, plan: Plan, seconds: float) -> Roads:
        """Plans the access roads of a plan. Even a cancelled job gets some, by the greedy method.

        Raises:
            ImpossibleError: No road can reach one of the plan's sites.
        """
        caller = self.finishing
        meshed = caller.ask(
            "geometry", "PoseAccess", PoseAccessRequest(field=self.field, mesh=self.mesh, plan=plan)
        ).field
        flows = Flows()
        traced = Plan()
        if meshed.sites.wells:
            network = calls.build_network(caller, meshed)
            try:
                flows = self._solve(network, self._open(self.caller, seconds), seconds)
            except (CancelledError, OutOfTimeError):
                hurried = replace(self.options, method=Method.GREEDY, replicas=1)
                search = FlowSearch(_with_own_clock(caller), network, hurried)
                search.run(runners_up=0)
                flows = search.best.flows
                seconds = 0
            (traced,) = calls.trace_plans(caller, meshed, [flows])
        drawing = DrawAccessRequest(
            field=self.field, plan=plan, traced=traced, seconds=self._drawing_seconds(seconds)
        )
        return Roads(caller.ask("geometry", "DrawAccess", drawing).plan, meshed, flows)

    def _scalarise(self, tilt: Tilt) -> _Scalarised | None:
        """Applies a tilt to the field, or returns None if plainly no plan keeps its limits."""
        response = self.caller.ask(
            "geometry", "TiltField", TiltFieldRequest(field=self.field, mesh=self.mesh, tilt=tilt)
        )
        meshed = calls.meshed_field(response.field, self.mesh)
        if response.HasField("survey"):
            meshed.mesh.survey.CopyFrom(response.survey)
        try:
            return _Scalarised(
                tilt, response.field, meshed, calls.build_network(self.caller, meshed)
            )
        except ImpossibleError:
            return None

    def _pipes_and_roads(
        self, problem: _Scalarised, call: Call, seconds: float, hint: Flows
    ) -> Trial:
        trial = self._pipes(problem, call, seconds, hint)
        if trial.HasField("plan") and self.field.HasField("access_roads"):
            try:
                trial.plan.CopyFrom(self.add_roads(trial.plan, _ROADS_SHARE * seconds).plan)
            except ImpossibleError:
                return Trial(tilt=problem.tilt)
        return trial

    def _pipes(self, problem: _Scalarised, call: Call, seconds: float, hint: Flows) -> Trial:
        try:
            flows = self._solve(problem.network, call, seconds, hint)
        except (ImpossibleError, OutOfTimeError):
            return Trial(tilt=problem.tilt)
        traced = calls.trace_plans(self.caller, problem.meshed, [flows])
        drawing_seconds = self._drawing_seconds(seconds)
        drawn = calls.draw_plan(self.caller, self.field, traced, drawing_seconds, problem.field)
        return Trial(
            tilt=problem.tilt,
            plan=drawn.plan,
            flows=flows,
            mesh_cost=drawn.mesh_cost,
            warnings=drawn.warnings,
        )

    def _open(self, caller: Caller, seconds: float, *, is_spare: bool = False) -> Call | None:
        """Opens a call of a solver. It returns None only if a spare one is asked for in vain."""
        caller = replace(caller, seconds_left=lambda: self._solving_seconds(seconds))
        if is_spare:
            return caller.open_spare("solver", "Solve")
        return caller.open("solver", "Solve")

    def _solve(
        self, network: FlowNetwork, call: Call | None, seconds: float, hint: Flows | None = None
    ) -> Flows:
        """Returns the best flows that one solver finds, or raises ImpossibleError."""
        caller = _with_own_clock(self.caller)
        limit = self._solving_seconds(seconds)
        caller = replace(caller, seconds_left=lambda: limit - caller.timeline.elapsed)
        options = replace(self.options, replicas=1, gap=max(self.options.gap, _LEAST_GAP))
        search = FlowSearch(caller, network, options, hint=hint)
        search.run(runners_up=0, call=call)
        if search.shortage is not None:
            raise ImpossibleError("No plan keeps these limits.")
        return search.best.flows

    def _solving_seconds(self, seconds: float) -> float:
        return max((1 - _DRAWING_SHARE) * seconds, _LEAST_SECONDS)

    def _drawing_seconds(self, seconds: float) -> float:
        return _DRAWING_SHARE * seconds

    def _with_own_clocks(self) -> "Trials":
        return replace(
            self, caller=_with_own_clock(self.caller), finishing=_with_own_clock(self.finishing)
        )


def _with_own_clock(caller: Caller) -> Caller:
    """Returns the caller with a clock of its own, whose events are no part of the job's."""
    return replace(caller, timeline=Timeline.unreported())
