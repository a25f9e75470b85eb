import csv
import json
import math

import pytest
from shapely import box

from tests.support.fields import feature, line, wells_at
from tests.support.files import write_study
from tieback.gateway.kinds.plan.alternatives import why_fewer
from tieback.model.criteria import CRITERIA
from tieback.v1.checkpoint_pb2 import Checkpoint, Trial

STATION = [feature((4500, 2000), id="S")]


def test_the_trade_offs_of_a_case_worked_by_hand_are_all_found(client, tmp_path):
    """One well is 4 km from its station, at 100 a km. Midway a road costs 10 to cross. It reaches
    800 m north of the straight line and 1,500 m south; a marsh lies round its northern part."""
    study = write_study(
        tmp_path / "field",
        prices="corridor_per_km = 100\ncrossing = 10",
        wells=wells_at((500, 2000)),
        stations=STATION,
        roads=[line((2500, 500), (2500, 2800))],
        zones=[feature(box(2400, 1400, 2600, 4000), impact=2)],
    )
    result = client.plan(study, alternatives=6)
    south_of_marsh = 2 * math.hypot(1.9, 0.6) + 0.2
    north_of_road, south_of_both = 2 * math.hypot(2, 0.8), 2 * math.hypot(2, 1.5)
    found = [other.plan.criteria for other in result.alternatives]
    assert [(c.cost, c.crossings, c.disturbed_km, c.sensitive_km) for c in found] == [
        pytest.approx(row, rel=2e-3, abs=1e-3)
        for row in (
            (410, 1, 4, 0.4),
            (100 * south_of_marsh + 10, 1, south_of_marsh, 0),
            (100 * north_of_road, 0, north_of_road, 0.2 * north_of_road / 2),
            (100 * south_of_both, 0, south_of_both, 0),
        )
    ]
    assert "4 of the 6 plans wanted" in result.warnings[-1]

    result.save(folder := tmp_path / "plans", formats=["geojson"])
    with (folder / "alternatives.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert list(rows[0]) == ["plan", *CRITERIA]
    for row in rows:
        verdict = client.verify(study, folder / "alternatives" / row["plan"])
        assert (verdict.faults, verdict.cost) == ((), pytest.approx(float(row["cost"])))
    assert client.verify(study, folder).cost == pytest.approx(410)
    assert [s.name for s in client.compare([folder], weights={"cost": 1}).standings] == list("1234")

    # A plain plan takes their place, and leaves what is not Tieback's.
    (folder / "alternatives/2/notes.txt").write_text("mine")
    result.alternatives[1].save(folder)
    left = {p.relative_to(folder).as_posix() for p in folder.rglob("*") if p.is_file()}
    listed = json.loads((folder / "summary.json").read_text())["files"]
    assert left == {*listed, "summary.json", "alternatives/2/notes.txt"}
    assert len(listed) == 4


def test_a_limit_on_the_worst_loss_parts_a_shared_corridor(client, tmp_path):
    wells = wells_at((500, 1000), (500, 3000))
    study = write_study(tmp_path, wells=wells, stations=STATION)
    found = [other.plan.criteria for other in client.plan(study, alternatives=3).alternatives]
    assert [(c.cost, c.worst_loss) for c in found] == [
        (pytest.approx(100 * (4 + math.sqrt(3)), rel=1e-3), 2),
        (pytest.approx(200 * math.hypot(4, 1), rel=1e-3), 1),
    ]


def test_room_in_a_station_and_a_handier_well_fill_the_places_that_are_left(client, tmp_path):
    study = write_study(
        tmp_path,
        "[well_groups]\nG = { count = 1 }",
        wells=wells_at((3500, 2000), (4500, 3800), group="G"),
        stations=[
            feature((4500, 2000), id="S", capacity=1),
            feature((500, 2000), id="T", capacity=9),
        ],
        roads=[line((0, 3900), (5000, 3900))],
    )
    found = [other.plan.criteria for other in client.plan(study, alternatives=3).alternatives]
    assert [(round(c.cost), c.station_room, round(c.road_km, 1)) for c in found] == [
        (100, 0, 1.9),
        (180, 0, 0.1),
        (300, 8, 1.9),
    ]


def test_the_warning_says_what_became_of_each_run_and_whether_time_ran_out():
    found = Checkpoint(trials=[Trial(), *[Trial(plan={"cost": 1})] * 3])
    assert why_fewer(found, 2, 5, is_out_of_time=True) == (
        "4 further runs of the solver gave 2 of the 5 plans wanted. 1 found no plan in time, "
        "or under a tighter limit. 2 gave plans that were dominated, or looked like these. Time "
        "ran out with trade-offs still untried, so raise the time limit."
    )
    assert "Time" not in why_fewer(found, 2, 5, is_out_of_time=False)
