"""The lines that corridors may follow, and what following them costs."""

from dataclasses import dataclass

import numpy as np

from tieback.model.arrays import Bools, Floats, Ints, sum_by
from tieback.model.field import LineRules, Rules, Sites
from tieback.model.study import PRICES


@dataclass(frozen=True)
class LineCosts:
    """The five prices, applied: the first three for each line, the last two for each crossing."""

    corridor: Floats
    pipe: Floats
    widening: Floats
    crossing: Floats
    crossing_widening: Floats


@dataclass(frozen=True)
class Survey:
    lines: int
    soil_scale: Floats
    soil_shift: Floats
    stretch_line: Ints
    stretch_soil: Ints
    stretch_km: Floats
    crossing_line: Ints
    crossing_soil: Ints
    crossing_x: Floats
    crossing_y: Floats
    crossing_share: Floats
    crossing_price: Floats
    crossing_widening_price: Floats

    def priced(self, rules: LineRules) -> LineCosts:
        scale, shift = (a.reshape(-1, len(PRICES)) for a in (self.soil_scale, self.soil_shift))
        # A zone's discount can make work free, but never paid for.
        corridor, pipe, widening, crossing, wider = np.maximum(scale * rules.prices + shift, 0).T

        def by_length(per_km: Floats) -> Floats:
            costs = self.stretch_km * per_km[self.stretch_soil]
            return sum_by(self.stretch_line, costs, self.lines)

        def by_road(own: Floats, usual: Floats) -> Floats:
            return self.crossing_share * np.where(np.isnan(own), usual[self.crossing_soil], own)

        return LineCosts(
            corridor=by_length(corridor),
            pipe=by_length(pipe),
            widening=by_length(widening),
            crossing=by_road(self.crossing_price, crossing),
            crossing_widening=by_road(self.crossing_widening_price, wider),
        )


@dataclass(frozen=True)
class Mesh:
    cells: int
    node_x: Floats
    node_y: Floats
    edge_tail: Ints
    edge_head: Ints
    bend_edge: Ints
    bend_x: Floats
    bend_y: Floats
    pipeline_edge: Ints
    pipeline_is_transfer: Bools
    pipeline_flow: Floats
    pipeline_size: Floats
    well_nodes: Ints
    station_nodes: Ints
    plant_node: int | None
    road_nodes: Ints
    survey: Survey

    def vertices(self, edge: int) -> Floats:
        """The line of an edge, from tail to head."""
        bends = slice(*np.searchsorted(self.bend_edge, [edge, edge + 1]))
        tail, head = self.edge_tail[edge], self.edge_head[edge]
        x = [self.node_x[tail], *self.bend_x[bends], self.node_x[head]]
        y = [self.node_y[tail], *self.bend_y[bends], self.node_y[head]]
        return np.column_stack([x, y])


@dataclass(frozen=True)
class MeshedField:
    sites: Sites
    rules: Rules
    mesh: Mesh
