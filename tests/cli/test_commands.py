import json
import subprocess
import sys

import pytest

from tests.support.processes import tieback
from tieback.model.plan import Work


def test_example_is_written_but_never_over_a_changed_file(tmp_path):
    assert tieback("example", tmp_path).returncode == 0
    assert tieback("example", tmp_path).returncode == 0
    (tmp_path / "wells.csv").write_text("mine")
    assert tieback("example", tmp_path).returncode == 2
    assert (tmp_path / "wells.csv").read_text() == "mine"


@pytest.mark.parametrize(("study", "built"), [("study.toml", 0), ("study-new-station.toml", 1)])
@pytest.mark.slow
def test_the_examples_two_price_lists_lead_to_different_decisions(client, example, study, built):
    plan = client.plan(example.with_name(study), iterations=5000).plan
    assert sum(station.status == "candidate" for station in plan.stations) == built
    assert Work.REUSE in {corridor.work for corridor in plan.corridors}
    assert (
        sorted(well.group for well in plan.wells) == ["Dunes"] * 5 + ["Infill"] * 2 + ["North"] * 3
    )


def test_check_says_what_was_read(example):
    done = tieback("check", example, "--set", 'name="\\u001b[31m"')
    assert done.returncode == 0
    assert "17 candidate, 6 existing" in done.stdout
    assert "\x1b" not in done.stdout


@pytest.mark.slow
def test_verify_tells_sound_faulty_and_unreadable_plans_apart(client, gateway, example, tmp_path):
    def verify():
        return tieback("verify", example, tmp_path, "--gateway", gateway).returncode

    assert verify() == 2
    client.plan(example, method="greedy").save(tmp_path)
    assert verify() == 0
    summary = json.loads((tmp_path / "summary.json").read_text())
    (tmp_path / "summary.json").write_text(json.dumps(summary | {"cost": 1}))
    assert verify() == 1
    (tmp_path / "plan.gpkg").write_text("?")
    assert verify() == 2


@pytest.mark.slow
def test_check_draws_a_map_but_never_over_another_picture(gateway, example, tmp_path):
    def check():
        return tieback("check", example, "--gateway", gateway, "--map", cwd=tmp_path).returncode

    assert [check(), check()] == [0, 0]
    assert (tmp_path / "check.png").read_bytes().startswith(b"\x89PNG")
    (tmp_path / "check.png").write_text("mine")
    assert check() == 2
    assert (tmp_path / "check.png").read_text() == "mine"


def test_the_help_lists_the_commands_without_loading_any_library():
    script = (
        "import sys\nfrom tieback.cli.main import main\ntry: main(['--help'])\n"
        "except SystemExit: print(sorted({'numpy', 'grpc', 'shapely'} & set(sys.modules)))"
    )
    output = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout
    assert "Say what was read" in output
    assert output.endswith("[]\n")


def test_the_geometry_service_starts_without_the_libraries_that_only_planning_needs():
    script = (
        "import sys, tieback.geometry.server\n"
        "print(sorted({'scipy', 'numba', 'networkx'} & set(sys.modules)))"
    )
    output = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout
    assert output == "[]\n"
