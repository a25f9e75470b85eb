"""Overlays free ground, zones and road surfaces into one planar subdivision.

No polygon of the overlay is ever built. The outlines are noded, and a sample point on each side of
each edge says what lies there. Samples that agree in everything are one face.
"""

from dataclasses import dataclass

import numpy as np
import shapely

from tieback.geometry.ground.free_ground import FreeGround
from tieback.geometry.ground.soils import Soils
from tieback.geometry.primitives.shapes import (
    GRID,
    lengths_of,
    outlines,
    segments_of,
    shape_array,
    simple_parts,
)
from tieback.geometry.straightening.preparation.grid_index import edge_table, index_edges
from tieback.geometry.straightening.tables import NONE, ROAD_MARGIN, GridIndex
from tieback.model.arrays import Floats, Ints
from tieback.model.field import Ground
from tieback.model.tariff import Tariff
from tieback.runtime.compiled import Table

# A sample lies this many metres from its edge. That is further than noding moves an edge, and
# less than any obstacle is thick.
_SAMPLE_OFFSET = 3 * GRID


@dataclass(frozen=True)
class Subdivision:
    """The edges of the ground, and what is true of each face.

    Attributes:
        grid: The index of `edges`.
        edges: The EDGE rows.
        tariffs: The distinct tariffs of the roads.
        scale: The factors that zones put on the study's prices, of shape (faces, PRICES).
        shift: The amounts that they then add, of the same shape.
        size_factor: For each face, the factor on the price of every size of line.
        is_blocked: For each face, 1 if corridors are forbidden there and otherwise 0.
        tariff: For each face, the index of the tariff of the road that paves it, or NONE.
    """

    grid: GridIndex
    edges: Table
    tariffs: tuple[Tariff, ...]
    scale: Floats
    shift: Floats
    size_factor: Floats
    is_blocked: Ints
    tariff: Ints


def subdivide(ground: Ground, free: FreeGround) -> Subdivision:
    """Returns the subdivision of a field's ground, in which face 0 is OUTSIDE."""
    tariffs = tuple(dict.fromkeys(road.tariff for road in ground.roads))
    tariff_numbers = {tariff: n for n, tariff in enumerate(tariffs)}
    road_tariff = np.array([tariff_numbers[road.tariff] for road in ground.roads], dtype=np.int64)
    road_shapes = shape_array(road.shape for road in ground.roads)
    surfaces, surface_road = simple_parts(road_shapes, 2)
    surfaces = shapely.buffer(surfaces, ROAD_MARGIN, join_style="mitre")

    areas = shape_array([free.shape, *(zone.shape for zone in ground.zones), *surfaces])
    noded = shapely.union_all(outlines(areas)[0], grid_size=GRID)
    borders = segments_of(simple_parts(noded, 1)[0])[0]

    samples = _side_samples(borders)
    soils = Soils(ground.zones)
    paving = np.full(len(samples), NONE)
    surface, sample = shapely.STRtree(shapely.points(samples)).query(surfaces, "contains")
    paving[sample] = road_tariff[surface_road[surface]]
    # A face is a distinct row of this table. All blocked ground gets the row of zeros, which is
    # always included and sorts first.
    traits = np.column_stack([free.holds(samples), soils.under(samples), paving + 1])
    traits[traits[:, 0] == 0] = 0
    faces, sample_face = np.unique(np.vstack([(0, 0, 0), traits]), axis=0, return_inverse=True)
    left, right = sample_face[1:].reshape(2, -1)
    divides = left != right

    lines, line_road = simple_parts(road_shapes, 1)
    roads, segment_line = segments_of(lines)
    ends = np.concatenate([borders[divides], roads])
    no_tariff = np.full(divides.sum(), NONE)
    no_face = np.full(len(roads), NONE)
    edges = edge_table(ends)
    edges["tariff"] = np.concatenate([no_tariff, road_tariff[line_road[segment_line]]])
    edges["left"] = np.concatenate([left[divides], no_face])
    edges["right"] = np.concatenate([right[divides], no_face])
    grid, edges = index_edges(ends, edges)

    is_free, soil, tariff_plus_one = faces.T
    return Subdivision(
        grid=grid,
        edges=edges,
        tariffs=tariffs,
        scale=np.array(soils.scales)[soil],
        shift=np.array(soils.shifts)[soil],
        size_factor=np.array(soils.size_factors)[soil],
        is_blocked=1 - is_free,
        tariff=tariff_plus_one - 1,
    )


def _side_samples(ends: Floats) -> Floats:
    """Returns a point just left of the middle of each edge, and then one just right of each."""
    step = ends[:, 1] - ends[:, 0]
    to_left = step[:, ::-1] * (-1, 1) * (_SAMPLE_OFFSET / lengths_of(step))[:, None]
    middles = ends.mean(axis=1)
    return np.concatenate([middles + to_left, middles - to_left])
