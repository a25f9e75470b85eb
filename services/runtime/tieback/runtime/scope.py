"""On whose behalf the current thread works. Logs name it, and long work asks if it is wanted."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

from tieback.model.errors import CancelledError


@dataclass
class Scope:
    job: str = ""
    owner: str = ""
    is_wanted: Callable[[], bool] = lambda: True


_current: ContextVar[Scope | None] = ContextVar("scope", default=None)


def current_scope() -> Scope:
    return _current.get() or Scope()


@contextmanager
def entering(scope: Scope) -> Iterator[Scope]:
    outer = _current.get()
    _current.set(scope)
    try:
        yield scope
    finally:
        _current.set(outer)


def stop_if_unwanted() -> None:
    """For long work to call between its steps, so that a cancelled job frees the CPU."""
    if not current_scope().is_wanted():
        raise CancelledError("The caller has left.")
