"""Calls to the geometry, graph and solver services. Each has a deadline, and can be cancelled."""

import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import grpc
from google.protobuf.message import Message

from tieback.model.errors import CancelledError, Problem, faulty_study
from tieback.runtime.channels import open_channel
from tieback.runtime.codec import decode
from tieback.runtime.parts import join, split
from tieback.runtime.status import from_rpc_error
from tieback.v1 import (
    geometry_pb2,
    geometry_pb2_grpc,
    graph_pb2,
    graph_pb2_grpc,
    solver_pb2,
    solver_pb2_grpc,
)
from tieback.v1.field_pb2 import Field
from tieback.v1.graph_pb2 import MeshedField
from tieback.v1.network_pb2 import FlowNetwork, Flows, Shortage
from tieback.v1.options_pb2 import SolveOptions
from tieback.v1.plan_pb2 import Plan, Verdict
from tieback.v1.study_pb2 import Study


class Cancellation:
    """Cancels the call that is under way, and every later one."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._call: grpc.Call | None = None
        self.is_cancelled = False

    def cancel(self) -> None:
        with self._lock:
            self.is_cancelled = True
            if self._call:
                self._call.cancel()

    def guard(self, call: grpc.Call | None) -> None:
        with self._lock:
            self._call = call
            if call and self.is_cancelled:
                call.cancel()


class Stubs:
    def __init__(self, addresses: Mapping[str, str]) -> None:
        self.geometry = geometry_pb2_grpc.GeometryServiceStub(open_channel(addresses["geometry"]))
        self.graph = graph_pb2_grpc.GraphServiceStub(open_channel(addresses["graph"]))
        self.solver = solver_pb2_grpc.SolverServiceStub(open_channel(addresses["solver"]))


class Backends:
    """The services as one job, or one request, sees them."""

    def __init__(
        self, stubs: Stubs, seconds_left: Callable[[], float], cancellation: Cancellation
    ) -> None:
        self._stubs, self._seconds_left, self._cancellation = stubs, seconds_left, cancellation

    def check_study(self, study: Study) -> geometry_pb2.PrepareFieldResponse:
        request = geometry_pb2.PrepareFieldRequest(study=study)
        response: geometry_pb2.PrepareFieldResponse = self._call(
            "geometry", "PrepareField", request
        )
        return response

    def prepare_field(self, study: Study) -> Field:
        response = self.check_study(study)
        if response.problems:
            raise faulty_study(decode(problem, Problem) for problem in response.problems)
        return response.field

    def build_mesh(self, field: Field) -> MeshedField:
        response = self._call("geometry", "BuildMesh", geometry_pb2.BuildMeshRequest(field=field))
        return MeshedField(sites=field.sites, rules=field.rules, mesh=response.mesh)

    def build_network(self, meshed: MeshedField) -> FlowNetwork:
        request = graph_pb2.BuildNetworkRequest(field=meshed)
        network: FlowNetwork = self._call("graph", "BuildNetwork", request).network
        return network

    def solve(
        self, network: FlowNetwork, options: SolveOptions, runners_up: int
    ) -> Iterator[solver_pb2.SolveResponse]:
        request = solver_pb2.SolveRequest(network=network, options=options, runners_up=runners_up)
        return self._stream("solver", "Solve", request)

    def write_mps(self, network: FlowNetwork) -> Iterator[solver_pb2.WriteMpsResponse]:
        return self._stream("solver", "WriteMps", solver_pb2.WriteMpsRequest(network=network))

    def explain(self, meshed: MeshedField, shortage: Shortage) -> Problem:
        request = graph_pb2.ExplainShortageRequest(field=meshed, shortage=shortage)
        return decode(self._call("graph", "ExplainShortage", request).problem, Problem)

    def trace(self, meshed: MeshedField, flows: Sequence[Flows]) -> Sequence[Plan]:
        request = graph_pb2.TracePlanRequest(field=meshed, flows=flows)
        plans: Sequence[Plan] = self._call("graph", "TracePlan", request).plans
        return plans

    def draw(self, field: Field, plans: Sequence[Plan], seconds: float) -> tuple[Plan, list[str]]:
        request = geometry_pb2.DrawPlanRequest(field=field, plans=plans, seconds=seconds)
        response = self._call("geometry", "DrawPlan", request)
        return response.plan, list(response.warnings)

    def audit(self, field: Field, plan: Plan) -> Verdict:
        request = geometry_pb2.AuditPlanRequest(field=field, plan=plan)
        verdict: Verdict = self._call("geometry", "AuditPlan", request).verdict
        return verdict

    def _call(self, service: str, method: str, request: Message) -> Any:
        return join(self._stream(service, method, request))

    def _stream(self, service: str, method: str, request: Message) -> Iterator[Any]:
        invoke = getattr(getattr(self._stubs, service), method)
        call = invoke(split(request), timeout=max(self._seconds_left(), 0))
        self._cancellation.guard(call)
        try:
            yield from call
        except grpc.RpcError as error:
            if self._cancellation.is_cancelled:
                raise CancelledError("The job was cancelled before it had a plan.") from None
            raise from_rpc_error(error, f"the {service} service") from None
        finally:
            self._cancellation.guard(None)
            call.cancel()
