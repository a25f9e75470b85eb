"""The calls that turn a study into a plan."""

import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

from prometheus_client import Counter

from tieback.gateway.backends import Backends, meshed_field
from tieback.gateway.calling import LONGEST_CALL, Caller
from tieback.gateway.cancellation import Cancellation
from tieback.gateway.choosing import Choosing, first_share
from tieback.gateway.search import Search
from tieback.gateway.store.meshes import KeptMesh, Meshes
from tieback.gateway.trials import Trials
from tieback.model.errors import (
    CancelledError,
    OutOfTimeError,
    Problem,
    UnreachableError,
    impossible_study,
)
from tieback.model.job import MeshSummary, PlanStatus, Stage
from tieback.model.network import gap_between
from tieback.model.options import LONGEST_TIME_LIMIT, OPTIMAL_GAP, Method, SolveOptions
from tieback.runtime.codec import pack
from tieback.v1 import gateway_pb2 as api
from tieback.v1.checkpoint_pb2 import Checkpoint, Trial
from tieback.v1.field_pb2 import Field
from tieback.v1.geometry_pb2 import DrawPlanResponse, PrepareFieldResponse
from tieback.v1.graph_pb2 import MeshedField
from tieback.v1.mesh_pb2 import Mesh
from tieback.v1.network_pb2 import FlowNetwork, Shortage
from tieback.v1.plan_pb2 import Plan
from tieback.v1.study_pb2 import Study

_ROUTING_SHARE = 0.25  # of the time limit, at most, is kept back from the search
# Nor is more than so many seconds spent on routing, for every so many candidate wells.
_ROUTING_SECONDS, _ROUTING_WELLS = 11.0, 400
_HURRIED_SECONDS = 1.0  # for a job that has been cancelled
_RUNNERS_UP = 4
_ROUNDING = 1e-9

_MESHES = Counter("tieback_meshes", "Meshes that jobs have needed.", ["source"])


@dataclass(frozen=True)
class Memory:
    """What the store holds for a job."""

    checkpoint: Checkpoint
    save: Callable[[Checkpoint], None]
    meshes: Meshes
    interruption: str  # if the job has been interrupted too often to search again


