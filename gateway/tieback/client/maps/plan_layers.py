"""Draws the layers of a pipeline plan's map.

Each function draws from the bottom layer up, and returns legend entries from the top layer down.
"""

from functools import partial
from typing import Any

import numpy as np
import shapely
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from shapely import Geometry

from tieback.client.maps import palette
from tieback.client.maps.labels import place_labels
from tieback.client.maps.line_groups import line_groups
from tieback.client.maps.palette import BUILT, GREY, PAPER
from tieback.client.maps.shading import shadings
from tieback.client.maps.symbols import draw_areas, draw_lines, draw_markers
from tieback.model.field import Field, Site, positions
from tieback.model.plan import Plan, Work
from tieback.model.study import LineKind, SiteStatus

_DASHES: dict[Work, Any] = {Work.NEW: "solid", Work.REUSE: (0, (1, 1)), Work.WIDEN: (0, (3, 1))}
_STANDBY_DASHES = (0, (5, 3))
# In points. A transfer corridor is wider, so that it shows beneath a flow corridor on its path.
_LEAST_WIDTHS = {LineKind.FLOW: 1.3, LineKind.TRANSFER: 2.0}
_WIDTH_FOR_FLOW = 2  # what the busiest corridor of a kind gains
_WELLS_AT_FULL_SIZE = 40  # with more wells than this, markers and lines shrink
_MOST_LABELS = 80
_LONGEST_PATH = 20_000  # vertices; the renderer refuses much longer ones
_MESH_COLOUR = "#b3aac4"


def draw_ground(axes: Axes, field: Field) -> list[Artist]:
    """Draws what is there already: boundary, terrain, zones, obstacles, roads and pipelines."""
    ground = field.ground
    areas = partial(draw_areas, axes)
    axes.set_facecolor("#ebebeb")
    areas([ground.boundary], "", facecolor=PAPER, edgecolor="#aaaaaa")
    for image, box in shadings(ground.terrain):
        axes.imshow(image, extent=box, aspect="auto", zorder=1)

    zones = palette.zone_shapes(field)
    obstacles = [obstacle.shape for obstacle in ground.obstacles]
    road_surfaces = [road.shape for road in ground.roads if road.shape.area]
    road_lines = [road.shape for road in ground.roads if not road.shape.area]
    sensitive = {"facecolor": palette.SENSITIVE + "30", "edgecolor": palette.SENSITIVE}
    legend = [
        *areas(zones.dearer, "Dearer ground", facecolor="#e6b45a44", edgecolor="#c99b4588"),
        *areas(zones.cheaper, "Cheaper ground", facecolor="#009e7326", edgecolor="#009e7366"),
        *areas(zones.sensitive, "Sensitive ground", **sensitive),
        *areas(obstacles, "Obstacle", facecolor="#c9c5bf", edgecolor="#7d7973", hatch="////"),
        *areas(road_surfaces, "Road surface", facecolor="#999999", edgecolor="none"),
        *draw_lines(axes, road_lines, "Road or other crossing", palette.ROAD, [1.1]),
    ]
    for kind in LineKind:
        lines = [pipeline.shape for pipeline in ground.pipelines if pipeline.kind is kind]
        colour = palette.EXISTING_LINES[kind]
        legend += draw_lines(axes, lines, f"Existing {kind} line", colour, [0.9])
    return legend[::-1]


def draw_mesh(axes: Axes, mesh: Geometry) -> list[Artist]:
    """Draws the edges as a few long lines with gaps in them, since there may be millions."""
    xy, edge = shapely.get_coordinates(shapely.get_parts(mesh), return_index=True)
    edge_starts = np.flatnonzero(np.diff(edge)) + 1
    x, y = np.insert(xy, edge_starts, np.nan, axis=0).T  # matplotlib lifts its pen at a NaN
    width = float(np.clip(60 / max(len(mesh.geoms), 1) ** 0.5, 0.08, 0.5))  # finer if denser
    for start in range(0, len(x), _LONGEST_PATH):
        part = slice(max(start - 1, 0), start + _LONGEST_PATH)
        axes.plot(x[part], y[part], color=_MESH_COLOUR, linewidth=width, alpha=0.7, zorder=1.5)
    label = "Mesh: where corridors may run"
    return [Line2D([], [], color=_MESH_COLOUR, linewidth=0.6, label=label)]


