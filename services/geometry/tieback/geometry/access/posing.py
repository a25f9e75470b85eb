"""Poses a plan's access roads as a field that the graph and the solver can take as it is.

Its wells are the sites to be served. Mesh edges are split where they meet a drivable road, and a
free pipeline leads from each such entry to the one station, which stands for all the roads.
"""

from dataclasses import replace

import numpy as np
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from tieback.geometry.ground.access_roads import (
    drivable_roads,
    road_ground,
    road_rules,
    sites_to_serve,
)
from tieback.geometry.ground.road_crossings import CROSSING_TOLERANCE
from tieback.geometry.ground.survey import survey
from tieback.geometry.meshing.edges import Edges, bends_of, concatenate
from tieback.geometry.primitives.shapes import cut_line, segment_tree, shape_array, straight_lines
from tieback.model.arrays import Floats, Ints, Shapes
from tieback.model.errors import Problem, impossible_study
from tieback.model.field import Field, Rules, Site, Sites, Station, Well, positions
from tieback.model.mesh import Mesh, MeshedField
from tieback.model.plan import Plan
from tieback.model.wording import listed


def pose_access(field: Field, mesh: Mesh, plan: Plan) -> MeshedField:
    """Returns the field of a plan's roads. Raises ImpossibleError if no road can reach a site."""
    roads = drivable_roads(field.ground)
    xy = np.column_stack([mesh.node_x, mesh.node_y])
    is_off_pipes = np.ones(len(mesh.edge_tail), dtype=bool)
    is_off_pipes[mesh.pipeline_edge] = False
    if mesh.site_links:
        is_off_pipes[mesh.site_links.link_edge] = False
    _, near_road = shapely.STRtree(shapely.points(xy)).query(roads, "dwithin", CROSSING_TOLERANCE)
    on_road = np.unique(near_road)
    is_along_road = np.isin(mesh.edge_tail, on_road) & np.isin(mesh.edge_head, on_road)
    is_open = is_off_pipes & ~is_along_road
    edges = Edges(mesh.edge_tail[is_open], mesh.edge_head[is_open], mesh.edge_lines()[is_open])
    edges, entry_xy = _split_at(roads, edges, on_road, len(xy))

    entries = np.concatenate([on_road, len(xy) + np.arange(len(entry_xy))])
    # The root stands for all the roads. Its position means nothing, and lies outside the mesh.
    xy = np.vstack([xy, entry_xy, xy.min(axis=0) - field.cell_size])
    root = len(xy) - 1
    root_xy = np.broadcast_to(xy[root], (len(entries), 2))
    free = straight_lines(np.stack([xy[entries], root_xy], axis=1))
    everything = concatenate([edges, Edges(entries, np.full(len(entries), root), free)])
    sites = sites_to_serve(plan)
    rules = road_rules(field)
    # Only the real edges are surveyed. The free ones come after them, and pass over nothing.
    surveyed = survey(edges.lines, road_ground(field, plan), positions(sites))
    bend_edge, bend_xy = bends_of(everything.lines)
    posed = Mesh(
        cells=mesh.cells,
        node_x=xy[:, 0],
        node_y=xy[:, 1],
        edge_tail=everything.tail,
        edge_head=everything.head,
        bend_edge=bend_edge,
        bend_x=bend_xy[:, 0],
        bend_y=bend_xy[:, 1],
        pipeline_edge=np.arange(len(edges), len(everything)),
        pipeline_is_transfer=np.zeros(len(entries), dtype=bool),
        pipeline_flow=np.zeros(len(entries)),
        pipeline_size=np.full(len(entries), float(len(sites))),
        well_nodes=_nodes_of(plan, field, mesh),
        station_nodes=np.array([root]),
        plant_node=None,
        road_nodes=np.empty(0, dtype=np.int64),
        survey=replace(surveyed, lines=len(everything)),
    )
    _check_reach(posed, sites)
    wells = tuple(Well(str(n), site.x, site.y) for n, site in enumerate(sites))
    return MeshedField(Sites(wells, (Station("roads", *xy[root]),)), Rules(rules, rules), posed)


def _split_at(roads: Shapes, edges: Edges, on_road: Ints, first_node: int) -> tuple[Edges, Floats]:
    """Splits each edge that meets a road into a stub from either end, as far as that road.

    The stubs end at new nodes, which are numbered from `first_node`. Their positions are returned
    with the edges.
    """
    outlines = segment_tree(roads)
    edge, segment = outlines.query(edges.lines, "intersects")
    meetings = shapely.intersection(edges.lines[edge], outlines.geometries[segment])
    xy, pair = shapely.get_coordinates(meetings, return_index=True)
    edge = edge[pair]
    along = shapely.line_locate_point(edges.lines[edge], shapely.points(xy))
    first = np.full(len(edges), np.inf)
    last = np.zeros(len(edges))
    np.minimum.at(first, edge, along)
    np.maximum.at(last, edge, along)

    tails, stubs = [], []
    nodes_on_road = set(on_road.tolist())
    for n in np.unique(edge).tolist():
        line = edges.lines[n]
        ahead, _, behind = cut_line(line, np.array([0, first[n], last[n], line.length]))
        for node, points in ((edges.tail[n], ahead), (edges.head[n], behind[::-1])):
            if node not in nodes_on_road:
                tails.append(node)
                stubs.append(points)
    whole = np.delete(np.arange(len(edges)), edge)
    heads = first_node + np.arange(len(stubs))
    stub_lines = shape_array(map(shapely.linestrings, stubs))
    split = Edges(np.array(tails, dtype=np.int64), heads, stub_lines)
    kept = Edges(edges.tail[whole], edges.head[whole], edges.lines[whole])
    return concatenate([kept, split]), np.reshape([points[-1] for points in stubs], (-1, 2))


def _nodes_of(plan: Plan, field: Field, mesh: Mesh) -> Ints:
    """Returns the mesh's node of each site to serve, in the order of `sites_to_serve`."""
    wells = dict(zip((w.id for w in field.sites.wells), mesh.well_nodes, strict=True))
    stations = dict(zip((s.id for s in field.sites.stations), mesh.station_nodes, strict=True))
    nodes = [*(wells[w.id] for w in plan.wells), *(stations[s.id] for s in plan.new_stations)]
    return np.array(nodes, dtype=np.int64)


def _check_reach(mesh: Mesh, sites: list[Site]) -> None:
    """Raises ImpossibleError if some site has no way to the last node, which is the roads."""
    ends = tuple(
        np.delete(end, mesh.survey.steep_lines) for end in (mesh.edge_tail, mesh.edge_head)
    )
    graph = coo_array((np.ones(len(ends[0]), dtype=bool), ends), shape=(len(mesh.node_x),) * 2)
    part = connected_components(graph, directed=False)[1]
    if names := [sites[n].id for n in np.flatnonzero(part[mesh.well_nodes] != part[-1])]:
        cause = (
            f"Obstacles, the boundary or slopes cut {listed(names)} off from every drivable road. "
            "Open a way, add a road, or set build = false."
        )
        raise impossible_study([Problem("access_roads", cause)])
