"""A large mesh's coarse level is searched while the rest is built."""

import grpc
import pytest

from tests.support.api import Api
from tests.support.fields import make_study, wells_at
from tieback.v1 import gateway_pb2 as api

WELLS = wells_at((500, 500), (700, 3300), (1500, 2100))


@pytest.fixture
def jobs(gateway):
    with grpc.insecure_channel(gateway) as channel:
        yield Api(channel)


def test_a_cancel_while_meshing_gives_the_coarse_levels_plan(jobs):
    study = make_study(cell_size=6, wells=WELLS)
    job_id = jobs.create(study, method="METHOD_AUTO", time_limit=600)
    jobs.wait_for_a_plan(job_id)
    jobs.CancelJob(job_id=job_id)
    result = jobs.result(job_id)
    first_plan = next(event for event in jobs.events(job_id) if event.HasField("cost"))
    assert (first_plan.stage, first_plan.bound) == (api.STAGE_MESH, 0)
    assert result.mesh.cells < 2200
    assert f"coarser mesh of {result.mesh.cells:,} cells" in " ".join(result.warnings)
    assert jobs.VerifyPlan(study=study, result=result).verdict.faults == []


@pytest.mark.slow
def test_the_search_of_the_whole_mesh_goes_on_from_the_coarse_plan(jobs):
    study = make_study(cell_size=17, wells=WELLS)
    job_id = jobs.create(study, method="METHOD_AUTO", time_limit=200)
    result = jobs.result(job_id)
    events = [event for event in jobs.events(job_id) if event.HasField("cost")]
    costs = [event.cost for event in events]
    assert events[0].stage == api.STAGE_MESH
    assert costs == sorted(costs, reverse=True)
    assert max(event.bound for event in events) <= costs[-1] == result.mesh.cost
    assert (result.mesh.cells > 70_000, list(result.warnings)) == (True, [])


@pytest.mark.slow
def test_alternatives_of_a_large_mesh_are_sought_on_its_coarse_level(jobs):
    study = make_study(cell_size=45, wells=wells_at((500, 1000), (500, 3000)))
    job_id = jobs.create(study, method="METHOD_AUTO", time_limit=30, alternatives=2)
    jobs.events(job_id)
    alternatives = jobs.GetResult(job_id=job_id).alternatives
    assert [other.plan.criteria.worst_loss for other in alternatives] == [2, 1]
    for other in alternatives:
        assert jobs.VerifyPlan(study=study, result=other).verdict.faults == []
