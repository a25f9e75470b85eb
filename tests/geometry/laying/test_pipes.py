from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
import shapely
from shapely import LineString, box

from tests.support.fields import (
    ON_MESH,
    ORIGIN,
    feature,
    line,
    make_field,
    placed,
    plan_field,
    plan_for,
    prices,
    random_study,
    traced,
    wells_at,
)
from tests.support.seeds import partly_slow
from tieback.geometry.audit.audit import audit_plan
from tieback.geometry.drawing.drawing import draw_plan
from tieback.geometry.intake.field import prepare_field
from tieback.model.study import RoutingSettings

PAD = wells_at(*[(500, 2000)] * 5)


def gaps_at(plan, x):
    section = placed(LineString([(x, -100), (x, 4100)]))
    return np.diff(sorted((pipe.line & section).y for pipe in plan.pipes))


def crossings_by_shapely(plan):
    """Of each two pipes, but not where both end."""
    for one, other in combinations(plan.pipes, 2):
        common = (one.line & other.line) - (one.line.boundary & other.line.boundary)
        yield from (part for part in shapely.get_parts(common) if not part.is_empty)


@pytest.mark.parametrize("spacing", [0.3, 1, 6])
def test_pipes_run_side_by_side(spacing):
    plan = plan_for(wells=PAD, routing=RoutingSettings(pipe_spacing=spacing))
    assert gaps_at(plan, 2500) == pytest.approx([spacing] * 4)
    assert not list(crossings_by_shapely(plan))


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("routing", [RoutingSettings(), ON_MESH])
@pytest.mark.slow
def test_no_two_pipes_of_a_tree_cross(seed, routing):
    spots = np.random.default_rng(seed).uniform((0, 0), (5000, 4000), (30, 2))
    plan = plan_for(wells=wells_at(*map(tuple, spots)), routing=routing)
    assert len(plan.pipes) == 30
    assert plan.pipe_crossings == ()
    assert not list(crossings_by_shapely(plan))


@pytest.mark.parametrize(
    "given",
    [
        {"obstacles": [feature(box(2000, 1000, 3000, 3500))]},
        {"obstacles": [feature((2500, 2100), clearance=300)]},
        {"roads": [line((2500, 1700), (2500, 4010))]},
    ],
)
def test_a_bundle_moves_over_to_pass_a_corner(given):
    field = make_field(wells=PAD, **given)
    plan, warnings = draw_plan(field, [traced(field)[0]])
    (barrier,) = field.ground.obstacles + field.ground.roads
    assert plan.corridors[0].line.distance(barrier.shape) < 0.2
    assert not any(pipe.line.intersects(barrier.shape) for pipe in plan.pipes)
    assert warnings == []
    assert gaps_at(plan, 2500).min() > 0.99


def test_a_bundle_is_squeezed_through_a_gap_and_nowhere_else():
    walls = [feature(box(2400, -10, 2600, 1999)), feature(box(2400, 2001, 2600, 4010))]
    field = make_field(wells=PAD, obstacles=walls)
    plan, warnings = draw_plan(field, [traced(field)[0]])
    assert audit_plan(field, plan).faults == ()
    assert plan.pipe_crossings == ()
    assert "closer than pipe_spacing at (402" in warnings[0]
    assert gaps_at(plan, 1500) == pytest.approx([1] * 4, rel=0.01)


def crossed_field(rate):
    """A pipeline with room carries both wells, and each station can take one of them."""
    return make_field(
        wells=[feature((500, 1000), id="W1", rate=rate), feature((500, 3000), id="W2")],
        stations=[
            feature((4500, 3000), id="S1", capacity=rate),
            feature((4500, 1000), id="S2", capacity=1),
        ],
        pipelines=[line((1000, 2000), (4000, 2000), flow=0, size=9)],
        flow_lines=prices(corridor_per_km=1000),
    )


def test_a_crossing_that_cannot_be_avoided_is_marked_once():
    plan, _ = plan_field(crossed_field(rate=2))
    (mark,), (spot,) = plan.pipe_crossings, crossings_by_shapely(plan)
    assert (mark.first, mark.second) == ("W1", "W2")
    assert (mark.x, mark.y) == pytest.approx((spot.x, spot.y))


def test_like_pipes_swap_stations_rather_than_cross():
    crossed, _ = traced(crossed_field(rate=2))
    like = replace(
        crossed,
        wells=tuple(replace(well, rate=1) for well in crossed.wells),
        stations=tuple(replace(station, inflow=1) for station in crossed.stations),
        pipes=tuple(replace(pipe, flow=1) for pipe in crossed.pipes),
    )
    field = replace(
        crossed_field(rate=1), routing=replace(crossed_field(1).routing, straighten=False)
    )
    plan, _ = draw_plan(field, [like])
    assert [well.station for well in plan.wells] == ["S2", "S1"]
    assert plan.pipe_crossings == ()
    assert audit_plan(field, plan).faults == ()


@pytest.mark.parametrize("seed", partly_slow(range(12), quick_every=3))
def test_every_crossing_on_a_cluttered_field_is_marked(seed):
    routing = RoutingSettings(straighten=seed < 6, pipe_spacing=1 + seed % 2 * 4)
    plan, _ = plan_field(prepare_field(random_study(seed, routing=routing)))
    spots = list(crossings_by_shapely(plan))
    assert len(spots) == len(plan.pipe_crossings)
    marks = shapely.multipoints(np.array([(c.x, c.y) for c in plan.pipe_crossings]).reshape(-1, 2))
    assert all(spot.distance(marks) < 1e-3 for spot in spots)


def rerouted(plan, *via):
    pipe = plan.pipes[0]
    xy = [pipe.line.coords[0], *(ORIGIN + spot for spot in via), pipe.line.coords[-1]]
    return replace(plan, pipes=(replace(pipe, line=LineString(xy)), *plan.pipes[1:]))


@pytest.mark.parametrize(
    ("spoil", "given", "fault"),
    [
        (lambda p: rerouted(p, (2500, 2100)), {}, "leaves the corridors"),
        (lambda p: rerouted(p, (1000, 1995), (4000, 2005)), {}, "meet unmarked"),
        (lambda p: rerouted(p), {}, "on top of each other"),
        (
            lambda p: p,
            {"obstacles": [feature(box(2000, 2001.5, 3000, 2500))]},
            "A pipe enters an obstacle",
        ),
        (lambda p: p, {"roads": [line((2500, 2001.5), (2500, 3000))]}, "crosses a road"),
        (
            lambda p: p,
            {"routing": RoutingSettings(pipe_spacing=2)},
            "1.00 m apart, and pipe_spacing is 2",
        ),
    ],
)
def test_verify_finds_badly_laid_pipes(spoil, given, fault):
    plan = spoil(plan_for(wells=PAD))
    assert fault in " ".join(audit_plan(make_field(wells=PAD, **given), plan).faults)


def test_verify_finds_a_mark_without_a_crossing():
    field = crossed_field(rate=2)
    plan, _ = plan_field(field)
    faults = audit_plan(field, replace(plan, pipe_crossings=plan.pipe_crossings * 2)).faults
    assert "marks 2 pipe crossings, but has 1" in " ".join(faults)
