"""Gathers the nodes and the edges of a mesh, level by level."""

import math
from collections import defaultdict

import numpy as np
from scipy.spatial import KDTree

from tieback.geometry.ground.free_ground import FreeGround
from tieback.geometry.meshing.arrangement import Faces
from tieback.geometry.meshing.coarse_taps import main_taps, nearest_lines
from tieback.geometry.meshing.dual_graph import join_neighbours
from tieback.geometry.meshing.edges import SITE_TOLERANCE, Edges, Nodes, concatenate
from tieback.geometry.meshing.links import LevelLinker, Linker
from tieback.geometry.meshing.pipelines import follow_pipelines
from tieback.model.arrays import Floats, Ints
from tieback.model.field import Field, positions
from tieback.runtime.scope import stop_if_unwanted

_MOST_APPROACHES = 300  # corridors into one site; each further one costs ever more links


class Draft:
    """A mesh that is not surveyed yet. Adding a level only appends nodes and edges.

    The constructor makes the first level, with the sites and the existing pipelines. A plant that
    stands off free ground gets no node.

    Args:
        field: The field.
        free: Its free ground.
        faces: The faces of the first level.

    Attributes:
        xy: The places of the nodes, of shape (nodes, 2).
        edges: All edges. The first follow the existing pipelines.
        pipelines: Those first edges, with their corridors.
        neighbours: The edges between the faces of the latest level, with faces for nodes.
        site_xy: The places of the wells, the stations and the plant. A well of a pad is at its
            manifold.
        node_of_site: The node of each of those.
    """

    def __init__(self, field: Field, free: FreeGround, faces: Faces) -> None:
        self._field = field
        self._free = free
        sites = field.sites
        plants = [plant for plant in sites.plants if free.admits_sites(positions([plant]))[0]]
        self.site_xy = positions(sites.at_manifolds(sites.wells), sites.stations, plants)

        centres = faces.centres.copy()
        nodes = Nodes(centres)
        self.node_of_site = _place_sites(self.site_xy, centres, nodes)
        self._sites = np.unique(self.node_of_site)
        stop_if_unwanted()
        self.neighbours = join_neighbours(faces, centres, self.site_xy)
        self.pipelines = follow_pipelines(field, free, nodes, self._sites)
        along = self.pipelines.edges
        self._taps = np.setdiff1d([along.tail, along.head], self._sites)
        self.xy = nodes.all()
        self.edges = concatenate([along, self.neighbours])

        if faces.cell_size > field.cell_size:
            # Taps are spaced for the study's cells, so a coarse level needs only some of them.
            taps = main_taps(along, self._taps, int(faces.cell_size / field.cell_size))
            self._link_level(faces, 0, taps)
            self._link_lines(taps, faces.cell_size)
        else:
            self._link_level(faces, 0, self._taps)

    def overlay(self, faces: Faces) -> None:
        """Adds a level of smaller faces, and links it to all the nodes that there are."""
        first_node = len(self.xy)
        self.xy = np.concatenate([self.xy, faces.centres])
        stop_if_unwanted()
        self.neighbours = join_neighbours(faces, faces.centres, self.site_xy)
        tail, head = self.neighbours.tail, self.neighbours.head
        added = Edges(first_node + tail, first_node + head, self.neighbours.lines)
        self.edges = concatenate([self.edges, added])
        self._link_level(faces, first_node, self._taps)

    def nodes_by_role(self) -> list[Ints]:
        """Returns the nodes of the wells, those of the stations, and that of the plant if any."""
        sites = self._field.sites
        return np.split(self.node_of_site, np.cumsum([len(sites.wells), len(sites.stations)]))

    def _link_level(self, faces: Faces, first_node: int, taps: Ints) -> None:
        """Links the sites, these taps and the nodes of earlier levels to a level's faces."""
        stop_if_unwanted()
        linker = Linker(self.xy, self._free)
        level = LevelLinker(linker, faces, first_node)
        earlier = np.setdiff1d(np.arange(first_node), self._sites)
        level.link_passing(np.union1d(taps, earlier))
        level.link_sites(self._sites, taps)
        if faces.cell_size == self._field.cell_size:
            for node, corridors in _corridors_needed(self._field, self.node_of_site).items():
                if corridors > 1:
                    level.widen_approach(node, min(corridors, _MOST_APPROACHES))
        self.edges = concatenate([self.edges, linker.links(self.edges)])

    def _link_lines(self, taps: Ints, coarse_size: float) -> None:
        """Links the sites and these taps directly to the existing lines around them."""
        linker = Linker(self.xy, self._free)
        origins = np.concatenate([self._sites, taps])
        linker.link(*nearest_lines(self.xy, origins, self.pipelines.edges, self._taps, coarse_size))
        self.edges = concatenate([self.edges, linker.links(self.edges)])


def _place_sites(site_xy: Floats, centres: Floats, nodes: Nodes) -> Ints:
    """Gives each site a node, and returns those. Sites on one spot share theirs.

    A site on a face's centre takes that node over, and moves it onto itself in `centres`.
    """
    spots, spot_of_site = np.unique(site_xy, axis=0, return_inverse=True)
    distances, nearest = map(np.asarray, KDTree(centres).query(spots))
    spot_nodes: list[int] = []
    for spot, distance, face in zip(spots, distances, nearest.tolist(), strict=True):
        if distance <= SITE_TOLERANCE and face not in spot_nodes:
            centres[face] = spot
            spot_nodes.append(face)
        else:
            spot_nodes.append(nodes.add(spot))
    node_of_site: Ints = np.array(spot_nodes)[spot_of_site]
    return node_of_site


def _corridors_needed(field: Field, node_of_site: Ints) -> dict[int, int]:
    """Returns, by node, how many full corridors of one kind the sites there may need."""
    sites, rules = field.sites, field.rules
    total = sum(well.rate for well in sites.wells)
    # These are the corridors that one unit of flow fills.
    per_flow = 1 / rules.flow_lines.max_flow
    per_transfer = 1 / rules.transfer_lines.max_flow if sites.plant else 0
    at_wells = [well.rate * per_flow for well in sites.wells]
    at_stations = [
        min(station.room, total) * max(per_flow, per_transfer) for station in sites.stations
    ]
    at_plant = min(total, sum(station.room for station in sites.stations)) * per_transfer

    needed: dict[int, float] = defaultdict(float)
    at_sites = [*at_wells, *at_stations, at_plant]  # the last may have no node
    for node, corridors in zip(node_of_site.tolist(), at_sites, strict=False):
        needed[node] += corridors
    return {node: math.ceil(corridors) for node, corridors in needed.items()}
