"""Measures lines against the zones, roads and terrain that they pass, so as to price them.

The `Survey` that results does the pricing itself: `Survey.priced` for what is paid by length, and
`Survey.crossing_costs` for road crossings. Both are in `tieback.model.mesh`, because the graph
service needs them too. `straightening/costs/` is a compiled twin, and must change with this.
"""

import numpy as np
import shapely

from tieback.geometry.ground.road_crossings import find_crossings
from tieback.geometry.ground.soils import Soils
from tieback.geometry.primitives.shapes import cross, lengths_of, segments_of, straight_lines
from tieback.model.arrays import Floats, Ints, Shapes
from tieback.model.field import Ground, Road
from tieback.model.mesh import Survey
from tieback.model.study import PRICES
from tieback.model.tariff import Tariff
from tieback.model.terrain import Terrain
from tieback.runtime.scope import stop_if_unwanted


def survey(
    lines: Shapes,
    ground: Ground,
    sites: Floats,
    prices: Floats | None = None,
    size_price: float = 0.0,
) -> Survey:
    """Returns what the lines pass over. protos/tieback/v1/mesh.proto explains its fields.

    Each line is split into stretches, which are straight and lie on one soil.

    Args:
        lines: The edges of a mesh, or the corridors or roads of a plan.
        ground: The zones, roads and terrain.
        sites: The places at which a road is met for free, of shape (sites, 2).
        prices: A value for each of `PRICES`. They only decide which side of a zone's edge is the
            cheaper one, and are all 1 by default.
        size_price: The price of a size of line, for the same purpose.
    """
    if prices is None:
        prices = np.ones(len(PRICES))
    soils = Soils(ground.zones)
    ends, segment_line = segments_of(lines)
    segments = shapely.STRtree(straight_lines(ends))

    stop_if_unwanted()
    stretch_segment, stretches = _split_at_zone_edges(ends, segments, soils.edges)
    stretch_line = segment_line[stretch_segment]
    stretch_soil = soils.paid_at(stretches.mean(axis=1), prices, size_price)
    metres, metres_back, excess_climb = _measure(stretches, ground.terrain)

    stop_if_unwanted()
    crossings = find_crossings(lines, segments, segment_line, ground.roads, sites)
    crossing_soil = soils.paid_at(crossings.xy, prices)
    tariffs, road_tariff = _distinct_tariffs(ground.roads)
    return Survey(
        lines=len(lines),
        soil_scale=np.concatenate(soils.scales),
        soil_shift=np.concatenate(soils.shifts),
        stretch_line=stretch_line,
        stretch_soil=stretch_soil,
        stretch_km=metres / 1000,
        stretch_km_back=metres_back / 1000,
        steep_lines=np.unique(stretch_line[np.flatnonzero(excess_climb)]),
        crossing_line=crossings.line,
        crossing_soil=crossing_soil,
        crossing_x=crossings.xy[:, 0],
        crossing_y=crossings.xy[:, 1],
        crossing_share=crossings.share,
        crossing_metres=crossings.metres,
        crossing_tariff=road_tariff[crossings.road],
        tariffs=tariffs,
        soil_size_factor=np.array(soils.size_factors),
    )


def _split_at_zone_edges(
    ends: Floats, segments: shapely.STRtree, edges: shapely.STRtree
) -> tuple[Ints, Floats]:
    """Returns the segment of each stretch, and the stretch's two ends."""
    start = ends[:, 0]
    step = ends[:, 1] - ends[:, 0]
    edge, met = segments.query(edges.geometries, "intersects")
    edge_ends = shapely.get_coordinates(edges.geometries[edge]).reshape(-1, 2, 2)
    edge_step = edge_ends[:, 1] - edge_ends[:, 0]
    # An edge that is parallel to its segment gives no finite fraction, and so splits nothing.
    with np.errstate(divide="ignore", invalid="ignore"):
        fraction = cross(edge_ends[:, 0] - start[met], edge_step) / cross(step[met], edge_step)
    is_inner = (fraction > 0) & (fraction < 1)

    # A stretch begins at the start of each segment, and at each edge within it.
    segment = np.concatenate([np.arange(len(ends)), met[is_inner]])
    begin = np.concatenate([np.zeros(len(ends)), fraction[is_inner]])
    order = np.lexsort((begin, segment))
    segment, begin = segment[order], begin[order]
    # It finishes where the next one begins, unless that is the first of another segment.
    finish = np.roll(begin, -1)
    finish[finish == 0] = 1
    fractions = np.column_stack([begin, finish])[:, :, None]
    return segment, start[segment, None] + step[segment, None] * fractions


def _measure(stretches: Floats, terrain: Terrain | None) -> tuple[Floats, Floats, Floats]:
    """Returns the results of `relief.climb` for each. Without terrain, the last two are empty."""
    if not terrain:
        return lengths_of(stretches[:, 1] - stretches[:, 0]), np.empty(0), np.empty(0)
    from tieback.geometry.ground.relief import climb_segments  # numba is slow to load

    metres, metres_back, excess_climb = climb_segments(terrain, stretches)
    return metres, metres_back, excess_climb


def _distinct_tariffs(roads: tuple[Road, ...]) -> tuple[tuple[Tariff, ...], Ints]:
    """Returns the roads' tariffs without repeats, and the row among them of each road's."""
    tariffs = tuple(dict.fromkeys(road.tariff for road in roads))
    row_of = {tariff: n for n, tariff in enumerate(tariffs)}
    return tariffs, np.array([row_of[road.tariff] for road in roads], dtype=np.int64)
