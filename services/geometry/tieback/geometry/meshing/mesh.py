"""Puts the mesh together from its levels, and measures what each edge passes over."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely

from tieback.geometry.ground.free_ground import FreeGround
from tieback.geometry.ground.road_crossings import stand_on_roads
from tieback.geometry.ground.survey import survey
from tieback.geometry.meshing.arrangement import arrange
from tieback.geometry.meshing.draft import Draft
from tieback.geometry.meshing.edges import Edges, bends_of, concatenate
from tieback.geometry.meshing.levels import REFINEMENT, coarse_cell_size, places_to_refine
from tieback.geometry.meshing.room import corridors_abreast
from tieback.geometry.meshing.sectors import find_sectors
from tieback.geometry.primitives.shapes import segment_tree, shape_array, simple_parts
from tieback.model.arrays import Bools, Floats, Ints
from tieback.model.field import Field, Road, positions
from tieback.model.mesh import Mesh
from tieback.model.study import LineKind
from tieback.runtime.scope import stop_if_unwanted


class _CoarseSize(NamedTuple):
    """How many of a draft's nodes and edges make up its coarse level, if it has one."""

    nodes: int = 0
    edges: int = 0


def build_mesh(field: Field) -> Mesh:
    """Returns the field's mesh. protos/tieback/v1/mesh.proto explains its fields.

    The first nodes are the centres of the first level's faces, and the first edges follow existing
    pipelines.
    """
    free = FreeGround(field.ground)
    faces = arrange(field, free)
    coarse_size = coarse_cell_size(field, free)
    if coarse_size:
        draft = Draft(field, free, arrange(field, free, coarse_size))
        coarse = _CoarseSize(len(draft.xy), len(draft.edges))
        draft.overlay(faces)
    else:
        draft = Draft(field, free, faces)
        coarse = _CoarseSize()
    own_edges = slice(coarse.edges, len(draft.edges))

    places = places_to_refine(field, faces.centres, draft.neighbours)
    if len(places):
        fine_faces = arrange(field, free, field.cell_size / REFINEMENT, around=places)
        if fine_faces.cells:
            draft.overlay(fine_faces)
    return _surveyed(field, free, draft, faces.cells, own_edges, coarse)


def build_coarse_mesh(field: Field) -> Mesh | None:
    """Returns the coarse level of the field's mesh, or None if that has none."""
    free = FreeGround(field.ground)
    coarse_size = coarse_cell_size(field, free)
    if not coarse_size:
        return None
    faces = arrange(field, free, coarse_size)
    return _surveyed(field, free, Draft(field, free, faces), faces.cells, slice(0), _CoarseSize())


def resurveyed(mesh: Mesh, field: Field) -> Mesh:
    """Returns the mesh with its edges surveyed anew, on the ground of another field.

    That field must have the same sites as the mesh's own. Its prices and terrain may differ.
    """
    plants = field.sites.plants if mesh.plant_node is not None else ()
    site_xy = positions(field.sites.at_manifolds(field.sites.wells), field.sites.stations, plants)
    return replace(mesh, survey=survey(mesh.edge_lines(), field.ground, site_xy))


def with_edges(mesh: Mesh, field: Field, added: Edges) -> Mesh:
    """Returns the field's mesh with further edges between its nodes, after all its own."""
    edges = concatenate([Edges(mesh.edge_tail, mesh.edge_head, mesh.edge_lines()), added])
    bend_edge, bend_xy = bends_of(edges.lines)
    xy = np.column_stack([mesh.node_x, mesh.node_y])
    abreast = corridors_abreast(field, FreeGround(field.ground), added.lines)
    larger = replace(
        mesh,
        edge_tail=edges.tail,
        edge_head=edges.head,
        bend_edge=bend_edge,
        bend_x=bend_xy[:, 0],
        bend_y=bend_xy[:, 1],
        sectors=find_sectors(field, xy, edges, len(mesh.pipeline_edge)),
        edge_abreast=np.concatenate([mesh.edge_abreast, abreast]),
    )
    return resurveyed(larger, field)


