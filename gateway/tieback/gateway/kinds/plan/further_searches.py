"""Runs the searches that follow a job's first plan: for access roads, and for alternatives."""

from collections.abc import Callable
from dataclasses import dataclass

from tieback.gateway.kinds.plan.access import plan_roads_and_pipes
from tieback.gateway.kinds.plan.alternatives import (
    chosen_alternatives,
    search_alternatives,
    why_fewer,
)
from tieback.gateway.kinds.plan.trials import Trials
from tieback.model.errors import CancelledError, OutOfTimeError, UnreachableError
from tieback.model.job import Stage
from tieback.model.options import SolveOptions
from tieback.v1.checkpoint_pb2 import Checkpoint, Trial
from tieback.v1.field_pb2 import Field

# The first plan's share of the time, if one or both of the further searches follow.
_FIRST_SHARE_BEFORE_ONE = 0.5
_FIRST_SHARE_BEFORE_BOTH = 0.35
_ACCESS_SHARE = 0.4  # of the time that is left, if alternatives follow


def first_plan_share(field: Field, options: SolveOptions) -> float:
    """Returns the share of a job's time that goes to its first plan."""
    has_roads = field.HasField("access_roads")
    has_alternatives = options.alternatives > 1
    if has_roads and has_alternatives:
        return _FIRST_SHARE_BEFORE_BOTH
    if has_roads or has_alternatives:
        return _FIRST_SHARE_BEFORE_ONE
    return 1.0


@dataclass(frozen=True)
class FurtherSearches:
    """The searches after the first plan.

    Attributes:
        trials: Runs each search.
        found: The checkpoint, whose `leader` is the first plan. The searches add to it.
        save: Is called with `found` after each round, so that a resumed job can go on.
        time_limit: The reading of the job's clock at which the searches end.
    """

    trials: Trials
    found: Checkpoint
    save: Callable[[Checkpoint], None]
    time_limit: float

    def run(self) -> list[Trial]:
        """Returns the plans of the result, the cheapest first.

        A search that breaks off only adds a warning, unless the plan still lacks its access roads.
        """
        found = self.found
        wanted = self.trials.options.alternatives
        is_out_of_time = False
        try:
            if self._lacks_access():
                self._add_access(_ACCESS_SHARE if wanted > 1 else 1.0)
            if wanted > 1:
                self.trials.caller.timeline.begin(Stage.ALTERNATIVES)
                is_out_of_time = search_alternatives(
                    self.trials, found, self._seconds_left, self._end_round
                )
        except (CancelledError, OutOfTimeError, UnreachableError) as error:
            if self._lacks_access():
                raise
            cause = "It was cancelled." if isinstance(error, CancelledError) else error.message
            found.warnings.append(f"The further searches broke off. {cause}")
        chosen = chosen_alternatives(found, max(wanted, 1))
        if len(chosen) < wanted:
            warning = why_fewer(found, len(chosen), wanted, is_out_of_time=is_out_of_time)
            found.warnings.append(warning)
        return chosen

    def _lacks_access(self) -> bool:
        return self.trials.field.HasField("access_roads") and not self.found.has_access

    def _add_access(self, share: float) -> None:
        """Gives the leader its access roads, within a share of the time that is left."""
        self.trials.caller.timeline.begin(Stage.ACCESS)
        reserved = (1 - share) * self._seconds_left()

        def keep(best: Trial) -> None:
            self.found.leader.CopyFrom(best)
            self.found.has_access = True
            self._end_round()

        plan_roads_and_pipes(
            self.trials, self.found.leader, lambda: self._seconds_left() - reserved, keep
        )

    def _seconds_left(self) -> float:
        return self.time_limit - self.trials.caller.timeline.elapsed

    def _end_round(self) -> None:
        self.save(self.found)
        self.trials.caller.timeline.count_trial()
