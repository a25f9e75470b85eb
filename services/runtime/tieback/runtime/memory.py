"""Keeps a long-lived server at the size of its work in hand."""

import ctypes
import gc
import time

_TRIM = getattr(ctypes.CDLL(None), "malloc_trim", None)
_SECONDS = 2.0
_WORK_SECONDS = 0.1  # of CPU time; an idle server has nothing to give back


class Sweeper:
    """glibc keeps what each thread has freed, so a server would grow to the sum of their peaks."""

    def __init__(self) -> None:
        gc.freeze()  # the modules stay for good, and need not be looked through each time
        self._due, self._worked, self._was_busy = 0.0, time.process_time(), False

    def sweep_if_due(self) -> None:
        """Once more after the work, whose last moments may free the most."""
        is_busy = time.process_time() > self._worked + _WORK_SECONDS
        if time.monotonic() >= self._due and (is_busy or self._was_busy):
            self._was_busy = is_busy
            gc.collect()
            if _TRIM:
                _TRIM(0)
            self._due, self._worked = time.monotonic() + _SECONDS, time.process_time()
