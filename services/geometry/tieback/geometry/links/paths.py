"""Finds the cheapest paths between sites on the mesh, by Dijkstra's algorithm.

No path may pass through a site, since that would be two paths. So each site is split into two
nodes: paths arrive at its node of the mesh, and leave from a further node of its own.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise

import numpy as np
import shapely
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree

from tieback.geometry.straightening.preparation.existing_pipelines import SpareCapacity
from tieback.model.arrays import Floats, Ints, Shapes, first_of_each, starts_of, sum_by
from tieback.model.field import Field
from tieback.model.mesh import Mesh
from tieback.model.study import LineKind

# A part of a path: its vertices, and the spare capacity of its pipeline if it follows one.
Piece = tuple[Floats, SpareCapacity | None]

_AVOIDED_FACTOR = 6.0  # on the cost of ground that a detour should keep off
_LEAST_AVOIDED_CELLS = 0.55  # over half a cell, so that a line's own nodes are always avoided
# A search first stops at this many times the cost of a straight line with two road crossings.
_FIRST_LIMIT = 4.0
# Where length is free, a short path is still better than a long one.
_LEAST_METRE_PRICE = 1e-9
_LENGTH_SHARE = 1e-3  # this part of the price of a metre is added for every metre
_LEAST_WEIGHT = 1e-12
_NO_EXIT = -1


@dataclass(frozen=True)
class _Graph:
    """A matrix of arc weights, and the mesh's edge for each of its stored entries."""

    matrix: "csr_array[np.float64]"
    edges: Ints


