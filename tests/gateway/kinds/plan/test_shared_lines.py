"""Shared lines through the real services, with the other features and in the saved files."""

import csv
import json
import shutil

import ezdxf
import openpyxl
import pyogrio.raw
import pytest

from tests.support.fields import feature, line, wells_at
from tests.support.files import change, write_study
from tests.support.processes import tieback
from tests.support.shared_lines import PRICES, gathering_study, pad
from tieback.client import Client
from tieback.model.plan import Work

QUICK = {"iterations": 1500, "threads": 1}


@pytest.fixture(scope="module")
def saved(gateway, tmp_path_factory):
    folder = tmp_path_factory.mktemp("gathering")
    with Client(gateway) as client:
        client.plan(gathering_study(folder), **QUICK).save(folder / "plan", formats=["all"])
    return folder


def layer(folder, name):
    meta, _, _, columns = pyogrio.raw.read(folder / "plan/plan.gpkg", layer=name)
    return {name: column.tolist() for name, column in zip(meta["fields"], columns, strict=True)}


def test_the_layers_have_the_sizes_and_the_fittings(client, saved):
    assert not client.verify(saved, saved / "plan").faults
    corridors = layer(saved, "corridors")
    new = [n for n, work in enumerate(corridors["work"]) if work == "new"]
    assert sorted((corridors["size"][n], corridors["diameter_mm"][n]) for n in new) == [
        ("<b>6 in", 154),
        *[("=small", 102)] * 3,
    ]
    assert layer(saved, "manifolds")["wells"] == [2, 2]
    assert layer(saved, "tees")["flow"] == [4]
    tie_ins = layer(saved, "tie_ins")
    assert (tie_ins["target"], tie_ins["fullness"]) == (["S"], [1])


def test_the_quantities_give_the_km_of_each_size_and_add_up(saved):
    summary = json.loads((saved / "plan/summary.json").read_text())
    rows = list(csv.DictReader((saved / "plan/quantities.csv").read_text().splitlines()))
    km = {row["size"]: float(row["length_m"]) / 1000 for row in rows if row["size"]}
    in_summary = summary["size_km"]["flow"]
    assert km == pytest.approx({"'=small": in_summary["=small"], "<b>6 in": in_summary["<b>6 in"]})
    assert sum(float(row["cost"]) for row in rows) == pytest.approx(summary["cost"])
    fittings = {part: summary["cost_breakdown"][part] for part in ("manifolds", "tees", "tie_ins")}
    assert fittings == {"manifolds": 50, "tees": 5, "tie_ins": 20}


def test_the_exports_have_them_too_and_keep_names_as_text(saved):
    plan = saved / "plan"
    cad_layers = {entity.dxf.layer for entity in ezdxf.readfile(plan / "plan.dxf").modelspace()}
    for word in ("MANIFOLD", "TEE", "TIE", "SMALL", "6"):
        assert any(word in name.upper() for name in cad_layers), word
    cells = [
        cell
        for sheet in openpyxl.load_workbook(plan / "quantities.xlsx")
        for row in sheet.iter_rows()
        for cell in row
    ]
    assert {cell.data_type for cell in cells if cell.value == "=small"} == {"s"}
    assert len(json.loads((plan / "geojson/tie_ins.geojson").read_text())["features"]) == 1
    assert "size" in pyogrio.read_info(plan / "shapefile/corridors.shp")["fields"]
    assert "<b>6 in" not in (plan / "report.html").read_text()


@pytest.mark.parametrize(
    ("statement", "fault"),
    [
        ("UPDATE corridors SET size = '=small' WHERE flow = 4", "not as stated"),
        ("UPDATE corridors SET diameter_mm = 200 WHERE flow = 4", "not as stated"),
        ("DELETE FROM tees", "lists 0 tees"),
        ("DELETE FROM manifolds WHERE fid = 1", "lists 1 manifold"),
        ("UPDATE tie_ins SET fullness = 0.5", "tie-in at"),
        ("UPDATE wells SET pad = 'Other' WHERE id = 'A1'", "another pad"),
    ],
)
def test_verify_finds_what_was_changed_by_hand(client, saved, tmp_path, statement, fault):
    shutil.copytree(saved / "plan", tmp_path / "plan")
    change(tmp_path / "plan/plan.gpkg", statement)
    assert fault in " ".join(client.verify(saved, tmp_path / "plan").faults)


@pytest.mark.parametrize(
    ("overrides", "fault"),
    [
        ({"layers.stations.defaults.inlets": 0}, "new line"),
        ({"flow_lines.junctions": "sites"}, "where there is no site"),
        ({"flow_lines.junction": 6}, "cost"),
        ({"flow_lines.max_flow": 3}, "carries 4"),
    ],
)
def test_verify_holds_the_plan_against_a_changed_study(client, saved, overrides, fault):
    assert fault in " ".join(client.verify(saved, saved / "plan", overrides=overrides).faults)


def test_check_lists_the_pads(client, gateway, saved):
    assert [(p.id, p.wells) for p in client.check(saved).pads] == [
        ("Pad 1", ("A1", "A2")),
        ("Pad 2", ("B1", "B2")),
    ]
    assert (
        "Pad 2 at (400500, 2502800): B1, B2" in tieback("check", saved, "--gateway", gateway).stdout
    )


