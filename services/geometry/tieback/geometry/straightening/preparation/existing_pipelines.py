"""Looks up the existing pipelines that a plan reuses or widens."""

import math
from dataclasses import dataclass

import shapely
from shapely import LineString

from tieback.geometry.ground.existing_corridors import JOIN_TOLERANCE, existing_corridors
from tieback.geometry.primitives.shapes import segments_of, shape_array
from tieback.geometry.straightening.tables import Point
from tieback.model.field import Field
from tieback.model.plan import Corridor, Work
from tieback.model.study import LineKind
from tieback.model.tariff import FLOW_SLACK


@dataclass(frozen=True)
class SpareCapacity:
    """The new flow that an existing corridor can take.

    Attributes:
        as_built: The most that counts as reuse.
        widened: The most that it takes at all, if need be by being widened.
    """

    as_built: float
    widened: float

    def work_for(self, flow: float) -> Work:
        """Returns whether this new flow reuses the corridor or has to widen it."""
        return Work.REUSE if flow <= self.as_built * (1 + FLOW_SLACK) else Work.WIDEN


class ExistingPipelines:
    """A spatial index of a field's existing corridors, for each kind of line."""

    def __init__(self, field: Field) -> None:
        existing = existing_corridors(field.ground.pipelines)
        self._rules = field.rules
        self._corridors = {kind: [c for c in existing if c.kind is kind] for kind in LineKind}
        self._trees = {
            kind: shapely.STRtree([corridor.line for corridor in corridors])
            for kind, corridors in self._corridors.items()
        }

    def spare_under(self, corridor: Corridor) -> SpareCapacity | None:
        """Returns `room_under` a corridor, as far as a change of its flow may make use of that.

        Shared flow is either within the existing line or in a new one beside it, and stays so.
        """
        room = self.room_under(corridor)
        rules = self._rules.of(corridor.kind)
        if room is None or not rules.is_shared:
            return room
        if corridor.work is Work.WIDEN:
            return SpareCapacity(-math.inf, rules.max_flow)
        return SpareCapacity(math.inf, room.as_built)

    def room_under(self, corridor: Corridor) -> SpareCapacity | None:
        """Returns the least spare capacity along a plan's corridor, or None if that is new."""
        if corridor.work is Work.NEW:
            return None
        segments = segments_of(shape_array([corridor.line]))[0]
        nearest = self._trees[corridor.kind].nearest(shapely.points(segments.mean(axis=1)))
        beneath = [self._corridors[corridor.kind][n] for n in nearest]
        rules = self._rules.of(corridor.kind)
        as_built = min(old.size - old.flow for old in beneath)
        widened = min(float(rules.room_if_widened(old.flow, old.size)) for old in beneath)

        # The nearest pipeline may be the wrong one where several overlap. The mesh has shown that
        # the flow fits and which work it needs, so the result is made to agree with that.
        if corridor.work is Work.REUSE:
            as_built = max(as_built, corridor.flow)
        elif SpareCapacity(as_built, widened).work_for(corridor.flow) is Work.REUSE:
            as_built = -math.inf
        return SpareCapacity(as_built, max(widened, as_built, corridor.flow))

    def line_under(self, kind: LineKind, xy: Point) -> LineString | None:
        """Returns the pipeline that a point is on, or None if it is near an end or near another."""
        point = shapely.Point(xy)
        tree = self._trees[kind]
        near = tree.geometries[tree.query(point, "dwithin", JOIN_TOLERANCE)]
        is_inner = len(near) == 1 and not near[0].boundary.dwithin(point, JOIN_TOLERANCE)
        return near[0] if is_inner else None
