import numpy as np
import pytest

from tieback.geometry.grid.junctions import fermat_point


def test_the_lines_meet_at_120_degrees_unless_a_corner_is_blunter():
    corners = np.array([(0, 0), (900, 100), (300, 700)], dtype=float)
    pulls = corners - fermat_point(corners)
    assert (pulls / np.hypot(*pulls.T)[:, None]).sum(axis=0) == pytest.approx([0, 0], abs=1e-9)
    assert fermat_point(np.array([(0, 0), (900, 0), (450, 200)], dtype=float)) is None