def test_too_few_inlets_give_exit_code_3_and_the_cause(gateway, tmp_path):
    stations = [feature((4500, 2000), id="S", inlets=1)]
    wells = [*pad("A", (500, 1200), 6), *pad("B", (500, 2800), 6)]
    study = write_study(tmp_path, "[pads]\nradius = 30", PRICES, wells=wells, stations=stations)
    done = tieback("plan", study, "-o", tmp_path / "plan", "--gateway", gateway)
    assert done.returncode == 3
    assert "inlet" in done.stderr


def test_a_later_phase_pays_no_manifold_again_and_ties_into_the_first_line(client, tmp_path):
    study = write_study(
        tmp_path,
        "[pads]\nradius = 30\nmanifold = 25\n[well_groups]\nG = { count = 3 }",
        PRICES,
        wells=pad("A", (500, 2000), 5, group="G"),
        stations=[feature((4500, 2000), id="S", inlets=1)],
    )
    first = client.plan(study, **QUICK)
    assert first.cost == pytest.approx(25 + 4 * 140, rel=1e-3)
    first.save(tmp_path / "first")
    overrides = {"built": "first", "well_groups.G.count": 5}
    second = client.plan(study, overrides=overrides, **QUICK)
    assert {corridor.work for corridor in second.plan.corridors} == {Work.REUSE}
    assert (second.cost, second.plan.tie_ins[0].fullness) == (20, 0.5)
    second.save(tmp_path / "second")
    assert not client.verify(study, tmp_path / "second", overrides=overrides).faults


@pytest.mark.slow
def test_a_survivable_ring_pays_for_the_size_that_holds_its_capacity(client, tmp_path):
    study = write_study(
        tmp_path,
        "[survival]",
        "sizes = [{ up_to = 2, per_km = 100 }, { up_to = 3, per_km = 110 }]",
        wells=wells_at((1000, 1000), (3000, 1000), (3000, 3000)),
        stations=[feature((1000, 3000), id="S")],
    )
    result = client.plan(study)
    assert result.cost == pytest.approx(2 * (2 * 110 + 2 * 100))
    result.save(tmp_path / "plan")
    assert not client.verify(study, tmp_path / "plan").faults


HYDRAULICS = """
[hydraulics]
fluid = { density = 850, viscosity = 5 }
flow_unit = "400 m3/d"
well_pressure = 5
station_pressure = 4
catalogue = [{ diameter_mm = 300, price_per_km = 99 }]
"""


@pytest.mark.slow
def test_pressure_adds_up_along_shared_lines_of_their_own_diameters(client, tmp_path):
    study = gathering_study(tmp_path, HYDRAULICS)
    result = client.plan(study, **QUICK)
    sized = [pipe for pipe in result.plan.pipes if pipe.sizing and pipe.line.length > 100]
    assert {pipe.sizing.diameter_mm for pipe in sized} == {102, 154}
    trunk = next(pipe for pipe in sized if pipe.flow == 4)
    branch = next(pipe for pipe in sized if pipe.flow == 2)
    needed = 4 + trunk.sizing.friction_bar + branch.sizing.friction_bar
    assert branch.sizing.boost_bar == pytest.approx(needed - 5, rel=1e-2)
    result.save(tmp_path / "plan")
    assert not client.verify(study, tmp_path / "plan").faults


@pytest.mark.slow
@pytest.mark.parametrize("junctions", ["anywhere", "sites"])
def test_alternatives_with_access_roads_all_pass(client, tmp_path, junctions):
    study = write_study(
        tmp_path,
        "[pads]\nradius = 30\nmanifold = 25\n[access_roads]\nper_km = 20",
        f'{PRICES}crossing = 30\njunctions = "{junctions}"',
        wells=[*pad("A", (500, 1200), 3), *pad("B", (500, 2800), 3), *pad("C", (3000, 500), 2)],
        stations=[feature((4500, 2000), id="S"), feature((500, 3900), id="T", capacity=6)],
        roads=[line((0, 3300), (2500, 3300)), line((4000, 0), (4000, 4000))],
    )
    result = client.plan(study, alternatives=2, time_limit=12)
    assert len(result.alternatives) == 2
    for number, alternative in enumerate(result.alternatives):
        assert alternative.plan.access_roads
        assert len(alternative.plan.manifolds) == 3
        alternative.save(tmp_path / str(number))
        assert not client.verify(study, tmp_path / str(number)).faults


@pytest.mark.slow
def test_a_sweep_and_the_weak_points_take_shared_lines(gateway, saved, tmp_path):
    study = gathering_study(tmp_path, "[scenarios.dear]\nflow_lines.junction = 900")
    done = tieback("sweep", study, "-o", tmp_path / "s", "--iterations", 1500, "--gateway", gateway)
    assert done.returncode == 0, done.stderr
    assert json.loads((tmp_path / "s/scenarios/dear/summary.json").read_text())["tees"] == 0

    arguments = saved, saved / "plan", "--json", "-o", tmp_path / "weak", "--gateway", gateway
    points = json.loads(tieback("weak-points", *arguments).stdout)["weak_points"]
    assert [point["lost"] for point in points if point["failure"] == "corridor"][:1] == [4]
