"""The calls that turn a study into a plan."""

from tieback.gateway.backends import Backends, Cancellation, Stubs
from tieback.gateway.timeline import Timeline
from tieback.model.errors import (
    CancelledError,
    OutOfTimeError,
    TiebackError,
    impossible_study,
)
from tieback.model.job import MeshSummary, PlanStatus, Stage
from tieback.model.network import gap_between
from tieback.model.options import OPTIMAL_GAP, Method, SolveOptions
from tieback.runtime.codec import encode, pack
from tieback.v1 import gateway_pb2 as api
from tieback.v1 import options_pb2
from tieback.v1.graph_pb2 import MeshedField
from tieback.v1.network_pb2 import FlowNetwork, Flows
from tieback.v1.study_pb2 import Study

# A plan that has been found is worth drawing even if that overruns the time limit.
_ROUTING_DEADLINE = 600.0


class Pipeline:
    def __init__(
        self, stubs: Stubs, options: SolveOptions, timeline: Timeline, cancellation: Cancellation
    ) -> None:
        self._options, self._timeline = options, timeline
        self._reserve = 0.0
        self._backends = Backends(stubs, self._seconds_left, cancellation)
        self._finishing = Backends(stubs, lambda: _ROUTING_DEADLINE, Cancellation())
        self._warnings: list[str] = []

    def run(self, study: Study) -> api.GetResultResponse:
        timeline = self._timeline
        try:
            timeline.begin(Stage.CHECK)
            field = self._backends.prepare_field(study)
            timeline.begin(Stage.MESH)
            meshed = self._backends.build_mesh(field)
            timeline.begin(Stage.NETWORK)
            network = self._backends.build_network(meshed)
            timeline.begin(Stage.SOLVE)
            flows, bound = self._solve(meshed, network)
        except OutOfTimeError:
            raise OutOfTimeError(
                f"No plan was found in time: the job ended in its {timeline.now.stage} stage after "
                f"{timeline.elapsed:.1f} s. Raise the time limit or mesh.cell_size"
                + ("." if self._options.method is Method.AUTO else ", or use the auto method.")
            ) from None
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

    def _solve(self, meshed: MeshedField, network: FlowNetwork) -> tuple[Flows, float]:
        # Routing sends the mesh and builds the network once more, and does little else.
        self._reserve = min(self._timeline.seconds[Stage.NETWORK] + 0.1, self._seconds_left() / 4)
        options = encode(self._options.within(self._seconds_left()), options_pb2.SolveOptions)
        flows, bound = None, 0.0
        try:
            for finding in self._backends.solve(network, options):
                if finding.HasField("shortage"):
                    raise impossible_study([self._finishing.explain(meshed, finding.shortage)])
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
