"""Puts together everything that the search needs to know about a field."""

import bisect

import numpy as np

from tieback.geometry.ground.free_ground import FreeGround
from tieback.geometry.ground.pipeline_crossings.existing_lines import ExistingLines
from tieback.geometry.ground.relief import relief_of
from tieback.geometry.plans.bundles import corridors_needed
from tieback.geometry.primitives.shapes import shape_array
from tieback.geometry.straightening import tables
from tieback.geometry.straightening.corridor_moves.detours import MAX_SEARCH_NODES
from tieback.geometry.straightening.preparation.corners import find_corners
from tieback.geometry.straightening.preparation.grid_index import index_pipelines
from tieback.geometry.straightening.preparation.penalties import choose_penalties
from tieback.geometry.straightening.preparation.prices import (
    crossing_prices,
    face_prices,
    pipeline_crossing_prices,
)
from tieback.geometry.straightening.preparation.subdivision import subdivide
from tieback.geometry.straightening.tables import CostModel, Point, Workspace
from tieback.model.field import Field
from tieback.model.study import LineKind
from tieback.model.tariff import FLOW_SLACK, tier_limits
from tieback.runtime.compiled import table

_SCRATCH_ROWS = 4096
_MOVING_SEGMENTS = 3  # two neighbouring bends that move together have three segments
_COARSE_CORNERS_PER_CELL = 20  # detours ignore detail finer than a mesh cell divided by this
# These floors keep lower bounds above 0, since lengths are found by dividing by them.
_LEAST_SURFACE_FACTOR = 1e-9
_LEAST_PRICE = 1e-6  # equivalent metres for each metre


class PreparedField:
    """A field in the form that the compiled code reads.

    It holds scratch space, so only one `Layout` at a time may use it.

    Args:
        field: The field.
        plan_cost: Roughly what a plan for it costs. The penalties are set far above that.

    Attributes:
        field: The field.
        free_ground: The ground on which corridors may run.
        existing_lines: The lines that have a price to cross, or None if crossing them is free.
        model: The tables that price a segment.
        workspace: The tables that the moves on a corridor work in.
    """

    def __init__(self, field: Field, plan_cost: float) -> None:
        ground = field.ground
        self.field = field
        self.free_ground = FreeGround(ground)
        self._corridor_limits = {kind: field.rules.of(kind).corridor_limit for kind in LineKind}
        subdivision = subdivide(ground, self.free_ground)
        penalties = choose_penalties(field, plan_cost)
        study_tariffs = [field.rules.of(kind).tariff for kind in LineKind]
        limits = tier_limits(*study_tariffs, *subdivision.tariffs)
        self._tier_ends = (limits * (1 + FLOW_SLACK)).tolist()

        pipeline_prices = pipeline_crossing_prices(field.rules)
        self.existing_lines = ExistingLines(field) if pipeline_prices.any() else None
        lines = self.existing_lines.lines if self.existing_lines else shape_array([])
        line_ends = self.existing_lines.ends if self.existing_lines else np.empty((0, 2, 2))

        self.model = CostModel(
            penalties=penalties,
            grid=subdivision.grid,
            edges=subdivision.edges,
            face_prices=face_prices(subdivision, field.rules, penalties.metre_price),
            crossing_prices=crossing_prices(subdivision.tariffs, field.rules, limits),
            relief=relief_of(ground.terrain),
            pipelines=index_pipelines(line_ends, pipeline_prices),
            state=table(1, tables.STATE),
            last_query=np.zeros(len(subdivision.edges), dtype=np.int64),
            intersections=table(_SCRATCH_ROWS, tables.INTERSECTION),
            nearby=table(_SCRATCH_ROWS, tables.PLACED_SEGMENT),
        )
        detail = field.cell_size / _COARSE_CORNERS_PER_CELL
        self.workspace = Workspace(
            corners=find_corners(ground, self.free_ground, lines),
            coarse_corners=find_corners(ground, self.free_ground, lines, detail),
            placed=table(_SCRATCH_ROWS, tables.PLACED_SEGMENT),
            moving=table(_MOVING_SEGMENTS, tables.SEGMENT),
            trial=np.zeros((_SCRATCH_ROWS, 2)),
            search_nodes=table(MAX_SEARCH_NODES, tables.SEARCH_NODE),
        )
        self._least_prices = _least_prices(self.model)

    def is_on_line(self, xy: Point) -> bool:
        """Returns whether a point is on an existing line that has a price to cross."""
        lines = self.existing_lines
        return lines is not None and bool(lines.touch(np.array([xy]))[0])

    def tier(self, flow: float) -> int:
        """Returns the index of the tier of crossing prices that holds a flow."""
        return bisect.bisect_left(self._tier_ends, flow)

    def abreast(self, kind: LineKind, flow: float) -> int:
        """Returns how many new corridors a flow needs."""
        return corridors_needed(self._corridor_limits[kind], flow)

    def least_price(self, price_class: int, flow: float, size_price: float) -> float:
        """Returns a lower bound on the price of a metre of corridor, anywhere in the field."""
        corridor, pipe, size = self._least_prices[price_class]
        return corridor + flow * pipe + size_price * size

    def open_ground_price(self, kind: LineKind, flow: float) -> float:
        """Returns the price of a metre of new corridor on level ground outside all zones."""
        rules = self.field.rules.of(kind)
        abreast = self.abreast(kind, flow)
        for_each = rules.corridor_per_km + rules.size_price(flow / abreast)
        price = (abreast * for_each + flow * rules.pipe_per_km) / 1000
        return max(price, _LEAST_PRICE * self.model.penalties.metre_price)


def _least_prices(model: CostModel) -> list[tuple[float, ...]]:
    """Returns, for each price class, the lowest `corridor`, `pipe` and `size` of any face."""
    factors = model.relief.factors.pixels
    factor = max(float(factors.min()), _LEAST_SURFACE_FACTOR) if factors.size else 1.0
    return [
        tuple(factor * float(prices[name].min()) for name in ("corridor", "pipe", "size"))
        for prices in model.face_prices
    ]
