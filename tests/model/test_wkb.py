import struct

import pytest
import shapely

from tieback.model.wkb import is_well_formed

SHAPES = [
    "POINT EMPTY",
    "POINT Z (1 2 3)",
    "LINESTRING ZM (0 0 1 2, 1 1 1 2)",
    "POLYGON M ((0 0 1, 9 0 1, 0 9 1, 0 0 1), (1 1 1, 2 1 1, 1 2 1, 1 1 1))",
    "GEOMETRYCOLLECTION (MULTIPOINT (1 2, 3 4), MULTIPOLYGON (((0 0, 1 0, 0 1, 0 0))))",
]


@pytest.mark.parametrize("text", SHAPES)
@pytest.mark.parametrize("style", [{"flavor": "iso"}, {"include_srid": True}, {"byte_order": 0}])
def test_every_dialect_passes_whole_and_none_cut_short(text, style):
    wkb = shapely.to_wkb(shapely.set_srid(shapely.from_wkt(text), 4326), **style)
    assert is_well_formed(wkb)
    assert not any(is_well_formed(wkb[:end]) for end in range(len(wkb)))


def test_deep_nesting_and_false_counts_do_not():
    assert not is_well_formed(struct.pack("<BII", 1, 7, 1) * 99 + shapely.Point(1, 2).wkb)
    assert not any(is_well_formed(struct.pack("<BII", 1, kind, 2**32 - 1)) for kind in range(20))
