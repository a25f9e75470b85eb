import json
import sqlite3
from contextlib import closing
from dataclasses import replace
from xml.etree import ElementTree

import ezdxf
import openpyxl
import pyogrio.raw
import pytest
import shapely

from tests.support.files import FORMULA, MARKUP, in_crs
from tests.support.processes import tieback
from tieback.client import BadInputError


@pytest.fixture
def folder(hostile, tmp_path):
    hostile.save(tmp_path / "plan", formats=["all"])
    return tmp_path / "plan"


@pytest.mark.parametrize(
    ("file", "crs"),
    [
        ("geojson/{}.geojson", "EPSG:4326"),
        ("shapefile/{}.shp", "EPSG:32640"),
        ("plan.kml", "EPSG:4326"),
    ],
)
def test_gis_exports_hold_the_same_plan(hostile, folder, file, crs):
    def read(layer):
        meta, _, wkb, values = pyogrio.raw.read(folder / file.format(layer), layer)
        assert meta["crs"] == crs
        return shapely.from_wkb(wkb), dict(zip(meta["fields"], values, strict=True))

    assert list(read("wells")[1]["id"]) == [well.id for well in hostile.plan.wells]
    lines, columns = read("pipes")
    assert {MARKUP, FORMULA} < set(columns["source"])
    for line, pipe in zip(lines, hostile.plan.pipes, strict=True):
        assert line.equals_exact(in_crs(pipe.line, crs), 1e-8)


def test_a_kml_balloon_shows_names_as_text(folder):
    root = ElementTree.parse(folder / "plan.kml").getroot()
    balloons = [item.text for item in root.findall(".//{*}description")]
    assert any("&lt;/script&gt;" in text for text in balloons)
    assert not any("<script" in text or "<img" in text for text in balloons)


def test_the_drawing_has_a_layer_for_each_kind_of_work(hostile, folder):
    drawing = ezdxf.readfile(folder / "plan.dxf")
    assert not drawing.audit().has_errors
    space = drawing.modelspace()
    drawn = [
        shapely.LineString(line.get_points("xy"))
        for line in space.query('LWPOLYLINE[layer=="CORRIDORS_FLOW_NEW"]')
    ]
    assert drawn == [c.line for c in hostile.plan.corridors if (c.kind, c.work) == ("flow", "new")]
    assert MARKUP in [text.plain_text() for text in space.query("TEXT")]


def test_the_workbook_adds_up_and_has_no_formula(hostile, folder):
    book = openpyxl.load_workbook(folder / "quantities.xlsx")
    header, *rows = book["Quantities"].values
    assert sum(row[header.index("cost")] for row in rows) == pytest.approx(hostile.cost)
    cells = [cell for sheet in book for row in sheet.rows for cell in row]
    assert {cell.data_type for cell in cells if cell.value == FORMULA} == {"s"}
    assert "f" not in {cell.data_type for cell in cells}
    assert FORMULA not in (folder / "quantities.csv").read_text()


def test_every_layer_has_a_default_style_whose_rules_cover_it(folder):
    with closing(sqlite3.connect(folder / "plan.gpkg")) as database:
        styles = dict(
            database.execute("SELECT f_table_name, styleQML FROM layer_styles WHERE useAsDefault")
        )
        assert styles.keys() == {
            name for (name,) in database.execute("SELECT table_name FROM gpkg_geometry_columns")
        }
        for layer, style in styles.items():
            rules = " OR ".join(
                f"({rule.get('filter') or 1})"
                for rule in ElementTree.fromstring(style).iter("rule")
            )
            assert database.execute(
                f"SELECT count(*) FROM {layer} WHERE NOT ({rules})"
            ).fetchone() == (0,)


def test_old_exports_go_with_their_plan_and_other_files_stay(hostile, folder):
    (folder / "geojson/mine.geojson").write_text("{}")
    hostile.save(folder, formats=["dxf"])
    names = {path.relative_to(folder).as_posix() for path in folder.rglob("*")}
    assert names == {
        "geojson",
        "geojson/mine.geojson",
        "plan.dxf",
        "plan.gpkg",
        "map.png",
        "quantities.csv",
        "report.html",
        "summary.json",
    }
    (folder / "plan.kml").write_text("mine")
    with pytest.raises(BadInputError, match=r"plan\.kml is not part of a plan"):
        hostile.save(folder, formats=["kml"])


def test_a_plan_on_a_site_grid_is_saved_without_what_needs_degrees(hostile, tmp_path):
    grid = 'LOCAL_CS["Site",UNIT["metre",1],AXIS["E",EAST],AXIS["N",NORTH]]'
    with pytest.raises(BadInputError, match="but not as kml"):
        replace(hostile, crs=grid).save(tmp_path / "plan", formats=["kml", "dxf"])
    assert json.loads((tmp_path / "plan/summary.json").read_text())["formats"] == ["dxf"]


def test_an_unknown_format_is_refused_before_planning(example, tmp_path):
    done = tieback("plan", example, "-o", tmp_path / "plan", "--format", "kml,shape")
    assert done.returncode == 2
    assert "Did you mean 'shapefile'?" in done.stderr
