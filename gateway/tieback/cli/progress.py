"""Shows a job's progress on standard error: one live line on a terminal, plain lines in a log."""

import argparse
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Protocol, TypeVar

from tieback.cli import exits
from tieback.cli.terminal import note
from tieback.client import Interrupted
from tieback.model.job import Progress, Stage
from tieback.model.wording import money

T = TypeVar("T")

_DOING = {
    Stage.CHECK: "checking the study",
    Stage.MESH: "meshing the ground",
    Stage.NETWORK: "building the network",
    Stage.SOLVE: "solving",
    Stage.ROUTE: "routing the corridors",
    Stage.ACCESS: "planning access roads",
    Stage.ALTERNATIVES: "searching for alternatives",
    Stage.DONE: "done",
}
WAITING = "waiting for its turn"
STARTING = "starting (the first run on a machine compiles, for about a minute)"
_NEWS = ("stage", "cost", "waiting_for", "trials")
_LOG_INTERVAL = 1.0  # seconds between lines on which only the bound has moved


class Display(Protocol):
    def __call__(self, event: Progress, label: str = "") -> None: ...


@contextmanager
def progress_display(first_words: str) -> Iterator[Display]:
    if not sys.stderr.isatty():
        note(first_words)
        yield _Log()
        return
    from rich import console, progress
    from rich.markup import escape

    columns = progress.SpinnerColumn(), progress.TimeElapsedColumn(), "{task.description}"
    with progress.Progress(*columns, console=console.Console(stderr=True), transient=True) as live:
        task = live.add_task(first_words)
        yield lambda event, label="": live.update(task, description=escape(describe(event, label)))


def with_progress(arguments: argparse.Namespace, work: Callable[[Display], T]) -> tuple[T, int]:
    """Its result and the exit code. After Ctrl-C the result is the best so far, if there is one."""
    with progress_display(WAITING if arguments.gateway else STARTING) as show:
        try:
            return work(show), exits.OK
        except Interrupted as interruption:
            if interruption.result is None:
                raise
            return interruption.result, exits.INTERRUPTED


def describe(event: Progress, label: str = "") -> str:
    waiting = event.waiting_for and f"waiting for a free {event.waiting_for} service"
    parts = [waiting or _DOING[event.stage]]
    if event.stage is Stage.SOLVE:
        parts += [] if event.cost is None else [f"cost {money(event.cost)}"]
        parts += [] if event.bound is None else [f"bound {money(event.bound)}"]
        parts += [] if event.gap is None else [f"gap {event.gap:.2%}"]
    elif event.trials and event.stage is not Stage.DONE:
        parts.append(f"round {event.trials + 1}")
    return "  ".join([label, *parts] if label else parts)


class _Log:
    def __init__(self) -> None:
        self._last: Progress | None = None

    def __call__(self, event: Progress, label: str = "") -> None:
        last = self._last
        if (
            last is None
            or any(getattr(last, name) != getattr(event, name) for name in _NEWS)
            or not last.bound
            or event.seconds >= last.seconds + _LOG_INTERVAL
        ):
            note(f"{event.seconds:7.1f} s  {describe(event, label)}")
            self._last = event
