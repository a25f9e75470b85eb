"""The public API, as a client in any language sees it."""

import grpc
import pytest
from google.rpc import error_details_pb2
from grpc_status import rpc_status

from tests.support.fields import feature, make_study, random_study
from tests.support.processes import serving
from tieback.gateway.runner import JOBS_AT_ONCE
from tieback.runtime.codec import pack
from tieback.v1 import gateway_pb2 as api
from tieback.v1 import options_pb2
from tieback.v1.gateway_pb2_grpc import GatewayServiceStub

Code = grpc.StatusCode


class Api:
    def __init__(self, channel):
        self._stub = GatewayServiceStub(channel)

    def __getattr__(self, method):
        request = getattr(api, f"{method}Request")
        return lambda **fields: getattr(self._stub, method)(pack(request, **fields), timeout=200)

    def create(self, study=None, key="", method="METHOD_GREEDY", **options):
        options = options_pb2.SolveOptions(method=method, **options)
        return self.CreateJob(
            study=study or make_study(), options=options, idempotency_key=key
        ).job.id

    def create_endless(self):
        return self.create(random_study(0), method="METHOD_AUTO", time_limit=200, iterations=10**12)

    def events(self, job_id, after=0):
        return [reply.progress for reply in self.WatchJob(job_id=job_id, after_sequence=after)]

    def code_of(self, method, **fields):
        with pytest.raises(grpc.RpcError) as caught:
            getattr(self, method)(**fields)
        return caught.value.code()


@pytest.fixture
def jobs(gateway):
    with grpc.insecure_channel(gateway) as channel:
        yield Api(channel)


def test_a_job_streams_its_stages_and_plans_and_then_has_a_result(jobs):
    job_id = jobs.create()
    events = jobs.events(job_id)
    assert [event.sequence for event in events] == list(range(1, len(events) + 1))
    assert list(dict.fromkeys(event.stage for event in events)) == api.Stage.values()[1:]
    result = jobs.GetResult(job_id=job_id).result
    assert (events[-1].cost, events[-1].bound, events[-1].gap) == (
        result.mesh.cost,
        result.mesh.bound,
        result.mesh.gap,
    )
    assert result.plan.cost == pytest.approx(440, rel=0.05)
    assert jobs.GetJob(job_id=job_id).job.state == api.JOB_STATE_SUCCEEDED
    assert jobs.events(job_id, after=3) == events[3:]
    assert jobs.VerifyPlan(study=make_study(), result=result).verdict.faults == []


def test_an_idempotency_key_makes_retrying_safe(jobs):
    assert jobs.create(key="once") == jobs.create(key="once") != jobs.create()
    assert (
        jobs.code_of("CreateJob", study=random_study(1), idempotency_key="once")
        is Code.ALREADY_EXISTS
    )


def test_jobs_are_listed_in_pages_newest_first(jobs):
    created, listed, token = [jobs.create() for _ in range(5)], [], ""
    while True:
        page = jobs.ListJobs(page_size=2, page_token=token)
        listed += [job.id for job in page.jobs]
        if not (token := page.next_page_token):
            break
    assert listed[:5] == created[::-1]
    assert len(set(listed)) == len(listed)
    assert jobs.code_of("ListJobs", page_token="x") is Code.INVALID_ARGUMENT


def test_cancelling_keeps_the_best_plan_so_far(jobs):
    job_id = jobs.create_endless()
    next(reply for reply in jobs.WatchJob(job_id=job_id) if reply.progress.HasField("cost"))
    assert jobs.code_of("GetResult", job_id=job_id) is Code.ABORTED
    jobs.CancelJob(job_id=job_id)
    jobs.events(job_id)
    assert jobs.GetJob(job_id=job_id).job.state == api.JOB_STATE_CANCELLED
    assert len(jobs.GetResult(job_id=job_id).result.plan.wells) == 8


def test_a_queued_job_can_be_cancelled_and_a_running_one_deleted(jobs):
    *busy, queued = [jobs.create_endless() for _ in range(JOBS_AT_ONCE + 1)]
    assert jobs.CancelJob(job_id=queued).job.state == api.JOB_STATE_CANCELLED
    assert jobs.code_of("GetResult", job_id=queued) is Code.CANCELLED
    for job_id in busy:
        jobs.DeleteJob(job_id=job_id)
        assert jobs.code_of("GetJob", job_id=job_id) is Code.NOT_FOUND


def test_a_faulty_study_fails_with_field_violations(jobs):
    job_id = jobs.create(make_study(wells=[feature((1, 1), rate="x")], cell_size=-1))
    jobs.events(job_id)
    with pytest.raises(grpc.RpcError) as caught:
        jobs.GetResult(job_id=job_id)
    request = error_details_pb2.BadRequest()
    rpc_status.from_call(caught.value).details[0].Unpack(request)
    assert caught.value.code() is Code.INVALID_ARGUMENT
    assert {violation.field for violation in request.field_violations} == {
        "mesh.cell_size",
        "layers.wells",
    }


def test_faulty_options_are_refused_at_once(jobs):
    options = options_pb2.SolveOptions(time_limit=-1)
    assert jobs.code_of("CreateJob", study=make_study(), options=options) is Code.INVALID_ARGUMENT


def test_four_separate_servers_plan_and_a_lost_one_is_named():
    with (
        serving("geometry") as (_, geometry),
        serving("graph") as (_, graph),
        serving("solver") as (solver_process, solver),
        serving("gateway", "--geometry", geometry, "--graph", graph, "--solver", solver) as (
            _,
            address,
        ),
        grpc.insecure_channel(address) as channel,
    ):
        jobs = Api(channel)
        job_id = jobs.create_endless()
        next(reply for reply in jobs.WatchJob(job_id=job_id) if reply.progress.HasField("cost"))
        solver_process.kill()
        jobs.events(job_id)
        assert "broke off" in jobs.GetResult(job_id=job_id).result.warnings[-1]

        job_id = jobs.create()
        jobs.events(job_id)
        failure = jobs.GetJob(job_id=job_id).job.failure
        assert failure.code == Code.UNAVAILABLE.value[0]
        assert "the solver service" in failure.message
