import json
import math
from dataclasses import replace

import numpy as np
import pytest
import shapely
from pyproj import Transformer
from scipy.spatial.distance import pdist
from shapely import Point, Polygon, box

from tests.support.fields import (
    ORIGIN,
    feature,
    line,
    make_field,
    make_study,
    placed,
    plan_for,
    prices,
)
from tieback.geometry.intake.field import prepare_field
from tieback.model.errors import BadInputError
from tieback.model.study import Feature, Layer, LayerRole, Quota


def problems_of(study):
    with pytest.raises(BadInputError) as caught:
        prepare_field(study)
    return [problem.message for problem in caught.value.problems]


def with_wells_in(crs, study_crs=""):
    """The usual study with its well given in another system, and the rest in their own."""
    study = make_study()
    xy = Transformer.from_crs(study.crs, crs, always_xy=True).transform(
        *ORIGIN + np.array([500, 2000])
    )
    wells = Layer(LayerRole.WELLS, "wells", crs, (Feature(Point(xy).wkb),))
    others = [replace(layer, crs=study.crs) for layer in study.layers[1:]]
    return replace(study, crs=study_crs, layers=(wells, *others))


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (
            {"wells": [feature((1, 1), id="A", rate="fast")]},
            "wells.gpkg, feature 1 (A): rate is 'fast'",
        ),
        ({"wells": [feature((1, 1), rate=0)]}, "rate is 0. Give a number above 0"),
        ({"wells": [feature((1, 1), rate="nan")]}, "rate is 'nan'"),
        ({"wells": [feature((1, 1), cost=-1)]}, "cost is -1"),
        ({"wells": [feature((1, 1), status="canditate")]}, "Did you mean 'candidate'?"),
        (
            {"wells": [feature((1, 1), id="A"), feature((2, 2), id="A")]},
            "duplicate of wells.gpkg, feature 1",
        ),
        ({"wells": [feature(None, id="A")]}, "(A): it has no position"),
        ({"wells": [line((0, 0), (1, 1))]}, "it is a line, but this layer takes points"),
        ({"wells": [feature((-9, 1))]}, "outside the boundary"),
        ({"wells": [feature((1, 1), status="existing")]}, "existing wells only"),
        (
            {"obstacles": [feature((510, 2000), clearance=20)]},
            "(W1): it lies at (400500, 2502000), inside an obstacle",
        ),
        ({"stations": None}, "layers.stations is missing"),
        ({"plant": []}, "layers.plant holds no feature"),
        ({"plant": [feature((1, 1)), feature((2, 2))]}, "second plant"),
        ({"pipelines": [line((0, 0), (9, 9), flow=3, size=2)]}, "more than its size"),
        (
            {"pipelines": [line((0, 0), (9, 9), kind="transfer", station="s1", spare=1)]},
            "Did you mean 'S1'?",
        ),
        ({"zones": [feature(box(0, 0, 9, 9), mode="times")]}, "mode is 'times'"),
        ({"well_groups": {"North": Quota(1)}}, "well_groups.North has no candidates"),
        ({"flow_lines": prices(crossing=-1)}, "flow_lines.crossing is -1"),
        ({"flow_lines": prices(pipe_per_km=math.nan)}, "flow_lines.pipe_per_km is nan"),
        ({"flow_lines": prices(max_flow=0)}, "flow_lines.max_flow is 0"),
        ({"cell_size": 0}, "mesh.cell_size is 0"),
        ({"cell_size": 0.5}, "the limit is 2,000,000. Try 100"),
        ({"well_areas": [feature(box(0, 0, 99, 99), count=9, spacing=80)]}, "room for"),
        ({"well_areas": [feature(box(0, 0, 999, 999), count=1, spacing=0.01)]}, "over 10,000"),
        ({"well_areas": [feature(box(0, 0, 999, 999))]}, "say how many wells"),
        ({"crs": "EPSG:99999"}, "crs is 'EPSG:99999', which is unknown"),
    ],
)
def test_one_fault_gives_one_problem_that_names_it(given, message):
    (problem,) = problems_of(make_study(**given))
    assert message in problem


def test_all_problems_are_told_at_once():
    wells = [feature((1, 1), rate="x", cost="y"), feature((-9, -9))]
    assert len(problems_of(make_study(wells=wells, flow_lines=prices(crossing=-1)))) == 4


def test_a_fault_in_every_feature_is_cut_short():
    problems = problems_of(make_study(wells=[feature((n, 1), rate="x") for n in range(100)]))
    assert problems[-1] == "layers.wells has 75 more problems."


