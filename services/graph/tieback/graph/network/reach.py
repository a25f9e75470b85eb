"""Works out which stations each well can reach, and how much those stations can take."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from tieback.graph.network.building import FieldNetwork
from tieback.graph.network.gates import inlet_capacities
from tieback.model.arrays import Bools, Floats, Ints


class Reach:
    """The regions of a mesh. A region is a connected component: a piece of ground of its own.

    Attributes:
        well_regions: The region of each well.
        station_regions: The region of each station.
        intake: The new flow that each station can take and pass on, in the study's unit.
        by_inlets: The most that its inlets let in.
    """

    def __init__(self, built: FieldNetwork) -> None:
        self._built = built
        self._wide_regions: dict[int, Ints] = {}
        sites = built.field.sites
        mesh = built.field.mesh

        # An existing pipeline may be followed however steep it is.
        steep = np.setdiff1d(mesh.survey.steep_lines, mesh.pipeline_edge)
        tails = np.delete(mesh.edge_tail, steep)
        heads = np.delete(mesh.edge_head, steep)
        regions = _components(len(mesh.node_x), tails, heads)
        self.well_regions: Ints = regions[mesh.well_nodes]
        self.station_regions: Ints = regions[mesh.station_nodes]

        # A station that is cut off from the plant has only its existing transfer line.
        self.by_inlets: Floats = inlet_capacities(built.field)
        room = np.minimum([station.room for station in sites.stations], self.by_inlets)
        spare = np.array([station.spare for station in sites.stations])
        plant_region = -1 if mesh.plant_node is None else regions[mesh.plant_node]
        can_pass_on = (self.station_regions == plant_region) | (sites.plant is None)
        self.intake: Floats = np.where(can_pass_on, room, np.minimum(room, spare))

    def stations_near(self, well: int) -> Bools:
        """Returns a mask of the stations in a well's region."""
        return np.asarray(self.station_regions == self.well_regions[well])

    def stations_for_whole_rate(self, well: int) -> Bools:
        """Returns a mask of the stations to which corridors lead that hold a well's whole rate."""
        built = self._built
        mesh = built.field.mesh
        amount = int(built.units.amounts[well])
        if amount not in self._wide_regions:
            arcs = built.arcs
            is_flow_line = ~built.network.node_mixes[arcs.head]
            is_wide = is_flow_line & (built.network.arc_capacity >= amount)
            # A node on an existing line may be split into several, which are all the same place.
            tails = built.mesh_nodes[arcs.tail[is_wide]]
            heads = built.mesh_nodes[arcs.head[is_wide]]
            self._wide_regions[amount] = _components(len(mesh.node_x), tails, heads)
        regions = self._wide_regions[amount]
        return np.asarray(regions[mesh.station_nodes] == regions[mesh.well_nodes[well]])


def _components(node_count: int, tails: Ints, heads: Ints) -> Ints:
    edges = np.ones(len(tails), dtype=bool)
    graph = coo_array((edges, (tails, heads)), shape=(node_count, node_count))
    _, components = connected_components(graph, directed=False)
    return components.astype(np.int64)
