"""Draws a pipeline plan, or the inputs of a study with its mesh."""

from typing import IO

import numpy as np
import shapely
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from shapely import Geometry

from tieback.client.maps.page import Extent, draw_page, extent_around
from tieback.client.maps.plan_layers import draw_ground, draw_mesh, draw_plan, label_sites
from tieback.model.field import Field, positions
from tieback.model.job import Result, scope_of_bound
from tieback.model.plan import Plan
from tieback.model.wording import counted, money


def draw_map(file: IO[bytes], result: Result, field: Field) -> None:
    """Writes the map of a plan as a PNG."""
    plan = result.plan
    wells = counted(len(plan.wells), "well")
    stations = counted(len(plan.new_stations), "new station")
    kilometres = sum(corridor.line.length for corridor in plan.corridors) / 1000
    crossings = counted(len(plan.crossings) + len(plan.pipeline_crossings), "crossing")
    facts = (
        f"Cost {money(plan.cost)}",
        f"{wells}, {stations}, {kilometres:,.1f} km of corridor, {crossings}",
        f"proven gap on the {scope_of_bound(result, field)} {result.mesh.gap:.1%}",
    )

    def draw_contents(axes: Axes) -> list[Artist]:
        ground_legend = draw_ground(axes, field)
        plan_legend = draw_plan(axes, plan, field)
        label_sites(axes, plan, field)
        return plan_legend + ground_legend

    draw_page(file, result.name, facts, result.crs, plan_extent(plan, field), draw_contents)


def draw_inputs(file: IO[bytes], field: Field, mesh: Geometry) -> None:
    """Writes the map of a whole field as a PNG. `mesh` is a collection of the mesh's edges."""
    sites = field.sites
    facts = (
        f"{counted(len(sites.wells), 'candidate well')}, {counted(len(sites.stations), 'station')}",
        f"{field.tiling} cells of {field.cell_size:g} m, {counted(len(mesh.geoms), 'edge')}",
    )

    def draw_contents(axes: Axes) -> list[Artist]:
        ground_legend = draw_ground(axes, field)
        mesh_legend = draw_mesh(axes, mesh)
        sites_legend = draw_plan(axes, None, field)
        label_sites(axes, None, field)
        return sites_legend + ground_legend + mesh_legend

    corners = np.reshape(field.ground.boundary.bounds, (2, 2))
    extent = extent_around(corners, margin=0.04)
    draw_page(file, field.name, facts, field.crs, extent, draw_contents)


def plan_extent(plan: Plan, field: Field) -> Extent:
    """Returns the extent of a plan's lines and of all the sites that it could choose from.

    What lies beyond the field's boundary does not widen it.
    """
    sites = field.sites
    lines = [corridor.line for corridor in plan.corridors]
    lines += [road.line for road in plan.access_roads]
    xy = np.vstack(
        [positions(sites.wells, sites.stations, sites.plants), shapely.get_coordinates(lines)]
    )
    west, south, east, north = field.ground.boundary.bounds
    return extent_around(xy.clip((west, south), (east, north)), margin=0.2)
