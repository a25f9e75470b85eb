from dataclasses import replace

import pytest
from shapely import box
from shapely.affinity import translate

from tests.support.fields import ON_MESH, feature, line, make_field, plan_field, prices, raster
from tieback.geometry.audit.audit import audit_plan
from tieback.model.plan import Work
from tieback.model.study import Quota, TerrainSettings, Tier

GIVEN = {
    "wells": [feature((500, 2000), id="W1", rate=2, group="A")],
    "stations": [feature((4000, 2000), id="S1")],
    "plant": [feature((2000, 2000), id="P")],
    "well_groups": {"A": Quota(1)},
    "transfer_lines": prices(),
    "routing": ON_MESH,
}


@pytest.fixture(scope="module")
def plan():
    return plan_field(make_field(**GIVEN))[0]


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"obstacles": [feature(box(1000, 1000, 1200, 3000))]}, "enters an obstacle"),
        ({"obstacles": [line((1000, 1000), (1000, 3000))]}, "enters an obstacle"),
        (
            {"boundary": [feature(box(0, 0, 1000, 4000) | box(1200, 0, 5000, 4000))]},
            "leaves the boundary",
        ),
        ({"roads": [line((1000, 0), (1000, 4000))]}, "lists 0 crossings"),
        ({"flow_lines": prices(max_flow=1)}, "carries 2, and has room for 1"),
        ({"flow_lines": prices(pipe_per_km=11)}, "states a cost of"),
        (
            {
                "roads": [line((1000, 0), (1000, 4000))],
                "flow_lines": prices(crossing=0, crossing_tiers=(Tier(5, 1),)),
            },
            "beyond its last tier",
        ),
        (
            {"elevation": raster(lambda x, y: x / 5), "terrain": TerrainSettings(10)},
            "steeper than max_slope",
        ),
        ({"cost_surface": raster(lambda x, y: 1.1)}, "states a cost of"),
        ({"share_corridors": False}, "A flow and a transfer corridor overlap"),
        (
            {"stations": [feature((4000, 2000), id="S1", capacity=3, load=2)]},
            "over its capacity by 1",
        ),
        ({"stations": [feature((4000, 2010), id="S1")]}, "10.0 m from its place"),
        ({"stations": [feature((4000, 2000), id="S2")]}, "S1 is not one that the study offers"),
        ({"wells": [*GIVEN["wells"], feature((9, 9), id="W2")]}, "W2 must be built"),
        ({"wells": [feature((500, 2000), id="W1", group="A")]}, "W1 has another rate"),
        ({"well_groups": {"A": Quota(2)}}, "has 1 of its 2 sites built"),
        ({"well_groups": {"A": Quota(0, 2.5)}}, "has a flow of 2, not 2.5"),
    ],
)
def test_a_plan_fails_under_stricter_rules(plan, change, fault):
    assert fault in " ".join(audit_plan(make_field(**GIVEN | change), plan).faults)


@pytest.mark.parametrize(
    ("layer", "spoil", "fault"),
    [
        ("corridors", lambda c: [], "ends at"),
        ("corridors", lambda c: [c, c], "Two corridors overlap"),
        ("corridors", lambda c: [replace(c, line=c.line.reverse())], "comes from nowhere"),
        ("corridors", lambda c: [replace(c, work=Work.REUSE)], "leaves the existing pipelines"),
        ("corridors", lambda c: [replace(c, cost=1.0)], "do not add up"),
        ("stations", lambda s: [replace(s, via_existing=1.0)], "overloads its existing"),
        ("wells", lambda w: [w, w], "in the plan 2 times"),
        ("quantities", lambda q: [replace(q, count=2)], "quantities of wells"),
        ("quantities", lambda q: [], "quantities of wells"),
        ("pipes", lambda p: [], "through one pipe"),
        ("pipes", lambda p: [replace(p, line=translate(p.line, 0, 9))], "does not join"),
    ],
)
def test_a_spoilt_plan_fails(plan, layer, spoil, fault):
    first, *rest = getattr(plan, layer)
    spoilt = replace(plan, **{layer: (*spoil(first), *rest)})
    assert fault in " ".join(audit_plan(make_field(**GIVEN), spoilt).faults)


def test_a_reused_corridor_must_have_room():
    plan, _ = plan_field(make_field(pipelines=[line((500, 2000), (4500, 2000), size=2)]))
    full = make_field(pipelines=[line((500, 2000), (4500, 2000), size=1.5)])
    assert "has room for 0.5" in " ".join(audit_plan(full, plan).faults)
