import csv
import json
from dataclasses import replace
from pathlib import Path

import pyogrio
import pytest

from tests.support.seeds import partly_slow
from tieback.client import BadInputError
from tieback.client.reading.plan_folder import read_result
from tieback.model.plan import Plan

COLUMNS = {
    "wells": {"id", "rate", "cost", "group", "station"},
    "stations": {"id", "status", "cost", "inflow", "via_existing"},
    "corridors": {"kind", "work", "flow", "length_m", "cost"},
    "crossings": {"kind", "work", "flow", "cost", "length_m"},
    "pipes": {"source", "target", "kind", "flow", "length_m"},
    "pipe_crossings": {"first", "second"},
}


@pytest.fixture
def result(client, example):
    return client.plan(example, method="greedy", overrides={"name": r"Cost in $\bad$ 油田"})


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_a_saved_plan_reads_back_whole(result, tmp_path):
    result.save(tmp_path / "a" / "b")
    assert read_result(tmp_path / "a" / "b").plan == result.plan
    summary = json.loads((tmp_path / "a/b/summary.json").read_text())
    assert summary["cost"] == pytest.approx(sum(summary["cost_breakdown"].values()))
    assert summary["mesh"].keys() == {"cells", "arcs", "cost", "bound", "gap", "reused"}
    assert summary["seconds"].keys() >= {"mesh", "solve", "first_plan"}
    assert (tmp_path / "a/b/map.png").read_bytes().startswith(b"\x89PNG")


def test_the_quantities_add_up_to_the_summary(client, example, tmp_path):
    hydraulics = {
        "fluid": "water",
        "flow_unit": "400 m3/d",
        "well_pressure": 12,
        "station_pressure": 4,
        "catalogue": [{"diameter_mm": mm, "price_per_km": mm / 4} for mm in (50, 80, 100, 200)],
    }
    result = client.plan(example, method="greedy", overrides={"hydraulics": hydraulics})
    result.save(tmp_path)
    assert read_result(tmp_path).plan == result.plan
    assert client.verify(example, tmp_path, overrides={"hydraulics": hydraulics}).faults == ()
    summary = json.loads((tmp_path / "summary.json").read_text())
    rows = list(csv.DictReader((tmp_path / "quantities.csv").read_text().splitlines()))

    def total(column, *items):
        return sum(float(row[column]) for row in rows if row["item"] in items or not items)

    parts = summary["cost_breakdown"]
    assert total("cost") == pytest.approx(summary["cost"])
    assert total("cost", "corridors") == pytest.approx(parts["corridors"] + parts["widening"])
    for item in ("wells", "stations", "pipes", "crossings"):
        assert total("cost", item) == pytest.approx(parts[item])
    assert total("sized_cost") == pytest.approx(summary["hydraulics"]["cost"])
    assert total("length_m", "pipes") == pytest.approx(
        sum(p.line.length for p in result.plan.pipes)
    )
    assert len({row["diameter_mm"] for row in rows if row["item"] == "pipes"}) > 1


def test_empty_layers_are_present_with_their_columns(result, tmp_path):
    replace(result, plan=Plan()).save(tmp_path)
    for layer, columns in COLUMNS.items():
        info = pyogrio.read_info(tmp_path / "plan.gpkg", layer)
        assert (set(info["fields"]), info["crs"], info["features"]) == (columns, "EPSG:32640", 0)


def test_saving_again_replaces_the_plan_and_nothing_else(result, example):
    before = contents(example.parent)
    result.save(example.parent)
    replace(result, plan=Plan()).save(example.parent)
    assert read_result(example.parent).plan == Plan()
    assert contents(example.parent).items() >= before.items()
    assert contents(example.parent).keys() - before.keys() == {
        "plan.gpkg",
        "summary.json",
        "quantities.csv",
        "report.html",
        "map.png",
    }


@pytest.mark.parametrize("name", ["map.png", "plan.gpkg", "summary.json", "report.html"])
def test_another_programs_file_is_not_overwritten(result, example, name):
    (example.parent / name).write_text("{}")
    before = contents(example.parent)
    with pytest.raises(BadInputError, match=name):
        result.save(example.parent)
    assert contents(example.parent) == before


@pytest.mark.parametrize("failing_move", partly_slow(range(10), quick_every=3))
def test_a_failure_while_saving_leaves_the_old_plan(result, tmp_path, monkeypatch, failing_move):
    result.save(tmp_path / "plan")
    before, move, moves = contents(tmp_path / "plan"), Path.replace, iter(range(99))

    def failing(source, target):
        if next(moves) == failing_move:
            raise OSError(28, "No space left on device")
        return move(source, target)

    monkeypatch.setattr(Path, "replace", failing)
    with pytest.raises(BadInputError, match="No space left"):
        replace(result, plan=Plan()).save(tmp_path / "plan")
    assert contents(tmp_path / "plan") == before
