"""Jobs, their events and their results, held in memory."""

import hashlib
import itertools
import threading
import uuid
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from tieback.model.errors import (
    ConflictError,
    NotFinishedError,
    NotFoundError,
    Problem,
    TiebackError,
)
from tieback.runtime.codec import decode, pack
from tieback.runtime.status import code_of, error_of
from tieback.v1 import gateway_pb2 as api

KEPT_JOBS = 200  # of those that have ended; the oldest go first
_ENDED = (api.JOB_STATE_SUCCEEDED, api.JOB_STATE_FAILED, api.JOB_STATE_CANCELLED)


@dataclass
class _Entry:
    job: api.Job
    number: int
    key: str
    digest: bytes
    events: list[api.Progress] = field(default_factory=list)
    outcome: api.GetResultResponse | None = None


class JobStore:
    """Safe for many threads. What it hands out is a copy, or never changes."""

    def __init__(self) -> None:
        self._entries: dict[str, _Entry] = {}
        self._numbers = itertools.count(1)
        self._changed = threading.Condition()

    def create(self, request: api.CreateJobRequest) -> tuple[api.Job, bool]:
        """The job, and whether it is new."""
        key = request.idempotency_key
        digest = hashlib.sha256(request.SerializeToString(deterministic=True)).digest()
        with self._changed:
            for entry in self._entries.values():
                if key and entry.key == key:
                    if entry.digest != digest:
                        raise ConflictError("This idempotency key was used for another request.")
                    return self.get(entry.job.id), False
            job = api.Job(id=uuid.uuid4().hex, name=request.study.name, state=api.JOB_STATE_QUEUED)
            job.create_time.GetCurrentTime()
            self._entries[job.id] = _Entry(job, next(self._numbers), key, digest)
            return self.get(job.id), True

    def get(self, job_id: str) -> api.Job:
        with self._changed:
            return api.Job.FromString(self._entry(job_id).job.SerializeToString())

    def page(self, size: int, before: int | None) -> tuple[list[api.Job], int | None]:
        """Jobs newest first, and the `before` of the next page if there is one."""
        with self._changed:
            older = [e for e in reversed(self._entries.values()) if not before or e.number < before]
            jobs = [self.get(entry.job.id) for entry in older[:size]]
        return jobs, older[size - 1].number if len(older) > size else None

    def record(self, job_id: str, progress: api.Progress) -> None:
        """Appends an event. The store gives it its sequence number."""
        with self._changed:
            entry = self._entry(job_id)
            progress.sequence = len(entry.events) + 1
            entry.events.append(progress)
            entry.job.state = api.JOB_STATE_RUNNING
            entry.job.progress.CopyFrom(progress)
            self._changed.notify_all()

    def finish(
        self,
        job_id: str,
        last: api.Progress,
        outcome: api.GetResultResponse | TiebackError,
        *,
        was_cancelled: bool,
    ) -> None:
        with self._changed:
            self.record(job_id, last)
            entry = self._entry(job_id)
            if isinstance(outcome, TiebackError):
                code, problems = code_of(outcome), outcome.problems
                failure = pack(api.Failure, code=code, message=outcome.message, problems=problems)
                entry.job.failure.CopyFrom(failure)
                entry.job.state = api.JOB_STATE_FAILED
            else:
                entry.outcome, entry.job.state = outcome, api.JOB_STATE_SUCCEEDED
            if was_cancelled:
                entry.job.state = api.JOB_STATE_CANCELLED
            # The job that has just ended stays, however long ago it began.
            others = [i for i, e in self._entries.items() if e.job.state in _ENDED and i != job_id]
            for expired in others[: max(len(others) + 1 - KEPT_JOBS, 0)]:
                del self._entries[expired]

    def watch(
        self, job_id: str, after: int, is_wanted: Callable[[], bool]
    ) -> Iterator[api.Progress]:
        has_ended = False
        while is_wanted() and not has_ended:
            with self._changed:
                entry = self._entry(job_id)
                events, has_ended = entry.events[after:], entry.job.state in _ENDED
                if not events and not has_ended:
                    self._changed.wait(1.0)
            after += len(events)
            yield from events

    def outcome(self, job_id: str) -> api.GetResultResponse:
        with self._changed:
            entry = self._entry(job_id)
            if entry.job.state not in _ENDED:
                raise NotFinishedError("The job has not ended yet. Watch it, or cancel it.")
            if entry.outcome is None:
                failure = entry.job.failure
                problems = [decode(problem, Problem) for problem in failure.problems]
                raise error_of(failure.code, failure.message, problems)
            return entry.outcome

    def delete(self, job_id: str) -> None:
        with self._changed:
            del self._entries[self._entry(job_id).job.id]
            self._changed.notify_all()

    def _entry(self, job_id: str) -> _Entry:
        if job_id not in self._entries:
            raise NotFoundError(f"There is no job '{job_id[:64]}'.")
        return self._entries[job_id]