class MeshPaths:
    """Searches for paths of one kind of line. Sites are given by their index in `site_nodes`.

    Args:
        field: The field.
        mesh: Its mesh.
        kind: The kind of line.
        flow: The flow at which edges are priced.
        site_nodes: The mesh's nodes at which paths may start and end.
    """

    def __init__(
        self, field: Field, mesh: Mesh, kind: LineKind, flow: float, site_nodes: Ints
    ) -> None:
        rules = field.rules.of(kind)
        self._cell_size = field.cell_size
        self._mesh = mesh
        self._rules = rules
        self._site_nodes = site_nodes
        self._xy = np.column_stack([mesh.node_x, mesh.node_y])
        self._node_tree = KDTree(self._xy)
        metre_price = rules.price_per_km(flow) / 1000
        self._metre_price = max(metre_price, _LEAST_METRE_PRICE)

        as_built = mesh.pipeline_size - mesh.pipeline_flow
        widened = np.maximum(
            rules.room_if_widened(mesh.pipeline_flow, mesh.pipeline_size), as_built
        )
        spare = map(SpareCapacity, as_built.tolist(), widened.tolist())
        self._spare_by_edge = dict(zip(mesh.pipeline_edge.tolist(), spare, strict=True))

        costs = mesh.survey.priced(rules)
        metres = np.hypot(*(self._xy[mesh.edge_tail] - self._xy[mesh.edge_head]).T)
        pipe_costs = flow * costs.pipe + _LENGTH_SHARE * self._metre_price * metres + _LEAST_WEIGHT
        pipe_costs += rules.size_price(flow) * costs.size_km
        weights = costs.corridor + self._road_costs(flow, widening=False) + pipe_costs
        weights = weights + rules.pipeline_crossing * _lines_crossed(mesh)
        weights[mesh.survey.steep_lines] = np.inf
        weights[mesh.pipeline_edge] = np.inf
        self._new_ground = self._graph(weights)

        is_own_kind = mesh.pipeline_is_transfer == (kind is LineKind.TRANSFER)
        is_usable = is_own_kind & (widened >= flow)
        usable = mesh.pipeline_edge[is_usable]
        needs_widening = as_built[is_usable] < flow
        widening_costs = costs.widening + self._road_costs(flow, widening=True)
        weights[usable] = pipe_costs[usable] + np.where(needs_widening, widening_costs[usable], 0)
        self._with_pipelines = self._graph(weights) if len(usable) else None

    def cheapest(self, start: int, ends: Sequence[int]) -> Iterator[tuple[int, list[Piece]]]:
        """Yields each end that can be reached, with the cheapest path to it on new ground.

        An end is yielded a second time if a path that uses pipelines is cheaper.
        """
        yield from self._search(self._new_ground, start, ends)
        if self._with_pipelines:
            for end, pieces in self._search(self._with_pipelines, start, ends):
                if any(existing for _, existing in pieces):
                    yield end, pieces

    def on_new_ground(self, start: int, ends: Sequence[int]) -> dict[int, Floats]:
        """Returns the vertices of the cheapest path to each end that can be reached."""
        return {end: pieces[0][0] for end, pieces in self._search(self._new_ground, start, ends)}

    def detour(self, start: int, end: int, avoided: Shapes, clearance: float) -> list[Piece] | None:
        """Returns a path on new ground that keeps `clearance` metres from some lines if it can.

        This is the penalty method for alternative routes: nodes near those lines are made dearer.
        The result is None if there is no path at all.
        """
        matrix = self._new_ground.matrix
        radius = max(clearance, _LEAST_AVOIDED_CELLS * self._cell_size)
        samples = shapely.get_coordinates(shapely.segmentize(avoided, radius / 2))
        near = [
            node for nodes in self._node_tree.query_ball_point(samples, radius) for node in nodes
        ]
        factors = np.ones(matrix.shape[0])
        factors[near] = _AVOIDED_FACTOR
        weights = matrix.data * factors[matrix.indices]
        penalised = csr_array((weights, matrix.indices, matrix.indptr), matrix.shape)
        found = self._search(_Graph(penalised, self._new_ground.edges), start, [end])
        return next((pieces for _, pieces in found), None)

    def _road_costs(self, flow: float, *, widening: bool) -> Floats:
        """Returns what each edge pays for the roads that it crosses."""
        survey = self._mesh.survey
        costs = survey.crossing_costs(self._rules, flow, widening=widening)
        return sum_by(survey.crossing_line, costs, survey.lines)

    def _graph(self, weights: Floats) -> _Graph:
        """Returns the graph with an arc each way for every edge whose weight is finite."""
        mesh = self._mesh
        node_count = len(self._xy)
        size = node_count + len(self._site_nodes)
        # Through a site on a road, a path could cross that road without paying.
        exit_of = np.arange(node_count)
        exit_of[mesh.road_nodes] = _NO_EXIT
        exit_of[self._site_nodes] = np.arange(node_count, size)

        usable = np.flatnonzero(np.isfinite(weights))
        edge = np.tile(usable, 2)
        tail = exit_of[np.concatenate([mesh.edge_tail[usable], mesh.edge_head[usable]])]
        head = np.concatenate([mesh.edge_head[usable], mesh.edge_tail[usable]])
        # Of parallel arcs, only the cheapest is kept.
        arcs = np.lexsort((weights[edge], head, tail))
        is_cheapest = first_of_each((tail * node_count + head)[arcs])
        arcs = arcs[is_cheapest & (tail[arcs] != _NO_EXIT)]
        columns = head[arcs].astype(np.int32)
        row_starts = starts_of(tail[arcs], size).astype(np.int32)
        matrix = csr_array((weights[edge[arcs]], columns, row_starts), shape=(size, size))
        return _Graph(matrix, edge[arcs])

    def _search(
        self, graph: _Graph, start: int, ends: Sequence[int]
    ) -> Iterator[tuple[int, list[Piece]]]:
        matrix = graph.matrix
        origin = len(self._xy) + start
        start_node = int(self._site_nodes[start])
        end_nodes = [int(self._site_nodes[end]) for end in ends]
        farthest = max(math.dist(self._xy[start_node], self._xy[node]) for node in end_nodes)
        crossing_price = self._rules.tariff.crossing[0].price
        straight = self._metre_price * (farthest + self._cell_size) + 2 * crossing_price
        for limit in (_FIRST_LIMIT * straight, np.inf):
            costs, predecessors = dijkstra(
                matrix, indices=[origin], return_predecessors=True, limit=limit
            )
            if np.isfinite(costs[0, end_nodes]).all():
                break

        for end, end_node in zip(ends, end_nodes, strict=True):
            if not np.isfinite(costs[0, end_node]):
                continue
            nodes = [end_node]
            while nodes[-1] != origin:
                nodes.append(int(predecessors[0, nodes[-1]]))
            steps = []
            for tail, head in pairwise(reversed(nodes)):
                row = slice(matrix.indptr[tail], matrix.indptr[tail + 1])
                edge = graph.edges[row][matrix.indices[row] == head][0]
                steps.append((int(edge), head))
            yield end, self._pieces(start_node, steps)

    def _pieces(self, start_node: int, steps: list[tuple[int, int]]) -> list[Piece]:
        """Joins edges of equal spare capacity. Each step is an edge and the node it leads to."""
        mesh = self._mesh
        pieces = []
        last_point = self._xy[[start_node]]
        for existing, group in groupby(steps, key=lambda step: self._spare_by_edge.get(step[0])):
            parts = [last_point]
            for edge, to in group:
                vertices = mesh.vertices(edge)
                forwards = vertices if mesh.edge_head[edge] == to else vertices[::-1]
                parts.append(forwards[1:])
            points = np.vstack(parts)
            pieces.append((points, existing))
            last_point = points[-1:]
        return pieces


def _lines_crossed(mesh: Mesh) -> Ints:
    """Returns how many existing corridors each edge crosses, if nodes lay in their first sector.

    That is exact for a path straight across a line, and errs on the dear side for the others.
    """
    counts, sectors = mesh.lines_crossed(), mesh.sectors
    if sectors:
        for edge, node, sector in (
            (sectors.tail_edge, mesh.edge_tail, sectors.tail_sector),
            (sectors.head_edge, mesh.edge_head, sectors.head_sector),
        ):
            around = sectors.divided_sectors[np.searchsorted(sectors.divided_node, node[edge])]
            counts[edge] += np.minimum(sector, around - sector)
    return counts
