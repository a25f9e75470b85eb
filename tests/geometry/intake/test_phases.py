import pytest

from tests.support.fields import feature, line, wells_at
from tests.support.files import write_study
from tieback.client import BadInputError
from tieback.model.plan import Work


@pytest.fixture
def study(client, tmp_path):
    """Wells in a row, 1 km apart. Its first phase builds the station and the nearest well."""
    study = write_study(
        tmp_path,
        "[well_groups]\nG = { count = 1 }",
        "corridor_per_km = 100\nwidening_per_km = 10",
        wells=wells_at((3500, 2000), (2500, 2000), (1500, 2000), (500, 2000), group="G"),
        stations=[feature((4500, 2000), id="S", status="candidate", cost=500, capacity=3)],
        roads=[line((0, 3000), (5000, 3000))],
    )
    client.plan(study).save(tmp_path / "first")
    return study


def test_a_field_is_planned_phase_by_phase(client, study, tmp_path):
    second = client.plan(study, overrides={"built": "first", "well_groups.G.count": 2})
    assert ([w.id for w in second.plan.wells], second.plan.new_stations) == (["W2"], [])
    assert {c.work for c in second.plan.corridors} == {Work.NEW, Work.WIDEN}
    assert (second.cost, second.plan.criteria.station_room) == (pytest.approx(110, rel=1e-3), 1)
    second.save(tmp_path / "second")

    overrides = {"built": ["first", "second"], "well_groups.G.count": 3}
    client.plan(study, overrides=overrides).save(tmp_path / "third")
    verdict = client.verify(study, tmp_path / "third", overrides=overrides)
    assert (verdict.faults, verdict.cost) == ((), pytest.approx(120, rel=1e-3))


def test_a_quota_that_is_met_leaves_nothing_to_build(client, study, tmp_path):
    result = client.plan(
        study, overrides={"built": "first", "access_roads.per_km": 1}, alternatives=2
    )
    result.save(tmp_path / "empty")
    assert (result.cost, result.plan.wells) == (0, ())


@pytest.mark.parametrize(
    ("built", "cause"),
    [(["first", "first"], "exist already"), ("nowhere", "built cannot be read"), (5, "holds 5")],
)
def test_a_phase_that_does_not_fit_is_refused(client, study, built, cause):
    with pytest.raises(BadInputError, match=cause):
        client.check(study, overrides={"built": built})
