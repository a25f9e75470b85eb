"""Shows a job's progress on standard error: one live line on a terminal, plain lines in a log."""

import argparse
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Protocol, TypeVar

from tieback.cli import exits
from tieback.cli.arguments import client_of, search_options_of
from tieback.cli.terminal import note
from tieback.client import Interrupted, JobRequest
from tieback.model.job import Progress, Stage
from tieback.model.wording import money

T = TypeVar("T")

_STAGE_IN_WORDS = {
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
_STARTING = "starting (the first run on a machine compiles, for about a minute)"
# A log gets a line whenever one of these fields of an event changes. If only the bound has moved,
# it gets one at most every so many seconds.
_ALWAYS_LOGGED = ("stage", "cost", "waiting_for", "trials")
_LOG_INTERVAL_SECONDS = 1.0


class Display(Protocol):
    """Shows one event. A `label` says which job it belongs to, if there are several."""

    def __call__(self, event: Progress, label: str = "") -> None: ...


def run_job(arguments: argparse.Namespace, request: JobRequest[T]) -> tuple[T, int]:
    """Runs a job of any kind as the flags say, and returns its result and the exit code."""
    options = search_options_of(arguments)
    with client_of(arguments) as client:
        return with_progress(
            arguments, lambda show: client.run(request, on_progress=show, **options)
        )


@contextmanager
def progress_display(first_words: str) -> Iterator[Display]:
    """Yields a display that suits standard error. It shows `first_words` until the first event."""
    if not sys.stderr.isatty():
        note(first_words)
        yield _Log()
        return
    # rich is slow to load, and only a terminal needs it.
    from rich import console, progress
    from rich.markup import escape

    columns = progress.SpinnerColumn(), progress.TimeElapsedColumn(), "{task.description}"
    with progress.Progress(*columns, console=console.Console(stderr=True), transient=True) as live:
        task = live.add_task(first_words)
        yield lambda event, label="": live.update(task, description=escape(describe(event, label)))


def with_progress(arguments: argparse.Namespace, work: Callable[[Display], T]) -> tuple[T, int]:
    """Calls `work` with a display for its progress, and returns its result and the exit code.

    After Ctrl-C the result is the best so far. If there is none yet, Interrupted is raised.
    """
    with progress_display(WAITING if arguments.gateway else _STARTING) as show:
        try:
            return work(show), exits.OK
        except Interrupted as interruption:
            if interruption.result is None:
                raise
            return interruption.result, exits.INTERRUPTED


def describe(event: Progress, label: str = "") -> str:
    """Returns an event as one line, such as "solving  cost 1,200  bound 1,150  gap 4.17%"."""
    parts = [label] if label else []
    if event.waiting_for:
        parts.append(f"waiting for a free {event.waiting_for} service")
    else:
        parts.append(_STAGE_IN_WORDS[event.stage])
    if event.stage in (Stage.MESH, Stage.NETWORK, Stage.SOLVE):
        if event.cost is not None:
            parts.append(f"cost {money(event.cost)}")
        if event.bound is not None:
            parts.append(f"bound {money(event.bound)}")
        if event.gap is not None:
            parts.append(f"gap {event.gap:.2%}")
    elif event.trials and event.stage is not Stage.DONE:
        parts.append(f"round {event.trials + 1}")
    return "  ".join(parts)


class _Log:
    """The display for a file or a pipe, which gets a plain line for each event that matters."""

    def __init__(self) -> None:
        self._last: Progress | None = None

    def __call__(self, event: Progress, label: str = "") -> None:
        last = self._last
        if (
            last is None
            or any(getattr(last, name) != getattr(event, name) for name in _ALWAYS_LOGGED)
            or not last.bound  # the first bound is shown at once
            or event.seconds >= last.seconds + _LOG_INTERVAL_SECONDS
        ):
            note(f"{event.seconds:7.1f} s  {describe(event, label)}")
            self._last = event
