"""Adds the links from site to site to a mesh, for the kinds of line that meet only at sites."""

from collections import defaultdict
from dataclasses import replace

import numpy as np
import shapely
from scipy.spatial import KDTree

from tieback.geometry.ground.free_ground import FreeGround
from tieback.geometry.links.conflicts import find_conflicts
from tieback.geometry.links.pairs import all_pairs, bounds_all_pairs, is_plain, linked_pairs
from tieback.geometry.links.passing import Passing, nested
from tieback.geometry.links.paths import MeshPaths
from tieback.geometry.links.reshaping import Reshaper
from tieback.geometry.meshing.edges import Edges, concatenate, pair_keys
from tieback.geometry.meshing.mesh import with_edges
from tieback.geometry.primitives.shapes import shape_array, straight_lines
from tieback.model.arrays import Bools, Floats, Ints
from tieback.model.field import Field
from tieback.model.mesh import Mesh, SiteLinks
from tieback.model.study import LineKind
from tieback.runtime.scope import stop_if_unwanted

_TAPS_PER_SITE = 4
# A link is routed before its flow is known, so it is routed for that of so many wells.
_TYPICAL_WELLS = 3


def with_site_links(field: Field, mesh: Mesh) -> Mesh:
    """Returns the field's mesh with its `site_links`, as further edges."""
    blocks: list[Edges] = []
    is_transfer: list[bool] = []
    is_bound_only: list[bool] = []
    conflicts = [np.empty((2, 0), dtype=np.int64)]
    for kind in LineKind if mesh.plant_node is not None else [LineKind.FLOW]:
        if field.rules.of(kind).is_site_to_site:
            drawer = _LinkDrawer(field, mesh, kind)
            links = drawer.links()
            for_bound = drawer.links_for_bound()
            first = len(mesh.edge_tail) + len(is_transfer)
            conflicts.append(first + np.stack(find_conflicts(links.lines)))
            blocks += [links, for_bound]
            is_transfer += [kind is LineKind.TRANSFER] * (len(links) + len(for_bound))
            is_bound_only += [False] * len(links) + [True] * len(for_bound)
    if not blocks:
        return mesh
    one, other = np.hstack(conflicts)
    site_links = SiteLinks(
        link_edge=len(mesh.edge_tail) + np.arange(len(is_transfer)),
        link_is_transfer=np.array(is_transfer, dtype=bool),
        link_is_bound_only=np.array(is_bound_only, dtype=bool),
        conflict_one=one,
        conflict_other=other,
    )
    return replace(with_edges(mesh, field, concatenate(blocks)), site_links=site_links)


