"""Runs jobs in the background, a few at a time."""

import logging
import threading
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress

from tieback.gateway.backends import Cancellation, Stubs
from tieback.gateway.pipeline import Pipeline
from tieback.gateway.store import JobStore
from tieback.gateway.timeline import Timeline
from tieback.model.errors import CancelledError, NotFoundError, TiebackError
from tieback.model.job import Progress, Stage
from tieback.model.options import SolveOptions
from tieback.runtime.codec import encode
from tieback.v1 import gateway_pb2 as api

log = logging.getLogger(__name__)

JOBS_AT_ONCE = 4


class JobRunner:
    def __init__(self, store: JobStore, stubs: Stubs) -> None:
        self._store, self._stubs = store, stubs
        self._pool = ThreadPoolExecutor(JOBS_AT_ONCE, thread_name_prefix="job")
        self._active: dict[str, tuple[Future[None], Cancellation]] = {}
        self._lock = threading.Lock()

    def start(self, job_id: str, request: api.CreateJobRequest, options: SolveOptions) -> None:
        cancellation = Cancellation()
        with self._lock:
            future = self._pool.submit(self._run, job_id, request, options, cancellation)
            self._active[job_id] = future, cancellation

    def cancel(self, job_id: str) -> None:
        with self._lock:
            active = self._active.pop(job_id, None)
        if active is None:
            return
        future, cancellation = active
        cancellation.cancel()
        if future.cancel():  # it was still queued
            error = CancelledError("The job was cancelled before it began.")
            self._finish(job_id, Progress(0, 0.0, Stage.DONE), error, cancellation)

    def drain(self) -> None:
        """Ends every job with its best plan so far."""
        for job_id in reversed(list(self._active)):
            self.cancel(job_id)
        self._pool.shutdown()

    def _run(
        self,
        job_id: str,
        request: api.CreateJobRequest,
        options: SolveOptions,
        cancellation: Cancellation,
    ) -> None:
        timeline = Timeline(lambda event: self._store.record(job_id, encode(event, api.Progress)))
        outcome: api.GetResultResponse | TiebackError
        try:
            outcome = Pipeline(self._stubs, options, timeline, cancellation).run(request)
        except TiebackError as error:
            outcome = error
        except Exception as error:
            log.exception("Job %s failed", job_id)
            outcome = TiebackError(f"Internal error in the gateway: {type(error).__name__}.")
        with self._lock:
            self._active.pop(job_id, None)
        self._finish(job_id, timeline.end(), outcome, cancellation)

    def _finish(
        self,
        job_id: str,
        last: Progress,
        outcome: api.GetResultResponse | TiebackError,
        cancellation: Cancellation,
    ) -> None:
        with suppress(NotFoundError):  # it has been deleted meanwhile
            event = encode(last, api.Progress)
            self._store.finish(job_id, event, outcome, was_cancelled=cancellation.is_cancelled)
