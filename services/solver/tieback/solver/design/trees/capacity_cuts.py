"""Finds the extended capacity cuts that a relaxed tree breaks.

The sets of nodes are grown greedily from each node, along the arcs that the relaxation builds most.
Each set is then tried with every fraction of small terms.
"""

from fractions import Fraction

import numpy as np

from tieback.model.arrays import Bools, Floats, Ints
from tieback.solver.design.trees.model import CapacityIndexed, Cut

_LEAST_VIOLATION = 0.02
_LEAST_VALUE = 1e-6
_LARGEST_DENOMINATOR = 16  # Above it, only fractions with the numerator 1 are tried.
_LARGEST_UNIT_DENOMINATOR = 64
_GROWTHS = 3  # from each node; all but the first are disturbed at random
_NOISE = 0.6
_LARGEST_SET = 36
_CUTS_PER_NODE = 1.5  # in one round
_MOST_OVERLAP = 0.75  # with a set that has been taken already, as a share of their union


def find_cuts(
    model: CapacityIndexed, columns: Ints, values: Floats, random: np.random.Generator
) -> list[Cut]:
    """Returns some of the most violated cuts, of sets that differ from each other."""
    columns, values = columns[values > _LEAST_VALUE], values[values > _LEAST_VALUE]
    tails, heads, flows = model.tail[columns], model.head[columns], model.flow[columns]
    sets = _grown_sets(model, tails, heads, values, random)
    numerators, denominators = _fractions(int(model.flow[model.head != model.graph.root].max()))

    # These arrays have a column for each fraction.
    up = -(-flows[:, None] * numerators // denominators) * values[:, None]
    down = flows[:, None] * numerators // denominators * values[:, None]
    own = -(-(sets @ model.demand)[:, None] * numerators // denominators)
    leaves = sets[:, tails] & ~sets[:, heads]
    enters = sets[:, heads] & ~sets[:, tails]
    # A cut with large coefficients is broken by more without being any stronger.
    violations = (own - leaves @ up + enters @ down) / np.sqrt(
        1 + numerators / denominators * flows.mean()
    )

    cuts: list[Cut] = []
    taken = np.empty((0, sets.shape[1]), dtype=bool)
    worst = violations.max(axis=1)
    for n in np.argsort(-worst)[: (worst > _LEAST_VIOLATION).sum()]:
        overlap = (taken & sets[n]).sum(axis=1) / (taken | sets[n]).sum(axis=1)
        if (overlap <= _MOST_OVERLAP).all():
            best = violations[n].argmax()
            cuts.append(Cut(sets[n], int(numerators[best]), int(denominators[best])))
            taken = np.vstack([taken, sets[n]])
            if len(cuts) >= _CUTS_PER_NODE * model.graph.root:
                break
    return cuts


def _grown_sets(
    model: CapacityIndexed, tails: Ints, heads: Ints, values: Floats, random: np.random.Generator
) -> Bools:
    """Returns a mask of nodes for each set. The sets hold only nodes with a source."""
    count = model.graph.root + 1
    weight = np.zeros((count, count))
    np.add.at(weight, (tails, heads), values)
    weight += weight.T
    has_source = model.demand > 0
    seeds = np.flatnonzero(has_source)
    found = [has_source[None]]
    for growth in range(_GROWTHS):
        inside = np.zeros((len(seeds), count), dtype=bool)
        pull = np.zeros(inside.shape)
        added = seeds
        for _ in range(min(_LARGEST_SET, len(seeds))):
            inside[np.arange(len(seeds)), added] = True
            found.append(inside.copy())
            pull += weight[added]
            disturbed = pull * (1 + _NOISE * bool(growth) * random.uniform(-1, 1, pull.shape))
            added = np.where(has_source & ~inside, disturbed, -1).argmax(axis=1)
    packed = np.unique(np.packbits(np.vstack(found), axis=1), axis=0)
    return np.unpackbits(packed, axis=1, count=count).astype(bool)


def _fractions(capacity: int) -> tuple[Ints, Ints]:
    """Returns the numerators and the denominators to try, for arcs of this capacity."""
    small = range(2, min(capacity, _LARGEST_DENOMINATOR) + 1)
    fractions = {Fraction(top, bottom) for bottom in small for top in range(1, bottom)}
    fractions |= {Fraction(1, n) for n in range(2, min(capacity, _LARGEST_UNIT_DENOMINATOR) + 1)}
    fractions.add(Fraction(1, max(capacity, 2)))
    numerators, denominators = np.array([own.as_integer_ratio() for own in sorted(fractions)]).T
    return numerators, denominators
