"""Splits the tiling along roads, zone edges, obstacles and the boundary.

The result is the planar arrangement of the cells' sides and those lines, on the millimetre grid.
A divider is a road or a zone edge: there is free ground on both its sides, but no face may reach
across it. Only the cells that a line passes through are overlaid by GEOS. The others stay plain
rows of a numpy array.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from tieback.geometry.ground.free_ground import FreeGround
from tieback.geometry.ground.road_crossings import CROSSING_TOLERANCE
from tieback.geometry.meshing.convex import near_convex_faces
from tieback.geometry.primitives.shapes import (
    GRID,
    lengths_of,
    outlines,
    segment_tree,
    shape_array,
    simple_parts,
    straight_lines,
    weld,
)
from tieback.geometry.primitives.tiling import CELL_AREA, CELL_RADIUS, tile, tile_around
from tieback.model.arrays import Floats, Ints, Shapes
from tieback.model.field import Field
from tieback.runtime.scope import stop_if_unwanted

# Zone edges only guide the mesh, whose edges are priced against the true zones. So their detail
# below this part of a cell is not worth the faces that it would take.
_ZONE_DETAIL = 0.08
_ROUNDING_MARGIN = 10 * GRID  # metres; more than rounding to the grid moves any line
_BLOCK_SIDE = 48  # cells
# Each attempt ties a dangling line to another corner of its cell, and a triangle has only three.
_TIE_ATTEMPTS = 3


@dataclass(frozen=True)
class Faces:
    """Polygons that cover free ground, as anticlockwise rings without a closing corner.

    Each is convex or nearly so, and all of it is visible from its centre.

    Attributes:
        cell_size: The distance between the centres of neighbouring cells, in metres.
        cells: How many cells of the tiling hold free ground.
        corner_face: The face of each corner, in rising order.
        corner_xy: The place of each corner, of shape (corners, 2).
    """

    cell_size: float
    cells: int
    corner_face: Ints
    corner_xy: Floats

    @cached_property
    def polygons(self) -> Shapes:
        if not len(self.corner_face):
            return shape_array([])
        rings = shapely.linearrings(self.corner_xy, indices=self.corner_face)
        polygons: Shapes = shapely.polygons(rings)
        return polygons

    @cached_property
    def centres(self) -> Floats:
        centres: Floats = shapely.get_coordinates(shapely.centroid(self.polygons))
        return centres


def arrange(
    field: Field, free: FreeGround, cell_size: float | None = None, around: Floats | None = None
) -> Faces:
    """Returns the faces of the free ground: first the whole cells, and then the others.

    Args:
        field: The field.
        free: Its free ground.
        cell_size: The size of the cells in metres, if it is not the study's.
        around: If given, only the ground of the study's cells at these centres is covered.
    """
    cell_size = cell_size or field.cell_size
    if around is None:
        corners = tile(free.shape.bounds, field.tiling, cell_size)
    else:
        reach = CELL_RADIUS[field.tiling] * field.cell_size
        corners = tile_around(free.shape.bounds, field.tiling, cell_size, around, reach)
    centres = corners.mean(axis=1)
    dividers = segment_tree(_dividers(field, free, cell_size))
    segments = np.concatenate([dividers.geometries, segment_tree(free.shape).geometries])
    cell_tree = shapely.STRtree(shapely.polygons(corners))
    segment, cell = cell_tree.query(segments, "dwithin", _ROUNDING_MARGIN)
    is_whole = free.holds(centres)
    is_whole[cell] = False
    whole = corners[is_whole]

    # GEOS slows down faster than its input grows, so it gets a block of cells at a time. Blocks
    # still fit together: each is split by whole segments, which round to the grid alike in all.
    cell_area = CELL_AREA[field.tiling] * cell_size**2
    cell_count = len(whole)
    rings = []
    for pairs in _rows_by_block(centres[cell], _BLOCK_SIDE * cell_size):
        stop_if_unwanted()
        block_corners = corners[np.unique(cell[pairs])]
        block_segments = segments[np.unique(segment[pairs])]
        pieces, piece_cell = _split_cells(block_corners, block_segments, free)
        rings += near_convex_faces(pieces, piece_cell, dividers, cell_area)
        cell_count += len(np.unique(piece_cell))

    corner_counts = [whole.shape[1]] * len(whole) + [len(ring) for ring in rings]
    return Faces(
        cell_size=cell_size,
        cells=cell_count,
        corner_face=np.repeat(np.arange(len(corner_counts)), corner_counts),
        corner_xy=np.concatenate([whole.reshape(-1, 2), *rings]),
    )


def _dividers(field: Field, free: FreeGround, cell_size: float) -> Shapes:
    """Returns the roads and zone edges that lie on free ground."""
    roads, _ = outlines(shape_array(road.shape for road in field.ground.roads))
    # Left apart, two drawings of one road would have a sliver between them, and be paid twice.
    roads = weld(shapely.simplify(roads, GRID), CROSSING_TOLERANCE / 2)
    zones = shape_array(zone.shape for zone in field.ground.zones)
    zone_edges, _ = outlines(shapely.simplify(zones, _ZONE_DETAIL * cell_size))
    lines = shapely.multilinestrings(np.concatenate([roads, zone_edges]))
    # They overshoot the free ground a little, so that rounding leaves no gap at its edge.
    reach = shapely.buffer(free.shape, _ROUNDING_MARGIN, join_style="bevel")
    return simple_parts(shapely.intersection(lines, reach), 1)[0]


def _rows_by_block(xy: Floats, side: float) -> list[Ints]:
    """Groups points by the square of this side, in metres, that they lie in."""
    column, row = (xy // side).T
    # As complex numbers, the pairs can be told apart in one flat array.
    _, block = np.unique(column + 1j * row, return_inverse=True)
    order = np.argsort(block, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(block[order])) + 1) if len(xy) else []


def _split_cells(corners: Floats, segments: Shapes, free: FreeGround) -> tuple[Shapes, Ints]:
    """Splits cells by segments. Returns the pieces on free ground, and the cell of each."""
    cells = shapely.STRtree(shapely.polygons(corners))
    sides = np.stack([corners, np.roll(corners, -1, axis=1)], axis=2).reshape(-1, 2, 2)
    # Neighbours share a side, which the sum of its ends identifies in either direction.
    _, distinct = np.unique(sides.sum(axis=1), axis=0, return_index=True)
    lines = np.concatenate([straight_lines(sides[distinct]), segments])
    pieces, piece_cell, dangling = _polygonize(lines, cells)

    # A road that ends within a cell encloses nothing, so a face would reach across it. Its end is
    # tied to a corner of the cell, and that cell is split again.
    for attempt in range(_TIE_ATTEMPTS):
        dangling = dangling[free.holds(shapely.get_coordinates(shapely.centroid(dangling)))]
        ties, tied_cells = _ties_to_corners(dangling, corners, cells, attempt)
        if not len(ties):
            break
        is_outdated = np.isin(piece_cell, tied_cells)
        lines = np.concatenate([outlines(pieces[is_outdated])[0], dangling, ties])
        new_pieces, new_piece_cell, dangling = _polygonize(lines, cells)
        is_wanted = np.isin(new_piece_cell, tied_cells)
        pieces = np.concatenate([pieces[~is_outdated], new_pieces[is_wanted]])
        piece_cell = np.concatenate([piece_cell[~is_outdated], new_piece_cell[is_wanted]])

    is_free = free.holds(shapely.get_coordinates(shapely.point_on_surface(pieces)))
    return pieces[is_free], piece_cell[is_free]


def _polygonize(lines: Shapes, cells: shapely.STRtree) -> tuple[Shapes, Ints, Shapes]:
    """Returns the polygons that lines enclose, the cell of each, and the lines that border none."""
    noded = shapely.union_all(shapely.multilinestrings(lines), grid_size=GRID)
    polygons, bridges, dangles, _ = shapely.polygonize_full([noded])
    pieces = shapely.get_parts(polygons)
    # A piece in none of these cells is a hole in the linework, which other cells fill.
    piece, cell = cells.query(shapely.point_on_surface(pieces), "intersects")
    piece, first = np.unique(piece, return_index=True)
    return pieces[piece], cell[first], shapely.get_parts([bridges, dangles])


def _ties_to_corners(
    dangling: Shapes, corners: Floats, cells: shapely.STRtree, attempt: int
) -> tuple[Shapes, Ints]:
    """Returns a segment from each end that is inside a cell to a corner of it, and those cells.

    The first attempt takes the nearest corner, the second the next nearest, and so on.
    """
    ends = shapely.get_point(dangling, np.array([[0], [-1]])).ravel()
    end, cell = cells.query(ends, "within")
    is_inner = ~shapely.dwithin(shapely.boundary(cells.geometries[cell]), ends[end], GRID)
    xy = shapely.get_coordinates(ends[end[is_inner]])
    around = corners[cell[is_inner]]
    nearest_first = np.argsort(lengths_of(around - xy[:, None]), axis=1)
    corner = around[np.arange(len(xy)), nearest_first[:, attempt]]
    return straight_lines(np.stack([xy, corner], axis=1)), cell[is_inner]
