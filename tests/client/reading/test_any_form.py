"""One study reads as the same field in any format, unit, system, layout and order of columns."""

import csv
import tempfile
from dataclasses import dataclass
from pathlib import Path

import ezdxf
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support.files import UTM, field_in, in_crs, write_layer
from tests.support.tables import WORKBOOKS, write_workbook

SEEDED = settings(derandomize=True, deadline=None, database=None)
FEET = "+proj=tmerc +lon_0=56 +datum=WGS84 +units=us-ft"
DEGREES = "EPSG:4326"
LENGTHS = {"m": 1, "km": 1000, "ft": 0.3048, "US ft": 1200 / 3937, "mi": 1609.344, "cm": 0.01}
FLOWS = {"m3/d": 1, "m3/h": 24, "bbl/d": 0.158987294928, "m3 per day": 1, "l/s": 86.4}
PLAIN = ("csv", *WORKBOOKS)


@dataclass(frozen=True)
class Site:
    id: str
    x: float
    y: float
    amount: float  # a rate or a capacity in m3/d, or a clearance in metres


def sites_in(west, count):
    """Sites 400 m apart or more, in a strip of their own."""
    ids = st.sampled_from(["007", "31/2-1", "Å 2", "42329123450000", "A,1", "=B", "Total 1", "N"])
    each = st.tuples(ids, st.integers(0, 10_000), st.integers(0, 10_000), st.integers(8, 800))
    return st.lists(each, min_size=1, max_size=count, unique_by=lambda site: site[0]).map(
        lambda found: [
            Site(name, west + x / 100, 2502000 + 500 * n + y / 100, amount / 8)
            for n, (name, x, y, amount) in enumerate(found)
        ]
    )


def sexagesimal(degrees, side, spelling):
    minutes, seconds = divmod(round(degrees * 3600, 5), 60)
    return spelling.format(*divmod(int(minutes), 60), seconds, side)


def position_columns(draw, spots, crs):
    """Returns each column as its name, its unit and its values."""
    xs, ys = shapely.get_coordinates(spots).T.tolist()
    style = draw(st.sampled_from(["wkt", "numbers", "numbers", "special"]))
    if style == "wkt":
        return [("geometry", "", [shapely.to_wkt(spot, rounding_precision=-1) for spot in spots])]
    if crs == DEGREES and style == "special":
        spellings = ["{}°{}'{:.5f}\"{}", "{3} {0} {1} {2:.5f}", "{}d{}m{:.5f}s{}", "{}:{}:{:.5f}{}"]
        spelling = draw(st.sampled_from(spellings))
        return [
            ("Longitude", "", [sexagesimal(x, "E", spelling) for x in xs]),
            ("Latitude", "", [sexagesimal(y, "N", spelling) for y in ys]),
        ]
    if crs == DEGREES:
        return [("lon", "", xs), ("lat", "", ys)]
    names = draw(st.sampled_from([("x", "y"), ("Easting", "Northing"), ("Surface X", "Surface Y")]))
    unit = draw(st.sampled_from(list(LENGTHS))) if crs == UTM else ""
    size = LENGTHS.get(unit, 1)
    return [
        (name, unit, [v / size for v in axis]) for name, axis in zip(names, (xs, ys), strict=True)
    ]


def write_plain(draw, file, role, columns):
    columns = draw(
        st.permutations([*columns, ("Remarks", "", ["see the file"] * len(columns[0][2]))])
    )
    names, units, values = zip(*columns, strict=True)
    case = draw(st.sampled_from([str, str.upper, str.title]))
    if draw(st.booleans()):
        header = [list(map(case, names)), list(units)]
    else:
        header = [[case(n) + f" ({u})" * bool(u) for n, u in zip(names, units, strict=True)]]
    title = draw(st.sampled_from([[], [["The north block"], []]]))
    rows = [*title, *header, *map(list, zip(*values, strict=True))]
    if file.suffix != ".csv":
        # openpyxl would write a text that begins with = as a formula.
        rows = [[f" {c}" if str(c).startswith("=") else c for c in row] or [None] for row in rows]
        cover = draw(st.sampled_from([{}, {"Cover": [["Revision B"]]}]))
        write_workbook(file, cover | {draw(st.sampled_from(["Sheet1", role])): rows})
        return
    separator, mark = draw(st.sampled_from([(",", "."), (";", ","), ("\t", "."), ("|", ",")]))
    with file.open("w", encoding=draw(st.sampled_from(["utf-8-sig", "utf-16"])), newline="") as out:
        csv.writer(out, delimiter=separator).writerows(
            [f"{c:.10f}".replace(".", mark) if isinstance(c, float) else c for c in row]
            for row in rows
        )


