"""Tabulates the prices of faces and crossings, for each price class."""

from collections.abc import Sequence
from itertools import product

import numpy as np

from tieback.geometry.straightening.preparation.subdivision import Subdivision
from tieback.geometry.straightening.tables import CROSSING_PRICE, FACE_PRICE
from tieback.model.arrays import Floats
from tieback.model.field import LineRules, Rules
from tieback.model.plan import Work
from tieback.model.study import LineKind
from tieback.model.tariff import Tariff
from tieback.runtime.compiled import Table, table

# The index of each price class in the tables.
PRICE_CLASSES = {pair: n for n, pair in enumerate(product(LineKind, Work))}

# The columns of `LineRules.prices`, and so of a face's scale and shift.
_CORRIDOR, _PIPE, _WIDENING, _CROSSING, _WIDENED_CROSSING = range(5)

# A metre of corridor always costs something, or nothing would pull it straight. The floor is in
# equivalent metres, and is higher where the pipes are free as well.
_FLOOR_WITH_PRICED_PIPES = 1e-6
_FLOOR_WITH_FREE_PIPES = 1e-2


def face_prices(subdivision: Subdivision, rules: Rules, metre_price: float) -> Table:
    """Returns FACE_PRICE rows, of shape (price classes, faces)."""
    return np.stack(
        [_of_faces(subdivision, rules.of(kind), work, metre_price) for kind, work in PRICE_CLASSES]
    )


def crossing_prices(tariffs: Sequence[Tariff], rules: Rules, limits: Floats) -> Table:
    """Returns CROSSING_PRICE rows, of shape (price classes, tiers, tariffs).

    `limits` holds the largest flow of each tier. A corridor that is reused crosses roads for free.
    """
    prices = np.zeros((len(PRICE_CLASSES), len(limits), len(tariffs)), CROSSING_PRICE)
    for (kind, work), price_class in PRICE_CLASSES.items():
        if work is Work.REUSE:
            continue
        widening = work is Work.WIDEN
        for n, own in enumerate(tariffs):
            tariff = own.over(rules.of(kind).tariff)
            prices["price"][price_class, :, n] = tariff.prices(limits, widening=widening)
            prices["is_zoned"][price_class, :, n] = not own.tiers(widening=widening)
    return prices


def pipeline_crossing_prices(rules: Rules) -> Floats:
    """Returns the price of crossing an existing line, by price class. Only new corridors pay."""
    prices = [
        rules.of(kind).pipeline_crossing if work is Work.NEW else 0.0
        for kind, work in PRICE_CLASSES
    ]
    return np.array(prices, dtype=np.float64)


def _of_faces(subdivision: Subdivision, rules: LineRules, work: Work, metre_price: float) -> Table:
    per_metre = np.maximum(subdivision.scale * rules.prices + subdivision.shift, 0) / 1000
    lays_pipe = not (rules.is_shared and work is Work.REUSE)
    pipe = per_metre[:, _PIPE] * lays_pipe
    size = subdivision.size_factor / 1000 * lays_pipe
    corridor = {
        Work.NEW: per_metre[:, _CORRIDOR],
        Work.WIDEN: per_metre[:, _WIDENING],
        Work.REUSE: 0 * pipe,
    }[work]
    # An existing line cannot be pulled straight, so flow within it needs no floor to speak of.
    is_priced = (pipe + size * rules.size_price(0) > 0) | (not lays_pipe)
    floor = np.where(is_priced, _FLOOR_WITH_PRICED_PIPES, _FLOOR_WITH_FREE_PIPES) * metre_price

    # A face without a road has the tariff NONE, which picks the 0 at the end of this array.
    bore_prices = [own.over(rules.tariff).per_m or 0.0 for own in subdivision.tariffs]
    bore = np.array([*bore_prices, 0.0])[subdivision.tariff]
    crossing = _WIDENED_CROSSING if work is Work.WIDEN else _CROSSING
    return table(
        len(pipe),
        FACE_PRICE,
        corridor=np.maximum(corridor, floor),
        pipe=pipe,
        size=size,
        bore=0.0 if work is Work.REUSE else bore,
        crossing_scale=subdivision.scale[:, crossing],
        crossing_shift=subdivision.shift[:, crossing],
        tariff=subdivision.tariff,
        is_blocked=subdivision.is_blocked,
    )
