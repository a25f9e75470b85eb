from dataclasses import replace

import numpy as np
import pytest
from shapely import box

from tests.support.fields import (
    ORIGIN,
    feature,
    line,
    make_field,
    plan_field,
    prices,
    random_study,
    raster,
    wells_at,
)
from tieback.geometry.intake.field import prepare_field
from tieback.geometry.meshing import levels
from tieback.geometry.meshing.mesh import build_coarse_mesh, build_mesh
from tieback.geometry.meshing.reuse import for_mesh
from tieback.geometry.primitives.tiling import tile, tile_around
from tieback.graph.network.building import build_network
from tieback.model.errors import ImpossibleError
from tieback.model.mesh import MeshedField
from tieback.model.study import RoutingSettings, TerrainSettings, Tiling


@pytest.fixture
def coarse_at_any_size(monkeypatch):
    monkeypatch.setattr(levels, "_LEAST_COARSE_CELLS", 60)


def network_on(field, mesh):
    return build_network(MeshedField(field.sites, field.rules, mesh)).network


def local_xy(mesh):
    return np.column_stack([mesh.node_x, mesh.node_y]) - ORIGIN


def test_only_a_large_mesh_has_a_coarse_level():
    assert build_coarse_mesh(make_field(cell_size=60)) is None
    field = make_field(cell_size=50)
    coarse, whole = build_coarse_mesh(field), build_mesh(field)
    assert (coarse.cells, whole.cells) == pytest.approx((2000, 9240), rel=0.1)
    assert (whole.coarse_nodes, whole.coarse_edges) == (len(coarse.node_x), len(coarse.edge_tail))


@pytest.mark.usefixtures("coarse_at_any_size")
@pytest.mark.parametrize("pipeline_crossing", [0, 40])
@pytest.mark.parametrize("seed", range(6))
def test_the_coarse_levels_network_is_the_coarse_arcs_of_the_whole(seed, pipeline_crossing):
    study = random_study(seed)
    lines = replace(study.flow_lines, pipeline_crossing=pipeline_crossing)
    field = prepare_field(replace(study, flow_lines=lines, mesh=replace(study.mesh, cell_size=200)))
    coarse = network_on(field, build_coarse_mesh(field))
    whole = network_on(field, build_mesh(field))
    arcs = whole.coarse_arcs
    assert coarse.arcs == len(arcs) < whole.arcs

    # The two have the same graph if the nodes at the ends of their arcs pair up one to one.
    own_nodes = np.concatenate([coarse.arc_tail, coarse.arc_head, coarse.source_node])
    same_nodes = np.concatenate([whole.arc_tail[arcs], whole.arc_head[arcs], whole.source_node])
    assert len(set(zip(own_nodes, same_nodes, strict=True))) == len(set(own_nodes))
    assert len(set(own_nodes)) == len(set(same_nodes))
    steps = np.isin(whole.step_arc, arcs)
    assert (coarse.step_capacity == whole.step_capacity[steps]).all()
    assert coarse.step_charge == pytest.approx(whole.step_charge[steps])
    assert coarse.arc_unit_cost == pytest.approx(whole.arc_unit_cost[arcs])
    assert (coarse.most_modules == whole.most_modules[arcs]).all()


@pytest.mark.usefixtures("coarse_at_any_size")
@pytest.mark.parametrize("seed", range(3))
def test_a_plan_that_changes_between_levels_passes_the_audit(seed):
    study = random_study(seed)
    field = prepare_field(replace(study, mesh=replace(study.mesh, cell_size=200)))
    plan, on_mesh = plan_field(field, "auto", iterations=500)
    assert 0 < plan.cost <= on_mesh


@pytest.mark.usefixtures("coarse_at_any_size")
def test_a_gap_with_room_for_one_corridor_does_not_get_one_on_each_level():
    wall = [feature(box(2000, -9, 3000, 1996)), feature(box(2000, 2004, 3000, 4009))]
    field = make_field(
        cell_size=200,
        wells=wells_at((500, 1500), (500, 2500)),
        obstacles=wall,
        flow_lines=prices(max_flow=1),
        routing=RoutingSettings(corridor_spacing=20),
    )
    assert build_mesh(field).coarse_edges
    with pytest.raises(ImpossibleError):
        plan_field(field)


