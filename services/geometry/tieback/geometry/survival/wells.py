"""Shortlists the wells among which a survivable plan may choose."""

import numpy as np
from scipy.spatial import KDTree

from tieback.model.arrays import Bools, Ints
from tieback.model.field import Field, positions
from tieback.model.plan import Plan

# Each group offers at least this many further wells for each that the plain plan builds, and more
# on a small field, so that the shortlist has about `_LEAST_OFFERED` wells.
_LEAST_EXTRA_SHARE = 0.5
_LEAST_OFFERED = 30


def offered_wells(field: Field, plain: Plan) -> Bools:
    """Returns which of the field's wells are on offer.

    They are the wells of the plain plan, which ignores failures, and those that must be built.
    Each group adds the wells that are cheapest to reach, or all its wells if that plan is empty.
    """
    sites = field.sites
    built = {well.id for well in plain.wells}
    is_offered = np.array([well.id in built or sites.must_build(well) for well in sites.wells])
    cheapest_first = _by_estimated_cost(field, plain)
    extra_share = max(_LEAST_EXTRA_SHARE, _LEAST_OFFERED / max(is_offered.sum(), 1) - 1)
    for group in sites.well_groups:
        members = np.array(
            [n for n in cheapest_first if sites.wells[n].group == group], dtype=np.int64
        )
        others = members[~is_offered[members]]
        if built:
            count = int(np.ceil(extra_share * max(is_offered[members].sum(), 1)))
            others = others[:count]
        is_offered[others] = True
    return is_offered


def _by_estimated_cost(field: Field, plain: Plan) -> Ints:
    """Sorts the wells by their cost plus that of two lines to a built well or a station."""
    sites = field.sites
    distances, _ = KDTree(positions(plain.wells, sites.stations)).query(positions(sites.wells))
    per_metre = 2 * field.rules.flow_lines.price_per_km(1) / 1000
    costs = np.array([well.cost for well in sites.wells]) + per_metre * distances
    return np.argsort(costs, kind="stable")
