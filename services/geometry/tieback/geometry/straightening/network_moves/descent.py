"""Improves a layout node by node, outwards from where something has changed.

This is block coordinate descent with a work list. A visit optimises one node and its arcs while
everything else is fixed. If that gains more than a tolerance, the nodes at the ends of the changed
arcs are visited in the next sweep. Tolerances are in equivalent metres.
"""

from tieback.geometry.primitives.deadline import NEVER, Deadline
from tieback.geometry.straightening.layout.graph import Node
from tieback.geometry.straightening.layout.layout import Layout
from tieback.geometry.straightening.network_moves.junction_position import (
    jump_to_fermat_point,
    shift_junction,
)
from tieback.geometry.straightening.network_moves.junction_topology import (
    merge_into_neighbour,
    separate_touching_corridors,
    split_node,
)
from tieback.geometry.straightening.network_moves.tap_sliding import slide_tap
from tieback.geometry.straightening.preparation.existing_pipelines import ExistingPipelines

_MAX_SWEEPS = 30


class Descent:
    """Applies the moves on single corridors and junctions to one layout.

    With `jumps`, a method also tries `jump_to_fermat_point` at each free junction.
    """

    def __init__(self, layout: Layout, pipelines: ExistingPipelines) -> None:
        self._layout = layout
        self._pipelines = pipelines

    def reshape_all(self) -> None:
        """Reshapes each corridor once. The dearest by the metre go first, to get the best way."""
        layout = self._layout
        for node in dict.fromkeys(arc.head for arc in layout.arcs):
            if not layout.is_fixed(node.kind):
                separate_touching_corridors(layout, node)
        for arc in sorted(layout.arcs, key=lambda arc: -arc.cost / max(arc.length, 1.0)):
            layout.reshape(arc)

    def improve_all(self, tolerance: float, deadline: Deadline, *, jumps: bool = False) -> None:
        """Descends from every node."""
        for arc in self._layout.arcs:
            arc.is_reshaped = False  # Its neighbours may have moved since.
        nodes = [node for arc in self._layout.arcs for node in (arc.tail, arc.head)]
        self.improve(nodes, tolerance, deadline, jumps=jumps)

    def improve(
        self,
        nodes: list[Node],
        tolerance: float,
        deadline: Deadline = NEVER,
        *,
        jumps: bool = False,
    ) -> None:
        """Descends from these nodes, until no visit gains more than the tolerance."""
        for _ in range(_MAX_SWEEPS):
            nodes = self.sweep(nodes, tolerance, deadline, jumps=jumps)

    def sweep(
        self,
        nodes: list[Node],
        tolerance: float,
        deadline: Deadline = NEVER,
        *,
        jumps: bool = False,
    ) -> list[Node]:
        """Visits each node once, and returns the nodes for the next sweep."""
        layout = self._layout
        next_nodes: list[Node] = []
        for node in dict.fromkeys(nodes):
            mark = layout.mark()
            # A node without arcs has been replaced since it was listed.
            if node.arcs and not layout.is_fixed(node.kind) and not deadline.has_passed:
                self._visit(node, jumps)
            if layout.gain_since(mark) > tolerance:
                for arc in layout.added_since(mark):
                    next_nodes += arc.tail, arc.head
        return next_nodes

    def _visit(self, node: Node, jumps: bool) -> None:
        layout = self._layout
        if joined := layout.dissolve(node):
            layout.reshape(joined)
            return
        if node.is_free:
            node = shift_junction(layout, node)
            if jumps:
                node = jump_to_fermat_point(layout, node)
        elif not node.is_site and not all(arc.existing for arc in node.arcs):
            pipeline = self._pipelines.line_under(node.kind, node.xy)
            if pipeline:
                node = slide_tap(layout, pipeline, node)
        for arc in node.arcs:
            layout.reshape(arc)
        if node.is_site or not merge_into_neighbour(layout, node):
            split_node(layout, node)