def _surveyed(
    field: Field, free: FreeGround, draft: Draft, cells: int, own_edges: slice, coarse: _CoarseSize
) -> Mesh:
    """Returns the mesh of a draft, without the edges that no corridor may take.

    Args:
        field: The field.
        free: Its free ground.
        draft: The nodes and the edges.
        cells: How many cells of the study's size, or else of the coarse level, hold free ground.
        own_edges: The edges of the level at the study's cell size.
        coarse: The size of the coarse level, if there is more than that.
    """
    stop_if_unwanted()
    xy = draft.xy
    first_new = len(draft.pipelines.edges)
    abreast = corridors_abreast(field, free, draft.edges.lines)
    # A gap with room for one corridor must not get one on each level.
    is_dropped = _squeezes_past(draft.edges, abreast, draft.node_of_site)
    is_dropped[own_edges] = False
    is_dropped |= _runs_beneath_road(field.ground.roads, draft.edges, xy, draft.node_of_site)
    is_dropped[:first_new] = False
    edges = draft.edges.select(~is_dropped)

    bend_edge, bend_xy = bends_of(edges.lines)
    well_nodes, station_nodes, plant_nodes = draft.nodes_by_role()
    corridors = draft.pipelines.corridors
    is_on_road = stand_on_roads(draft.site_xy, field.ground.roads)
    return Mesh(
        cells=cells,
        node_x=xy[:, 0],
        node_y=xy[:, 1],
        edge_tail=edges.tail,
        edge_head=edges.head,
        bend_edge=bend_edge,
        bend_x=bend_xy[:, 0],
        bend_y=bend_xy[:, 1],
        pipeline_edge=np.arange(first_new),
        pipeline_is_transfer=np.array(
            [corridor.kind is LineKind.TRANSFER for corridor in corridors], dtype=bool
        ),
        pipeline_flow=np.array([corridor.flow for corridor in corridors]),
        pipeline_size=np.array([corridor.size for corridor in corridors]),
        well_nodes=well_nodes,
        station_nodes=station_nodes,
        plant_node=int(plant_nodes[0]) if len(plant_nodes) else None,
        road_nodes=np.unique(draft.node_of_site[is_on_road]),
        survey=survey(edges.lines, field.ground, draft.site_xy),
        sectors=find_sectors(field, xy, edges, first_new),
        edge_abreast=abreast[~is_dropped] if len(abreast) else abreast,
        coarse_nodes=coarse.nodes,
        coarse_edges=int((~is_dropped[: coarse.edges]).sum()),
    )


def _runs_beneath_road(
    roads: tuple[Road, ...], edges: Edges, xy: Floats, site_nodes: Ints
) -> Bools:
    """Returns which edges run along beneath a road's surface, and not across it.

    A surface is paid for where it is entered and left, so they would pass every side road for free.
    """
    runs_beneath = np.zeros(len(edges), dtype=bool)
    surfaces, _ = simple_parts(shape_array(road.shape for road in roads), 2)
    if not len(surfaces):
        return runs_beneath
    is_beneath = np.zeros(len(xy), dtype=bool)
    is_beneath[shapely.STRtree(shapely.points(xy)).query(surfaces, "contains")[1]] = True
    is_beneath[site_nodes] = False
    beneath = np.flatnonzero(is_beneath[edges.tail] & is_beneath[edges.head])

    # Only those near the side count. Under a wide river an edge is far from the bank, and may be
    # the only way over.
    middles = shapely.line_interpolate_point(edges.lines[beneath], 0.5, normalized=True)
    reach = shapely.length(edges.lines[beneath]) / 4
    near_side, _ = segment_tree(surfaces).query(middles, "dwithin", reach)
    runs_beneath[beneath[near_side]] = True
    return runs_beneath


def _squeezes_past(edges: Edges, abreast: Ints, site_nodes: Ints) -> Bools:
    """Returns which edges have room for only one corridor, and do not end at a site."""
    if not len(abreast):
        return np.zeros(len(edges), dtype=bool)
    is_at_site = np.isin(edges.tail, site_nodes) | np.isin(edges.head, site_nodes)
    squeezes: Bools = (abreast == 1) & ~is_at_site
    return squeezes
