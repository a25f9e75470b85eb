"""Makes the layers of the interactive map of a pipeline plan and its alternatives."""

import base64
import io
from collections.abc import Sequence

from matplotlib.image import imsave

from tieback.client.maps import palette
from tieback.client.maps.line_groups import line_groups
from tieback.client.maps.plan_map import plan_extent
from tieback.client.maps.shading import Shading, shadings
from tieback.client.report import popups
from tieback.client.report.map_builder import Json, MapBuilder
from tieback.model.field import Field
from tieback.model.plan import Plan, Work
from tieback.model.study import LineKind, SiteStatus
from tieback.model.weak_points import WeakPoints

_DASHES = {Work.NEW: None, Work.REUSE: "1 7", Work.WIDEN: "10 7"}
_STANDBY_DASHES = "7 5"
_LEAST_WIDTH = 2.2  # of a corridor, in pixels
_WIDTH_FOR_FLOW = 3  # what the busiest corridor of a kind gains
_PIXELS_BETWEEN_PIPES = 3  # from this distance on the screen, neighbouring pipes show apart


def plan_map_data(plans: Sequence[Plan], field: Field, weak_points: WeakPoints | None) -> Json:
    """Returns the map of one plan or of several alternatives, which are numbered from 1.

    Only the first plan has its weak points, and its pipes, which take the most bytes.
    """
    builder = MapBuilder(*plan_extent(plans[0], field))
    layers = _ground_layers(builder, field)
    layers.append(_weak_points_layer(builder, weak_points) | {"plan": 1, "isOff": True})
    for number, plan in enumerate(plans, 1):
        own_layers = [_access_roads_layer(builder, plan)]
        if number == 1:
            own_layers.append(_pipes_layer(builder, plan))
        own_layers += _corridor_layers(builder, plan, LineKind.TRANSFER)
        own_layers += _corridor_layers(builder, plan, LineKind.FLOW)
        own_layers += _marker_layers(builder, plan, field)
        layers += [layer | {"plan": number} for layer in own_layers]
    return builder.map_of(layers, close_up=_PIXELS_BETWEEN_PIPES / field.routing.pipe_spacing)


def _ground_layers(builder: MapBuilder, field: Field) -> list[Json]:
    ground = field.ground
    zones = palette.zone_shapes(field)
    obstacles = [obstacle.shape for obstacle in ground.obstacles]
    road_surfaces = [road.shape for road in ground.roads if road.shape.area]
    road_lines = [road.shape for road in ground.roads if not road.shape.area]
    boundary_style = {"fillColor": palette.PAPER, "fillOpacity": 1, "color": "#aaa", "weight": 1}
    layers = [
        builder.background("Boundary", [ground.boundary], **boundary_style),
        {
            "label": "Terrain",
            "shape": "image",
            "style": {"fillColor": "#b9b2a6"},  # for the legend alone
            "features": [_image(builder, shading) for shading in shadings(ground.terrain)],
        },
        builder.areas("Dearer ground", zones.dearer, palette.DEARER, 0.27),
        builder.areas("Cheaper ground", zones.cheaper, palette.BUILT, 0.15),
        builder.areas("Sensitive ground", zones.sensitive, palette.SENSITIVE, 0.19),
        builder.areas("Obstacles", obstacles, palette.OBSTACLE, 0.5),
        builder.areas("Road surfaces", road_surfaces, palette.ROAD, 0.7),
        builder.background("Roads", road_lines, color=palette.ROAD, weight=1.3),
    ]
    for kind in LineKind:
        lines = [pipeline.shape for pipeline in ground.pipelines if pipeline.kind is kind]
        colour = palette.EXISTING_LINES[kind]
        layers.append(builder.background(f"Existing {kind} lines", lines, color=colour, weight=1.2))
    return layers


def _image(builder: MapBuilder, shading: Shading) -> Json:
    png = io.BytesIO()
    imsave(png, shading.image, format="png")
    west, east, south, north = shading.box
    return {
        "at": builder.coordinates([(west, south), (east, north)]),
        "image": "data:image/png;base64," + base64.b64encode(png.getvalue()).decode(),
    }


def _weak_points_layer(builder: MapBuilder, weak_points: WeakPoints | None) -> Json:
    """Returns the layer of the corridors whose failure loses any production."""
    points = [point for point in weak_points.points if point.lost] if weak_points else []
    lines = [(line, popups.of_weak_point(point)) for point in points for line in point.lines]
    return builder.lines("Weak points", lines, color=palette.ALARM, weight=11, opacity=0.35)


