"""Whatever is lost in the middle of a job, the job is not."""

import signal
from concurrent.futures import ThreadPoolExecutor

import grpc
import psutil
import pytest

from benchmarks.fields import write_field
from tests.support.api import Code
from tests.support.cluster import eventually, metric
from tests.support.fields import make_study, random_study
from tests.support.postgres import PASSWORD, running_postgres
from tieback.client import Client
from tieback.gateway.jobs.store.database import Database
from tieback.gateway.jobs.store.rows import Document, write_document
from tieback.model.job import Stage
from tieback.v1 import gateway_pb2 as api
from tieback.v1.checkpoint_pb2 import Checkpoint

pytestmark = pytest.mark.slow

ENDLESS = {"time_limit": 600, "iterations": 10**12}


def assert_told_once(seen, stored):
    assert seen == stored
    assert [event.sequence for event in seen] == list(range(1, len(seen) + 1))
    stages = [list(Stage).index(event.stage) for event in seen]
    costs = [event.cost for event in seen if event.cost is not None]
    bounds = [event.bound for event in seen if event.bound is not None]
    assert (stages, costs[::-1], bounds) == (sorted(stages), sorted(costs), sorted(bounds))
    assert [event.stage for event in seen].count(Stage.DONE) == 1


def test_one_job_outlives_each_service_in_turn_and_the_database(servers, tmp_path):
    def kill_at_work(server, stage):
        eventually(
            lambda: seen and seen[-1].stage is stage and metric(server, "tieback_slots_busy")
        )
        server.restart()

    study, seen = write_field("medium", 1, tmp_path), []
    overrides, metrics = {"mesh.cell_size": 170}, ("--metrics-listen", f"{servers.host}:0")
    geometry, graph, solver = (servers.serve(s, *metrics) for s in ("geometry", "graph", "solver"))
    with running_postgres() as postgres, ThreadPoolExecutor(1) as pool:
        settings = ("--store", postgres.new_database(), "--lease-seconds", 3, *metrics)
        gateway = servers.gateway(geometry, graph, [solver], *settings)
        with Client(gateway.address) as client:
            job = client.submit(study, overrides=overrides, **ENDLESS)
            watcher = pool.submit(lambda: [seen.append(event) for event in job.watch()])
            kill_at_work(geometry, Stage.MESH)
            graph.process.suspend()  # its call is too short to be caught otherwise
            eventually(lambda: seen[-1].stage is Stage.NETWORK)
            graph.restart()
            eventually(lambda: seen[-1].cost)
            kill_at_work(solver, Stage.SOLVE)
            eventually(lambda: metric(solver, "tieback_slots_busy"))
            assert metric(gateway, "tieback_retries_total", service="geometry") == 1
            assert metric(gateway, "tieback_retries_total", service="solver") == 1

            postgres.crash()
            eventually(lambda: "store cannot be used" in gateway.log.read_text())
            postgres.start()
            eventually(lambda: "store is back" in gateway.log.read_text())
            assert job.status().attempts == 1
            assert "CANCELLED" not in solver.log.read_text()

            gateway.restart()
            # The new gateway may take the slot at once, so only the log shows the old call's end.
            eventually(lambda: any(r.get("code") == "CANCELLED" for r in solver.records()))
            eventually(lambda: metric(solver, "tieback_slots_busy"))
            job.cancel()
            watcher.result(200)
            result, status = job.result(), job.status()
            assert_told_once(seen, list(job.watch()))
            assert (status.attempts, result.mesh.cost, result.mesh.reused) == (
                2,
                seen[-1].cost,
                True,
            )
            result.save(tmp_path / "plan")
            assert client.verify(study, tmp_path / "plan", overrides=overrides).faults == ()
    assert not any(PASSWORD in server.log.read_text() for server in servers.started)


def test_a_frozen_gateway_loses_its_job_and_cannot_spoil_it(
    shared, start_gateway, postgres, example
):
    settings = ("--store", postgres.new_database(), "--lease-seconds", 2)
    first = start_gateway(*settings)
    with Client(first.address) as client:
        job = client.submit(example, time_limit=8, iterations=10**12)
        next(event for event in job.watch() if event.cost)
    first.process.suspend()
    with Client(start_gateway(*settings, solvers=shared.solvers[1:]).address) as client:
        job = client.job(job.id)
        eventually(lambda: job.status().attempts == 2)
        first.process.resume()
        assert_told_once(list(job.watch()), list(job.watch()))
        assert job.status().state == "succeeded"
        assert "resumed" in job.result().warnings[0]
    eventually(lambda: "passed to another gateway" in first.log.read_text())
    assert metric(first, "tieback_jobs_ended_total") == 0


