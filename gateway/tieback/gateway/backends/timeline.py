"""Keeps one job's clock and reports its progress. Waits and lost work cost the job no time."""

import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from prometheus_client import Histogram

from tieback.model.job import Progress, Stage
from tieback.model.network import gap_between

_HISTORY_INTERVALS = 300  # a result's history has at most one event in each
_STAGES = list(Stage)

_STAGE_SECONDS = Histogram(
    "tieback_stage_seconds",
    "Time that a job spent in a stage, without its waits.",
    ["stage"],
    buckets=(0.1, 0.3, 1, 3, 10, 30, 100, 300, 1000, 3000),
)


class Timeline:
    """The clock and the events of one job.

    A job that is resumed runs its stages again from the first, but repeats no event. Its clock
    stands still while it catches up with the stage that was interrupted. That stage begins anew,
    unless it was the search, which goes on from its checkpoint and so keeps its time.

    Args:
        report: Is called with each new event.
        past: The events of earlier attempts.
        seconds: The time that earlier attempts had used, as last stored.

    Attributes:
        now: The latest event.
        seconds: The duration of each finished stage; and "first_plan" and "total", from the job's
            start.
        is_catching_up: Whether a resumed job is still redoing stages that it had finished.
    """

    def __init__(
        self, report: Callable[[Progress], None], past: Sequence[Progress] = (), seconds: float = 0
    ) -> None:
        self._report = report
        self._lock = threading.Lock()  # A search may report while another thread begins a stage.
        self._stage_began = 0.0
        self.now = Progress(sequence=0, seconds=0.0, stage=Stage.CHECK)
        self.seconds: dict[str, float] = {}
        self._improvements: list[Progress] = []
        for event in past:
            self._note(event)
        self.now = replace(self.now, waiting_for="")
        self.is_catching_up = bool(past)
        spent = self.now.seconds
        if self.now.stage is Stage.SOLVE:
            spent = max(spent, seconds)
        # The seconds spent, and since when the clock has run on, or None if it stands still. They
        # are one value, so that another thread never reads half of a change.
        self._clock: tuple[float, float | None] = spent, None
        self._set_clock(spent)

    @classmethod
    def unreported(cls) -> "Timeline":
        """Returns a clock for work whose events are no part of any job's progress."""
        return cls(lambda _: None)

    @property
    def history(self) -> list[Progress]:
        """The events that improved the cost or the bound, thinned evenly over time.

        The first is always kept, and so is the last of each short interval.
        """
        interval = self.elapsed / _HISTORY_INTERVALS
        latest = {event.seconds // interval: event for event in self._improvements[1:]}
        return [*self._improvements[:1], *latest.values()]

    @property
    def elapsed(self) -> float:
        """The seconds of its time limit that the job has used."""
        spent, since = self._clock
        return spent if since is None else spent + time.monotonic() - since

    def begin(self, stage: Stage) -> None:
        """Enters a stage, and reports it unless an earlier attempt has."""
        stages_ahead = _STAGES.index(stage) - _STAGES.index(self.now.stage)
        if self.is_catching_up and (stages_ahead >= 0 or stage is Stage.SOLVE):
            self.is_catching_up = False
            self._set_clock(self.elapsed)
        if stages_ahead > 0 or not self.now.sequence:
            self._announce(stage=stage)

    def improve(self, cost: float | None, bound: float) -> None:
        """Reports the best cost, if there is a solution yet, and the best bound."""
        gap = None if cost is None else gap_between(cost, bound)
        self._announce(cost=cost, bound=bound, gap=gap)

    def count_trial(self) -> None:
        """Reports that a round of further searches has ended."""
        self._announce(trials=self.now.trials + 1)

    def end(self) -> Progress:
        """Returns the last event, which is not reported: it is stored with the job's outcome."""
        if self.now.stage is not Stage.DONE:
            self.seconds["total"] = self._next(stage=Stage.DONE).seconds
        return self.now

    @contextmanager
    def waiting(self) -> Iterator[None]:
        """Stops the clock for the block, and reports the end of a wait that was announced."""
        self._clock = self.elapsed, None
        try:
            yield
        finally:
            self._set_clock(self.elapsed)
            if self.now.waiting_for:
                self._announce(waiting_for="")

    def announce_wait(self, service: str) -> None:
        """Reports, once for each wait, that the job waits for a replica of a service."""
        if not self.now.waiting_for:
            self._announce(waiting_for=service)

    def rewind(self, seconds: float) -> None:
        """Sets the clock back to `seconds` after work was lost, but not before the latest event."""
        self._set_clock(max(seconds, self.now.seconds))

    def _set_clock(self, seconds: float) -> None:
        self._clock = seconds, None if self.is_catching_up else time.monotonic()

    def _announce(self, **changes: Any) -> None:
        with self._lock:
            self._report(self._next(**changes))

    def _next(self, **changes: Any) -> Progress:
        """Makes the next event, which is the latest one with these changes, and returns it."""
        before = self.now
        self._note(replace(before, sequence=before.sequence + 1, seconds=self.elapsed, **changes))
        if before.sequence and before.stage is not self.now.stage:
            _STAGE_SECONDS.labels(before.stage).observe(self.seconds[before.stage])
        return self.now

    def _note(self, event: Progress) -> None:
        """Makes an event the latest, and updates the durations and the history."""
        if event.stage is not self.now.stage:
            self.seconds[self.now.stage] = event.seconds - self._stage_began
            self._stage_began = event.seconds
        if (event.cost, event.bound) != (self.now.cost, self.now.bound):
            self._improvements.append(event)
        if event.cost is not None:
            self.seconds.setdefault("first_plan", event.seconds)
        self.now = event
