"""Estimates the gain of exchanges without making them.

The estimate only chooses what is tried, and in which order. It is optimistic on purpose, since a
trial is judged after the junctions round it have moved. It is not a bound.
"""

import math
from collections.abc import Iterator

import numpy as np

from tieback.geometry.straightening.costs.totals import price_corridor
from tieback.geometry.straightening.layout.graph import Arc, Node, follow_pipe
from tieback.geometry.straightening.layout.layout import Layout
from tieback.geometry.straightening.network_moves.exchange import (
    Exchange,
    Location,
    has_single_successor,
)
from tieback.geometry.straightening.tables import NONE
from tieback.model.plan import Work
from tieback.model.study import LineKind

_MAX_REMOVABLE = 16  # the removed arc is one of this many, from the origin's own on
_AFTER_DESCENT = 0.8  # the part of a new corridor's cost that is left once junctions have moved
_DETOUR_FACTOR = 1.15  # on the price of a new corridor that has to go round something
_LEAST_OBLIQUE_FACTOR = 0.5
# A cost above the violation penalty divided by this shows that a road is crossed too obliquely.
_VIOLATION_DIVISOR = 100
_FLOW_MARGIN = 1 + 1e-9  # it allows for rounding in sums of flows


class GainEstimator:
    """Caches what each arc's way to its sink costs. It is valid until the layout changes.

    The pipes of one arc may part further on. Any one of them then stands for all.
    """

    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        arcs = layout.arcs
        # The arcs from each arc to its sink, and what a unit of flow pays after the first of them.
        self._route = {arc: [arc, *follow_pipe(arc.head, next(iter(arc.pipes)))] for arc in arcs}
        self._onward_cost = {
            arc: sum(step.unit_cost for step in route[1:]) for arc, route in self._route.items()
        }
        has_sizes = any(layout.rules_of(kind).sizes for kind in LineKind)
        self._km = {arc: arc.length / 1000 for arc in arcs if has_sizes}
        self._has_single_successor = {arc: has_single_successor(arc) for arc in arcs}
        self._saving_at_head = {arc: self._straightening_gain(arc.head, arc) for arc in arcs}
        self._saving_at_tail = {arc: self._straightening_gain(arc.tail, arc) for arc in arcs}

    def removable_arcs(self, arc: Arc) -> list[Arc]:
        """Returns the arcs that an exchange with its origin on this arc might remove."""
        return self._route[arc][:_MAX_REMOVABLE]

    def exchanges(self, origin: Location, target: Location) -> Iterator[Exchange]:
        """Yields an exchange for each arc that a new corridor between two locations can replace."""
        first = origin.on
        assert isinstance(first, Arc)
        new_route = self._route[target.on] if isinstance(target.on, Arc) else []
        if not origin.fraction and any(arc.head is first.tail for arc in new_route):
            return  # The new route leads back to the origin.
        shared = set(new_route).intersection(self._route[first])
        max_flow = self._spare_flow(first, target, new_route, shared) * _FLOW_MARGIN
        if first.flow > max_flow:
            return

        new_unit_cost = 0.0
        if new_route:
            joined = new_route[0]
            new_unit_cost = joined.unit_cost * (1 - target.fraction) + self._onward_cost[joined]
        length = math.dist(origin.xy, target.xy)
        surcharge = self._ground_surcharge(first, origin, target, length)

        # These sums are over the arcs that would be reversed: what one unit of flow pays in them,
        # and what their present flow pays.
        reversed_unit_cost = 0.0
        reversed_flow_cost = 0.0
        for removed in self.removable_arcs(first):
            if removed in shared or removed.flow > max_flow:
                return
            part = 1 - origin.fraction if removed is first else 1.0
            saved = part * removed.cost + removed.flow * self._onward_cost[removed]
            saved += self._saving_at_head[removed]
            if removed is not first:
                saved += self._saving_at_tail[removed]

            price = self._corridor_price(removed, joins_an_arc=bool(new_route))
            paid = length * (price + surcharge) + removed.flow * new_unit_cost
            # If the removed arc has flow F, a reversed arc's flow changes from f to F - f.
            paid += removed.flow * reversed_unit_cost - 2 * reversed_flow_cost
            paid += self._change_in_sizes(removed, new_route, shared)
            yield Exchange(origin, target, removed, (saved - paid) / self._layout.metre_price)

            if not self._has_single_successor[removed]:
                return
            reversed_unit_cost += part * removed.unit_cost
            reversed_flow_cost += part * removed.unit_cost * removed.flow

    def _change_in_sizes(self, removed: Arc, new_route: list[Arc], shared: set[Arc]) -> float:
        """Returns what larger sizes cost on the new route, less what smaller ones save on the old.

        Arcs that would be reversed are left out, and so are zones and slopes.
        """
        rules = self._layout.rules_of(removed.tail.kind)
        if len(rules.sizes) < 2:
            return 0.0
        change = 0.0
        for route, flow in ((new_route, removed.flow), (self._route[removed][1:], -removed.flow)):
            for arc in route:
                if arc not in shared and arc.work is not Work.REUSE:
                    per_km = rules.size_price(arc.flow + flow) - rules.size_price(arc.flow)
                    change += per_km * self._km[arc]
        return change

    def _spare_flow(
        self, first: Arc, target: Location, new_route: list[Arc], shared: set[Arc]
    ) -> float:
        """Returns the most flow that can be moved to the new route and its sink."""
        new_sink = new_route[-1].head if new_route else target.on
        assert isinstance(new_sink, Node)
        spare = math.inf
        if new_sink is not self._route[first][-1].head:
            station = new_sink.open_station
            spare = station.max_inflow - new_sink.net_inflow if station else 0.0
        max_flow = self._layout.rules_of(first.tail.kind).max_flow
        for arc in new_route:
            if arc not in shared:
                capacity = arc.existing.widened if arc.existing else max_flow
                spare = min(spare, capacity - arc.flow)
        return spare

    def _corridor_price(self, removed: Arc, joins_an_arc: bool) -> float:
        """Returns what a metre of the new corridor should cost in the end, on open ground."""
        prepared, kind = self._layout.prepared, removed.tail.kind
        price = prepared.open_ground_price(kind, removed.flow)
        oblique_factor = 1.0
        if joins_an_arc:
            # It will join further downstream, which shortens its pipes. At the best angle, the
            # cosine is the pipes' share of the price, and the net cost goes with the sine.
            pipe_share = 1 - prepared.open_ground_price(kind, 0) / price
            oblique_factor = math.sqrt(1 - pipe_share**2)
        return _AFTER_DESCENT * max(oblique_factor, _LEAST_OBLIQUE_FACTOR) * price

    def _ground_surcharge(
        self, arc: Arc, origin: Location, target: Location, length: float
    ) -> float:
        """Returns what zones, roads and obstacles are expected to add to the price of a metre."""
        layout = self._layout
        usual = layout.prepared.open_ground_price(arc.tail.kind, arc.flow)
        record = arc.record
        if arc.existing:
            record = layout.corridor_record(NONE, arc.tail, arc.head, arc.flow, None)
        cost, _ = price_corridor(layout.model, record, np.array([origin.xy, target.xy]))
        penalties = layout.model.penalties
        if cost >= penalties.forbidden:
            return (_DETOUR_FACTOR - 1) * usual
        if cost >= penalties.violation / _VIOLATION_DIVISOR:
            return 0.0  # The penalty will go once the crossing is squared, and hides the real cost.
        extra = cost / length - usual
        # Reshaping can avoid some dear ground, so a surcharge is discounted twice.
        return _AFTER_DESCENT * (extra if extra < 0 else _AFTER_DESCENT * extra)

    def _straightening_gain(self, node: Node, lost: Arc) -> float:
        """Returns what a junction's other two arcs save by running straight, once one is gone."""
        arcs = [arc for arc in node.arcs if arc is not lost]
        if len(arcs) != 2 or not node.is_free:
            return 0.0
        one, other = (arc.points_from(node)[1].tolist() for arc in arcs)
        metres = math.dist(one, node.xy) + math.dist(node.xy, other) - math.dist(one, other)
        flow = min(arc.flow for arc in arcs)
        return metres * self._layout.prepared.open_ground_price(node.kind, flow)