def _access_roads_layer(builder: MapBuilder, plan: Plan) -> Json:
    roads = [(road.line, popups.of_access_road(road)) for road in plan.access_roads]
    return builder.lines("Access roads", roads, color=palette.ACCESS, weight=7)


def _pipes_layer(builder: MapBuilder, plan: Plan) -> Json:
    pipes = [
        (pipe.line, {"style": {"color": palette.LINES[pipe.kind]}, **popups.of_pipe(pipe)})
        for pipe in plan.pipes
    ]
    return builder.lines("Pipes", pipes, color=palette.INK, weight=1.3) | {"role": "pipes"}


def _corridor_layers(builder: MapBuilder, plan: Plan, kind: LineKind) -> list[Json]:
    """Returns a layer of the idle corridors of one kind, and then one for each work and size."""
    colour = palette.LINES[kind]
    corridors = [corridor for corridor in plan.corridors if corridor.kind is kind]

    idle = [(c.line, popups.of_corridor(c)) for c in corridors if not c.flow]
    label = f"Standby {kind} corridors"
    layers = [builder.lines(label, idle, color=colour, weight=1.8, dashArray=_STANDBY_DASHES)]
    for group in reversed(line_groups(plan, kind)):
        widths = [_LEAST_WIDTH + _WIDTH_FOR_FLOW * extra for extra in group.extra_widths]
        lines = [
            (corridor.line, {"style": {"weight": width}, **popups.of_corridor(corridor)})
            for corridor, width in zip(group.corridors, widths, strict=True)
        ]
        style = {"weight": widths[0] if group.size else 3, "dashArray": _DASHES[group.work]}
        layer = builder.lines(group.label(plural=True), lines, color=colour, **style)
        layers.append(layer | {"role": "corridors"})
    return layers


def _marker_layers(builder: MapBuilder, plan: Plan, field: Field) -> list[Json]:
    """Returns the layers of the crossings, the fittings, the wells, the stations and the plant."""
    sites = field.sites
    site_popups = popups.SitePopups(plan)

    pipe_crossings = [(c, popups.of_pipe_crossing(c)) for c in plan.pipe_crossings]
    lines_crossed = [(c, popups.of_pipeline_crossing(c)) for c in plan.pipeline_crossings]
    road_crossings = [(c, popups.of_road_crossing(c)) for c in plan.crossings]

    built_well_ids = {well.id for well in plan.wells}
    built_wells = [(well, site_popups.built_well(well)) for well in plan.wells]
    existing_wells = [
        (well, popups.of_unplanned_well(well, "Existing well")) for well in sites.existing_wells
    ]
    other_wells = [
        (well, popups.of_unplanned_well(well, "Well not built"))
        for well in sites.wells
        if well.id not in built_well_ids
    ]

    used_station_ids = {station.id for station in plan.stations}
    existing_stations, built_stations, other_stations = [], [], []
    for station in sites.stations:
        item = station, site_popups.station(station)
        if station.status is SiteStatus.EXISTING:
            existing_stations.append(item)
        elif station.id in used_station_ids:
            built_stations.append(item)
        else:
            other_stations.append(item)
    plants = [(plant, site_popups.plant(plant)) for plant in sites.plants]

    manifolds = [(manifold, popups.of_manifold(manifold)) for manifold in plan.manifolds]
    tees = [(tee, popups.of_tee(tee)) for tee in plan.tees]
    tie_ins = [(tie_in, popups.of_tie_in(tie_in)) for tie_in in plan.tie_ins]

    markers = builder.markers
    return [
        markers("Pipe crossings", "diamond", 3, palette.PLANT, pipe_crossings),
        markers("Existing wells", "circle", 3, palette.GREY, existing_wells),
        markers("Wells not built", "circle", 4, "#fff", other_wells),
        markers("Stations not built", "square", 6, "#fff", other_stations),
        markers("Existing lines crossed", "square", 4, palette.PIPELINE_CROSSING, lines_crossed),
        markers("Road crossings", "diamond", 5, palette.CROSSING, road_crossings),
        markers("Tees", "circle", 3, palette.TEE, tees),
        markers("Tie-ins", "diamond", 6, palette.TIE_IN, tie_ins),
        markers("Wells to build", "circle", 5, palette.BUILT, built_wells),
        markers("Manifolds", "square", 5, palette.MANIFOLD, manifolds),
        markers("Existing stations", "square", 7, palette.GREY, existing_stations),
        markers("Stations to build", "square", 7, palette.BUILT, built_stations),
        markers("Plant", "diamond", 9, palette.PLANT, plants),
    ]
