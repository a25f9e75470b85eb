"""Says which zones a place lies in, and how together they change the prices there."""

import numpy as np
import shapely

from tieback.geometry.primitives.shapes import segment_tree, shape_array
from tieback.model.arrays import Floats, Ints
from tieback.model.field import Zone
from tieback.model.study import PRICES

# Metres. A line this close to a zone's edge runs on its cheaper side.
ZONE_EDGE_TOLERANCE = 0.05

# The offsets at which the sides of an edge are sampled.
_SAMPLES = ZONE_EDGE_TOLERANCE * np.array([(0, 0), (1, 0), (-1, 0), (0, 1), (0, -1)])


class Soils:
    """A growing table of soils. A soil is one combination of overlapping zones.

    On a soil each price `p` becomes `scale * p + shift`. Zones apply in their order, each to the
    prices that the earlier ones have left. Soil 0 is open ground. Every query appends the soils
    that it meets, so one combination can have several numbers.

    Attributes:
        edges: A spatial index of the segments of the zones' outlines.
        scales: For each soil, a factor for each of `PRICES`.
        shifts: For each soil, what is then added to each of `PRICES`.
        size_factors: For each soil, the factor on the price of every size of line.
    """

    def __init__(self, zones: tuple[Zone, ...]) -> None:
        self._zones = zones
        self.edges = segment_tree(shape_array(zone.shape for zone in zones))
        self.scales = [np.ones(len(PRICES))]
        self.shifts = [np.zeros(len(PRICES))]
        self.size_factors = [1.0]

    def under(self, xy: Floats) -> Ints:
        """Returns the soil under each point."""
        soils = np.zeros(len(xy), dtype=np.int64)
        tree = shapely.STRtree(shapely.points(xy) if self._zones else [])
        for zone in self._zones:
            inside = tree.query(zone.shape, "contains")
            # Each soil that this zone covers gives rise to a new one.
            covered, which = np.unique(soils[inside], return_inverse=True)
            soils[inside] = len(self.scales) + which
            self.scales += [self.scales[n] * zone.scale for n in covered]
            self.shifts += [self.shifts[n] * zone.scale + zone.shift for n in covered]
            self.size_factors += [self.size_factors[n] * zone.size_factor for n in covered]
        return soils

    def paid_at(self, xy: Floats, prices: Floats, size_price: float = 0.0) -> Ints:
        """Returns the soil that is paid for at each point.

        That is the soil under it or, on a zone's edge, the side on which the prices sum to
        least.
        """
        soils = self.under(xy)
        if not self._zones:
            return soils
        near, _ = self.edges.query(shapely.points(xy), "dwithin", ZONE_EDGE_TOLERANCE)
        on_edge = np.unique(near)
        samples = (xy[on_edge, None] + _SAMPLES).reshape(-1, 2)
        sides = self.under(samples).reshape(-1, len(_SAMPLES))
        totals = (np.array(self.scales) * prices + np.array(self.shifts)).sum(axis=1)
        totals += size_price * np.array(self.size_factors)
        soils[on_edge] = sides[np.arange(len(sides)), totals[sides].argmin(axis=1)]
        return soils
