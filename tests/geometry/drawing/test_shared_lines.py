"""Plans with shared lines whose best cost is known by hand. The station is at (4500, 2000)."""

import math
from dataclasses import replace

import pytest
from shapely import box

from tests.support.fields import (
    feature,
    line,
    local,
    make_study,
    meshed,
    plan_field,
    raster,
    wells_at,
)
from tests.support.shared_lines import (
    SIZES,
    km_by_size,
    lines,
    pad,
    searched,
    shared_field,
    shared_plan,
    site_to_site,
)
from tieback.geometry.intake.field import prepare_field
from tieback.graph.network.building import build_network
from tieback.model.errors import ImpossibleError
from tieback.model.plan import Work
from tieback.model.study import (
    LineKind,
    LineSettings,
    LineSize,
    PadSettings,
    Quota,
    RoutingSettings,
    SiteChoice,
)
from tieback.solver.design.construction.greedy import solve_greedily

PADS = PadSettings(radius=30, manifold=25)
BOTH_WAYS = pytest.mark.parametrize("rules", [lines, site_to_site])


def close(cost, share=1e-3):
    return pytest.approx(cost, rel=share)


def station(**attributes):
    return [feature((4500, 2000), id="S1", **attributes)]


@BOTH_WAYS
def test_one_pad_has_one_manifold_and_one_line(rules):
    plan = shared_plan(wells=pad("A", (500, 2000), 4), pads=PADS, flow_lines=rules())
    assert plan.cost == close(25 + 4 * 150)
    (manifold,) = plan.manifolds
    (corridor,) = plan.corridors
    assert (manifold.wells, manifold.flow, manifold.cost) == (4, 4, 25)
    assert (corridor.size_name, corridor.diameter_mm) == ("medium", 154)
    assert [(pipe.source, pipe.target) for pipe in plan.corridor_pipes] == [("Pad 1", "S1")]
    assert len(plan.pad_pipes) == 4


def test_two_pads_share_a_trunk_from_the_weighted_fermat_point():
    wells = pad("A", (500, 1000), 2) + pad("B", (500, 3000), 2)
    plan = shared_plan(wells=wells, pads=PADS, flow_lines=lines(junction=15))
    # The two branches at 100 a km balance the trunk at 150 where 2 * 100 * cos(angle) = 150.
    angle = math.acos(0.75)
    branches, trunk = 2 / math.sin(angle), 4 - 1 / math.tan(angle)
    assert plan.cost == close(2 * 25 + 15 + 100 * branches + 150 * trunk)
    (tee,) = plan.tees
    assert (tee.count, tee.flow, tee.cost) == (1, 4, 15)


def test_a_dear_tee_gives_way_to_a_junction_at_a_site():
    wells = wells_at((500, 1500), (500, 2500))
    plan = shared_plan(wells=wells, flow_lines=lines(junction=60))
    assert not plan.tees
    assert plan.cost == close(100 * (1 + math.hypot(4, 0.5)))


@BOTH_WAYS
@pytest.mark.parametrize(("rate", "size", "price"), [(5, "medium", 150), (5.01, "large", 260)])
def test_a_size_that_is_just_too_small_is_not_taken(rules, rate, size, price):
    plan = shared_plan(wells=wells_at((500, 2000), rate=rate), flow_lines=rules())
    assert km_by_size(plan) == {size: 4}
    assert plan.cost == close(4 * price)


@BOTH_WAYS
def test_two_lines_stay_apart_where_one_would_need_a_dear_size(rules):
    sizes = (LineSize(1, 100), LineSize(2, 500))
    plan = shared_plan(wells=wells_at((500, 1700), (500, 2300)), flow_lines=rules(sizes=sizes))
    assert plan.cost == close(200 * math.hypot(4, 0.3))
    assert [corridor.size_name for corridor in plan.corridors] == ["1", "1"]


