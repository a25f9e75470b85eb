"""Sets the penalties of the search, in proportion to the study's prices and to its mesh.

There are three levels, each far above the last. A preference costs a few equivalent metres. A
violation of the spacing or of the crossing angle costs more than a whole plan. What is forbidden
costs more than many violations.
"""

import math

from tieback.geometry.straightening.tables import Penalties
from tieback.model.field import Field
from tieback.model.study import LineKind

_VIOLATION_IN_PLANS = 10
_LEAST_PLAN_METRES = 1000  # a plan counts as at least this long, so that penalties are never 0
_FORBIDDEN_IN_VIOLATIONS = 1000
_PREFERENCE = 6.0  # equivalent metres for each metre of a spacing that is not a rule
_FREE_METRE = 1e-9  # the part of a plan's cost that a metre is given where length is free

_PREFERRED_SPACING = 25.0  # metres between corridors, if the study sets no spacing
_SHARED_SPACING = 10.0  # metres between a flow and a transfer corridor, as room for their pipes
_CLEARANCE_IN_PIPES = 4  # pipe spacings that corridors prefer to keep even near their ends
_BEND_GAIN = 0.1  # equivalent metres that a bend must save

# A small field has small mesh cells. Each of these lengths is limited by a cell divided by this.
_SPACINGS_PER_CELL = 10
_CLEARANCES_PER_CELL = 50
_BEND_GAINS_PER_CELL = 1000
_TERRAIN_SEGMENTS_PER_CELL = 8

# A penalty that falls smoothly to 0 lets a tiny fault pass, so the search aims beyond each rule.
_SPACING_MARGIN = 1.003  # a factor
_ANGLE_MARGIN = 0.02  # degrees
_LARGEST_ANGLE = 89.9  # degrees; exactly 90 could never be met


def choose_penalties(field: Field, plan_cost: float) -> Penalties:
    """Returns the penalties for a field on which a plan costs roughly `plan_cost`."""
    routing, cell_size = field.routing, field.cell_size
    metre_price = _metre_price(field, plan_cost)
    violation = _VIOLATION_IN_PLANS * max(plan_cost, _LEAST_PLAN_METRES * metre_price)
    preference_price = _PREFERENCE * metre_price

    spacing = routing.corridor_spacing
    spacing_price = violation / spacing if spacing else preference_price
    if spacing is None:
        spacing = min(_PREFERRED_SPACING, cell_size / _SPACINGS_PER_CELL)
    spacing = max(spacing * _SPACING_MARGIN, routing.pipe_spacing)
    mixed_spacing, mixed_spacing_price = spacing, spacing_price
    if field.rules.share_corridors:
        mixed_spacing, mixed_spacing_price = min(spacing, _SHARED_SPACING), preference_price
    clearance = min(
        _CLEARANCE_IN_PIPES * routing.pipe_spacing, spacing, cell_size / _CLEARANCES_PER_CELL
    )

    min_angle = 0.0
    if routing.min_crossing_angle:
        min_angle = math.radians(min(routing.min_crossing_angle + _ANGLE_MARGIN, _LARGEST_ANGLE))
    return Penalties(
        metre_price=metre_price,
        bend=metre_price * min(cell_size / _BEND_GAINS_PER_CELL, _BEND_GAIN),
        forbidden=_FORBIDDEN_IN_VIOLATIONS * violation,
        violation=violation,
        min_angle=min_angle,
        clearance=float(clearance),
        spacing=float(spacing),
        spacing_price=spacing_price,
        mixed_spacing=float(mixed_spacing),
        mixed_spacing_price=mixed_spacing_price,
        shortest_segment=max(_pixel_size(field), cell_size / _TERRAIN_SEGMENTS_PER_CELL),
    )


def _metre_price(field: Field, plan_cost: float) -> float:
    """Returns the price of a metre of corridor for the smallest well. It is never 0."""
    rate = min(well.rate for well in field.sites.wells)
    for kind in LineKind:
        price = field.rules.of(kind).price_per_km(rate) / 1000
        if price:
            return price
    # Where length is free, a short line is still better than a long one.
    return _FREE_METRE * plan_cost or 1.0


def _pixel_size(field: Field) -> float:
    """Returns the metres across the finest pixel of the terrain, or infinity if there is none."""
    terrain = field.ground.terrain
    grids = (terrain.elevation, terrain.cost_surface) if terrain else ()
    return min((min(grid.step_x, grid.step_y) for grid in grids if grid), default=math.inf)