def write_drawing(file, spots, columns):
    drawing = ezdxf.new()
    drawing.blocks.new("SITE").add_circle((0, 0), 3)
    for n, spot in enumerate(spots):
        symbol = drawing.modelspace().add_blockref("SITE", (spot.x, spot.y))
        for name, values in columns.items():
            symbol.add_attrib(name.upper(), str(values[n]))
    drawing.saveas(file)


def write_sites(draw, folder, role, sites, attribute, units):
    """Writes a layer in some form. Returns its entry, and the size of the unit that it is in."""
    formats = [*PLAIN, "gpkg", "shp", "geojson", "gdb", "kml", *["dxf"] * (role != "obstacles")]
    file = folder / f"my_{role}.{draw(st.sampled_from(formats))}"
    crs = (
        DEGREES
        if file.suffix == ".kml"
        else draw(st.sampled_from([UTM, DEGREES, FEET, "EPSG:3857"]))
    )
    spots = [in_crs(shapely.Point(site.x, site.y), crs) for site in sites]
    unit = draw(st.sampled_from(list(units)))
    ids, amounts = [site.id for site in sites], [site.amount / units[unit] for site in sites]
    entry = f'path = "{file.name}", crs = "{crs}"'
    if file.suffix[1:] in PLAIN:
        columns = [*position_columns(draw, spots, crs), ("id", "", ids), (attribute, unit, amounts)]
        write_plain(draw, file, role, columns)
        return f"{role} = {{ {entry} }}", units[unit]
    if file.suffix == ".dxf":
        write_drawing(file, spots, {"id": ids, attribute: amounts})
    else:
        name = "Name" if file.suffix == ".kml" else "id"
        write_layer(file, spots, crs, **{name: ids, attribute: amounts})
    return f'{role} = {{ {entry}, units.{attribute} = "{unit}" }}', units[unit]


@pytest.mark.slow
@settings(SEEDED, max_examples=60)
@given(sites_in(400_000, 4), sites_in(404_000, 2), sites_in(402_000, 1), st.data())
def test_one_study_in_any_form_is_the_same_field(wells, stations, obstacles, data):
    with tempfile.TemporaryDirectory() as name:
        folder, draw = Path(name), data.draw
        first, flow_unit = write_sites(draw, folder, "wells", wells, "rate", FLOWS)
        second, _ = write_sites(draw, folder, "stations", stations, "capacity", FLOWS)
        third, _ = write_sites(draw, folder, "obstacles", obstacles, "clearance", LENGTHS)
        field = field_in(folder, "\n".join([first, second, third]))

    def due(sites):
        return [pytest.approx((s.x, s.y, s.amount), abs=0.03) for s in sites]

    read = field.sites
    assert [w.id for w in read.wells] == [w.id for w in wells]
    assert [s.id for s in read.stations] == [s.id for s in stations]
    assert [(w.x, w.y, w.rate * flow_unit) for w in read.wells] == due(wells)
    assert [(s.x, s.y, s.capacity * flow_unit) for s in read.stations] == due(stations)
    circles = [obstacle.shape for obstacle in field.ground.obstacles]
    radii = shapely.minimum_bounding_radius(circles)
    found = [(c.centroid.x, c.centroid.y, radius) for c, radius in zip(circles, radii, strict=True)]
    assert found == due(obstacles)
    assert [warning for warning in field.warnings if "converted from" not in warning] == []
