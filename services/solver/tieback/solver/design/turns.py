"""Runs several activities on one record, in threads of their own or in turns."""

import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor

from tieback.solver.design.incumbent import Incumbent

# A generator that yields every few milliseconds, so that it can be stopped or take turns.
Activity = Iterator[None]


def run_together(activities: list[Activity], threads: int, best: Incumbent) -> None:
    """Runs them until all have ended, or `best` says to stop. With one thread they take turns."""
    by_thread = [activities] if threads == 1 else [[activity] for activity in activities]
    with ThreadPoolExecutor(len(by_thread)) as executor:
        futures = [executor.submit(_take_turns, own, best) for own in by_thread]
        for future in futures:
            future.result()


def _take_turns(activities: list[Activity], best: Incumbent) -> None:
    """Runs activities in one thread, always giving the turn to the one that has had least time."""
    spent = dict.fromkeys(activities, 0.0)
    try:
        while spent and not best.is_over:
            activity = min(spent, key=spent.__getitem__)
            began = time.monotonic()
            try:
                next(activity)
                spent[activity] += time.monotonic() - began
            except StopIteration:
                del spent[activity]
    except BaseException:
        best.stop()  # Otherwise the error would wait for the other threads to use up their time.
        raise
