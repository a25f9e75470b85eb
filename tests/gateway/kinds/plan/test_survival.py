import json
import math

import pyogrio.raw
import pytest
from shapely import box

from tests.support.fields import feature, line, wells_at
from tests.support.files import change, write_study
from tests.support.processes import tieback
from tieback.client import BadInputError, ImpossibleError

SQUARE = {
    "wells": wells_at((1000, 1000), (3000, 1000), (3000, 3000)),
    "stations": [feature((1000, 3000), id="S")],
}


def test_the_corners_of_a_square_give_the_ring(client, gateway, tmp_path):
    study = write_study(tmp_path, "[survival]", **SQUARE)
    result = client.plan(study)
    assert (result.cost, result.status) == (pytest.approx(800), "optimal")
    assert sorted((c.flow, round(c.line.length)) for c in result.plan.corridors) == [
        (q, 2000) for q in (0, 1, 1, 2)
    ]
    assert result.plan.criteria.worst_loss == 0
    result.save(folder := tmp_path / "plan", formats=["all"])
    assert "capacity" in pyogrio.read_info(folder / "plan.gpkg", "corridors")["fields"]
    assert not client.verify(study, folder).faults

    done = tieback(
        "weak-points", study, folder, "--json", "-o", tmp_path / "weak", "--gateway", gateway
    )
    points = json.loads(done.stdout)["weak_points"]
    assert [(p["failure"], p["corridors"], p["lost"]) for p in points] == [
        ("station", 0, 3),
        ("pair", 4, 3),
    ]
    assert pyogrio.read_info(tmp_path / "weak/weak_points.gpkg", "weak_corridors")["features"] == 4
    assert "any 2 of 4" in (folder / "report.html").read_text()

    change(folder / "plan.gpkg", "UPDATE corridors SET capacity = 2 WHERE capacity = 3")
    assert "a flow of 2 arrives, not 3" in client.verify(study, folder).faults[0]


def test_pipe_is_paid_on_capacity_and_a_twin_keeps_its_distance(client, tmp_path):
    study = write_study(
        tmp_path,
        "[survival]\nfraction = 0.5\nseparation = 100",
        "corridor_per_km = 100\npipe_per_km = 10",
        wells=wells_at((500, 2000), rate=4),
        stations=[feature((4500, 2000), id="S")],
    )
    result = client.plan(study)
    first, twin = result.plan.corridors
    assert [(c.flow, c.capacity) for c in (first, twin)] == [(4, 4), (0, 2)]
    assert 100 <= first.line.distance(twin.line.interpolate(0.5, normalized=True)) < 300
    assert result.cost == pytest.approx(4 * (140 + 120), rel=0.02)
    result.save(tmp_path / "plan")
    assert not client.verify(study, tmp_path / "plan").faults
    faults = client.verify(
        study,
        tmp_path / "plan",
        overrides={"survival.separation": 350, "survival.site_radius": 400},
    ).faults
    assert "2 corridors that are not independent" in faults[0]


def test_a_station_stands_by_with_a_line_to_the_plant(client, tmp_path):
    study = write_study(
        tmp_path,
        '[transfer_lines]\ncorridor_per_km = 50\n[survival]\nfailures = ["station"]',
        wells=wells_at((500, 2000)),
        stations=[
            feature((2000, 2000), id="S"),
            feature((500, 500), id="T", status="candidate", cost=70),
        ],
        plant=[feature((2000, 500), id="P")],
        pipelines=[line((2000, 2000), (2000, 500), kind="transfer", station="S", spare=1)],
    )
    result = client.plan(study)
    assert sorted(station.inflow for station in result.plan.stations) == [0, 1]
    assert result.cost == pytest.approx(150 + 150 + 70 + 75)
    result.save(tmp_path / "plan")
    assert not client.verify(study, tmp_path / "plan").faults


def test_a_study_that_cannot_survive_names_the_failure_and_the_wells(client, tmp_path):
    with pytest.raises(ImpossibleError, match="loss of station S cuts off W1, W2, W3"):
        client.plan(write_study(tmp_path, '[survival]\nfailures = "station"', **SQUARE))
    walls = box(2500, 2500, 3500, 3500) - box(2600, 2600, 3400, 3400) - box(2400, 2990, 2700, 3010)
    with pytest.raises(ImpossibleError, match=r"loss of a corridor at \(402[56].* cuts off W3:"):
        client.plan(
            write_study(tmp_path / "dead end", "[survival]", obstacles=[feature(walls)], **SQUARE)
        )


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("fraction = 0", "more than 0"),
        ("failures = ['coridor']", "Did you mean"),
        ("site_radius = 9", "at least"),
    ],
)
def test_settings_that_make_no_sense_are_refused(client, tmp_path, text, cause):
    with pytest.raises(BadInputError, match=cause):
        client.check(write_study(tmp_path, f"[survival]\n{text}", **SQUARE))


GRID = "[grid]\nline_capacity = 10\nline_per_km = 100\ntransformer = 7\n"


def grid_study(folder, text="", demand=8, **layers):
    layers = {
        "generators": [
            feature((500, 2000), id="G1", capacity=20),
            feature((4500, 2000), id="G2", capacity=20),
        ],
        "loads": [feature((2000, 2000), id="L", demand=demand)],
    } | layers
    return write_study(folder, GRID + text, **layers)


def test_a_load_gets_two_generators_and_is_fed_from_the_nearer(client, tmp_path):
    result = client.grid(study := grid_study(tmp_path))
    assert (result.cost, result.status) == (pytest.approx(400 + 2 * 7), "optimal")
    assert [g.output for g in result.plan.generators] == [8, 0]
    assert client.check(study).loads == 1
    result.save(tmp_path / "grid")
    assert not client.verify(study, tmp_path / "grid").faults
    change(tmp_path / "grid/grid.gpkg", "DELETE FROM lines WHERE flow = 0")
    assert (
        "loss of generator G1, a demand of 8" in client.verify(study, tmp_path / "grid").faults[0]
    )


def test_a_demand_above_one_circuit_gets_double_lines(client, tmp_path):
    result = client.grid(grid_study(tmp_path, "double_per_km = 150", demand=15))
    assert ([x.circuits for x in result.plan.lines], result.cost) == ([2, 2], pytest.approx(614))


@pytest.mark.parametrize(
    ("buried", "cost"),
    [("", 150 + 100 * (0.5 + 2 * math.hypot(1, 1.5))), ("buried_per_km = 200", 400 + 50 + 2 * 7)],
)
def test_a_protected_zone_is_skirted_or_crossed_below_ground(client, tmp_path, buried, cost):
    study = grid_study(tmp_path, buried, protected_zones=[feature(box(3000, 500, 3500, 3500))])
    result = client.grid(study)
    assert result.cost == pytest.approx(cost + 2 * 7, rel=1e-4)
    result.save(tmp_path / "grid")
    assert not client.verify(study, tmp_path / "grid").faults


def test_one_generator_cannot_survive(gateway, tmp_path):
    study = grid_study(tmp_path, generators=[feature((500, 2000), id="G1", capacity=20)])
    done = tieback("grid", study, "-o", tmp_path / "grid", "--gateway", gateway)
    assert (done.returncode, "loss of generator G1 cuts off L" in done.stderr) == (3, True)