class Pipeline:
    """`caller` stops when the job is abandoned, and `cancellation` when its owner says so."""

    def __init__(
        self, caller: Caller, cancellation: Cancellation, options: SolveOptions, memory: Memory
    ) -> None:
        self._options, self._memory, self._timeline = options, memory, caller.timeline
        self._reserve = self._for_later = 0.0  # seconds: for drawing, and for further searches
        self._patient, self._finisher = replace(caller, cancellation=cancellation), caller
        self._caller = replace(caller, seconds_left=self._seconds_left, cancellation=cancellation)
        # A plan that has been found, by any attempt, is worth overrunning the limit for.
        self._finishing = Backends(caller)
        has_plan = memory.checkpoint.HasField("flows")
        self._preparing = self._finishing if has_plan else Backends(self._caller)
        self._keeper: threading.Thread | None = None
        if memory.interruption and not has_plan:
            raise UnreachableError(memory.interruption)

    def run(self, request: api.CreateJobRequest) -> api.GetResultResponse:
        try:
            if request.HasField("network"):
                return self._solve_network(request.network)
            return self._plan(request.study)
        except OutOfTimeError:
            timeline = self._timeline
            remedy = "" if self._options.method is Method.AUTO else ", or use the auto method"
            raise OutOfTimeError(
                f"No plan was found in time: the job ended in its {timeline.now.stage} stage after "
                f"{timeline.elapsed:.1f} s. Raise the time limit{remedy}."
            ) from None
        finally:
            if self._keeper:
                self._keeper.join()

    def _solve_network(self, network: FlowNetwork) -> api.GetResultResponse:
        self._timeline.begin(Stage.SOLVE)
        cause = Problem("network", "Not all of the required flow can reach the sink.")
        best = self._solve(network, lambda _: cause)
        is_proven = gap_between(best.flows.cost, best.bound) <= _ROUNDING
        solution = pack(
            api.Solution,
            flows=best.flows,
            status=PlanStatus.OPTIMAL if is_proven else PlanStatus.FEASIBLE,
            bound=best.bound,
            seconds=self._timeline.end().seconds,
        )
        return api.GetResultResponse(solution=solution)

    def _plan(self, study: Study) -> api.GetResultResponse:
        timeline = self._timeline
        timeline.begin(Stage.CHECK)
        checked = self._preparing.prepare_field(study)
        timeline.begin(Stage.MESH)
        field, (mesh, is_reused) = checked.field, self._mesh(checked)
        meshed = meshed_field(field, mesh)
        del mesh
        timeline.begin(Stage.NETWORK)
        network = self._preparing.build_network(meshed)
        timeline.begin(Stage.SOLVE)
        arcs, found = len(network.arc_tail), self._lead(field, meshed, network)
        del network
        trials = Trials(self._patient, self._finisher, self._options, field, meshed.mesh)
        # A job that keeps losing its gateway only gets what no plan can do without.
        limit = 0 if self._memory.interruption else self._options.time_limit
        chosen = Choosing(trials, found, self._memory.save, limit).run()
        timeline.end()

        def result_of(trial: Trial) -> api.Result:
            cost = max(trial.mesh_cost, found.bound)
            gap = gap_between(cost, found.bound)
            is_proven = gap <= OPTIMAL_GAP and not trial.plan.access_roads
            return pack(
                api.Result,
                plan=trial.plan,
                status=PlanStatus.OPTIMAL if is_proven else PlanStatus.FEASIBLE,
                name=field.name,
                crs=field.crs,
                mesh=MeshSummary(meshed.mesh.cells, arcs, cost, found.bound, gap, is_reused),
                seconds=timeline.seconds,
                history=timeline.history,
                warnings=[*field.warnings, *found.warnings, *trial.warnings],
            )

        results = list(map(result_of, chosen))
        alternatives = results if self._options.alternatives > 1 else []
        return api.GetResultResponse(result=results[0], field=field, alternatives=alternatives)

    def _lead(self, field: Field, meshed: MeshedField, network: FlowNetwork) -> Checkpoint:
        """The search for the cheapest plan, with that plan drawn as its leader."""
        timeline = self._timeline
        wells, straighten = len(field.sites.wells), field.routing.straighten
        drawing = _ROUTING_SECONDS * max(wells / _ROUTING_WELLS, 1) if straighten else 0.5
        # Tracing sends the mesh and builds the network once more.
        routing = timeline.seconds[Stage.NETWORK] + drawing
        prepared = sum(timeline.seconds[s] for s in (Stage.CHECK, Stage.MESH, Stage.NETWORK))
        rest, share = self._options.time_limit - prepared, first_share(field, self._options)
        self._reserve = min(routing, _ROUTING_SHARE * share * rest)
        self._for_later = (1 - share) * rest
        runners_up = _RUNNERS_UP if straighten and wells <= 2 * _ROUTING_WELLS else 0
        solve = partial(self._solve, network, partial(self._finishing.explain, meshed), runners_up)
        try:
            best = solve()
        except OutOfTimeError:
            if not self._for_later:
                raise
            self._for_later = 0.0  # one plan is better than none
            best = solve()
        timeline.begin(Stage.ROUTE)
        if not best.HasField("leader"):
            traced = self._finishing.trace(meshed, [best.flows, *best.runners_up])
            drawn, cost = self._draw(field, traced, drawing), best.flows.cost
            best.leader.CopyFrom(
                Trial(plan=drawn.plan, flows=best.flows, mesh_cost=cost, warnings=drawn.warnings)
            )
        return best

    def _mesh(self, checked: PrepareFieldResponse) -> tuple[Mesh, bool]:
        """And whether it is an earlier job's."""
        meshes = self._memory.meshes
        kept = meshes.find(checked.mesh_key)
        _MESHES.labels("reused" if kept else "built").inc()
        if kept and kept.survey_key == checked.survey_key:
            return kept.mesh, True
        mesh = self._preparing.build_mesh(checked.field, kept.mesh if kept else None)
        if not kept:
            keep = partial(meshes.keep, checked.mesh_key, KeptMesh(mesh, checked.survey_key))
            self._keeper = threading.Thread(target=keep, daemon=True)
            self._keeper.start()
        return mesh, bool(kept)

    def _draw(self, field: Field, traced: Sequence[Plan], most: float) -> DrawPlanResponse:
        seconds = self._seconds_left() + self._reserve
        # A count of iterations promises the same plan on a slower machine.
        seconds = seconds if self._options.iterations else min(seconds, most)
        try:
            patient = replace(self._caller, seconds_left=lambda: seconds + LONGEST_CALL)
            return Backends(patient).draw(field, traced, seconds)
        except CancelledError:
            return self._finishing.draw(field, traced[:1], min(seconds, _HURRIED_SECONDS))

    def _seconds_left(self) -> float:
        if self._timeline.is_catching_up:
            return LONGEST_CALL
        return self._options.time_limit - self._timeline.elapsed - self._reserve - self._for_later

    def _solve(
        self, network: FlowNetwork, explain: Callable[[Shortage], Problem], runners_up: int = 0
    ) -> Checkpoint:
        memory, timeline = self._memory, self._timeline
        search = Search(self._caller, network, self._options, memory.checkpoint, memory.save)
        if memory.checkpoint.network_digest not in (b"", search.best.network_digest):
            # Another release began the job, on another network. The search starts afresh.
            limit = min(self._options.time_limit + timeline.elapsed, LONGEST_TIME_LIMIT)
            self._options = self._options.within(limit)
        elif timeline.now.stage is not Stage.SOLVE:
            return search.best
        elif memory.interruption:
            search.warn(f"The search broke off with this plan. {memory.interruption}")
            return search.best
        search.run(runners_up)
        if search.shortage is not None:
            raise impossible_study([explain(search.shortage)])
        return search.best
