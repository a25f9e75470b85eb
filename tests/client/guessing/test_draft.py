import re
import tomllib

import ezdxf
import jsonschema
import pytest
from shapely import LineString, Point, box

from tests.support.files import in_crs, write_layer
from tests.support.processes import tieback
from tieback.client.guessing.draft import draft_study
from tieback.client.schema import study_schema

WELLS = """Drilling programme
Well Name;Surface E;Surface N;Status;CAPEX (k€);Cost
007;400 500,5;2 502 000;Planned;1 200;high
"A ""2""\";401 000;2 503 000;Planned;900;low
Old;402 000;2 501 000;Producing;;
"""


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "GIS data").mkdir()
    (tmp_path / "Well list.csv").write_bytes(WELLS.encode("cp1252"))
    (tmp_path / "notes.txt").write_text("Call the surveyor")
    road = LineString([(402500, 2490000), (402500, 2510000)])
    write_layer(
        tmp_path / "GIS data/MainRoads.shp",
        [in_crs(road, "EPSG:4326")],
        "EPSG:4326",
        width=["wide"],
    )
    write_layer(
        tmp_path / "field.gpkg", [Point(404500, 2502000)], layer="sites", name=["S"], capacity=[9]
    )
    write_layer(tmp_path / "field.gpkg", [box(403000, 2503000, 403100, 2503100)], layer="no_go")
    write_layer(tmp_path / "field.gpkg", [box(403000, 2501000, 403100, 2501100)], layer="misc")
    return tmp_path


def test_a_folder_of_layers_becomes_a_study_that_plans(client, folder):
    done = tieback("init", folder)
    for guess in (
        "id is taken from 'Well Name'",
        "its crs is guessed",
        "by its column 'capacity'",
        "Left out field.gpkg:misc",
        "Left out notes.txt",
        "'width' is not used",
        "prices are examples",
    ):
        assert guess in done.stdout
    jsonschema.validate(tomllib.loads((folder / "study.toml").read_text()), study_schema())
    plan = client.plan(folder, method="greedy").plan
    assert [(w.id, w.x, w.cost, w.station) for w in plan.wells] == [
        ("007", 400500.5, 1200, "S"),
        ('A "2"', 401000, 900, "S"),
    ]
    assert len(plan.crossings) == 1


def test_a_study_that_is_there_is_kept(folder):
    (folder / "study.toml").write_text("mine")
    assert tieback("init", folder).returncode == 2
    assert (folder / "study.toml").read_text() == "mine"


def test_the_example_is_guessed_whole_and_its_plan_is_no_input(client, example):
    client.plan(example, method="greedy").save(example.parent / "plan", formats=["all"])
    wanted = tomllib.loads(example.read_text())["layers"]
    layers = tomllib.loads(draft_study(example.parent).toml())["layers"]
    assert layers.keys() == wanted.keys()
    assert layers["wells"] == {"path": "wells.csv", "crs": "EPSG:32640"}


def test_a_system_that_cannot_be_told_is_left_to_do(tmp_path):
    (tmp_path / "wells.csv").write_text("x,y\n801000,958500\n")
    assert "TO DO: set the crs at the top, for wells.csv" in draft_study(tmp_path).toml()
    write_layer(
        tmp_path / "roads.gpkg", [LineString([(-106.2, 43.2), (-106.2, 43.3)])], "EPSG:4326"
    )
    (entry,) = draft_study(tmp_path).entries["wells"]
    assert "crs" not in entry.tables[0]
    assert "EPSG:32056" in entry.notes[0]


def layers_drafted(folder):
    study = tomllib.loads(draft_study(folder).toml())
    jsonschema.validate(study, study_schema())
    return study["layers"]


def test_a_folder_without_layers_still_gets_a_draft_that_says_what_to_do(tmp_path):
    (tmp_path / "wells.dwg").write_text("?")
    assert tieback("init", tmp_path).returncode == 0
    draft = (tmp_path / "study.toml").read_text()
    assert "Save it as DXF" in draft
    assert "TO DO: no file seems to hold the wells" in draft


def test_a_table_whose_position_cannot_be_guessed_is_drafted_with_a_to_do(tmp_path):
    (tmp_path / "wells.csv").write_text("name,first,second\nA,58.1,2.3\n")
    assert layers_drafted(tmp_path)["wells"]["columns"] == {"x": "...", "y": "..."}
    assert "TO DO: name its columns of x and y, among name, first" in " ".join(
        draft_study(tmp_path).toml().replace("# ", "").split()
    )


@pytest.mark.parametrize(
    ("header", "x", "y"),
    [
        ("BH Lat,BH Lon,Surf Lat,Surf Lon", "Surf Lon", "Surf Lat"),
        ("TargetN,TargetE,SlotN,SlotE", "SlotE", "SlotN"),
        ("holeNsDeg,holeEwDeg,holeNsDecDeg,holeEwDecDeg", "holeEwDecDeg", "holeNsDecDeg"),
    ],
)
def test_of_several_positions_the_wellheads_is_drafted(tmp_path, header, x, y):
    (tmp_path / "wells.csv").write_text(f"{header}\n58,2,58.1,2.3\n")
    assert layers_drafted(tmp_path)["wells"]["columns"] == {"x": x, "y": y}


def test_look_alikes_are_drafted_and_twins_are_left_to_the_user(tmp_path):
    header = "lon,lat,capacity_bpd,Cost (2026),Cost (2027)"
    (tmp_path / "stations.csv").write_text(f"{header}\n2.3,58.1,900,1,2\n")
    columns = layers_drafted(tmp_path)["stations"]["columns"]
    assert columns == {"capacity": "capacity_bpd", "cost": ""}


def test_the_layers_of_a_drawing(tmp_path):
    drawing = ezdxf.new()
    drawing.modelspace().add_circle((400500, 2502000), 5, {"layer": "Wells"})
    drawing.modelspace().add_circle((402500, 2502000), 500, {"layer": "Ring road"})
    drawing.saveas(tmp_path / "site.dxf")
    entries = draft_study(tmp_path).entries
    assert {role: found[0].tables[0]["layer"] for role, found in entries.items()} == {
        "wells": "Wells",
        "roads": "Ring road",
    }


def test_a_column_of_pads_leads_to_the_keys_for_them(tmp_path):
    (tmp_path / "wells.csv").write_text("id,lon,lat,Pad\nA,56.01,22.6,P1\nB,56.0101,22.6,P1\n")
    (tmp_path / "stations.csv").write_text("id,lon,lat\nS,56.03,22.61\n")
    done = tieback("init", tmp_path)
    assert "'Pad' names pads" in done.stdout + done.stderr
    text = (tmp_path / "study.toml").read_text()
    switched_on = re.sub(r"^# (sizes|\[pads\]|radius|manifold)", r"\1", text, flags=re.MULTILINE)
    study = tomllib.loads(switched_on)
    jsonschema.validate(study, study_schema())
    assert study["pads"]["manifold"]
    assert len(study["flow_lines"]["sizes"]) == 2
