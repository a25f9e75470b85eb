"""How long to go on trying something that may be back soon."""

import random
import time
from collections.abc import Callable
from typing import TypeVar

from tieback.model.errors import UnreachableError

T = TypeVar("T")

_FIRST_PAUSE, _LONGEST_PAUSE = 0.05, 1.0


class Patience:
    def __init__(self, seconds: float) -> None:
        self._seconds = seconds
        self.renew()

    def renew(self) -> None:
        """After a success. The time counts from the first failure that follows."""
        self._until: float | None = None
        self._pause = _FIRST_PAUSE

    def wait(self) -> bool:
        """After a failure: pauses for longer each time, or returns False if the time is up."""
        now = time.monotonic()
        self._until = now + self._seconds if self._until is None else self._until
        if now >= self._until:
            return False
        time.sleep(self._pause * random.uniform(0.5, 1))  # so that callers do not return together
        self._pause = min(2 * self._pause, _LONGEST_PAUSE)
        return True


def persist(action: Callable[[], T], seconds: float) -> T:
    """Repeats an action for as long as what it needs cannot be reached, up to so many seconds."""
    patience = Patience(seconds)
    while True:
        try:
            return action()
        except UnreachableError:
            if not patience.wait():
                raise