class _LinkDrawer:
    """Draws the links of one kind. Its sites, and then its taps, are numbered from 0."""

    def __init__(self, field: Field, mesh: Mesh, kind: LineKind) -> None:
        self._field = field
        self._mesh = mesh
        self._kind = kind
        self._free = FreeGround(field.ground)
        if kind is LineKind.FLOW:
            starts, ends = mesh.well_nodes, mesh.station_nodes
        else:
            starts, ends = mesh.station_nodes, np.array([mesh.plant_node])
        sites = np.union1d(starts, ends)
        xy = np.column_stack([mesh.node_x, mesh.node_y])
        self._site_count = len(sites)
        self._is_start = np.isin(sites, starts)
        pairs = linked_pairs(xy[sites], np.flatnonzero(np.isin(sites, ends)), field.ground)
        self._site_pairs = self._useful(pairs, xy[sites])

        taps, tap_pairs = self._pairs_with_taps(xy, sites)
        self._nodes = np.concatenate([sites, taps])
        self._xy = xy[self._nodes]
        self._pairs = np.vstack([self._site_pairs, tap_pairs])

    def links(self) -> Edges:
        """Returns the links that a plan may take. Two sites have two if a third lies between."""
        passing = Passing(self._field, self._free)
        routed = self._routed()
        spacing = self._field.routing.pipe_spacing
        rows, lines = [], []
        for row, points in zip(
            routed, nested(list(routed.values()), self._free, spacing), strict=True
        ):
            stop_if_unwanted()
            for way in passing.ways(points):
                rows.append(row)
                lines.append(shapely.linestrings(way))
        tail, head = self._nodes[self._pairs[rows]].T
        return Edges(tail, head, shape_array(lines))

    def links_for_bound(self) -> Edges:
        """Returns a straight line for each pair without a link. No true line costs less."""
        pairs = np.empty((0, 2), dtype=np.int64)
        if bounds_all_pairs(self._site_count, self._field.ground):
            pairs = self._useful(all_pairs(self._site_count), self._xy)
            pairs = pairs[~np.isin(pair_keys(*pairs.T), pair_keys(*self._site_pairs.T))]
        tail, head = self._nodes[pairs].T
        return Edges(tail, head, straight_lines(self._xy[pairs]))

    def _useful(self, pairs: Ints, xy: Floats) -> Ints:
        """Returns the pairs on one piece of free ground of which a site gives flow."""
        regions = self._free.region_of(xy)[pairs]
        useful: Ints = pairs[(regions[:, 0] == regions[:, 1]) & self._is_start[pairs].any(axis=1)]
        return useful

    def _pairs_with_taps(self, xy: Floats, sites: Ints) -> tuple[Ints, Ints]:
        """Returns the taps that get links, and the pairs of a site and one of them.

        Each site that gives flow is linked to the nearest taps on lines that have some room.
        """
        mesh = self._mesh
        is_of_kind = mesh.pipeline_is_transfer == (self._kind is LineKind.TRANSFER)
        edges = mesh.pipeline_edge[is_of_kind & (mesh.pipeline_size > mesh.pipeline_flow)]
        taps = np.setdiff1d([mesh.edge_tail[edges], mesh.edge_head[edges]], sites)
        starts = np.flatnonzero(self._is_start)
        count = min(_TAPS_PER_SITE, len(taps))
        if not count:
            return taps, np.empty((0, 2), dtype=np.int64)
        nearest = np.ravel(KDTree(xy[taps]).query(xy[sites[starts]], count)[1])
        linked, tap_of_pair = np.unique(nearest, return_inverse=True)
        return taps[linked], np.column_stack([np.repeat(starts, count), len(sites) + tap_of_pair])

    def _routed(self) -> dict[int, Floats]:
        """Returns the vertices of the cheapest way that is found for each pair, by its row."""
        ends = self._xy[self._pairs]
        needs_routing = ~self._free.sees(ends) | self._meets_other_prices(ends)
        routed = {row: ends[row] for row in np.flatnonzero(~needs_routing).tolist()}
        if not needs_routing.any():
            return routed

        field, kind = self._field, self._kind
        rules = field.rules.of(kind)
        rate = float(np.mean([well.rate for well in field.sites.wells]))
        flow = min(_TYPICAL_WELLS * rate, rules.max_flow)
        paths = MeshPaths(field, self._mesh, kind, flow, self._nodes)
        plan_cost = rules.price_per_km(flow) * shapely.length(straight_lines(ends)).sum() / 1000
        site_xy = self._xy[: self._site_count]
        reshaper = Reshaper(field, dict.fromkeys(LineKind, flow), site_xy, plan_cost)
        rows_from: dict[int, dict[int, int]] = defaultdict(dict)
        for row in np.flatnonzero(needs_routing).tolist():
            start, end = self._pairs[row].tolist()
            rows_from[start][end] = row
        for start, rows in rows_from.items():
            stop_if_unwanted()
            for end, points in paths.on_new_ground(start, list(rows)).items():
                ((routed[rows[end]], _),) = reshaper.reshape(kind, [(points, None)])
        return routed

    def _meets_other_prices(self, ends: Floats) -> Bools:
        """Returns which straight lines have a road, a slope or a zone that may be worth a bend."""
        ground = self._field.ground
        meets = np.full(len(ends), ground.terrain is not None)
        if not is_plain(ground):
            lines = straight_lines(ends)
            roads = shapely.STRtree([road.shape for road in ground.roads])
            meets[roads.query(lines, "intersects")[0]] = True
            zones = shapely.STRtree([zone.shape for zone in ground.zones])
            meets[zones.query(lines, "dwithin", shapely.length(lines) / 2)[0]] = True
        return meets
