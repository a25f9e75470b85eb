"""Says which calls a server takes on. The others are turned away before their request is read."""

import threading
from collections import Counter
from collections.abc import Collection, Iterator
from contextlib import AbstractContextManager, contextmanager

from prometheus_client import Gauge

from tieback.model.errors import BusyError

# Every call holds a thread. Some are always left over, for refusals and for health checks.
MOST_CALLS = 1000
THREADS = MOST_CALLS + 100
_BRIEF_SLOTS = 2

_SLOTS = Gauge("tieback_slots", "Calls that this replica takes at once.")
_BUSY = Gauge("tieback_slots_busy", "Calls that it is working on.")


class Admission:
    """The `brief` methods have a few slots of their own, so that they never wait for long calls."""

    def __init__(
        self, slots: int = MOST_CALLS, per_owner: int = MOST_CALLS, brief: Collection[str] = ()
    ) -> None:
        self._slots, self._per_owner = slots, per_owner
        self._brief, self._brief_slots = brief, threading.Semaphore(_BRIEF_SLOTS)
        self._calls: Counter[str] = Counter()
        self._changed = threading.Condition()
        _SLOTS.set(slots)

    def slot(self, owner: str, method: str) -> AbstractContextManager[None]:
        return self._brief_slot() if method in self._brief else self._slot(owner)

    @contextmanager
    def _brief_slot(self) -> Iterator[None]:
        if not self._brief_slots.acquire(blocking=False):
            raise BusyError("Every slot is taken. Try again later.")
        try:
            yield
        finally:
            self._brief_slots.release()

    @contextmanager
    def _slot(self, owner: str) -> Iterator[None]:
        with self._changed:
            if self._calls.total() >= self._slots:
                raise BusyError("Every slot is taken. Try again later.")
            if self._calls[owner] >= self._per_owner:
                raise BusyError(f"You have {self._per_owner} calls under way. End some first.")
            self._count(owner, 1)
        try:
            yield
        finally:
            with self._changed:
                self._count(owner, -1)

    def wait_until_idle(self, seconds: float) -> None:
        with self._changed:
            self._changed.wait_for(lambda: not self._calls.total(), seconds)

    def _count(self, owner: str, change: int) -> None:
        self._calls[owner] += change
        _BUSY.set(self._calls.total())
        self._changed.notify_all()