def test_the_size_is_paid_on_top_of_the_other_prices():
    plan = shared_plan(
        wells=wells_at((500, 2000), rate=3),
        roads=[line((2000, -10), (2000, 4010))],
        flow_lines=lines(corridor_per_km=40, pipe_per_km=10, crossing=70),
    )
    assert plan.cost_breakdown.corridors == close(4 * 40)
    assert plan.cost_breakdown.pipes == close(4 * (30 + 150))
    assert plan.cost == close(4 * 220 + 70)


@BOTH_WAYS
def test_a_pad_with_more_than_the_largest_size_takes_a_second_line(rules):
    plan = shared_plan(wells=pad("A", (500, 2000), 12), pads=PADS, flow_lines=rules())
    assert sorted(corridor.flow for corridor in plan.corridors) == [2, 10]
    assert plan.cost == close(25 + 4 * (100 + 260), 0.005)


def test_a_second_line_shares_a_narrow_gap_with_the_first():
    walls = [feature(box(2000, -10, 3000, 1980)), feature(box(2000, 2020, 3000, 4010))]
    plan = shared_plan(wells=wells_at((500, 1700), (500, 2300), rate=7), obstacles=walls)
    assert sorted(corridor.flow for corridor in plan.corridors) == [7, 7]
    assert plan.cost == close(2 * 260 * (math.hypot(1.5, 0.28) + 2.5), 0.005)


@BOTH_WAYS
def test_wells_are_chosen_one_by_one_and_a_manifold_is_paid_once(rules):
    wells = pad("A", (500, 2000), 3, group="G", cost=10) + pad("B", (500, 3900), 3, group="G")
    plan = shared_plan(
        wells=wells, pads=PADS, well_groups={"G": Quota(count=2)}, flow_lines=rules()
    )
    assert [well.pad for well in plan.wells] == ["Pad 1", "Pad 1"]
    assert plan.cost == close(2 * 10 + 25 + 4 * 100)


def test_wells_of_a_pad_that_are_pinned_apart_leave_it_in_two_lines():
    study = make_study(
        flow_lines=lines(),
        stations=[*station(), feature((500, 3500), id="S2")],
        pads=PADS,
        wells=pad("A", (500, 2000), 2),
    )
    pins = {"A1": SiteChoice(station="S1"), "A2": SiteChoice(station="S2")}
    plan = searched(prepare_field(replace(study, wells=pins)))
    assert plan.cost == close(25 + 100 * (4 + 1.5))


def existing_line(size=5, last_size=5):
    """It runs along y = 2000 to the station, and is drawn backwards in its second half."""
    return [
        line((200, 2000), (3000, 2000), flow=3, size=size),
        line((3100, 2000), (3000, 2000), flow=3, size=last_size),
        line((4500, 2000), (3100, 2000), flow=3, size=size),
    ]


@BOTH_WAYS
def test_a_tie_in_says_where_it_is_and_how_full_the_line_becomes(rules):
    plan = shared_plan(
        wells=wells_at((1000, 3000)),
        pipelines=existing_line(size=8, last_size=5),
        flow_lines=rules(tie_in=40, pipe_per_km=7),
    )
    assert plan.cost == close(107 + 40, 0.02 if rules is site_to_site else 1e-3)
    (tie_in,) = plan.tie_ins
    assert (tie_in.target, tie_in.flow, tie_in.line_flow, tie_in.line_size) == ("S1", 1, 4, 5)
    assert tie_in.fullness == 0.8
    assert all(not c.size_name and not c.cost for c in plan.corridors if c.work is Work.REUSE)


def test_a_full_stretch_forbids_a_tie_in_before_it():
    plan = shared_plan(
        wells=wells_at((1000, 3000)),
        pipelines=existing_line(last_size=3),
        flow_lines=lines(tie_in=40),
    )
    new = [corridor for corridor in plan.corridors if corridor.work is not Work.REUSE]
    assert local(new[-1].line)[-1, 0] >= 3100
    assert plan.cost == close(100 * math.hypot(2.1, 1) + 40)


