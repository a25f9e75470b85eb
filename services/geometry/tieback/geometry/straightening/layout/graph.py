"""Defines the nodes and arcs of a layout. Both are compared and hashed by identity."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field

from tieback.geometry.primitives.shapes import distances_along
from tieback.geometry.straightening.preparation.existing_pipelines import SpareCapacity
from tieback.geometry.straightening.tables import Point
from tieback.model.arrays import Floats
from tieback.model.field import Station
from tieback.model.plan import Work
from tieback.model.study import LineKind
from tieback.runtime.compiled import Table

Pipes = frozenset[int]  # indices of a plan's pipes


@dataclass(frozen=True)
class OpenStation:
    """A station whose wells can change without any change to the transfer lines.

    Attributes:
        station: The station.
        max_inflow: The most that the net inflow of its node may be.
        may_lose_wells: Whether wells may also be taken away from it.
    """

    station: Station
    max_inflow: float
    may_lose_wells: bool


@dataclass(eq=False, repr=False, slots=True)
class Node:
    """A site or a junction, for one kind of line. A junction moves by being replaced.

    Attributes:
        kind: The kind of the lines that meet here.
        xy: The position, in metres.
        radius: The metres round it within which its corridors may be close to others.
        is_site: Whether it is a well, a station or the plant.
        on_road: Whether it is a site that stands on a road.
        on_line: Whether it is on an existing line that has a price to cross.
        is_source: Whether pipes may start here.
        is_sink: Whether pipes may end here.
        open_station: Its limits, if it is a station to which wells may be moved.
        most_lines_in: How many new shared lines may end here.
        most_lines_out: How many shared lines may start here.
        in_arcs: The arcs of the layout that end here.
        out_arcs: The arcs of the layout that start here.
    """

    kind: LineKind
    xy: Point
    radius: float
    is_site: bool = False
    on_road: bool = False
    on_line: bool = False
    is_source: bool = False
    is_sink: bool = False
    open_station: OpenStation | None = None
    most_lines_in: float = math.inf
    most_lines_out: float = math.inf
    in_arcs: list["Arc"] = field(default_factory=list)
    out_arcs: list["Arc"] = field(default_factory=list)

    @property
    def arcs(self) -> list["Arc"]:
        """All its arcs, as a new list that later changes to the layout leave alone."""
        return self.in_arcs + self.out_arcs

    @property
    def is_free(self) -> bool:
        """Whether it may move in any direction, being neither a site nor on a reused pipeline."""
        return not self.is_site and not any(arc.existing for arc in self.arcs)

    @property
    def outflow(self) -> float:
        return sum(arc.flow for arc in self.out_arcs)

    @property
    def net_inflow(self) -> float:
        return sum(arc.flow for arc in self.in_arcs) - self.outflow


@dataclass(eq=False, repr=False, slots=True)
class Arc:
    """A corridor. Its shape and its pipes never change: the layout replaces it by another arc.

    Attributes:
        number: A number that no other arc of the layout has ever had.
        tail: Its upstream node.
        head: Its downstream node.
        points: Its vertices from tail to head, in metres, of shape (vertices, 2).
        pipes: The pipes that run through it.
        existing: The spare capacity of the pipeline that it follows, or None if it is new.
        flow: The total flow of its pipes.
        record: A table of one SEGMENT row, which describes it to the compiled code.
        cost: Its cost with its own penalties, but without those that depend on other arcs.
        unit_cost: What one unit of flow pays in it.
        is_present: Whether it is in the layout now.
        is_reshaped: Whether `Layout.reshape` has done its best with it, and can skip it.
    """

    number: int
    tail: Node
    head: Node
    points: Floats
    pipes: Pipes
    existing: SpareCapacity | None
    flow: float
    record: Table
    cost: float
    unit_cost: float
    is_present: bool = False
    is_reshaped: bool = False

    @property
    def length(self) -> float:
        return float(distances_along(self.points)[-1])

    @property
    def work(self) -> Work:
        return self.existing.work_for(self.flow) if self.existing else Work.NEW

    def far_end(self, node: Node) -> Node:
        """Returns the end that is not this node."""
        return self.tail if self.head is node else self.head

    def points_from(self, node: Node) -> Floats:
        """Returns the vertices in the order that starts at one of its two nodes."""
        return self.points if self.tail is node else self.points[::-1]


def follow_pipe(node: Node, pipe: int) -> Iterator[Arc]:
    """Yields the arcs that a pipe takes from a node to its end."""
    while True:
        for arc in node.out_arcs:
            if pipe in arc.pipes:
                yield arc
                node = arc.head
                break
        else:
            return
