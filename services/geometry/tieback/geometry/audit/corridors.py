"""Checks that corridors keep to free ground, out of each other, and within their room."""

import math
from collections.abc import Iterator
from functools import cache, partial

import numpy as np
import shapely
from shapely import Geometry

from tieback.geometry.audit.tolerances import DISTANCE, OVERLAP, PIPELINE_DISTANCE, exceeds
from tieback.geometry.ground.existing_corridors import (
    ExistingCorridor,
    ExistingRoom,
    existing_corridors,
)
from tieback.geometry.primitives.shapes import shape_array, simple_parts
from tieback.model.arrays import Shapes
from tieback.model.field import Field, Ground
from tieback.model.plan import Corridor, Plan, Work
from tieback.model.study import LineKind
from tieback.model.wording import number, place

_SAMPLES = 9  # places along a reused corridor at which its room is checked


def trespasses(ground: Ground, lines: Shapes, noun: str) -> Iterator[str]:
    """Yields a fault for each line that enters an obstacle or leaves the boundary.

    `noun` is what the faults call a line, such as "corridor".
    """
    tree = shapely.STRtree(lines)
    for obstacle in ground.obstacles:
        for n in tree.query(obstacle.shape, "intersects"):
            if _enters(lines[n], obstacle.shape):
                yield f"A {noun} enters an obstacle at {_place_of(lines[n] & obstacle.shape)}."
    inside = ground.boundary.buffer(DISTANCE)
    shapely.prepare(inside)
    for line in lines[~shapely.covers(inside, lines) & (shapely.length(lines) > 0)]:
        yield f"A {noun} leaves the boundary at {_place_of(line - inside)}."


def ground_faults(field: Field, plan: Plan) -> Iterator[str]:
    """Yields a priced plan's trespasses, road crossings without a price, and overlaps."""
    lines = shape_array(corridor.line for corridor in plan.corridors)
    yield from trespasses(field.ground, lines, "corridor")
    for crossing in plan.crossings:
        if crossing.cost == math.inf:
            spot = place(crossing.x, crossing.y)
            yield f"The crossing at {spot} carries {number(crossing.flow)}, beyond its last tier."
    for one, other in shapely.STRtree(lines).query(lines, "intersects").T:
        is_same_kind = plan.corridors[one].kind is plan.corridors[other].kind
        if one < other and (is_same_kind or not field.rules.share_corridors):
            common = lines[one] & lines[other]
            if common.length > OVERLAP:
                which = "Two corridors" if is_same_kind else "A flow and a transfer corridor"
                yield f"{which} overlap at {_place_of(common)}."


def size_faults(field: Field, plan: Plan) -> Iterator[str]:
    """Yields a fault for each corridor that is empty, overfull, or off the line that it reuses."""
    existing = existing_corridors(field.ground.pipelines)
    for kind in LineKind:
        rules = field.rules.of(kind)
        room = cache(partial(ExistingRoom, field.ground.pipelines, kind))
        of_kind = [old for old in existing if old.kind is kind]
        tree = shapely.STRtree([old.line for old in of_kind])
        for corridor in plan.corridors:
            if corridor.kind is not kind:
                continue
            name = f"A {kind} corridor marked '{corridor.work}' at {_place_of(corridor.line)}"
            limit = rules.max_flow
            if corridor.work is not Work.NEW:
                near = tree.query(corridor.line, "dwithin", PIPELINE_DISTANCE)
                beside = [of_kind[n] for n in near]
                if not _follows(corridor.line, shape_array(old.line for old in beside)):
                    yield f"{name} leaves the existing pipelines of its kind."
                    continue
                if not rules.is_shared:
                    limit = _least_room(corridor, beside, rules.max_flow)
                elif corridor.work is Work.REUSE:
                    beneath = room().beneath(corridor.line)
                    limit = min((old.size - old.flow for old in beneath), default=math.inf)
            if corridor.size <= 0 or corridor.flow < 0:
                yield f"{name} carries no flow."
            elif exceeds(corridor.flow, corridor.size):
                yield f"{name} carries more than its capacity."
            elif exceeds(corridor.size, limit):
                yield f"{name} carries {number(corridor.size)}, and has room for {number(limit)}."


def _follows(line: Geometry, pipelines: Shapes) -> bool:
    """Returns whether all of a line lies within `PIPELINE_DISTANCE` of the pipelines."""
    middle = line.interpolate(0.5, normalized=True)
    nearest_first = pipelines[np.argsort(shapely.distance(pipelines, middle))]
    # The nearest two are nearly always enough, and near a plant there may be hundreds.
    for some in (nearest_first[:2], nearest_first):
        band = shapely.union_all(shapely.buffer(some, PIPELINE_DISTANCE))
        if line.difference(band).length <= DISTANCE:
            return True
    return False


def _least_room(corridor: Corridor, beside: list[ExistingCorridor], max_flow: float) -> float:
    """Returns the most new flow that fits all along a reused or widened corridor.

    Where existing corridors lie close together it may be on any of them, so the roomiest counts.
    """
    widened_size = max_flow if corridor.work is Work.WIDEN else 0
    rooms = np.array([max(old.size, widened_size) - old.flow for old in beside])
    samples = corridor.line.interpolate((np.arange(_SAMPLES) + 0.5) / _SAMPLES, normalized=True)
    is_near = shapely.dwithin(
        samples[:, None], [old.line for old in beside], PIPELINE_DISTANCE + DISTANCE
    )
    return float(np.where(is_near, rooms, 0).max(axis=1).min())


def _enters(line: Geometry, obstacle: Geometry) -> bool:
    """Returns whether a line goes into an obstacle or through it. Grazing it is allowed."""
    if line.intersects(obstacle.buffer(-DISTANCE)):
        return True
    # A thin obstacle vanishes when it is shrunk. A line has passed through it if, round the
    # meeting, it runs on two pieces of ground that the obstacle separates.
    ends = line.boundary
    for part in simple_parts(line & obstacle, 1)[0]:
        around = part.buffer(4 * DISTANCE)
        sides, _ = simple_parts(around - obstacle, 2)
        if not ends.intersects(around) and (shapely.length(sides & line) > DISTANCE).sum() > 1:
            return True
    return False


def _place_of(shape: Geometry) -> str:
    """Names the middle of a shape's longest part."""
    longest = max(simple_parts(shape)[0], key=lambda part: part.length)
    middle = longest.interpolate(0.5, normalized=True) if longest.length else longest
    return place(*middle.coords[0])
