"""The price of crossing an existing line steers the mesh's plan and the straightener alike."""

import math
from dataclasses import replace

import pytest

from tests.support.fields import (
    ON_MESH,
    feature,
    line,
    make_field,
    plan_field,
    prices,
    random_study,
    traced,
    wells_at,
)
from tests.support.networks import findings_of
from tests.support.seeds import partly_slow
from tieback.geometry.audit.audit import audit_plan
from tieback.geometry.drawing.drawing import draw_plan
from tieback.geometry.intake.field import prepare_field
from tieback.geometry.meshing.mesh import build_mesh
from tieback.geometry.plans.pricing import price_plan
from tieback.graph.network.arcs import NO_EDGE
from tieback.graph.network.building import build_network
from tieback.graph.network.corridors import trace_plan
from tieback.model.mesh import MeshedField
from tieback.model.plan import Work

# From the well to the station is 4 km, at 110 for each. Round the line's end it is 5 km.
STRAIGHT, ROUND_THE_END = 440, 110 * 2 * math.hypot(2, 1.5)


def field_with(price, *lines, widening=10_000, **given):
    rules = prices(pipeline_crossing=price, widening_per_km=widening)
    return make_field(pipelines=list(lines), flow_lines=rules, **given)


@pytest.mark.parametrize("kind", ["flow", "transfer"])
@pytest.mark.parametrize(
    ("price", "count", "cost"),
    [(0, 1, STRAIGHT), (100, 1, STRAIGHT + 100), (120, 0, ROUND_THE_END), (900, 0, ROUND_THE_END)],
)
def test_a_detour_round_the_end_of_a_line_pays_only_above_its_cost(kind, price, count, cost):
    plan, _ = plan_field(field_with(price, line((2500, -50), (2500, 3500), kind=kind)))
    assert (len(plan.pipeline_crossings), plan.cost) == (count, pytest.approx(cost, rel=1e-3))
    assert plan.cost_breakdown.pipeline_crossings == count * price


@pytest.mark.parametrize("cell_size", [60, 250])
def test_no_tap_lets_the_mesh_across_for_nothing(cell_size):
    wall = line((2500, -50), (2500, 4050))
    given = {"routing": ON_MESH, "cell_size": cell_size}
    _, free = plan_field(field_with(0, wall, **given))
    plan, paid = plan_field(field_with(70, wall, **given))
    assert (paid, plan.cost) == pytest.approx((free + 70, free + 70))


@pytest.mark.parametrize("cell_size", [60, 250])
def test_a_line_with_room_is_either_paid_for_or_truly_reused(cell_size):
    field = field_with(500, line((2500, -50), (2500, 4050), size=5), cell_size=cell_size)
    on_mesh, cost = traced(field)
    assert price_plan(field, on_mesh).cost == pytest.approx(cost)
    plan, _ = plan_field(field)
    assert sum(c.line.length for c in plan.corridors if c.work is Work.REUSE) > 500
    assert not plan.pipeline_crossings


@pytest.mark.parametrize("y", [500, 3500])
def test_a_line_is_joined_for_free_from_either_side(y):
    trunk = line((500, 2000), (4500, 2000), size=5)
    given = {"wells": wells_at((2000, y))}
    free, free_on_mesh = plan_field(field_with(0, trunk, **given))
    plan, on_mesh = plan_field(field_with(900, trunk, **given))
    assert (plan.cost, on_mesh) == pytest.approx((free.cost, free_on_mesh), rel=0.03)
    assert not plan.pipeline_crossings


def test_two_wells_share_one_crossing():
    wells = wells_at((1500, 500), (1500, 3500))
    wall = line((2000, -50), (2000, 4050), kind="transfer")
    plan, _ = plan_field(field_with(300, wall, wells=wells))
    assert [crossing.flow for crossing in plan.pipeline_crossings] == [2]


def test_each_kind_of_new_line_pays_its_own_price():
    walls = [line((x, -50), (x, 4050)) for x in (1000, 3000, 3500)]
    plan, _ = plan_field(
        field_with(
            7,
            *walls,
            stations=[feature((2000, 2000), id="S")],
            plant=[feature((4500, 2000), id="P")],
            transfer_lines=prices(pipeline_crossing=20),
        )
    )
    rows = [(q.kind, q.count, q.cost) for q in plan.quantities if q.item == "pipeline crossings"]
    assert rows == [("flow", 1, 7), ("transfer", 2, 40)]
    assert sum(row.cost for row in plan.quantities) == pytest.approx(plan.cost)
    assert plan.cost == pytest.approx(STRAIGHT + 47, rel=1e-4)


@pytest.mark.parametrize("seed", partly_slow(range(6), quick_every=3))
def test_the_mesh_never_overcharges_on_cluttered_fields(seed):
    field = prepare_field(random_study(seed))
    rules = {
        kind: replace(getattr(field.rules, kind), pipeline_crossing=45.0)
        for kind in ("flow_lines", "transfer_lines")
    }
    field = replace(field, rules=replace(field.rules, **rules))
    mesh = build_mesh(field)
    built = build_network(MeshedField(field.sites, field.rules, mesh))
    flows = [finding.flows for finding in findings_of(built.network, "greedy") if finding.flows][-1]
    arcs = flows.arcs[flows.arcs >= len(field.sites.stations)]  # the first build the stations
    edges = built.arcs.edge[arcs]
    at_nodes = built.network.step_charge[built.network.step_start[arcs[edges == NO_EDGE]]].sum()
    charged = at_nodes + 45 * mesh.lines_crossed()[edges[edges != NO_EDGE]].sum()
    on_mesh = trace_plan(built, flows)
    # Were the mesh to charge more than is due, its bound would not hold.
    assert charged <= price_plan(field, on_mesh).cost_breakdown.pipeline_crossings
    assert not audit_plan(field, draw_plan(field, [on_mesh])[0]).faults
