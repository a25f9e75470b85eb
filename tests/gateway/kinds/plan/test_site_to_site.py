import pytest

from tests.support.fields import feature, wells_at
from tests.support.files import write_study


@pytest.mark.slow
def test_with_no_inlet_to_spare_tees_still_give_a_cheaper_plan(client, tmp_path):
    """Forty wells fill all eight lines that the station can take."""
    spots = [(400 + 560 * x + 37 * y, 500 + 700 * y + 23 * x) for x in range(8) for y in range(5)]
    study = write_study(
        tmp_path,
        prices="sizes = [{ up_to = 2, per_km = 100 }, { up_to = 5, per_km = 140 }]",
        wells=wells_at(*spots),
        stations=[feature((2450, 2330), id="S", inlets=8)],
    )
    options = {"iterations": 6000, "threads": 1, "time_limit": 25}
    at_sites = client.plan(study, overrides={"flow_lines.junctions": "sites"}, **options)
    anywhere = client.plan(study, **options)
    assert anywhere.plan.tees
    assert anywhere.cost < at_sites.cost
    anywhere.save(tmp_path / "plan")
    assert not client.verify(study, tmp_path / "plan").faults
