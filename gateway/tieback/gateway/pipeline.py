"""The calls that turn a study into a plan."""

from collections.abc import Callable
from functools import partial

from tieback.gateway.backends import Backends, Cancellation, Stubs
from tieback.gateway.timeline import Timeline
from tieback.model.errors import (
    CancelledError,
    OutOfTimeError,
    Problem,
    TiebackError,
    impossible_study,
)
from tieback.model.job import MeshSummary, PlanStatus, Stage
from tieback.model.network import gap_between
from tieback.model.options import OPTIMAL_GAP, Method, SolveOptions
from tieback.runtime.codec import encode, pack
from tieback.v1 import gateway_pb2 as api
from tieback.v1 import options_pb2
from tieback.v1.network_pb2 import FlowNetwork, Flows, Shortage
from tieback.v1.study_pb2 import Study

# A plan that has been found is worth drawing even if that overruns the time limit.
_ROUTING_DEADLINE = 600.0
_ROUNDING = 1e-9


class Pipeline:
    def __init__(
        self, stubs: Stubs, options: SolveOptions, timeline: Timeline, cancellation: Cancellation
    ) -> None:
        self._options, self._timeline = options, timeline
        self._reserve = 0.0
        self._backends = Backends(stubs, self._seconds_left, cancellation)
        self._finishing = Backends(stubs, lambda: _ROUTING_DEADLINE, Cancellation())
        self._warnings: list[str] = []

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

    def _solve_network(self, network: FlowNetwork) -> api.GetResultResponse:
        self._timeline.begin(Stage.SOLVE)
        cause = Problem("network", "Not all of the required flow can reach the sink.")
        flows, bound = self._solve(network, lambda _: cause)
        is_proven = gap_between(flows.cost, bound) <= _ROUNDING
        solution = pack(
            api.Solution,
            flows=flows,
            status=PlanStatus.OPTIMAL if is_proven else PlanStatus.FEASIBLE,
            bound=bound,
            seconds=self._timeline.end().seconds,
        )
        return api.GetResultResponse(solution=solution)

    def _plan(self, study: Study) -> api.GetResultResponse:
        timeline = self._timeline
        timeline.begin(Stage.CHECK)
        field = self._backends.prepare_field(study)
        timeline.begin(Stage.MESH)
        meshed = self._backends.build_mesh(field)
        timeline.begin(Stage.NETWORK)
        network = self._backends.build_network(meshed)
        timeline.begin(Stage.SOLVE)
        # Routing sends the mesh and builds the network once more, and does little else.
        self._reserve = min(timeline.seconds[Stage.NETWORK] + 0.1, self._seconds_left() / 4)
        flows, bound = self._solve(network, partial(self._finishing.explain, meshed))
        timeline.begin(Stage.ROUTE)
        plan = self._finishing.route(field, meshed, flows)
        timeline.end()

        gap = gap_between(flows.cost, bound)
        result = pack(
            api.Result,
            plan=plan,
            status=PlanStatus.OPTIMAL if gap <= OPTIMAL_GAP else PlanStatus.FEASIBLE,
            name=field.name,
            crs=field.crs,
            mesh=MeshSummary(meshed.mesh.cells, len(network.arc_tail), flows.cost, bound, gap),
            seconds=timeline.seconds,
            warnings=[*field.warnings, *self._warnings],
        )
        return api.GetResultResponse(result=result, field=field)

    def _seconds_left(self) -> float:
        return self._options.time_limit - self._timeline.elapsed - self._reserve

    def _solve(
        self, network: FlowNetwork, explain: Callable[[Shortage], Problem]
    ) -> tuple[Flows, float]:
        options = encode(self._options.within(self._seconds_left()), options_pb2.SolveOptions)
        flows, bound = None, 0.0
        try:
            for finding in self._backends.solve(network, options):
                if finding.HasField("shortage"):
                    raise impossible_study([explain(finding.shortage)])
                flows, bound = finding.flows if finding.HasField("flows") else flows, finding.bound
                self._timeline.improve(flows.cost if flows else None, bound)
        except TiebackError as error:
            if flows is None:
                raise
            if isinstance(error, CancelledError):
                self._warnings.append("The search was cancelled; this is the best plan so far.")
            elif not isinstance(error, OutOfTimeError):
                self._warnings.append(f"The search broke off with this plan. {error.message}")
        if flows is None:
            raise OutOfTimeError("The solver found no plan.")
        return flows, bound
