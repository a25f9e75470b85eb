from dataclasses import replace

import pytest

from tests.support.fields import feature, make_study, plan_field, random_study, wells_at
from tieback.geometry.audit.audit import audit_plan
from tieback.geometry.intake.field import prepare_field
from tieback.model.errors import BadInputError, ImpossibleError
from tieback.model.study import Quota, SiteChoice

FORCE, FORBID = SiteChoice(build=True), SiteChoice(build=False)


def field_with(wells=None, stations=None, count=1):
    field = {
        "wells": wells_at((4000, 2000), (3000, 2000), (500, 2000), group="G"),
        "stations": [
            feature((4500, 2000), id="Near", capacity=2),
            feature((500, 500), id="Far", status="candidate", cost=900, capacity=1),
        ],
        "well_groups": {"G": Quota(count)},
    }
    return prepare_field(
        replace(make_study(cell_size=1000, **field), wells=wells or {}, stations=stations or {})
    )


@pytest.mark.parametrize("method", ["greedy", "auto", "milp"])
@pytest.mark.parametrize(
    ("wells", "stations", "routes", "built"),
    [
        ({}, {}, {"W1": "Near"}, []),
        ({"W1": FORBID}, {}, {"W2": "Near"}, []),
        ({"W1": SiteChoice(cost=999)}, {}, {"W2": "Near"}, []),
        ({"W3": FORCE}, {}, {"W3": "Near"}, []),
        ({"W1": SiteChoice(station="Far")}, {}, {"W1": "Far"}, ["Far"]),
        ({}, {"Far": FORCE}, {"W1": "Near"}, ["Far"]),
        ({}, {"Near": FORBID}, {"W3": "Far"}, ["Far"]),
    ],
)
def test_a_plan_obeys_and_one_that_does_not_is_faulty(method, wells, stations, routes, built):
    field = field_with(wells, stations)
    plan, _ = plan_field(field, method)
    assert {well.id: well.station for well in plan.wells} == routes
    assert [station.id for station in plan.new_stations] == built
    if method == "greedy" and (wells or stations):
        assert audit_plan(field, plan_field(field_with())[0]).faults


@pytest.mark.parametrize("seed", range(3))
def test_pins_hold_on_a_cluttered_field(seed):
    pins = {f"W{n}": SiteChoice(station=f"S{n % 3}") for n in range(4)}
    plan, _ = plan_field(
        prepare_field(replace(random_study(seed), wells=pins)), "auto", iterations=300
    )
    assert [w.station for w in plan.wells if w.id in pins] == ["S0", "S1", "S2", "S0"]


def test_pins_that_overfill_a_station_are_impossible():
    with pytest.raises(ImpossibleError, match="W1, W2 must go to station Far"):
        plan_field(field_with(dict.fromkeys(("W1", "W2"), SiteChoice(station="Far"))))


@pytest.mark.parametrize(
    ("wells", "stations", "cause"),
    [
        ({"W11": FORCE}, {}, "wells.W11 is no candidate well. Did you mean 'W1'"),
        ({"W1": SiteChoice(station="far")}, {}, "Did you mean 'Far'"),
        ({"W1": SiteChoice(station="Far")}, {"Far": FORBID}, "build = false"),
        ({"W1": SiteChoice(cost=-1)}, {}, "wells.W1.cost is -1"),
        (dict.fromkeys(("W1", "W2", "W3"), FORBID), {}, "nothing to plan"),
    ],
)
def test_a_choice_that_makes_no_sense_is_refused(wells, stations, cause):
    with pytest.raises(BadInputError, match=cause):
        field_with(wells, stations)
