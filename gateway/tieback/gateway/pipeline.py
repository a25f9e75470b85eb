"""The calls that turn a study into a plan."""

from collections.abc import Callable, Sequence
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
from tieback.v1.field_pb2 import Field
from tieback.v1.network_pb2 import FlowNetwork, Flows, Shortage
from tieback.v1.plan_pb2 import Plan
from tieback.v1.study_pb2 import Study

# A plan that has been found is worth drawing even if that overruns the time limit.
_ROUTING_DEADLINE = 600.0
_ROUTING_SHARE = 0.25  # of the time limit, at most, is kept back from the search
# Nor is more than so many seconds spent on routing, for every so many candidate wells.
_ROUTING_SECONDS, _ROUTING_WELLS = 11.0, 400
_HURRIED_SECONDS = 1.0  # for a job that has been cancelled
_RUNNERS_UP = 4
_ROUNDING = 1e-9


class Pipeline:
    def __init__(
        self, stubs: Stubs, options: SolveOptions, timeline: Timeline, cancellation: Cancellation
    ) -> None:
        self._stubs, self._options, self._timeline = stubs, options, timeline
        self._cancellation, self._reserve = cancellation, 0.0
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
        (flows,), bound = self._solve(network, lambda _: cause)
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
        wells, straighten = len(field.sites.wells), field.routing.straighten
        drawing = _ROUTING_SECONDS * max(wells / _ROUTING_WELLS, 1) if straighten else 0.5
        # Tracing sends the mesh and builds the network once more.
        routing = timeline.seconds[Stage.NETWORK] + drawing
        self._reserve = min(routing, _ROUTING_SHARE * self._seconds_left())
        runners_up = _RUNNERS_UP if straighten and wells <= 2 * _ROUTING_WELLS else 0
        found, bound = self._solve(network, partial(self._finishing.explain, meshed), runners_up)
        timeline.begin(Stage.ROUTE)
        flows, traced = found[0], self._finishing.trace(meshed, found)
        plan, warnings = self._draw(field, traced, drawing)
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
            history=timeline.history,
            warnings=[*field.warnings, *self._warnings, *warnings],
        )
        return api.GetResultResponse(result=result, field=field)

    def _draw(self, field: Field, traced: Sequence[Plan], most: float) -> tuple[Plan, list[str]]:
        seconds = self._seconds_left() + self._reserve
        # A count of iterations promises the same plan on a slower machine.
        seconds = seconds if self._options.iterations else min(seconds, most)
        try:
            patient = Backends(self._stubs, lambda: seconds + _ROUTING_DEADLINE, self._cancellation)
            return patient.draw(field, traced, seconds)
        except CancelledError:
            return self._finishing.draw(field, traced[:1], min(seconds, _HURRIED_SECONDS))

    def _seconds_left(self) -> float:
        return self._options.time_limit - self._timeline.elapsed - self._reserve

    def _solve(
        self, network: FlowNetwork, explain: Callable[[Shortage], Problem], runners_up: int = 0
    ) -> tuple[list[Flows], float]:
        """The best solution and its runners-up, and the bound."""
        options = encode(self._options.within(self._seconds_left()), options_pb2.SolveOptions)
        flows, others, bound = None, list[Flows](), 0.0
        try:
            for finding in self._backends.solve(network, options, runners_up):
                if finding.HasField("shortage"):
                    raise impossible_study([explain(finding.shortage)])
                others += finding.runners_up
                if finding.HasField("flows") or finding.bound > bound:
                    flows = finding.flows if finding.HasField("flows") else flows
                    bound = finding.bound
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
        return [flows, *others], bound
