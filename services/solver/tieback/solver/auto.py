"""The auto method: a search and a bound side by side, each helping the other."""

import os
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from itertools import cycle

from tieback.model.network import FlowNetwork
from tieback.model.options import SolveOptions
from tieback.solver.bound.proving import prove
from tieback.solver.incumbent import Incumbent
from tieback.solver.search.annealing import Annealing
from tieback.solver.search.pool import Pool
from tieback.solver.search.recombination import Recombination

# A generator that yields every few milliseconds, so that it can be stopped or take turns.
Activity = Iterator[None]

_WARMTHS = (1.0, 2.5, 0.5)
_SECONDS_PER_SOURCE = 0.01  # for the first cycle
_MOST_THREAD_ARCS = 40_000_000  # each search holds its own copy of the network


def improve(network: FlowNetwork, options: SolveOptions, best: Incumbent) -> None:
    """Goes on from the first solution until `best` says to stop."""
    pool, threads = Pool(), options.threads or _cores()

    def repeatable() -> Activity:
        assert best.flows
        yield from Annealing(network, options.seed, best, pool).repeatable_cycle(
            best.flows, options.iterations
        )
        best.stop()

    def proving_then_searching() -> Activity:
        yield from prove(network, options, best, pool)
        if not options.iterations and threads > 1:
            yield from _search(network, options, 1, best, pool)

    activities = [repeatable() if options.iterations else _search(network, options, 0, best, pool)]
    activities.append(proving_then_searching())
    if not options.iterations:
        further = range(2, min(threads, _MOST_THREAD_ARCS // network.arcs))
        activities += [_search(network, options, number, best, pool) for number in further]
    turns = [activities] if threads == 1 else [[activity] for activity in activities]
    with ThreadPoolExecutor(len(turns)) as executor:
        for future in [executor.submit(_take_turns, own, best) for own in turns]:
            future.result()


def _search(
    network: FlowNetwork, options: SolveOptions, number: int, best: Incumbent, pool: Pool
) -> Activity:
    """Ever longer cycles, so that there is a good plan whenever the user stops."""
    annealing = Annealing(network, options.seed + (number << 32), best, pool)
    seconds = min(max(_SECONDS_PER_SOURCE * len(network.source_node), 0.2), options.time_limit / 8)
    recombination = Recombination(network, options, best, pool)
    for warmth in cycle(_WARMTHS[number % 2 :]):
        assert best.flows
        left = 0.97 * best.seconds_left
        yield from annealing.cycle(best.flows, left if 1.5 * seconds > left else seconds, warmth)
        yield from recombination.attempt(seconds)
        seconds = min(2 * seconds, options.time_limit / 8)


def _take_turns(activities: list[Activity], best: Incumbent) -> None:
    """Always gives the next turn to the activity that has had least time."""
    spent = dict.fromkeys(activities, 0.0)
    try:
        while spent and not best.is_over:
            activity, began = min(spent, key=spent.__getitem__), time.monotonic()
            try:
                next(activity)
                spent[activity] += time.monotonic() - began
            except StopIteration:
                del spent[activity]
    except BaseException:
        best.stop()
        raise


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
