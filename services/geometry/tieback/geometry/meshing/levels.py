"""Decides which levels a mesh has besides the tiling at the study's cell size.

A coarse level covers all the ground, so that the search can settle the layout of a plan where a
move is cheap. A fine level covers only the places where the study's cells are too large: where the
slope or the cost surface varies within a cell, and where several sites share one.
"""

import math

import numpy as np
import shapely
from scipy.spatial import KDTree

from tieback.geometry.ground.free_ground import FreeGround
from tieback.geometry.meshing.edges import Edges
from tieback.geometry.primitives.shapes import straight_lines
from tieback.geometry.primitives.tiling import CELL_AREA
from tieback.model.arrays import Bools, Floats
from tieback.model.field import Field, positions
from tieback.model.terrain import Terrain

# A still coarser level would often settle on other stations than the whole mesh should have.
_LEAST_COARSE_CELLS = 2000
_COARSE_CELLS_PER_WELL = 3
_LEAST_CELLS_PER_COARSE_CELL = 4  # With fewer, a coarse level would save the search too little.

REFINEMENT = 3  # A cell is so many times as wide as one of the fine level.
_MOST_REFINED_CELLS = 1000  # Their fine cells are three times as many as a usual mesh has.
_LEAST_VARIATION = 0.05  # between what the two halves of an edge cost
_STATIONS_PER_WELL = 2  # A well's pipe is expected on the way to one of so many nearest stations.
_LEAST_CROWD = 4  # fine cells with a site in them, within one cell of a place


def coarse_cell_size(field: Field, free: FreeGround) -> float | None:
    """Returns the size of the coarse level's cells, or None if the mesh is coarse already."""
    cells = free.shape.area / CELL_AREA[field.tiling] / field.cell_size**2
    coarse_cells = max(_LEAST_COARSE_CELLS, _COARSE_CELLS_PER_WELL * len(field.sites.wells))
    # Links from site to site are routed on the whole mesh, so no part of that could stand alone.
    if cells < _LEAST_CELLS_PER_COARSE_CELL * coarse_cells or field.rules.has_site_links:
        return None
    return field.cell_size * math.sqrt(cells / coarse_cells)


def places_to_refine(field: Field, centres: Floats, neighbours: Edges) -> Floats:
    """Returns the centres of the faces that the fine level is to cover.

    If there are too many, it takes those nearest to the straight ways from wells to stations, and
    from stations to the plant.

    Args:
        field: The field.
        centres: The centres of the faces at the study's cell size.
        neighbours: The edges between those, with the faces' numbers for nodes.
    """
    is_wanted = _is_crowded(field, centres)
    terrain = field.ground.terrain
    if terrain and terrain.steers_within(field.cell_size):
        ends = np.stack([centres[neighbours.tail], centres[neighbours.head]], axis=1)
        rough = neighbours.select(_is_rough(terrain, ends))
        is_wanted[rough.tail] = True
        is_wanted[rough.head] = True
    places: Floats = centres[is_wanted]
    if len(places) > _MOST_REFINED_CELLS:
        nearest_first = np.argsort(_distances_to_straight_ways(field, places), kind="stable")
        places = places[nearest_first[:_MOST_REFINED_CELLS]]
    return places


def _is_rough(terrain: Terrain, ends: Floats) -> Bools:
    """Returns which segments are too steep somewhere, or cost unlike amounts in their halves."""
    from tieback.geometry.ground.relief import climb_segments  # numba is slow to load

    middles = ends.mean(axis=1)
    first = climb_segments(terrain, np.stack([ends[:, 0], middles], axis=1))
    second = climb_segments(terrain, np.stack([middles, ends[:, 1]], axis=1))
    # The rows are the metres paid for in each direction, and the height beyond the slope's limit.
    varies = np.abs(first[:2] - second[:2]) > _LEAST_VARIATION * np.minimum(first, second)[:2]
    is_steep = first[2] + second[2] > 0
    is_rough: Bools = varies.any(axis=0) | is_steep
    return is_rough


def _is_crowded(field: Field, centres: Floats) -> Bools:
    """Returns which places have several sites around them. A pad counts as about one site."""
    site_xy = positions(field.sites.wells, field.sites.stations)
    fine_size = field.cell_size / REFINEMENT
    _, apart = np.unique(site_xy // fine_size, axis=0, return_index=True)
    counts = KDTree(site_xy[apart]).query_ball_point(centres, field.cell_size, return_length=True)
    return np.asarray(counts) >= _LEAST_CROWD


def _distances_to_straight_ways(field: Field, places: Floats) -> Floats:
    sites = field.sites
    wells = positions(sites.wells)
    stations = positions(sites.stations)
    count = min(_STATIONS_PER_WELL, len(stations))
    _, nearest = KDTree(stations).query(wells, count)
    ways = [np.stack([wells.repeat(count, axis=0), stations[np.ravel(nearest)]], axis=1)]
    for plant in positions(sites.plants):
        ways.append(np.stack([stations, np.broadcast_to(plant, stations.shape)], axis=1))
    ends = np.concatenate(ways)
    _, distances = shapely.STRtree(straight_lines(ends)).query_nearest(
        shapely.points(places), return_distance=True, all_matches=False
    )
    return np.asarray(distances)
