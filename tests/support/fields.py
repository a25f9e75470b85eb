"""Studies built in memory, in metres from a corner of UTM zone 40 north."""

from dataclasses import replace

import numpy as np
import shapely
from shapely import LineString, Point, box

from tests.support.networks import findings_of
from tieback.geometry.audit.audit import audit_plan
from tieback.geometry.drawing.drawing import draw_plan
from tieback.geometry.intake.field import prepare_field
from tieback.geometry.links.site_links import with_site_links
from tieback.geometry.meshing.mesh import build_mesh
from tieback.graph.network.building import build_network
from tieback.graph.network.corridors import trace_plan
from tieback.graph.network.feasibility import check_feasible
from tieback.graph.network.shortage import explain_shortage
from tieback.model.errors import impossible_study
from tieback.model.mesh import MeshedField
from tieback.model.study import (
    Feature,
    Layer,
    LayerRole,
    LineSettings,
    MeshSettings,
    Raster,
    RoutingSettings,
    Study,
    Tiling,
)

ORIGIN = np.array([400_000.0, 2_500_000.0])
PRICES = LineSettings(corridor_per_km=100, pipe_per_km=10, crossing=300)
ON_MESH = RoutingSettings(straighten=False)


def placed(shape):
    return shapely.transform(shape, lambda xy: xy + ORIGIN)


def feature(shape, **attributes):
    shape = Point(shape) if isinstance(shape, tuple) else shape
    wkb = b"" if shape is None else placed(shape).wkb
    return Feature(wkb, {name: str(value) for name, value in attributes.items()})


def line(*xy, **attributes):
    return feature(LineString(xy), **attributes)


def raster(function, step=50, size=(5000, 4000)):
    """Of a function of the local x and y, at the centres of its pixels."""
    x, y = np.meshgrid(np.arange(step / 2, size[0], step), np.arange(step / 2, size[1], step)[::-1])
    values = np.broadcast_to(function(x, y), x.shape).astype("<f4")
    transform = (step, 0, ORIGIN[0], 0, -step, ORIGIN[1] + len(y) * step)
    return Raster(
        "raster.tif", "EPSG:32640", tuple(map(float, transform)), x.shape[1], values.tobytes()
    )


def make_study(cell_size=250, tiling=Tiling.HEXAGON, **given):
    """By default one well 4 km west of one station, in a field of 5 by 4 km."""
    given = {
        "wells": [feature((500, 2000), id="W1")],
        "stations": [feature((4500, 2000), id="S1")],
        "boundary": [feature(box(0, 0, 5000, 4000))],
        "flow_lines": PRICES,
        "crs": "EPSG:32640",
    } | given
    layers = [
        Layer(role, f"{role}.gpkg", features=tuple(features))
        for role in LayerRole
        if (features := given.pop(role, None)) is not None
    ]
    return Study("test", layers=tuple(layers), mesh=MeshSettings(tiling, cell_size), **given)


def make_field(**given):
    return prepare_field(make_study(**given))


def prices(**changes):
    return replace(PRICES, **changes)


def meshed(field):
    return MeshedField(field.sites, field.rules, with_site_links(field, build_mesh(field)))


def traced(field, method="greedy", **options):
    """The plan on the mesh, and its cost there."""
    built = build_network(meshed(field))
    check_feasible(built)
    findings = findings_of(built.network, method, **options)
    if findings[-1].shortage:
        raise impossible_study([explain_shortage(built, findings[-1].shortage)])
    flows = [finding.flows for finding in findings if finding.flows][-1]
    return trace_plan(built, flows), flows.cost


def plan_field(field, method="greedy", **options):
    """Runs every stage in this process. Returns the plan, audited, and its cost on the mesh."""
    on_mesh, cost = traced(field, method, **options)
    plan, _ = draw_plan(field, [on_mesh])
    faults = audit_plan(field, plan).faults
    assert not faults, faults
    return plan, cost


def network_of(study):
    return build_network(meshed(prepare_field(study))).network


def plan_for(method="greedy", **given):
    return plan_field(make_field(**given), method)[0]


def random_study(seed, **given):
    """A cluttered field. With an odd seed, everything lies on a round grid and so coincides."""
    random = np.random.default_rng(seed)
    grid = 250 if seed % 2 else 0.001

    def spots(count, centre=(2500, 2000), reach=(2500, 2000)):
        xy = centre + random.uniform(-1, 1, (count, 2)) * reach
        return np.round(xy / grid) * grid

    def cluster(count, reach):
        return spots(count, spots(1)[0], reach)

    def blob(reach):
        return shapely.convex_hull(shapely.multipoints(cluster(6, reach))).buffer(
            1, join_style="mitre"
        )

    obstacles = [feature(blob(500)) for _ in range(3)]
    obstacles += [
        feature(LineString(cluster(3, 500)).buffer(0.01), clearance=random.choice([0, 60]))
    ]
    obstacles += [feature(Point(spots(1)[0]), clearance=40)]
    blocked = shapely.union_all([shapely.from_wkb(o.wkb) for o in obstacles]).buffer(70)
    sites = [tuple(xy) for xy in spots(60) if not blocked.intersects(placed(Point(xy)))]
    wells, stations, plant = sites[:8], sites[8:11], sites[11]
    roads = [spots(4), spots(2), cluster(5, 300)]
    ring = shapely.box(*(spots(1)[0] + [[0], [30]]).ravel()).exterior.coords
    layers = {
        "wells": [
            feature(xy, id=f"W{n}", rate=random.choice([1, 1, 2.5])) for n, xy in enumerate(wells)
        ],
        "stations": [
            feature(stations[0], id="S0", capacity=9),
            feature(stations[1], id="S1", capacity=9),
            feature(stations[2], id="S2", status="candidate", cost=200),
        ],
        "plant": [feature(plant, id="P")],
        "obstacles": obstacles,
        "roads": [
            line(*xy) for xy in [*roads, roads[1][::-1], ring] if len(set(map(tuple, xy))) > 1
        ],
        "zones": [
            feature(blob(1500), factor=1.5),
            feature(blob(900), mode="additive", corridor_per_km=70),
            feature(blob(600).difference(blob(600)), mode="absolute", pipe_per_km=3),
        ],
        "pipelines": [
            line(wells[0], *spots(1), stations[0], size=3),
            line(*spots(2), stations[0], size=1),
            line(stations[1], *spots(1), plant, kind="transfer", size=4, station="S1", spare=1.5),
        ],
        "flow_lines": prices(max_flow=5, widening_per_km=30),
        "transfer_lines": prices(corridor_per_km=60, pipe_per_km=2),
        "share_corridors": bool(seed % 3),
    }
    return make_study(tiling=list(Tiling)[seed % 3], cell_size=300, **(layers | given))


def local(line):
    return shapely.get_coordinates(line) - ORIGIN


def wells_at(*spots, **attributes):
    return [feature(xy, id=f"W{n + 1}", **attributes) for n, xy in enumerate(spots)]