@BOTH_WAYS
def test_a_full_line_forbids_any_tie_in(rules):
    plan = shared_plan(
        wells=wells_at((1000, 3000)), pipelines=existing_line(3, 3), flow_lines=rules(tie_in=40)
    )
    assert not plan.tie_ins
    assert plan.cost == close(100 * math.hypot(3.5, 1))


def test_a_new_line_runs_beside_a_full_one_where_widening_is_cheap():
    plan = shared_plan(
        wells=wells_at((200, 2000)),
        pipelines=existing_line(3, 3),
        flow_lines=lines(corridor_per_km=200, widening_per_km=20),
    )
    assert {(c.work, c.size_name) for c in plan.corridors} == {(Work.WIDEN, "small")}
    assert plan.cost == close(4.3 * 120)


def test_a_line_that_ends_at_a_fence_can_be_tied_into():
    plan = shared_plan(
        wells=wells_at((1000, 3000)),
        stations=[feature(box(4450, 1950, 4550, 2050), id="S1")],
        pipelines=[line((200, 2000), (4450, 2000), flow=1, size=5)],
    )
    assert [tie_in.target for tie_in in plan.tie_ins] == ["S1"]
    assert plan.cost == close(100)


@BOTH_WAYS
def test_one_inlet_makes_lines_from_opposite_sides_join(rules):
    plan = shared_plan(
        wells=wells_at((1500, 2000), (3500, 2000)),
        stations=[feature((2500, 2000), id="S1", inlets=1)],
        flow_lines=rules(),
    )
    assert sum(pipe.target == "S1" for pipe in plan.pipes) == 1
    assert plan.cost == close(300 if rules is site_to_site else 200, 0.03)


@BOTH_WAYS
def test_too_few_inlets_are_named_as_the_cause(rules):
    wells = wells_at((500, 500), (500, 2000), (500, 3500), rate=8)
    with pytest.raises(ImpossibleError, match=r"too few inlets: S1 has 2 inlets.*at most 10"):
        shared_plan(wells=wells, stations=station(inlets=2), flow_lines=rules())


def test_whole_flows_that_fit_no_inlets_are_refused():
    wells = wells_at((500, 500), (500, 2000), (500, 3500), rate=6)
    with pytest.raises(ImpossibleError, match="inlets of S1"):
        shared_plan(wells=wells, stations=station(inlets=2), flow_lines=site_to_site())


def test_without_shared_lines_each_well_takes_an_inlet():
    with pytest.raises(ImpossibleError, match="S1 has 1 inlet, and each well needs one"):
        shared_plan(
            wells=wells_at((500, 500), (500, 2000)),
            stations=station(inlets=1),
            flow_lines=LineSettings(corridor_per_km=100),
        )


def test_a_well_beyond_the_largest_size_is_named():
    with pytest.raises(ImpossibleError, match=r"W1.*largest of flow_lines.sizes holds 10"):
        shared_plan(wells=wells_at((500, 2000), rate=11))


@pytest.mark.parametrize(
    ("attributes", "rate", "tier", "price"),
    [
        ({"status": "candidate"}, 3, 3, 500),
        ({"status": "candidate", "cost": 30}, 4, 9, 930),
        ({"capacity": 2}, 2, 2, 0),
        ({"capacity": 2, "load": 1}, 2, 3, 500),
        ({}, 1, 3, 500),
    ],
)
def test_a_station_pays_for_the_first_tier_that_holds_its_flow(attributes, rate, tier, price):
    stations = station(tiers="3: 500; 9: 900", **attributes)
    plan = shared_plan(wells=wells_at((500, 2000), rate=rate), stations=stations)
    assert [(s.tier, s.cost) for s in plan.stations] == [(tier, price)]
    assert sum(row.cost for row in plan.quantities) == close(plan.cost, 1e-9)


