"""One job's clock and progress."""

import time
from collections.abc import Callable
from dataclasses import replace

from tieback.model.job import Progress, Stage
from tieback.model.network import gap_between

_MOST_HISTORY = 300


class Timeline:
    def __init__(self, report: Callable[[Progress], None]) -> None:
        self._report, self._start = report, time.monotonic()
        self._stage_began = 0.0
        self.now = Progress(sequence=0, seconds=0.0, stage=Stage.CHECK)
        self.seconds: dict[str, float] = {}
        self._improvements: list[Progress] = []

    @property
    def history(self) -> list[Progress]:
        """The first improvement, and the last in each sliver of time."""
        sliver = self.elapsed / _MOST_HISTORY
        latest = {event.seconds // sliver: event for event in self._improvements[1:]}
        return [*self._improvements[:1], *latest.values()]

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._start

    def begin(self, stage: Stage) -> None:
        self._close_stage(stage)
        self._report(self.now)

    def improve(self, cost: float | None, bound: float) -> None:
        if cost is not None:
            self.seconds.setdefault("first_plan", self.elapsed)
        gap = None if cost is None else gap_between(cost, bound)
        self.now = replace(self.now, seconds=self.elapsed, cost=cost, bound=bound, gap=gap)
        self._improvements.append(self.now)
        self._report(self.now)

    def end(self) -> Progress:
        """The last event. It is not reported, since it must be stored with the job's outcome."""
        if self.now.stage is not Stage.DONE:
            self._close_stage(Stage.DONE)
            self.seconds["total"] = self.now.seconds
        return self.now

    def _close_stage(self, following: Stage) -> None:
        elapsed = self.elapsed
        self.seconds[self.now.stage] = elapsed - self._stage_began
        self._stage_began = elapsed
        self.now = replace(self.now, seconds=elapsed, stage=following)
