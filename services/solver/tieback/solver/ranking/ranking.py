"""Ranks plans by weighted sum and by outranking, and says how firm each verdict is."""

from itertools import combinations

import numpy as np

from tieback.model.arrays import Floats
from tieback.model.criteria import CRITERIA
from tieback.model.ranking import Contest, Duel, Firmness, Ranking, Standing
from tieback.solver.ranking.checking import check_contest
from tieback.solver.ranking.evidence import TINY, evidence_of, firmness_of
from tieback.solver.ranking.inference import infer_weights


def rank_plans(contest: Contest) -> Ranking:
    check_contest(contest)
    names, given = [plan.name for plan in contest.plans], contest.weights or _even_weights(contest)
    criteria = [name for name in CRITERIA if name in given]
    weights = np.array([given[name] for name in criteria]) / max(given.values())
    weights /= weights.sum()
    evidence = evidence_of(contest, criteria)
    said = {(names.index(s.better), names.index(s.worse)): s for s in contest.statements}
    if said:
        weights = infer_weights(evidence, said, weights)

    scores, support = evidence.merit @ weights, evidence.support @ weights
    net = (support - support.T).sum(axis=1) / (len(names) - 1)
    order = np.argsort(-scores.round(9), kind="stable").tolist()
    leads = evidence.merit[:, None] - evidence.merit[None]
    beats = (support > TINY) & (support.T <= TINY)
    return Ranking(
        weights=dict(zip(criteria, weights.tolist(), strict=True)),
        standings=tuple(
            Standing(names[n], float(scores[n]), _rank(scores, n), float(net[n]), _rank(net, n))
            for n in order
        ),
        by_sum=tuple(_duel(names, pair, leads, weights) for pair in combinations(order, 2)),
        by_outranking=tuple(
            _duel(names, pair, evidence.support, weights) for pair in combinations(order, 2)
        ),
        unmet=tuple(statement for pair, statement in said.items() if not beats[pair]),
    )


def _even_weights(contest: Contest) -> dict[str, float]:
    """A criterion on which all plans agree would only make them all outrank each other."""
    telling = [n for n in CRITERIA if len({plan.criteria.burden(n) for plan in contest.plans}) > 1]
    return dict.fromkeys(telling or CRITERIA, 1.0)


def _rank(values: Floats, n: int) -> int:
    return 1 + int((values > values[n] + TINY).sum())


def _duel(names: list[str], pair: tuple[int, int], evidence: Floats, weights: Floats) -> Duel:
    """A plan wins if the evidence for it is above 0, and that for the other is not."""
    sides = evidence[pair], evidence[pair[::-1]]
    first_holds, second_holds = (bool(side @ weights > TINY) for side in sides)
    winner, loser = pair[::-1] if second_holds and not first_holds else pair
    firmness = max((firmness_of(side, weights) for side in sides), key=list(Firmness).index)
    return Duel(names[winner], names[loser], first_holds == second_holds, firmness)
