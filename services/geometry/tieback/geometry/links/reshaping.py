"""Straightens single lines between their fixed ends, with the straightener's moves."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely

from tieback.geometry.ground.road_crossings import stand_on_roads
from tieback.geometry.links.paths import Piece
from tieback.geometry.straightening.layout.graph import Arc, Node
from tieback.geometry.straightening.layout.layout import Layout
from tieback.geometry.straightening.preparation.prepared_field import PreparedField
from tieback.model.arrays import Floats
from tieback.model.field import Field, Rules
from tieback.model.study import Junctions, LineKind, Survival

# A line aims to keep this many times the required distance, and to reach it this much sooner
# after a site, since a line that only just fails would be of no use.
_MARGIN = 1.15
_LEAST_DISTANCE = 1  # metres
_PASSES = 3


class Reshaper:
    """Reshapes each line in an empty layout.

    If the field has survival rules, their separation is the spacing of the layout's corridors.

    Args:
        field: The field.
        flows: For each kind of line, the flow at which corridors are priced.
        site_xy: The positions of the sites, of shape (sites, 2).
        plan_cost: Roughly what a plan for the field costs.
    """

    def __init__(
        self, field: Field, flows: dict[LineKind, float], site_xy: Floats, plan_cost: float
    ) -> None:
        survival = field.survival or Survival()
        self._is_enabled = field.routing.straighten
        separation = survival.separation or 0
        distance = max(separation, field.routing.corridor_spacing or 0, _LEAST_DISTANCE)
        strict_field = replace(
            field,
            routing=replace(field.routing, corridor_spacing=_MARGIN * distance),
            rules=Rules(
                replace(field.rules.flow_lines, junctions=Junctions.ANYWHERE),
                replace(field.rules.transfer_lines, junctions=Junctions.ANYWHERE),
                share_corridors=False,
            ),
        )
        # The layout has one pipe for each kind of line, which carries that kind's flow.
        pipe_flows = [flows[kind] for kind in LineKind]
        self._pipes = {kind: frozenset({n}) for n, kind in enumerate(LineKind)}
        self._layout = Layout(PreparedField(strict_field, plan_cost), pipe_flows)
        self._site_radius = (survival.site_radius or 0) / _MARGIN
        on_roads = stand_on_roads(site_xy, field.ground.roads).tolist()
        self._site_is_on_road = dict(zip(map(tuple, site_xy.tolist()), on_roads, strict=True))

    def reshape(
        self, kind: LineKind, pieces: list[Piece], avoided: Sequence[tuple[LineKind, Floats]] = ()
    ) -> list[Piece]:
        """Returns a path with its new pieces straightened, clear of other lines where it can be."""
        if not self._is_enabled:
            return pieces
        mark = self._layout.mark()
        for other_kind, points in avoided:
            self._add(other_kind, points)
        reshaped = [
            (points if existing else self._reshaped_points(kind, points), existing)
            for points, existing in pieces
        ]
        self._layout.roll_back(mark)
        return reshaped

    def _reshaped_points(self, kind: LineKind, points: Floats) -> Floats:
        """Returns better vertices, or the given ones if those would be blocked or form a loop."""
        layout = self._layout
        arc = self._add(kind, points)
        for _ in range(_PASSES):
            arc.is_reshaped = False
            arc = layout.reshape(arc)
        layout.remove(arc)
        segments = np.stack([arc.points[:-1], arc.points[1:]], axis=1)
        is_free = layout.prepared.free_ground.sees(segments).all()
        is_simple = shapely.is_simple(shapely.linestrings(arc.points))
        return arc.points if is_free and is_simple else points

    def _add(self, kind: LineKind, points: Floats) -> Arc:
        tail, head = self._node(kind, points[0]), self._node(kind, points[-1])
        return self._layout.add(tail, head, points, self._pipes[kind])

    def _node(self, kind: LineKind, point: Floats) -> Node:
        """Returns an end of a line. Only at a site may other lines come close."""
        xy = float(point[0]), float(point[1])
        on_line = self._layout.prepared.is_on_line(xy)
        if xy not in self._site_is_on_road:
            return Node(kind, xy, radius=0.0, on_line=on_line)
        return Node(
            kind,
            xy,
            radius=self._site_radius,
            is_site=True,
            on_road=self._site_is_on_road[xy],
            on_line=on_line,
            is_source=True,
            is_sink=True,
        )