@pytest.mark.parametrize(
    ("crs", "message"), [("", "no coordinate system"), ("EPSG:4326", "claims to be in degrees")]
)
def test_coordinates_need_their_true_system(crs, message):
    assert all(message in problem for problem in problems_of(make_study(crs=crs)))


@pytest.mark.parametrize(
    "crs", ["EPSG:4326", "EPSG:3857", "+proj=utm +zone=40 +datum=WGS84 +units=ft"]
)
@pytest.mark.parametrize("is_also_the_studys", [False, True])
def test_degrees_web_mercator_and_feet_give_way_to_utm(crs, is_also_the_studys):
    field = prepare_field(with_wells_in(crs, crs if is_also_the_studys else ""))
    well, station = field.sites.wells[0], field.sites.stations[0]
    assert field.crs == "EPSG:32640"
    assert math.dist((well.x, well.y), (station.x, station.y)) == pytest.approx(4000)
    assert bool(field.warnings) == is_also_the_studys


def test_the_wells_own_system_is_kept_if_true_to_scale():
    assert prepare_field(with_wells_in("EPSG:3440")).crs == "EPSG:3440"


def test_a_layer_may_be_geojson_text():
    lon, lat = Transformer.from_crs(32640, 4326, always_xy=True).transform(*ORIGIN + 1000)
    point = {"type": "Point", "coordinates": [lon, lat]}
    text = json.dumps({"features": [{"id": 7, "geometry": point, "properties": {"rate": 2.5}}]})
    study = make_study(wells=None)
    study = replace(study, layers=(*study.layers, Layer(LayerRole.WELLS, geojson=text)))
    (well,) = prepare_field(study).sites.wells
    assert (well.id, well.rate, well.x) == ("7", 2.5, pytest.approx(401_000))


def test_faulty_shapes_are_repaired_or_skipped_and_counted():
    bow_tie = Polygon([(0, 0), (100, 100), (100, 0), (0, 100)])
    field = make_field(zones=[feature(bow_tie, factor=2), feature(None), feature(Polygon())])
    report = next(layer for layer in field.layers if layer.role is LayerRole.ZONES)
    assert (report.read, report.repaired, report.skipped, len(field.warnings)) == (3, 1, 2, 2)
    assert field.ground.zones[0].shape.area == pytest.approx(5000)


def test_an_optional_well_in_an_obstacle_is_left_out_with_a_warning():
    wells = [feature((500, 500), id="A", group="G"), feature((900, 900), id="B", group="G")]
    field = make_field(
        wells=wells, well_groups={"G": Quota(1)}, obstacles=[feature((500, 500), clearance=9)]
    )
    assert [well.id for well in field.sites.wells] == ["B"]
    assert "(A)" in field.warnings[0]


def test_a_clearance_is_kept_round_corners():
    (obstacle,) = make_field(
        obstacles=[feature(box(2000, 900, 2100, 1000), clearance=800)]
    ).ground.obstacles
    assert obstacle.shape.exterior.distance(placed(box(2000, 900, 2100, 1000))) > 799.97


def test_load_and_spare_come_from_the_pipelines():
    pipelines = [
        line((0, 0), (4500, 2000), flow=2),
        line((4501, 2001), (0, 900)),
        line((4500, 2000), (4500, 900), kind="transfer", station="S1", spare=3),
        line((4500, 900), (4500, 0), kind="transfer", station="S1", spare=3),
    ]
    (station,) = make_field(
        stations=[feature((4500, 2000), id="S1", capacity=10)], pipelines=pipelines
    ).sites.stations
    assert (station.room, station.spare) == (7, 3)


def test_areas_are_filled_on_free_ground_and_their_count_is_built():
    given = {
        "wells": None,
        "stations": None,
        "well_areas": [feature(box(0, 0, 2000, 2000), group="A", count=3, spacing=400, rate=2)],
        "station_areas": [feature(box(3000, 0, 4000, 1000), cost=50)],
        "obstacles": [feature(box(500, 500, 1500, 1500))],
    }
    spots = [(well.x, well.y) for well in make_field(**given).sites.wells]
    assert pdist(spots).min() == pytest.approx(400)
    assert placed(box(0, 0, 2000, 2000) - box(500, 500, 1500, 1500)).covers(
        shapely.multipoints(spots)
    )
    plan = plan_for(**given)
    assert [well.rate for well in plan.wells] == [2, 2, 2]
    assert [station.cost for station in plan.stations] == [50]


def test_the_default_boundary_grows_to_lead_round_a_long_wall():
    wall = [line((2500, -1000), (2500, 5000), clearance=5)]
    assert plan_for(boundary=None, cell_size=None, obstacles=wall).cost > 110 * 2 * math.hypot(2, 3)
