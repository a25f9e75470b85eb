import math
from dataclasses import replace

import numpy as np
import pytest

from tieback.model.criteria import Criteria
from tieback.model.errors import BadInputError
from tieback.model.ranking import Contest, Entrant, Firmness, Statement, Threshold
from tieback.solver.ranking.evidence import firmness_of
from tieback.solver.ranking.ranking import rank_plans


def plans(*rows):
    """Of cost, crossings and worst loss, named from 1."""
    return tuple(
        Entrant(str(n), Criteria(cost, crossings, 1, 0, loss, math.inf, 0, math.inf))
        for n, (cost, crossings, loss) in enumerate(rows, 1)
    )


FOUR = plans((100, 8, 10), (110, 4, 10), (120, 0, 5), (120, 8, 10))
WEIGHTS = {"cost": 5, "crossings": 3, "worst_loss": 1}


def verdicts(duels):
    return {(d.winner, d.loser): "tie" if d.is_tie else d.firmness.value for d in duels}


def test_a_ranking_worked_by_hand():
    ranking = rank_plans(Contest(FOUR, WEIGHTS))
    assert [(s.name, s.sum_rank, round(9 * s.score, 6)) for s in ranking.standings] == [
        ("1", 1, 5),
        ("2", 2, 4),
        ("3", 2, 4),
        ("4", 4, 0),
    ]
    assert verdicts(ranking.by_sum) == {
        ("1", "2"): "same_order",  # half the range of cost for half that of crossings
        ("1", "3"): "these_weights",
        ("2", "3"): "tie",
        **{(better, "4"): "all_weights" for better in "123"},
    }
    # Plan 1 outranks 2 by 5 - 3 + 1, and 2 outranks 1 by -5 + 3 + 1.
    assert verdicts(ranking.by_outranking)["1", "2"] == "these_weights"
    assert ranking.standings[0].net_outranking == pytest.approx((4 + 2 + 10) / 9 / 3)


def test_a_difference_within_the_indifference_does_not_count():
    contest = Contest(FOUR[:2], WEIGHTS)
    assert verdicts(rank_plans(contest).by_outranking).keys() == {("1", "2")}
    lenient = replace(contest, indifference={"cost": Threshold(fraction=0.1)})
    assert rank_plans(lenient).standings[1].outranking_rank == 1


@pytest.mark.parametrize("seed", range(40))
def test_firmness_agrees_with_trying_many_weights(seed):
    random = np.random.default_rng(seed)
    evidence, weights = random.integers(-2, 3, 4).astype(float), random.dirichlet(np.ones(4))
    # Spikes near the corners, and near-equal weights, are where verdicts give way.
    spiky = random.dirichlet(np.full(4, 0.2), 5000) + 1e-6
    ordered = np.cumsum(spiky, axis=1)[:, np.argsort(np.argsort(weights))]

    def always(samples):
        return ((samples @ evidence > 0) == (weights @ evidence > 0)).all()

    expected = Firmness.SAME_ORDER if always(ordered) else Firmness.THESE_WEIGHTS
    assert firmness_of(evidence, weights) is (Firmness.ALL_WEIGHTS if always(spiky) else expected)


def test_statements_move_the_weights_no_further_than_they_must():
    ranking = rank_plans(Contest(FOUR, WEIGHTS, statements=(Statement("2", "1"),)))
    assert ("2", "1") in verdicts(ranking.by_sum).keys() & verdicts(ranking.by_outranking).keys()
    assert (ranking.unmet, sum(ranking.weights.values())) == ((), pytest.approx(1))
    agreed = rank_plans(Contest(FOUR, WEIGHTS, statements=(Statement("1", "4"),)))
    assert agreed.weights == pytest.approx({name: w / 9 for name, w in WEIGHTS.items()})


@pytest.mark.parametrize(
    ("said", "blamed"), [("14 23 34 31", "23 31"), ("12 41", "41"), ("24 12 21", "12 21")]
)
def test_a_contradiction_names_its_statements_and_no_others(said, blamed):
    with pytest.raises(BadInputError) as caught:
        rank_plans(Contest(FOUR, statements=tuple(Statement(*pair) for pair in said.split())))
    assert [p.message for p in caught.value.problems] == [
        f"{a} beats {b}" for a, b in blamed.split()
    ]


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"weights": {"cots": 1}}, "Did you mean 'cost'"),
        ({"weights": {"cost": -1}}, "0 or more"),
        ({"weights": {"cost": math.nan}}, "0 or more"),
        ({"weights": {"cost": math.inf}}, "0 or more"),
        ({"weights": {"cost": 0}}, "Every weight is 0"),
        ({"preference": {"cost": Threshold(-1)}}, "0 or more"),
        ({"indifference": {"cost": Threshold(5)}, "preference": {"cost": Threshold(2)}}, "below"),
        ({"statements": (Statement("1", "9"),)}, "no plan '9'"),
        ({"plans": FOUR[:1]}, "from 2"),
        ({"plans": FOUR + FOUR[:1]}, "called 1"),
    ],
)
def test_a_contest_that_makes_no_sense_is_refused(changes, cause):
    with pytest.raises(BadInputError, match=cause):
        rank_plans(replace(Contest(FOUR), **changes))
