"""What each criterion says of each pair of plans. Both methods weigh such evidence linearly."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from tieback.model.arrays import Floats
from tieback.model.ranking import Contest, Firmness, Threshold

TINY = 1e-9

_INDIFFERENCE, _PREFERENCE = Threshold(fraction=0.01), Threshold(fraction=0.05)


@dataclass(frozen=True)
class Evidence:
    merit: Floats  # by plan and criterion: from 0 for the worst plan to 1 for the best
    # By plan, other plan and criterion: 1 if the first is about as good or better, -1 if it is
    # clearly worse, and 0 in between.
    support: Floats


def evidence_of(contest: Contest, criteria: Sequence[str]) -> Evidence:
    burdens = np.array(
        [[plan.criteria.burden(name) for name in criteria] for plan in contest.plans]
    )
    burdens = np.column_stack([_finite(column) for column in burdens.T])
    size, spread = abs(burdens).max(axis=0), np.ptp(burdens, axis=0)
    merit = (burdens.max(axis=0) - burdens) / np.where(spread > TINY * size, spread, np.inf)

    excess = burdens[:, None] - burdens[None]
    larger = np.maximum(abs(burdens[:, None]), abs(burdens[None]))

    def limits(given: Mapping[str, Threshold], usual: Threshold) -> Floats:
        thresholds = [given.get(name, usual) for name in criteria]
        amounts, fractions = np.array([(t.amount, t.fraction) for t in thresholds]).T
        return np.asarray(amounts + fractions * larger)

    low, high = limits(contest.indifference, _INDIFFERENCE), limits(contest.preference, _PREFERENCE)
    # A default gives way to the threshold that was given.
    low = np.where([name in contest.indifference for name in criteria], low, np.minimum(low, high))
    support = np.select(
        [excess <= low + TINY * larger, excess >= high - TINY * larger], [1.0, -1.0]
    )
    return Evidence(merit, support)


def firmness_of(evidence: Floats, weights: Floats) -> Firmness:
    """For which weights above 0 the weighted evidence stays above 0, or stays at or below it."""
    evidence = evidence if evidence @ weights > TINY else -evidence
    if (evidence > -TINY).all():
        return Firmness.ALL_WEIGHTS
    # Weights in one order are sums of those that weigh the k most important criteria alike.
    if all(evidence[weights > level - TINY].sum() > -TINY for level in weights):
        return Firmness.SAME_ORDER
    return Firmness.THESE_WEIGHTS


def _finite(burdens: Floats) -> Floats:
    """An endless value lies as far beyond the others as they are large."""
    finite = burdens[np.isfinite(burdens)]
    beyond = 2 * abs(finite).max(initial=0) or 1.0
    return burdens.clip(-beyond, beyond)
