"""The lie of the land, in the field's coordinate system."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from tieback.model.study import Surcharge

Pixels = NDArray[np.float32]
PIXEL = np.dtype("<f4")
_LEAST_PIXELS_PER_CELL = 1.5  # A raster with larger pixels shows nothing that a cell would miss.


@dataclass(frozen=True)
class Grid:
    """A north-up raster in the field's coordinate system, with a value in every pixel."""

    west: float
    south: float
    step_x: float
    step_y: float
    columns: int
    values: bytes = field(repr=False)

    @property
    def pixels(self) -> Pixels:
        """The first row is the southernmost."""
        return np.frombuffer(self.values, PIXEL).reshape(-1, self.columns)


@dataclass(frozen=True)
class Terrain:
    """The rasters, and what slopes cost."""

    elevation: Grid | None = None
    cost_surface: Grid | None = None
    max_slope: float = 90.0
    surcharge: tuple[Surcharge, ...] = ()

    def steers_within(self, cell_size: float) -> bool:
        """Returns whether a raster that steers routes has detail within a cell of this size."""
        has_slope_rules = self.surcharge or self.max_slope < Terrain.max_slope
        grids = self.cost_surface, self.elevation if has_slope_rules else None
        pixels = [min(grid.step_x, grid.step_y) for grid in grids if grid]
        return any(_LEAST_PIXELS_PER_CELL * pixel < cell_size for pixel in pixels)
