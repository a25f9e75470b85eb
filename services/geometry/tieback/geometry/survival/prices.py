"""Prices each candidate as a function of the capacity that it is given.

The cost has a part for each unit of capacity, and a fixed charge that rises in steps. There is a
step wherever a pipeline has to be widened, and wherever a road crossing enters a dearer tier, and
wherever a shared line needs a larger size. The direction of flow is not known yet, so on a slope
the mean of the two directions counts.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate, pairwise

import numpy as np

from tieback.geometry.ground.pipeline_crossings.counting import find_pipeline_crossings
from tieback.geometry.ground.pipeline_crossings.existing_lines import ExistingLines
from tieback.geometry.ground.survey import survey
from tieback.geometry.primitives.shapes import shape_array
from tieback.model.arrays import Floats, Ints, sum_by
from tieback.model.field import Field
from tieback.model.plan import Corridor, Work
from tieback.model.study import Tier
from tieback.model.survival_offer import Candidate
from tieback.model.tariff import tier_limits


def price_candidates(
    field: Field, candidates: Sequence[Candidate], site_xy: Floats
) -> list[Candidate]:
    """Returns the candidates with their prices, without those that can carry nothing.

    Args:
        field: The field.
        candidates: Candidates of one kind. Each piece's `flow` is what it takes for free, and its
            `capacity` is the most that it can be given.
        site_xy: The positions of the sites, which leave their own roads for free.
    """
    if not candidates:
        return []
    rules = field.rules.of(candidates[0].kind)
    pieces = [piece for candidate in candidates for piece in candidate.pieces]
    lines = shape_array(piece.line for piece in pieces)
    surveyed = survey(lines, field.ground, site_xy, rules.prices, rules.size_price(0))
    there = surveyed.priced(rules, backwards=False)
    back = surveyed.priced(rules, backwards=True)

    # A piece is either dug anew, or widened once its free capacity is used up.
    is_new = np.array([piece.work is Work.NEW for piece in pieces])
    digging = np.where(is_new, there.corridor + back.corridor, there.widening + back.widening) / 2
    digging[np.intersect1d(surveyed.steep_lines, np.flatnonzero(is_new))] = np.inf
    if rules.pipeline_crossing:
        digging += rules.pipeline_crossing * _lines_crossed(field, candidates, pieces)
    size_km = (there.size_km + back.size_km) / 2
    size_limits = [size.up_to for size in rules.sizes]
    limits = np.union1d(tier_limits(rules.tariff, *surveyed.tariffs), size_limits)
    charges = np.empty((len(limits), len(pieces)))
    for tier, limit in enumerate(limits):
        if_new = surveyed.crossing_costs(rules, limit, widening=False)
        if_widened = surveyed.crossing_costs(rules, limit, widening=True)
        crossings = np.where(is_new[surveyed.crossing_line], if_new, if_widened)
        charges[tier] = digging + sum_by(surveyed.crossing_line, crossings, len(pieces))
        charges[tier] += rules.size_price(limit) * size_km

    both_ways = there.pipe + back.pipe
    priced = []
    for candidate, own in zip(candidates, _piece_ranges(candidates), strict=True):
        if steps := _steps(candidate, limits, charges[:, own]):
            unit_cost = float(both_ways[own].sum() / 2)
            priced.append(replace(candidate, unit_cost=unit_cost, steps=steps))
    return priced


def _steps(candidate: Candidate, limits: Floats, charges: Floats) -> tuple[Tier, ...]:
    """Returns each fixed charge with the largest capacity that it buys.

    `limits` has the largest flow of each tier, and `charges` has the shape (tiers, pieces).
    """
    free_flows = np.array([piece.flow for piece in candidate.pieces])
    max_capacity = min(piece.size for piece in candidate.pieces)
    breakpoints = np.minimum([*free_flows[free_flows > 0], *limits], max_capacity)
    capacity_by_charge: dict[float, float] = {}
    for capacity in sorted(set(breakpoints.tolist())):
        tier = np.searchsorted(limits, capacity)
        charge = charges[tier][free_flows < capacity].sum()
        capacity_by_charge[float(charge)] = capacity
    return tuple(
        Tier(charge, capacity)
        for charge, capacity in capacity_by_charge.items()
        if charge < np.inf and capacity > 0
    )


def _piece_ranges(candidates: Sequence[Candidate]) -> list[range]:
    """Returns where each candidate's pieces are in the list of all pieces."""
    starts = accumulate((len(candidate.pieces) for candidate in candidates), initial=0)
    return [range(start, stop) for start, stop in pairwise(starts)]


def _lines_crossed(field: Field, candidates: Sequence[Candidate], pieces: list[Corridor]) -> Ints:
    """Returns how many existing corridors each piece crosses.

    The candidates from the plain plan are counted together, since they may meet on a line.
    """
    existing = ExistingLines(field, near=shape_array(piece.line for piece in pieces))
    of_plain_plan: list[int] = []
    groups = [of_plain_plan]
    for candidate, own in zip(candidates, _piece_ranges(candidates), strict=True):
        if candidate.plain_flow:
            of_plain_plan += own
        else:
            groups.append(list(own))
    counts = np.zeros(len(pieces), dtype=np.int64)
    for group in groups:
        corridors = [pieces[n] for n in group]
        for row, _ in find_pipeline_crossings(existing, corridors, has_standby=False):
            counts[group[row]] += 1
    return counts
