"""The public API over gRPC."""

from collections.abc import Iterator, Mapping
from functools import partial

import grpc

from tieback.gateway.backends import Backends, Cancellation, Stubs
from tieback.gateway.runner import JobRunner
from tieback.gateway.store import JobStore
from tieback.model.errors import BadInputError, Problem
from tieback.model.mesh import Mesh
from tieback.model.options import SolveOptions
from tieback.runtime.codec import decode
from tieback.runtime.private import serve_privately
from tieback.runtime.serving import Service
from tieback.v1 import gateway_pb2 as api
from tieback.v1 import gateway_pb2_grpc as api_grpc

_USUAL_PAGE, _LARGEST_PAGE = 50, 1000
_LONGEST_CALL = 600.0  # seconds, for callers that set no deadline of their own


class GatewayServicer(api_grpc.GatewayServiceServicer):
    def __init__(self, stubs: Stubs, store: JobStore, runner: JobRunner) -> None:
        self._stubs, self._store, self._runner = stubs, store, runner

    def CreateJob(
        self, request: api.CreateJobRequest, context: grpc.ServicerContext
    ) -> api.CreateJobResponse:
        _require(request.HasField("subject"), "study", "is missing.")
        options = decode(request.options, SolveOptions)
        job, is_new = self._store.create(request)
        if is_new:
            self._runner.start(job.id, request, options)
        return api.CreateJobResponse(job=job)

    def GetJob(
        self, request: api.GetJobRequest, context: grpc.ServicerContext
    ) -> api.GetJobResponse:
        return api.GetJobResponse(job=self._store.get(request.job_id))

    def ListJobs(
        self, request: api.ListJobsRequest, context: grpc.ServicerContext
    ) -> api.ListJobsResponse:
        token = request.page_token
        is_ours = token.isascii() and token.isdecimal() and len(token) < 20
        _require(not token or is_ours, "page_token", "is not from an earlier page.")
        _require(request.page_size >= 0, "page_size", "is negative.")
        size = min(request.page_size or _USUAL_PAGE, _LARGEST_PAGE)
        jobs, before = self._store.page(size, int(token) if token else None)
        return api.ListJobsResponse(jobs=jobs, next_page_token=str(before or ""))

    def WatchJob(
        self, request: api.WatchJobRequest, context: grpc.ServicerContext
    ) -> Iterator[api.WatchJobResponse]:
        _require(request.after_sequence >= 0, "after_sequence", "is negative.")
        for event in self._store.watch(request.job_id, request.after_sequence, context.is_active):
            yield api.WatchJobResponse(progress=event)

    def GetResult(
        self, request: api.GetResultRequest, context: grpc.ServicerContext
    ) -> api.GetResultResponse:
        outcome = self._store.outcome(request.job_id)
        is_whole = request.include_field or not outcome.HasField("field")
        return outcome if is_whole else api.GetResultResponse(result=outcome.result)

    def CancelJob(
        self, request: api.CancelJobRequest, context: grpc.ServicerContext
    ) -> api.CancelJobResponse:
        self._runner.cancel(request.job_id)
        return api.CancelJobResponse(job=self._store.get(request.job_id))

    def DeleteJob(
        self, request: api.DeleteJobRequest, context: grpc.ServicerContext
    ) -> api.DeleteJobResponse:
        self._runner.cancel(request.job_id)
        self._store.delete(request.job_id)
        return api.DeleteJobResponse()

    def CheckStudy(
        self, request: api.CheckStudyRequest, context: grpc.ServicerContext
    ) -> api.CheckStudyResponse:
        backends = self._backends(context)
        checked = backends.check_study(request.study)
        if not checked.HasField("field"):
            return api.CheckStudyResponse(problems=checked.problems)
        response = api.CheckStudyResponse(field=checked.field)
        if request.include_mesh:
            response.mesh_lines = decode(backends.build_mesh(checked.field).mesh, Mesh).lines().wkb
        return response

    def VerifyPlan(
        self, request: api.VerifyPlanRequest, context: grpc.ServicerContext
    ) -> api.VerifyPlanResponse:
        backends, result = self._backends(context), request.result
        field = backends.prepare_field(request.study)
        verdict = backends.audit(field, result.plan)
        if result.crs != field.crs:
            verdict.faults.insert(0, f"The plan is in {result.crs}, but the study in {field.crs}.")
        if not result.mesh.bound <= result.mesh.cost * (1 + 1e-9):
            verdict.faults.append("The plan's bound is above its cost on the mesh.")
        return api.VerifyPlanResponse(verdict=verdict)

    def ExportMps(
        self, request: api.ExportMpsRequest, context: grpc.ServicerContext
    ) -> Iterator[api.ExportMpsResponse]:
        backends = self._backends(context)
        meshed = backends.build_mesh(backends.prepare_field(request.study))
        for piece in backends.write_mps(backends.build_network(meshed)):
            yield api.ExportMpsResponse(data=piece.data)

    def _backends(self, context: grpc.ServicerContext) -> Backends:
        """Calls on a caller's behalf end when its own does."""
        cancellation = Cancellation()
        context.add_callback(cancellation.cancel)
        return Backends(
            self._stubs, lambda: min(context.time_remaining(), _LONGEST_CALL), cancellation
        )


def _require(holds: bool, key: str, cause: str) -> None:
    if not holds:
        raise BadInputError("The request is malformed:", [Problem(key, f"{key} {cause}")])


def service(backends: Mapping[str, str]) -> Service:
    """`backends` gives the address of "geometry", "graph" and "solver"."""
    stubs, store = Stubs(backends), JobStore()
    runner = JobRunner(store, stubs)
    servicer = GatewayServicer(stubs, store, runner)
    register = partial(api_grpc.add_GatewayServiceServicer_to_server, servicer)
    return Service("tieback.v1.GatewayService", register, drain=runner.drain)


if __name__ == "__main__":
    serve_privately(service)
