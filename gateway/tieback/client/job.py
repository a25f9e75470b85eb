"""A job on a gateway."""

from collections.abc import Iterator

from tieback.client.connection import LONG_CALL, SHORT_CALL, Connection
from tieback.client.results import PlanResult
from tieback.model.errors import OutOfTimeError, Problem
from tieback.model.field import Field
from tieback.model.job import Progress, Result, Solution
from tieback.runtime.codec import decode, vars_of
from tieback.runtime.status import error_of
from tieback.v1 import gateway_pb2 as api

_WATCH_SECONDS = 300.0  # then the watch is renewed, which shows that the gateway still answers


class Job:
    """Comes from `Client.submit`, and works while that client is open."""

    def __init__(self, connection: Connection, job_id: str) -> None:
        self._connection = connection
        self.id = job_id

    def watch(self, after: int = 0) -> Iterator[Progress]:
        """The events with a sequence number above `after`, until the job has ended."""
        while True:
            request = api.WatchJobRequest(job_id=self.id, after_sequence=after)
            try:
                with self._connection.gateway() as gateway:
                    for response in gateway.WatchJob(request, timeout=_WATCH_SECONDS):
                        after = response.progress.sequence
                        yield decode(response.progress, Progress)
                return
            except OutOfTimeError:
                self._get()

    def cancel(self) -> None:
        """Stops the search. The best plan so far, if there is one, becomes the result."""
        with self._connection.gateway() as gateway:
            gateway.CancelJob(api.CancelJobRequest(job_id=self.id), timeout=SHORT_CALL)

    def result(self) -> PlanResult:
        """Waits for the job to end. Raises its error if it has no plan."""
        response = self._outcome()
        result = vars_of(decode(response.result, Result))
        return PlanResult(**result, _field=decode(response.field, Field))

    def _solution(self) -> Solution:
        return decode(self._outcome().solution, Solution)

    def _outcome(self) -> api.GetResultResponse:
        for _ in self.watch(after=self._get().progress.sequence):
            pass
        job = self._get()
        if job.HasField("failure"):
            problems = [decode(problem, Problem) for problem in job.failure.problems]
            raise error_of(job.failure.code, job.failure.message, problems)
        with self._connection.gateway() as gateway:
            request = api.GetResultRequest(job_id=self.id, include_field=True)
            return gateway.GetResult(request, timeout=LONG_CALL)

    def _get(self) -> api.Job:
        with self._connection.gateway() as gateway:
            return gateway.GetJob(api.GetJobRequest(job_id=self.id), timeout=SHORT_CALL).job
