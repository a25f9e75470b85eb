"""No pipe runs through another well's wellhead."""

from dataclasses import replace

import numpy as np
import pytest
import shapely
from shapely import box

from tests.support.fields import feature, line, make_field, plan_field, prices, random_study, traced
from tests.support.seeds import partly_slow
from tieback.geometry.audit.audit import audit_plan
from tieback.geometry.drawing.drawing import draw_plan
from tieback.geometry.intake.field import prepare_field
from tieback.model.errors import BadInputError
from tieback.model.study import RoutingSettings, Survival


def row(apart=8, angle=0, count=6):
    step = apart * np.array([np.cos(np.radians(angle)), np.sin(np.radians(angle))])
    return [feature(tuple((500, 2000) + n * step), id=f"W{n}") for n in range(count)]


def closest_pass(plan, wells=None):
    return min(
        pipe.line.distance(shapely.Point(well.x, well.y))
        for well in wells or plan.wells
        for pipe in plan.pipes
        if pipe.source != well.id
    )


def keeping(clearance):
    return RoutingSettings(well_clearance=clearance)


@pytest.mark.parametrize("angle", [0, 40, 90, 180])
@pytest.mark.parametrize(("apart", "clearance", "least"), [(8, 5, 5), (30, 10, 10), (8, 10, 7.2)])
def test_the_corridor_passes_beside_a_row(apart, clearance, least, angle):
    wells = row(apart, angle)
    plain, _ = plan_field(make_field(wells=wells))
    plan, _ = plan_field(make_field(wells=wells, routing=keeping(clearance)))
    assert closest_pass(plan) >= least - 0.05
    # Each well needs a spur, about as long as the clearance and the width of the pipes.
    assert plan.cost <= plain.cost + 6 * (clearance + 6) * 0.11 * 2


# Across the way to the station, the row has a junction between two wells, and less room.
@pytest.mark.parametrize(("angle", "least"), [(0, 2.5), (20, 2.5), (90, 1)])
def test_without_the_key_pipes_step_aside_and_the_cost_stays(angle, least):
    plan, _ = plan_field(make_field(wells=row(angle=angle)))
    through, _ = plan_field(make_field(wells=row(angle=angle), routing=keeping(0)))
    assert closest_pass(plan) > least
    assert plan.cost == through.cost


def test_an_existing_well_is_passed_too():
    wells = [feature((500, 2000), id="W"), feature((2500, 2000), id="Old", status="existing")]
    field = make_field(wells=wells, routing=keeping(25))
    plan, _ = plan_field(field)
    assert 25 <= closest_pass(plan, field.sites.existing_wells) < 30


def test_verify_checks_the_clearance_only_if_the_study_sets_it():
    field = make_field(wells=row(apart=30))
    plan, _ = plan_field(field)
    strict = replace(field, routing=replace(field.routing, well_clearance=10))
    faults = audit_plan(strict, plan).faults
    assert len([fault for fault in faults if "and well_clearance is 10" in fault]) == 5


def test_a_wellhead_in_a_narrow_pass_is_named_and_the_others_are_cleared():
    walls = [feature(box(2300, 0, 2700, 1996)), feature(box(2300, 2004, 2700, 4000))]
    wells = [*row(apart=30, count=3), feature((2500, 2000), id="Tight")]
    field = make_field(wells=wells, obstacles=walls, routing=keeping(10))
    plan, warnings = draw_plan(field, [traced(field)[0]])
    (fault,) = audit_plan(field, plan).faults
    assert "from well Tight at (402500, 2502000)" in fault
    assert f"{fault} No room was found to mend this." in warnings


def test_a_pipe_may_stay_in_an_existing_corridor_beside_a_wellhead():
    wells = [feature((500, 2000), id="W"), feature((2500, 2002), id="Old", status="existing")]
    pipeline = line((500, 2000), (4500, 2000), flow=1, size=5)
    plan, _ = plan_field(make_field(wells=wells, pipelines=[pipeline], routing=keeping(10)))
    assert plan.cost == pytest.approx(40, rel=0.01)


def test_a_well_beside_its_station_and_a_full_corridor():
    wells = [*row(count=12), feature((4494, 2000), id="Near")]
    plan_field(make_field(wells=wells, flow_lines=prices(max_flow=5), routing=keeping(5)))


@pytest.mark.parametrize("seed", partly_slow(range(0, 12, 2), quick_every=3))
def test_cluttered_fields_keep_it(seed):
    plan_field(prepare_field(random_study(seed, routing=keeping(15))))


@pytest.mark.parametrize(
    "given",
    [
        {"routing": RoutingSettings(straighten=False, well_clearance=5)},
        {"routing": keeping(5), "survival": Survival()},
    ],
)
def test_it_is_refused_where_no_corridor_may_move(given):
    with pytest.raises(BadInputError, match="well_clearance cannot be kept with"):
        make_field(**given)
