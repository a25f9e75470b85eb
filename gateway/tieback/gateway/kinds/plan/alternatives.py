"""Searches for plans that trade cost for something else, until time or trade-offs run out."""

from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np

from tieback.gateway.kinds.plan.shortlist import shortlist
from tieback.gateway.kinds.plan.trade_offs import Outcome, Scope, next_tilts
from tieback.gateway.kinds.plan.trials import Trials
from tieback.model.criteria import Criteria
from tieback.model.tilt import Tilt
from tieback.model.wording import counted
from tieback.runtime.codec import decode, pack
from tieback.v1 import tilt_pb2
from tieback.v1.checkpoint_pb2 import Checkpoint, Trial
from tieback.v1.field_pb2 import Sites
from tieback.v1.geometry_pb2 import MeasureDifferencesRequest
from tieback.v1.plan_pb2 import Plan

# Many searches find nothing new. Time is divided as if each alternative took so many searches, and
# there are never more than so many for each plan that is wanted.
_EXPECTED_SEARCHES_PER_PLAN = 2
_MOST_SEARCHES_PER_PLAN = 6
_LEAST_ROUNDS_LEFT = 2  # so that no round takes all of the remaining time
_LEAST_SECONDS = 1.0  # for one search


def search_alternatives(
    trials: Trials,
    found: Checkpoint,
    seconds_left: Callable[[], float],
    end_round: Callable[[], None],
) -> bool:
    """Adds trials to `found.trials`, going on from those that are there.

    A round runs one search for each free solver replica, and then calls `end_round`.

    Returns:
        Whether it was time that ran out, and not the trade-offs worth trying.
    """
    is_coarse = bool(trials.mesh.coarse_edges)
    trials = trials.on_coarse_level()
    leader = found.leader
    wanted = trials.options.alternatives
    scope = _scope(trials.field.sites)
    replicas = max(trials.options.replicas, 1)
    overrun = 0.0
    while len(found.trials) < _MOST_SEARCHES_PER_PLAN * wanted:
        outcomes = [_outcome(trial) for trial in found.trials]
        tilts = next_tilts(_criteria(leader), outcomes, scope, replicas)
        before = seconds_left()
        if not tilts or before < _LEAST_SECONDS + overrun:
            return bool(tilts)
        searches_left = _EXPECTED_SEARCHES_PER_PLAN * (wanted - 1) - len(found.trials)
        rounds_left = max(searches_left / replicas, _LEAST_ROUNDS_LEFT)
        seconds = max(before / rounds_left - overrun, _LEAST_SECONDS)
        messages = [_with_access_costs(leader, tilt) for tilt in tilts]
        # The leader's flows are of the whole mesh, so they are no start on the coarse level.
        starts = _with_plans(found)[1:] if is_coarse else [leader]
        start = min(starts, key=lambda trial: trial.plan.cost, default=Trial())
        for trial in trials.run(messages, seconds, start.flows):
            if trial.HasField("plan"):
                others = [other.plan for other in _with_plans(found)]
                trial.differences.extend(_differences(trials, trial.plan, others))
            found.trials.append(trial)
        overrun = max(before - seconds_left() - seconds, overrun / 2)
        end_round()
    return False


def chosen_alternatives(found: Checkpoint, most: int) -> list[Trial]:
    """Returns up to `most` of the plans that were found, the cheapest first."""
    plans = _with_plans(found)
    differences = np.zeros((len(plans), len(plans)))
    for n, trial in enumerate(plans[1:], 1):
        differences[n, :n] = trial.differences
        differences[:n, n] = trial.differences
    return [plans[n] for n in shortlist(list(map(_criteria, plans)), differences, most)]


def why_fewer(found: Checkpoint, chosen: int, wanted: int, *, is_out_of_time: bool) -> str:
    """Returns the warning for a job that has found fewer plans than were wanted."""
    runs = len(found.trials)
    without_plan = runs - (len(_with_plans(found)) - 1)
    left_out = runs - without_plan - (chosen - 1)
    sentences = [
        f"{counted(runs, 'further run')} of the solver gave {chosen} of the {wanted} plans wanted."
    ]
    if without_plan:
        sentences.append(f"{without_plan} found no plan in time, or under a tighter limit.")
    if left_out:
        sentences.append(f"{left_out} gave plans that were dominated, or looked like these.")
    if is_out_of_time:
        sentences.append("Time ran out with trade-offs still untried, so raise the time limit.")
    return " ".join(sentences)


def _differences(trials: Trials, plan: Plan, others: Sequence[Plan]) -> list[float]:
    """Returns, for each other plan, the share of corridors in which it differs from this one."""
    request = MeasureDifferencesRequest(plan=plan, others=others, cell_size=trials.field.cell_size)
    return list(trials.caller.ask("geometry", "MeasureDifferences", request).differences)


def _with_plans(found: Checkpoint) -> Sequence[Trial]:
    """Returns the leader and each trial that has a plan, in the order of `differences`."""
    return [found.leader, *(trial for trial in found.trials if trial.HasField("plan"))]


def _criteria(trial: Trial) -> Criteria:
    return decode(trial.plan.criteria, Criteria)


def _outcome(trial: Trial) -> Outcome:
    tilt = Tilt(dict(trial.tilt.prices), dict(trial.tilt.limits))
    return Outcome(tilt, _criteria(trial) if trial.HasField("plan") else None)


def _with_access_costs(leader: Trial, tilt: Tilt) -> tilt_pb2.Tilt:
    """Returns a tilt's message, with the costs of access that have led to the leader added."""
    message = pack(tilt_pb2.Tilt, prices=tilt.prices, limits=tilt.limits)
    message.MergeFrom(leader.tilt)
    return message


def _scope(sites: Sites) -> Scope:
    rates = sorted({0.0, *(well.rate for well in sites.wells)})
    has_choice = any(well.group in sites.well_groups and not well.is_forced for well in sites.wells)
    return Scope(min(high - low for low, high in pairwise(rates)), has_choice)