def test_a_further_station_is_used_where_the_next_tier_costs_more():
    plan = shared_plan(
        wells=wells_at((4000, 2000), (4500, 2500), rate=2),
        stations=[*station(capacity=2, tiers="9: 900"), feature((500, 2000), id="S2")],
        flow_lines=LineSettings(corridor_per_km=100),
    )
    assert plan.cost == close(100 * (3.5 + 0.5))


def test_transfer_lines_share_a_trunk_in_their_own_sizes():
    stations = [feature((500, 1000), id="S1"), feature((500, 3000), id="S2")]
    plan = shared_plan(
        wells=wells_at((400, 1000), (400, 3000), rate=2),
        stations=stations,
        plant=[feature((4500, 2000), id="P")],
        flow_lines=LineSettings(corridor_per_km=1000),
        transfer_lines=LineSettings(sizes=SIZES, junction=15),
    )
    angle = math.acos(0.75)
    transfer = 100 * 2 / math.sin(angle) + 150 * (4 - 1 / math.tan(angle))
    assert plan.cost == close(200 + transfer + 15)
    assert [tee.kind for tee in plan.tees] == [LineKind.TRANSFER]


@BOTH_WAYS
def test_a_transfer_beyond_the_largest_size_takes_a_second_line(rules):
    plan = shared_plan(
        wells=wells_at((400, 2000), rate=12),
        stations=[feature((500, 2000), id="S1")],
        plant=[feature((4500, 2000), id="P")],
        flow_lines=LineSettings(corridor_per_km=100),
        transfer_lines=rules(),
    )
    assert plan.cost == close(10 + 4 * (260 + 100), 0.005)


@pytest.mark.parametrize(
    ("zone", "factor"),
    [({"factor": 3}, 3), ({"pipe_per_km": 2}, 2), ({"mode": "absolute", "pipe_per_km": 0}, 1)],
)
def test_only_a_multiplicative_zone_changes_the_price_of_a_size(zone, factor):
    plan = shared_plan(zones=[feature(box(2000, -10, 3000, 4010), **zone)])
    assert plan.cost == close(100 * (3 + factor))


@BOTH_WAYS
def test_a_sized_line_goes_round_a_dear_zone_and_pays_a_cost_surface(rules):
    plan = shared_plan(
        zones=[feature(box(2000, 1700, 3000, 2900), factor=9)],
        cost_surface=raster(lambda x, y: 2.0),
        flow_lines=rules(),
    )
    assert plan.cost == close(200 * (2 * math.hypot(1.5, 0.3) + 1))


def test_a_shared_line_keeps_the_clearance_from_wells_that_it_only_passes():
    wells = [*pad("A", (500, 2000), 3), feature((2500, 2000), id="Old", status="existing")]
    plan = shared_plan(wells=wells, pads=PADS, routing=RoutingSettings(well_clearance=30))
    assert abs(local(plan.corridors[0].line)[:, 1] - 2000).max() >= 30
    assert plan.cost == close(25 + 4 * 150)


def test_the_greedy_method_strands_no_well_of_a_pad_behind_a_full_station():
    """Taken one by one, a well of each pad would head for the small station and fill it."""
    field = shared_field(
        wells=[*pad("A", (3500, 2000), 3), *pad("B", (3000, 2100), 3)],
        stations=[*station(capacity=4), feature((300, 300), id="S2")],
        pads=PADS,
    )
    plan, _ = plan_field(field, "greedy")
    assert sorted(built.inflow for built in plan.stations) == [3, 3]


def test_the_greedy_method_does_not_block_a_station_by_tying_its_first_flow_in():
    field = shared_field(
        wells=wells_at((4000, 1000), (4000, 3000), (4900, 2000)),
        plant=[feature((500, 2000), id="P")],
        pipelines=[line((4300, 2000), (500, 2000), kind="transfer", flow=1, size=2)],
        transfer_lines=lines(),
    )
    flows, _ = solve_greedily(build_network(meshed(field)).network, lambda: False)
    assert len(flows.routes) == 3