def test_a_frozen_and_then_a_draining_solver_pass_their_search_on(
    shared, servers, start_gateway, api_of
):
    def busy(solvers):
        return eventually(lambda: [s for s in solvers if metric(s, "tieback_slots_busy")])[0]

    settings = ("--drain-seconds", 0, "--metrics-listen", f"{servers.host}:0", "--threads", 1)
    solvers = [servers.serve("solver", *settings) for _ in "ab"]
    jobs = api_of(start_gateway("--keepalive-seconds", 2, "--retries", 1, solvers=solvers))
    jobs.wait_for_a_plan(job_id := jobs.create_endless())
    frozen = busy(solvers)
    frozen.process.suspend()
    draining = busy([solver for solver in solvers if solver is not frozen])
    frozen.process.resume()
    draining.process.terminate()
    assert draining.process.wait(60) == 0
    eventually(lambda: [r["message"] for r in frozen.records()].count("Solve ended") == 1)
    busy([frozen])

    # The drain cost no retry, but now they are spent.
    frozen.kill()
    result = jobs.result(job_id)
    assert "was lost 2 times" in result.warnings[-1]
    assert jobs.VerifyPlan(study=random_study(0), result=result).verdict.faults == []


def test_a_gateway_hands_its_jobs_back_on_sigterm(start_gateway, api_of):
    gateway = start_gateway("--drain-seconds", 0, "--lease-seconds", 3600, "--retries", 0)
    jobs = api_of(gateway)
    jobs.wait_for_a_plan(job_id := jobs.create_endless())
    watch = jobs.WatchJob(job_id=job_id)
    next(watch)
    gateway.process.send_signal(signal.SIGTERM)
    assert gateway.process.wait(60) == 0
    with pytest.raises(grpc.RpcError, match="is stopping"):
        list(watch)
    assert watch.code() is Code.UNAVAILABLE
    gateway.restart()
    jobs = api_of(gateway)
    eventually(lambda: jobs.GetJob(job_id=job_id).job.attempts == 2)
    jobs.CancelJob(job_id=job_id)
    assert "cancelled" in jobs.result(job_id).warnings[-1]


@pytest.mark.parametrize("losses", [1, 2])
def test_a_job_that_keeps_losing_its_gateway_ends(start_gateway, api_of, tmp_path, losses):
    jobs = api_of(gateway := start_gateway("--store", tmp_path / "jobs", "--retries", 0))
    jobs.wait_for_a_plan(job_id := jobs.create_endless())
    gateway.kill()
    with Database(str(tmp_path / "jobs")).writing() as tx:
        tx.run("UPDATE jobs SET lease_until = 0, interruptions = :n", n=losses - 1)
    gateway.restart()
    jobs = api_of(gateway)
    if losses == 1:
        assert "lost its gateway" in jobs.result(job_id).warnings[-1]
    else:
        jobs.events(job_id)
        assert jobs.code_of("GetResult", job_id=job_id) is Code.UNAVAILABLE


def test_a_search_on_another_releases_network_begins_afresh(start_gateway, api_of, tmp_path):
    jobs = api_of(gateway := start_gateway("--store", tmp_path / "jobs"))
    job_id = jobs.create(random_study(0), method="METHOD_AUTO", time_limit=4, iterations=10**12)
    jobs.wait_for_a_plan(job_id)
    gateway.kill()
    foreign = Checkpoint(network_digest=b"other", flows={"cost": 1, "arcs": [10**9]}, bound=1)
    with Database(str(tmp_path / "jobs")).writing() as tx:
        write_document(tx, job_id, Document.CHECKPOINT, foreign.SerializeToString())
        tx.run("UPDATE jobs SET lease_until = 0")
    gateway.restart()
    jobs = api_of(gateway)
    assert jobs.VerifyPlan(study=random_study(0), result=jobs.result(job_id)).verdict.faults == []


def test_a_service_that_stays_away_is_named_and_a_faulty_study_is_not_retried(
    shared, servers, api_of
):
    backends = ["--geometry", shared.geometry.address, "--graph", shared.graph.address]
    settings = ["--solver", f"{servers.host}:1", "--patience-seconds", 1]
    jobs = api_of(servers.serve("gateway", *backends, *settings))
    lost, faulty = jobs.create(), jobs.create(make_study(cell_size=-1))
    assert "solver" in [event.waiting_for for event in jobs.events(lost)]
    failure = jobs.GetJob(job_id=lost).job.failure
    assert (failure.code, "the solver service" in failure.message) == (14, True)
    jobs.events(faulty)
    assert jobs.GetJob(job_id=faulty).job.state == api.JOB_STATE_FAILED
    assert [record.get("job") for record in shared.geometry.records()].count(faulty) == 1


def test_serve_all_replaces_a_service_that_is_killed(servers, api_of):
    server = servers.serve("all")
    jobs = api_of(server)
    jobs.wait_for_a_plan(job_id := jobs.create_endless())
    for child in psutil.Process(server.process.pid).children():
        child.kill()
    jobs.CancelJob(job_id=job_id)
    assert len(jobs.result(job_id).plan.wells) == 8
    assert jobs.result(jobs.create()).plan.cost > 0
