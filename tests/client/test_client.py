import psutil
import pytest

from tieback.client import BadInputError, Client, Interrupted


def test_a_private_client_plans_and_leaves_no_process(example, tmp_path):
    before, events = set(psutil.Process().children(recursive=True)), []
    with Client() as client:
        result = client.plan(example, method="greedy", on_progress=events.append)
        result.save(tmp_path / "plan")
        assert client.verify(example, tmp_path / "plan").faults == ()
        started = set(psutil.Process().children(recursive=True)) - before
    assert len(started) >= 4
    assert not any(process.is_running() for process in started)
    assert events[-1].cost == result.mesh.cost


def test_ctrl_c_hands_over_the_best_plan_so_far(client, example):
    def interrupt(event):
        if event.cost:
            raise KeyboardInterrupt

    with pytest.raises(Interrupted) as caught:
        client.plan(example, time_limit=200, iterations=10**12, on_progress=interrupt)
    assert len(caught.value.result.plan.wells) == 10


def test_problems_in_files_and_in_values_are_told_together(client, example):
    changes = {"mesh.size": 1, "layers.stations": "nowhere.csv", "flow_lines.crossing": -1}
    with pytest.raises(BadInputError) as caught:
        client.check(example, overrides=changes)
    assert sorted(problem.key for problem in caught.value.problems) == sorted(changes)


def test_an_unknown_method_is_bad_input(client, example):
    with pytest.raises(BadInputError, match="Did you mean 'greedy'"):
        client.submit(example, method="greed")