@pytest.mark.usefixtures("coarse_at_any_size")
def test_the_coarse_level_hops_straight_from_one_line_to_the_next():
    lines = [line((200, y), (4800, y), kind="flow", flow=0, size=2) for y in (1000, 1060)]
    mesh = build_coarse_mesh(make_field(cell_size=100, pipelines=lines))
    xy = local_xy(mesh)
    tails, heads = xy[mesh.edge_tail], xy[mesh.edge_head]
    is_hop = np.isclose(tails[:, 1] + heads[:, 1], 2060) & np.isclose(tails[:, 0], heads[:, 0])
    assert is_hop.sum() >= 4600 / 700


def winding_valley(x, y):
    """Level ground, but for a mountain range that only a valley 200 m wide leads through."""
    from_floor = np.abs(y - 2000 - 500 * np.sin(x / 300)) / np.hypot(1, np.cos(x / 300) * 5 / 3)
    return np.minimum((from_floor - 100).clip(0), (1000 - np.abs(x - 2500)).clip(0)) * (
        1.5 + np.sin(x / 30) / 2
    )


def test_a_valley_narrower_than_a_cell_is_found(monkeypatch):
    field = make_field(
        cell_size=400, elevation=raster(winding_valley, 20), terrain=TerrainSettings(max_slope=10)
    )
    plan, _ = plan_field(field)
    assert 4000 < sum(corridor.line.length for corridor in plan.corridors) < 5500
    monkeypatch.setattr(levels, "_MOST_REFINED_CELLS", 0)
    with pytest.raises(ImpossibleError):
        plan_field(field)


def test_only_the_ground_whose_cost_varies_is_refined():
    plain = build_mesh(make_field())
    surface = raster(lambda x, y: np.where(x > 4000, 2 + np.sin(y / 40), 2))
    added = local_xy(build_mesh(make_field(cost_surface=surface)))[len(plain.node_x) :]
    assert len(added) > 500
    assert added[:, 0].min() > 3500
    assert len(build_mesh(make_field(cost_surface=raster(lambda *_: 2))).node_x) == len(
        plain.node_x
    )


def test_heights_without_a_rule_for_slopes_refine_nothing():
    field = make_field(elevation=raster(winding_valley))
    assert len(build_mesh(field).node_x) == len(build_mesh(make_field()).node_x)
    assert for_mesh(field).ground.terrain is None


def test_a_terrain_that_refines_the_mesh_is_part_of_its_key():
    def key(max_slope):
        terrain = TerrainSettings(max_slope=max_slope)
        return for_mesh(make_field(elevation=raster(winding_valley), terrain=terrain))

    assert key(10) != key(20)


def test_with_too_much_rough_ground_the_way_to_the_station_is_refined(monkeypatch):
    monkeypatch.setattr(levels, "_MOST_REFINED_CELLS", 50)
    surface = raster(lambda x, y: 2 + np.sin(x / 40) * np.sin(y / 55))
    first_added = len(build_mesh(make_field()).node_x)
    added = local_xy(build_mesh(make_field(cost_surface=surface)))[first_added:]
    assert np.abs(added[:, 1] - 2000).max() < 600
    assert np.ptp(added[:, 0]) > 4000


@pytest.mark.parametrize(("spacing", "is_refined"), [(100, True), (5, False), (600, False)])
def test_a_cluster_of_wells_is_refined_but_not_a_pad(spacing, is_refined):
    wells = wells_at(*((1010 + spacing * i, 1010 + spacing * j) for i in (0, 1, 2) for j in (0, 1)))
    added = len(build_mesh(make_field(wells=wells)).node_x) - len(build_mesh(make_field()).node_x)
    assert (added > len(wells)) == is_refined


@pytest.mark.parametrize("tiling", list(Tiling))
def test_the_cells_around_places_are_those_of_the_whole_tiling(tiling):
    bounds, places = (0, 0, 3000, 2000), np.array([[700.0, 800.0], [900.0, 850.0], [2500.0, 400.0]])
    whole = tile(bounds, tiling, 90)
    is_near = np.linalg.norm(whole.mean(axis=1)[:, None] - places, axis=2).min(axis=1) <= 270
    around = tile_around(bounds, tiling, 90, places, 270)
    assert sorted(around.tolist()) == sorted(whole[is_near].tolist())
