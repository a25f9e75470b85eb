"""Tiles a rectangle with squares, hexagons or triangles."""

import math

import numpy as np
import shapely

from tieback.geometry.primitives.shapes import GRID
from tieback.model.arrays import Floats, Ints
from tieback.model.study import Tiling

_ROOT3 = math.sqrt(3)
# The lattice starts this far (in cells) outside the bounds. They are odd fractions, so that sites
# and roads at round coordinates do not fall on cell edges or on the lines between cell centres.
_OFFSET = np.array([1.2871, 1.3719])

# A cell's area, in squares of the distance between neighbouring centres.
CELL_AREA = {Tiling.HEXAGON: _ROOT3 / 2, Tiling.SQUARE: 1.0, Tiling.TRIANGLE: 3 * _ROOT3 / 4}
# The distance from a cell's centre to its corners, in that between neighbouring centres.
CELL_RADIUS = {Tiling.HEXAGON: 1 / _ROOT3, Tiling.SQUARE: math.sqrt(0.5), Tiling.TRIANGLE: 1.0}
# The distances from one column of cells to the next and from one row to the next, in that unit too.
_PITCH = {
    Tiling.HEXAGON: np.array([1, _ROOT3 / 2]),
    Tiling.SQUARE: np.array([1.0, 1.0]),
    Tiling.TRIANGLE: np.array([_ROOT3 / 2, 1.5]),
}

Bounds = tuple[float, float, float, float]  # the west, south, east and north edges, in metres


def tile(bounds: Bounds, tiling: Tiling, cell_size: float) -> Floats:
    """Returns cells that cover the bounds, as an array of shape (cells, corners, 2).

    The corners run anticlockwise. `cell_size` is the distance between the centres of neighbouring
    cells, in metres.
    """
    origin = np.array(bounds[:2]) - _OFFSET * cell_size
    columns, rows = ((np.array(bounds[2:]) - origin) / cell_size + 1) / _PITCH[tiling]
    if tiling is Tiling.TRIANGLE:
        columns += 1  # Triangles overlap their neighbours' columns.
    row, column = np.indices((math.ceil(rows), math.ceil(columns)))
    return _corners(origin, tiling, cell_size, column.ravel(), row.ravel())


def tile_around(
    bounds: Bounds, tiling: Tiling, cell_size: float, places: Floats, reach: float
) -> Floats:
    """Returns those cells of `tile` whose centres lie within `reach` metres of one of the places.

    Its work depends on the places, and not on the size of the bounds.
    """
    origin = np.array(bounds[:2]) - _OFFSET * cell_size
    pitch = _PITCH[tiling] * cell_size
    half_window = math.ceil(reach / pitch.min()) + 1
    window = np.indices((2 * half_window + 1,) * 2).reshape(2, -1).T - half_window
    nearest = np.rint((places - origin) / pitch).astype(np.int64)
    column, row = np.unique((nearest[:, None] + window).reshape(-1, 2), axis=0).T
    corners = _corners(origin, tiling, cell_size, column, row)
    centres = shapely.STRtree(shapely.points(corners.mean(axis=1)))
    _, near = centres.query(shapely.points(places), "dwithin", reach)
    cells: Floats = corners[np.unique(near)]
    return cells


def _corners(origin: Floats, tiling: Tiling, cell_size: float, column: Ints, row: Ints) -> Floats:
    """Returns the corners of the cells in these columns and rows.

    They are first counted in whole steps along x and y, so that neighbouring cells share theirs to
    the last bit.
    """
    column = column[:, None]
    row = row[:, None]
    match tiling:
        case Tiling.SQUARE:
            step = (1.0, 1.0)
            x = column + np.array([0, 1, 1, 0])
            y = row + np.array([0, 0, 1, 1])
        case Tiling.HEXAGON:
            step = (0.5, 0.5 / _ROOT3)
            x = 2 * column + row % 2 + np.array([1, 0, -1, -1, 0, 1])
            y = 3 * row + np.array([1, 2, 1, -1, -2, -1])
        case Tiling.TRIANGLE:
            step = (_ROOT3 / 2, 1.5)
            points_up = (column + row) % 2 == 0
            x = column + np.where(points_up, [-1, 1, 0], [1, -1, 0])
            y = row + np.where(points_up, [0, 0, 1], [1, 1, 0])
    corners = origin + np.stack([x, y], axis=-1) * np.array(step) * cell_size
    rounded: Floats = np.rint(corners / GRID) / (1 / GRID)
    return rounded
