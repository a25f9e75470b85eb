import math

import numpy as np
import pytest
from shapely import LineString

from tieback.geometry.rigs.roads import along_roads


def test_ways_follow_crossings_and_small_gaps_but_not_wide_ones():
    roads = [
        LineString([(0, 0), (1000, 0)]),
        LineString([(1000, 0), (0, 0)]),
        LineString([(500, -500), (500, 500)]),
        LineString([(900, 2), (900, 400)]),
        LineString([(0, 900), (1000, 900)]),
    ]
    sites = np.array([(100, 10), (200, -20), (530, 400), (900, 400), (100, 10), (0, 900)], float)
    distances, off_road = along_roads(roads, sites)
    assert distances[0] == pytest.approx([0, 130, 840, 1210, 0, math.inf])
    assert off_road == pytest.approx([10, 20, 30, 0, 10, 0])
