"""Keeps the arcs of a plan, with a journal by which any change can be priced and undone.

Every move of the search has the same form:

    mark = layout.mark()
    layout.remove(old_arc)
    layout.add(tail, head, points, pipes)
    layout.keep_if_cheaper(mark)

Each entry of the journal records by how much it changed the total cost, penalties included. So a
move is priced in time that depends on the move, and not on the size of the plan.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from itertools import count

import numpy as np
import shapely

from tieback.geometry.plans.spacing import MEETING_REACH
from tieback.geometry.primitives.shapes import GRID
from tieback.geometry.straightening.corridor_moves.reshape import reshape_corridor
from tieback.geometry.straightening.costs.totals import (
    add_segments,
    price_corridor,
    remove_segments,
)
from tieback.geometry.straightening.layout.fittings import fitting_cost
from tieback.geometry.straightening.layout.graph import Arc, Node, Pipes
from tieback.geometry.straightening.layout.tap_crossings import TapCrossings
from tieback.geometry.straightening.preparation.existing_pipelines import SpareCapacity
from tieback.geometry.straightening.preparation.prepared_field import PreparedField
from tieback.geometry.straightening.preparation.prices import PRICE_CLASSES
from tieback.geometry.straightening.tables import SEGMENT, Point
from tieback.model.arrays import Floats
from tieback.model.field import LineRules
from tieback.model.plan import Work
from tieback.model.study import LineKind
from tieback.model.tariff import FLOW_SLACK
from tieback.runtime.compiled import Table

_KIND_NUMBERS = {kind: n for n, kind in enumerate(LineKind)}
_MAX_NEW_BENDS = 1000  # in one reshaping of one corridor
_LEAST_GAIN = 1e-4  # equivalent metres that any move must save
_COLLINEAR = GRID / 10  # metres


class Layout:
    """A set of arcs, and the history of its changes. It starts empty.

    Args:
        prepared: The field's tables. Any earlier layout on them can no longer be used.
        pipe_flows: The flow of each pipe.
        allows_bundles: Whether a new arc may stand for several corridors side by side.

    Attributes:
        prepared: The field's tables.
        model: The cost model that is in force, which `soft_spacing` replaces for a while.
        workspace: The scratch tables, which include the segments of all the arcs.
        metre_price: The cost of one equivalent metre.
        arcs: The arcs, as the keys of a dictionary so that their order is reproducible.
    """

    def __init__(
        self, prepared: PreparedField, pipe_flows: Sequence[float], *, allows_bundles: bool = False
    ) -> None:
        self.prepared = prepared
        self.model = prepared.model
        self.workspace = prepared.workspace
        self.metre_price = prepared.model.penalties.metre_price
        self.arcs: dict[Arc, None] = {}
        self._pipe_flows = pipe_flows
        self._allows_bundles = allows_bundles
        self._numbers = count()
        rules = prepared.field.rules
        self._shared_rules = {kind: rules.of(kind) for kind in rules.shared_kinds}
        self._fixed_kinds = [kind for kind in LineKind if rules.of(kind).is_site_to_site]
        # Each entry is an arc, whether it was added or removed, and the change in the total cost.
        self._journal: list[tuple[Arc, bool, float]] = []
        self.model.state["placed"] = 0
        lines = prepared.existing_lines
        self._tap_crossings = TapCrossings(lines, prepared.field.rules) if lines else None

    # Changes to the graph

    def new_junction(self, kind: LineKind, xy: Point | Floats) -> Node:
        """Returns a junction, which becomes part of the layout when an arc is added to it."""
        point = float(xy[0]), float(xy[1])
        radius = MEETING_REACH * self.model.penalties.spacing
        return Node(kind, point, radius, on_line=self.prepared.is_on_line(point))

    def add(
        self,
        tail: Node,
        head: Node,
        points: Floats,
        pipes: Pipes,
        existing: SpareCapacity | None = None,
    ) -> Arc:
        """Adds an arc, and returns it. An arc that breaks a rule is added at a penalty.

        Args:
            tail: The upstream node.
            head: The downstream node.
            points: The vertices. They are copied, and the first and last are put on the nodes.
            pipes: The pipes that run through it.
            existing: The spare capacity of the pipeline that it follows, if it is not new.
        """
        points = np.array(points, order="C")
        points[0], points[-1] = tail.xy, head.xy
        if existing and len(points) > 2:
            # Otherwise each former position of a tap would stay behind as a vertex.
            line = shapely.linestrings(points)
            line = shapely.simplify(line, _COLLINEAR, preserve_topology=False)
            points = shapely.get_coordinates(line)
        number = next(self._numbers)
        flow = math.fsum(map(self._pipe_flows.__getitem__, pipes))
        record = self.corridor_record(number, tail, head, flow, existing)
        cost, unit_cost = price_corridor(self.model, record, points)

        # A site leaves its own road for free, so pipes that passed through it would cross unpaid.
        evades_road = (head.on_road and not head.is_sink) or (tail.on_road and not tail.is_source)
        if evades_road or tail.xy == head.xy or not self.can_carry(tail.kind, existing, flow):
            cost += self.model.penalties.forbidden
        arc = Arc(number, tail, head, points, pipes, existing, flow, record, cost, unit_cost)
        self._journal.append((arc, True, self._link(arc)))
        return arc

    def add_straight(self, tail: Node, head: Node, pipes: Pipes) -> Arc:
        """Adds a new corridor of one segment, and returns it."""
        return self.add(tail, head, np.array([tail.xy, head.xy]), pipes)

    def remove(self, *arcs: Arc) -> None:
        for arc in arcs:
            self._journal.append((arc, False, -self._unlink(arc)))

    def reattach(self, arc: Arc, old: Node, new: Node, points: Floats) -> Arc:
        """Adds a copy of a removed arc, with the node `new` in the place of its end `old`.

        `points` start at that end, whether it is the tail or the head.
        """
        if arc.tail is old:
            return self.add(new, arc.head, points, arc.pipes, arc.existing)
        return self.add(arc.tail, new, points[::-1], arc.pipes, arc.existing)

    def move_ends(self, arcs: Sequence[Arc], old: Node, new: Node) -> None:
        """Moves the arcs' ends from one node to another, and leaves their bends where they are."""
        self.remove(*arcs)
        for arc in arcs:
            self.reattach(arc, old, new, arc.points_from(old))

    def dissolve(
        self, node: Node, are_alike: Callable[[Arc, Arc], bool] | None = None
    ) -> Arc | None:
        """Turns a junction with one arc in and one arc out into a mere bend.

        The two arcs must both be new, or have the same spare capacity, or satisfy `are_alike`.

        Returns:
            The arc that replaces them, or None if nothing was changed.
        """
        if node.is_site or len(node.in_arcs) != 1 or len(node.out_arcs) != 1:
            return None
        before, after = node.in_arcs[0], node.out_arcs[0]
        if before.existing != after.existing and not (are_alike and are_alike(before, after)):
            return None
        self.remove(before, after)
        points = np.vstack([before.points[:-1], after.points])
        return self.add(before.tail, after.head, points, before.pipes, before.existing)

    def reshape(self, arc: Arc) -> Arc:
        """Applies the corridor moves to an arc. Returns its replacement, or it if none pays."""
        if arc.existing or arc.is_reshaped or self.is_fixed(arc.tail.kind):
            return arc
        arc = self._replace_if_cheaper(arc, self._reshaped_points(arc.record, arc.points))
        if self.model.penalties.min_angle and len(arc.points) > 2:
            # The bends that square a crossing hold each other in place. So the corridor is also
            # reshaped without the rule on angles, and squared again from there.
            relaxed = arc.record.copy()
            relaxed["ignores_angle"] = True
            oblique = self._reshaped_points(relaxed, arc.points)
            arc = self._replace_if_cheaper(arc, self._reshaped_points(arc.record, oblique))
        arc.is_reshaped = True
        return arc

    # The journal

    def mark(self) -> int:
        """Returns the present place in the journal, which is valid until the next `commit`."""
        return len(self._journal)

    def gain_since(self, mark: int) -> float:
        """Returns by how many equivalent metres the cost has fallen since a mark."""
        return -math.fsum(change for _, _, change in self._journal[mark:]) / self.metre_price

    def added_since(self, mark: int) -> list[Arc]:
        """Returns the arcs that were added since a mark and are still present."""
        return [arc for arc, was_added, _ in self._journal[mark:] if was_added and arc.is_present]

    def keep_if_cheaper(self, mark: int, least_gain: float = _LEAST_GAIN) -> bool:
        """Rolls back to a mark unless the gain exceeds `least_gain`. Returns whether it does."""
        if self.gain_since(mark) > least_gain:
            return True
        self.roll_back(mark)
        return False

    def roll_back(self, mark: int) -> None:
        """Restores the very arcs that were present at a mark, though not their order."""
        undone = self._journal[mark:]
        del self._journal[mark:]
        # An arc's earliest entry is written last, and says whether it was present at the mark.
        was_present = {arc: not was_added for arc, was_added, _ in reversed(undone)}
        for arc, is_wanted in was_present.items():
            if arc.is_present and not is_wanted:
                self._unlink(arc)
        for arc, is_wanted in was_present.items():
            if is_wanted and not arc.is_present:
                self._link(arc)

    def commit(self) -> None:
        """Makes all changes so far final, and frees the arcs that they removed."""
        self._journal.clear()

    # Costs and rules

    def total_cost(self) -> float:
        """Returns the cost of the whole layout under the present penalties, summed afresh."""
        arcs = list(self.arcs)
        for arc in arcs:
            self._unlink(arc)
        return math.fsum(map(self._link, arcs))

    @contextmanager
    def soft_spacing(self, max_price: float) -> Iterator[None]:
        """Limits both prices of the spacing penalty within a `with` block."""
        strict = self.model
        penalties = strict.penalties._replace(
            spacing_price=min(max_price, strict.penalties.spacing_price),
            mixed_spacing_price=min(max_price, strict.penalties.mixed_spacing_price),
        )
        self.model = strict._replace(penalties=penalties)
        try:
            yield
        finally:
            self.model = strict

    def rules_of(self, kind: LineKind) -> LineRules:
        return self.prepared.field.rules.of(kind)

    def is_fixed(self, kind: LineKind) -> bool:
        """Returns whether a kind of line has its final shape already, as one from site to site."""
        return kind in self._fixed_kinds

    def can_carry(self, kind: LineKind, existing: SpareCapacity | None, flow: float) -> bool:
        """Returns whether one corridor may take this new flow, if need be by being widened."""
        if self._allows_bundles and not existing:
            return True
        rules = self.rules_of(kind)
        capacity = existing.widened if existing else rules.max_flow
        limit = min(capacity - rules.margin, rules.max_new_flow)
        return flow <= limit * (1 + FLOW_SLACK / 2)

    def corridor_record(
        self, number: int, tail: Node, head: Node, flow: float, existing: SpareCapacity | None
    ) -> Table:
        """Returns the table of one SEGMENT row that describes a corridor to the compiled code."""
        work = existing.work_for(flow) if existing else Work.NEW
        price_class = PRICE_CLASSES[tail.kind, work]
        is_existing = existing is not None
        abreast = 1 if is_existing else self.prepared.abreast(tail.kind, flow)
        flow /= abreast
        size_price = self.rules_of(tail.kind).size_price(flow) if self._shared_rules else 0.0
        # One tuple in the order of SEGMENT's fields is much faster than setting them by name.
        row = (
            0, 0, 0, 0,  # the ends of a segment
            *tail.xy, tail.radius,
            *head.xy, head.radius,
            flow,
            abreast,
            size_price,
            self.prepared.least_price(price_class, flow, size_price) * abreast,
            number,
            _KIND_NUMBERS[tail.kind],
            price_class,
            self.prepared.tier(flow),
            is_existing,
            tail.on_road, head.on_road,
            tail.on_line, head.on_line,
            is_existing or not self.model.penalties.min_angle,  # ignores_angle
            False, False,  # a_moves and b_moves
        )  # fmt: skip
        return np.array([row], SEGMENT)

    def _reshaped_points(self, record: Table, points: Floats) -> Floats:
        xy = np.empty((len(points) + _MAX_NEW_BENDS, 2))
        xy[: len(points)] = points
        vertex_count = reshape_corridor(self.model, self.workspace, record, xy, len(points))
        return xy[:vertex_count]

    def _replace_if_cheaper(self, arc: Arc, points: Floats) -> Arc:
        if len(points) == len(arc.points) and (points == arc.points).all():
            return arc
        mark = self.mark()
        self.remove(arc)
        reshaped = self.add(arc.tail, arc.head, points, arc.pipes)
        return reshaped if self.keep_if_cheaper(mark) else arc

    def _link(self, arc: Arc) -> float:
        """Puts an arc into the graph, and returns by how much the total cost rises."""
        self._reserve_segments(len(arc.points))
        self.arcs[arc] = None
        arc.is_present = True
        without_arc = self._node_costs(arc)
        arc.tail.out_arcs.append(arc)
        arc.head.in_arcs.append(arc)
        at_nodes = self._node_costs(arc) - without_arc
        spacing_penalty = add_segments(self.model, self.workspace.placed, arc.record, arc.points)
        return arc.cost + at_nodes + spacing_penalty

    def _unlink(self, arc: Arc) -> float:
        """Takes an arc out of the graph, and returns by how much the total cost falls."""
        del self.arcs[arc]
        arc.is_present = False
        with_arc = self._node_costs(arc)
        arc.tail.out_arcs.remove(arc)
        arc.head.in_arcs.remove(arc)
        at_nodes = with_arc - self._node_costs(arc)
        spacing_penalty = remove_segments(self.model, self.workspace.placed, arc.number, arc.points)
        return arc.cost + at_nodes + spacing_penalty

    def _reserve_segments(self, rows: int) -> None:
        """Grows the table of placed segments if need be, which compiled code cannot do."""
        placed = self.workspace.placed
        if self.model.state["placed"][0] + rows > len(placed):
            more = np.zeros(len(placed) + rows, placed.dtype)
            # The dtype is given so that it stays exactly the one that was compiled for.
            placed = np.concatenate([placed, more], dtype=placed.dtype)
            self.workspace = self.workspace._replace(placed=placed)

    def _node_costs(self, arc: Arc) -> float:
        """Returns the costs that depend on which arcs meet at this arc's ends."""
        cost = self._tap_crossings.cost_around(arc) if self._tap_crossings else 0.0
        if rules := self._shared_rules.get(arc.tail.kind):
            forbidden = self.model.penalties.forbidden
            cost += fitting_cost(arc.tail, rules, forbidden)
            cost += fitting_cost(arc.head, rules, forbidden)
        return cost
