"""What each candidate costs, by the capacity that it is given."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from tieback.geometry.shapes import shape_array
from tieback.geometry.survey import survey
from tieback.model.arrays import Floats, sum_by
from tieback.model.field import Field
from tieback.model.plan import Work
from tieback.model.standby import Candidate
from tieback.model.study import Tier
from tieback.model.tariff import tier_limits


def priced(field: Field, candidates: Sequence[Candidate], sites: Floats) -> list[Candidate]:
    """They are of one kind, and each piece's `capacity` is the most that it can be given.

    Those that can carry nothing are left out. On a slope the mean of the two directions counts.
    """
    if not candidates:
        return []
    rules, pieces = field.rules.of(candidates[0].kind), [p for c in candidates for p in c.pieces]
    surveyed = survey(
        shape_array(piece.line for piece in pieces), field.ground, sites, rules.prices
    )
    there, back = (surveyed.priced(rules, backwards=backwards) for backwards in (False, True))
    is_new = np.array([piece.work is Work.NEW for piece in pieces])
    ground = np.where(is_new, there.corridor + back.corridor, there.widening + back.widening) / 2
    ground[np.intersect1d(surveyed.steep_lines, np.flatnonzero(is_new))] = np.inf
    limits, charges = tier_limits(rules.tariff, *surveyed.tariffs), []
    for limit in limits:
        new, wider = (surveyed.crossing_costs(rules, limit, widening=w) for w in (False, True))
        tolls = np.where(is_new[surveyed.crossing_line], new, wider)
        charges.append(ground + sum_by(surveyed.crossing_line, tolls, len(pieces)))

    found, first = [], 0
    for candidate in candidates:
        own, first = slice(first, first + len(candidate.pieces)), first + len(candidate.pieces)
        rooms = np.array([piece.flow for piece in candidate.pieces])
        most = min(piece.size for piece in candidate.pieces)
        largest: dict[float, float] = defaultdict(float)
        for size in sorted({*np.minimum([*rooms[rooms > 0], *limits], most).tolist()}):
            charge = charges[np.searchsorted(limits, size)][own][rooms < size].sum()
            largest[float(charge)] = size
        if steps := tuple(
            Tier(charge, size) for charge, size in largest.items() if charge < np.inf and size > 0
        ):
            unit_cost = float((there.pipe + back.pipe)[own].sum() / 2)
            found.append(replace(candidate, unit_cost=unit_cost, steps=steps))
    return found