def draw_plan(axes: Axes, plan: Plan | None, field: Field) -> list[Artist]:
    """Draws a plan's lines and sites. Without a plan, it draws the sites as the study has them."""
    wells = max(len(field.sites.wells), 1)
    scale = float(np.clip((_WELLS_AT_FULL_SIZE / wells) ** 0.3, 0.4, 1))
    lines_legend = _draw_corridors(axes, plan, scale) if plan else []
    sites_legend = _draw_sites(axes, plan, field, scale)
    return sites_legend + lines_legend


def label_sites(axes: Axes, plan: Plan | None, field: Field) -> None:
    """Names the plant and the stations, and the wells too if they are few."""
    sites = field.sites
    chosen = plan.wells if plan else sites.wells
    # A pad is named in the place of its wells.
    wells: list[Site] = [well for well in chosen if well.id not in sites.pad_of]
    wells += plan.manifolds if plan else sites.pads
    plan = plan or Plan()
    stations = sites.stations if len(sites.stations) <= _MOST_LABELS else plan.stations
    major = [*sites.plants, *stations][:_MOST_LABELS]
    minor = wells if len(major) + len(wells) <= _MOST_LABELS / 2 else ()
    lines = [corridor.line for corridor in plan.corridors]
    place_labels(axes, major, minor, lines, positions(sites.wells, sites.stations))


def _draw_corridors(axes: Axes, plan: Plan, scale: float) -> list[Artist]:
    """Draws the access roads, then the corridors in widths by flow or size, then idle ones."""
    roads = [road.line for road in plan.access_roads]
    legend = draw_lines(axes, roads, "Access road", palette.ACCESS, [4.5 * scale])
    for kind in (LineKind.TRANSFER, LineKind.FLOW):
        for group in line_groups(plan, kind):
            lines = [corridor.line for corridor in group.corridors]
            widths = [
                scale * (_LEAST_WIDTHS[kind] + _WIDTH_FOR_FLOW * extra)
                for extra in group.extra_widths
            ]
            colour, dashes = palette.LINES[kind], _DASHES[group.work]
            legend += draw_lines(axes, lines, group.label(), colour, widths, dashes)
    draw_lines(
        axes, [pipe.line for pipe in plan.pad_pipes], "", palette.LINES[LineKind.FLOW], [0.6]
    )
    for kind in LineKind:
        of_kind = [corridor for corridor in plan.corridors if corridor.kind is kind]
        idle = [corridor.line for corridor in of_kind if not corridor.flow]
        label = f"Standby {kind} corridor"
        legend += draw_lines(axes, idle, label, palette.LINES[kind], [scale], _STANDBY_DASHES)
    return legend[::-1]


def _draw_sites(axes: Axes, plan: Plan | None, field: Field, scale: float) -> list[Artist]:
    """Draws the crossings, the fittings, the wells, the stations and the plant."""
    sites = field.sites
    other_well_label = "Well not built" if plan else "Candidate well"
    other_station_label = "Station not built" if plan else "Candidate station"
    manifolds = plan.manifolds if plan else sites.pads
    plan = plan or Plan()

    built_well_ids = {well.id for well in plan.wells}
    other_wells = [well for well in sites.wells if well.id not in built_well_ids]
    used_station_ids = {station.id for station in plan.stations}
    existing = [station for station in sites.stations if station.status is SiteStatus.EXISTING]
    candidates = [station for station in sites.stations if station.status is SiteStatus.CANDIDATE]
    built_stations = [station for station in candidates if station.id in used_station_ids]
    other_stations = [station for station in candidates if station.id not in used_station_ids]

    draw = partial(draw_markers, axes, scale=scale)
    legend = [
        *draw(plan.pipe_crossings, "Pipes cross", "D", 4, palette.PLANT),
        *draw(plan.pipeline_crossings, "Existing line crossed", "P", 8, palette.PIPELINE_CROSSING),
        *draw(plan.crossings, "Paid crossing", "X", 8, palette.CROSSING),
        *draw(plan.tees, "Tee", "o", 4, palette.TEE),
        *draw(plan.tie_ins, "Tie-in", "v", 8, palette.TIE_IN),
        *draw(sites.existing_wells, "Existing well", "o", 4, GREY),
        *draw(other_wells, other_well_label, "o", 6, "white"),
        *draw(plan.wells, "Well to build", "o", 7.5, BUILT),
        *draw(manifolds, "Manifold", "h", 10, palette.MANIFOLD),
        *draw(other_stations, other_station_label, "s", 9, "white"),
        *draw(existing, "Existing station", "s", 10, GREY),
        *draw(built_stations, "Station to build", "s", 11, BUILT),
        *draw(sites.plants, "Plant", "*", 19, palette.PLANT),
    ]
    return legend[::-1]
