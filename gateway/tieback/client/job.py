"""A job on a gateway."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from typing import Any, TypeVar

from tieback.client.connection import LONG_CALL, Connection
from tieback.client.grid import GridResult
from tieback.client.results import PlanResult
from tieback.client.rigs import RigsResult
from tieback.model.errors import (
    BadInputError,
    CancelledError,
    OutOfTimeError,
    Problem,
    TiebackError,
    UnreachableError,
)
from tieback.model.field import Field
from tieback.model.job import JobState, Progress, Result, Solution
from tieback.runtime.codec import decode, vars_of
from tieback.runtime.patience import Patience
from tieback.runtime.status import error_of
from tieback.v1 import gateway_pb2 as api

T = TypeVar("T")
OnProgress = Callable[[Progress], object] | None

_WATCH_SECONDS = 300.0  # then the watch is renewed, which shows that the gateway still answers


class Interrupted(KeyboardInterrupt):
    """Ctrl-C while waiting for a job. `result` is its best so far, if it had any."""

    def __init__(self, result: Any) -> None:
        super().__init__()
        self.result = result


@dataclass(frozen=True)
class JobStatus:
    """A job as it stood. `error` says why one that has ended has no plan."""

    id: str
    name: str
    state: JobState
    created: datetime
    ended: datetime | None
    attempts: int
    progress: Progress | None
    error: TiebackError | None


class Job:
    """Comes from `Client.submit` or `Client.job`, and works while that client is open."""

    def __init__(self, connection: Connection, job_id: str) -> None:
        self._connection = connection
        self.id = job_id

    def status(self) -> JobStatus:
        return status_of(self._connection.call("GetJob", api.GetJobRequest(job_id=self.id)).job)

    def watch(self, after: int = 0) -> Iterator[Progress]:
        """The events with a sequence number above `after`, each once, until the job has ended."""
        pauses = Patience(float("inf"))
        while True:
            request = api.WatchJobRequest(job_id=self.id, after_sequence=after)
            try:
                for response in self._connection.stream("WatchJob", request, _WATCH_SECONDS):
                    after = response.progress.sequence
                    pauses.renew()
                    yield decode(response.progress, Progress)
                return
            except (OutOfTimeError, UnreachableError):
                pauses.wait()
                self._wait_for_gateway()

    def cancel(self) -> None:
        """Stops the search. The best plan so far, if there is one, becomes the result."""
        self._connection.call("CancelJob", api.CancelJobRequest(job_id=self.id))

    def delete(self) -> None:
        """Stops the job, and removes all that the gateway has stored of it."""
        self._connection.call("DeleteJob", api.DeleteJobRequest(job_id=self.id))

    def result(self) -> PlanResult:
        """Waits for the job to end. Raises its error if it has no plan."""
        if not isinstance(result := self._any_result(), PlanResult):
            raise BadInputError(f"Job {self.id} is of another kind, and has no plan of a field.")
        return result

    def _any_result(self) -> PlanResult | GridResult | RigsResult | Solution:
        response = self._outcome()
        if response.HasField("grid"):
            return decode(response.grid, GridResult)
        if response.HasField("rigs"):
            return decode(response.rigs, RigsResult)
        if response.HasField("solution"):
            return decode(response.solution, Solution)
        field = decode(response.field, Field)
        first, *others = (
            PlanResult(**vars_of(decode(result, Result)), _field=field)
            for result in (response.result, *response.alternatives)
        )
        return replace(first, alternatives=tuple(others))

    def _outcome(self) -> api.GetResultResponse:
        while (status := self.status()).ended is None:
            for _ in self.watch(after=status.progress.sequence if status.progress else 0):
                pass
        if status.error:
            raise status.error
        request = api.GetResultRequest(job_id=self.id, include_field=True)
        response: api.GetResultResponse = self._connection.call("GetResult", request, LONG_CALL)
        return response

    def _wait_for_gateway(self) -> None:
        try:
            self.status()
        except (OutOfTimeError, UnreachableError) as error:
            if self._connection.is_private:
                raise
            raise UnreachableError(
                f"{error.message}\nThe job is not lost: `tieback jobs fetch {self.id}` picks it up."
            ) from None


def await_job(job: Job, on_progress: OnProgress, finish: Callable[[Any], T]) -> T:
    """`finish` is given its result. Ctrl-C cancels it, and raises Interrupted with its best."""

    def fetch() -> T:
        return finish(job._any_result())

    try:
        for progress in job.watch():
            if on_progress:
                on_progress(progress)
        return fetch()
    except KeyboardInterrupt:
        job.cancel()
        try:
            raise Interrupted(fetch()) from None
        except CancelledError:
            raise Interrupted(None) from None


def status_of(job: api.Job) -> JobStatus:
    failure = job.failure
    problems = [decode(problem, Problem) for problem in failure.problems]
    return JobStatus(
        job.id,
        job.name,
        JobState[api.JobState.Name(job.state).removeprefix("JOB_STATE_")],
        job.create_time.ToDatetime(UTC),
        job.end_time.ToDatetime(UTC) if job.HasField("end_time") else None,
        job.attempts,
        decode(job.progress, Progress) if job.HasField("progress") else None,
        error_of(failure.code, failure.message, problems) if job.HasField("failure") else None,
    )


def result_as(kind: type[T]) -> Callable[[Any], T]:
    def checked(result: Any) -> T:
        assert isinstance(result, kind)
        return result

    return checked
