import json

import pytest
from pyproj import CRS

from tieback.geometry.intake.projection import parse_crs

SHIFTED = "+proj=utm +zone=40 +ellps=intl +nadgrids={}"


@pytest.mark.parametrize("path", ["/tmp/a.gsb", "@/tmp/a.gsb", "./a.gsb", "a/../../b", "~/a.gsb"])
def test_a_system_that_names_a_file_is_unknown(path):
    crs = CRS(SHIFTED.format("grid.gsb"))
    escaped = json.dumps(path)[1:-1].replace("/", "\\u002f")
    texts = crs.to_wkt().replace("grid.gsb", path), crs.to_json().replace("grid.gsb", escaped)
    assert [parse_crs(text) for text in (SHIFTED.format(path), *texts)] == [None] * 3


def test_slashes_in_names_are_no_files():
    crs = CRS("EPSG:23031")
    url = "http://www.opengis.net/def/crs/EPSG/0/23031"
    for text in (crs.to_wkt(), crs.to_wkt("WKT1_GDAL"), crs.to_json(), url):
        assert parse_crs(text).name == "ED50 / UTM zone 31N"
