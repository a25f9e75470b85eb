"""Checks how the single pipes are laid within their corridors."""

import math
from collections import defaultdict
from collections.abc import Iterator

import numpy as np
import shapely

from tieback.geometry.audit.corridors import trespasses
from tieback.geometry.audit.tolerances import DISTANCE, OVERLAP
from tieback.geometry.ground.road_crossings import CROSSING_TOLERANCE
from tieback.geometry.plans.pipe_crossings import find_pipe_crossings
from tieback.geometry.plans.shared_pipes import without_shared_lines
from tieback.geometry.primitives.shapes import (
    lengths_of,
    segment_tree,
    segments_of,
    shape_array,
    straight_lines,
)
from tieback.model.arrays import Shapes
from tieback.model.field import Field, positions
from tieback.model.plan import Pipe, PipeCrossing, Plan
from tieback.model.study import LineKind
from tieback.model.wording import number, place

_TOO_CLOSE = 0.9  # of pipe_spacing

# A pipe may cross a road this many times `_allowed_offset` from where a corridor does, and a few
# metres more.
_CROSSING_REACH = 8
_CROSSING_SLACK = 2  # metres

# A segment of a corridor has room for its pipes if it has this length, and this clearance round its
# middle. Both are multiples of `_allowed_offset`.
_ROOMY_LENGTH = 16
_ROOMY_CLEARANCE = 4


def laying_faults(field: Field, plan: Plan) -> Iterator[str]:
    """Yields the faults of pipes that stray, cross unpaid or unmarked, or lie too close."""
    if not any(pipe.line.length for pipe in plan.pipes):
        return
    crossings = find_pipe_crossings(tuple(plan.corridor_pipes))
    yield from _marking_faults(plan, crossings)

    # A shared line lies on its corridor's centre line, which has checks of its own.
    plan = without_shared_lines(field, plan)
    lines = shape_array(pipe.line for pipe in plan.pipes)
    if not shapely.length(lines).any():
        return
    offset = _allowed_offset(field, plan)
    yield from trespasses(field.ground, lines, "pipe")
    # Round the outside of a sharp bend at a wellhead, a pipe is further out than its gap.
    widest_offset = offset + 2 * field.routing.wellhead_gap
    yield from _stray_pipes(plan, lines, widest_offset)
    yield from _unpaid_road_crossings(field, plan, lines, offset)
    yield from _overlapping_pipes(plan, crossings)
    yield from _spacing_faults(field, plan, lines, offset)


def pipe_name(pipe: Pipe) -> str:
    """Returns the words by which a fault about a pipe begins."""
    return f"The pipe from {pipe.source} to {pipe.target}"


def _allowed_offset(field: Field, plan: Plan) -> float:
    """Returns how many metres a pipe may lie from the centre line of a corridor."""
    fullest = max((corridor.flow for corridor in plan.corridors), default=0)
    smallest = min(pipe.flow for pipe in plan.pipes if pipe.flow > 0)
    most_in_bundle = min(math.ceil(fullest / smallest), len(plan.pipes))
    # Beside a wall a whole bundle lies to one side, and at a junction one may pass round another.
    return min(3 * most_in_bundle, 1.5 * len(plan.pipes)) * field.routing.pipe_spacing


def _stray_pipes(plan: Plan, lines: Shapes, offset: float) -> Iterator[str]:
    """Checks that the start and the middle of each segment are near a corridor of its kind."""
    ends, segment_pipe = segments_of(lines)
    samples = shapely.points(np.vstack([ends[:, 0], ends.mean(axis=1)]))
    sample_pipe = np.tile(segment_pipe, 2)
    kinds = np.array([pipe.kind for pipe in plan.pipes])
    for kind in LineKind:
        corridors = segment_tree(
            shape_array(corridor.line for corridor in plan.corridors if corridor.kind is kind)
        )
        of_kind = np.flatnonzero(kinds[sample_pipe] == kind)
        near, _ = corridors.query_nearest(
            samples[of_kind], max_distance=offset + DISTANCE, all_matches=False
        )
        for n in np.unique(sample_pipe[np.delete(of_kind, near)]):
            yield f"{pipe_name(plan.pipes[n])} leaves the corridors."


def _unpaid_road_crossings(field: Field, plan: Plan, lines: Shapes, offset: float) -> Iterator[str]:
    """Checks that pipes meet roads only near where a corridor does, or at a site on the road."""
    roads = segment_tree(shape_array(road.shape for road in field.ground.roads))
    corridors = shape_array(corridor.line for corridor in plan.corridors)
    corridor, road = roads.query(corridors, "dwithin", DISTANCE)
    corridors_at_roads = shapely.intersection(
        shapely.buffer(roads.geometries[road], 2 * DISTANCE), corridors[corridor]
    )
    sites = shapely.points(positions(plan.wells, plan.stations, field.sites.plants))
    sites_on_roads = sites[roads.query(sites, "dwithin", CROSSING_TOLERANCE)[0]]
    allowed = shapely.STRtree(np.concatenate([corridors_at_roads, sites_on_roads]))

    pipe, road = roads.query(lines, "intersects")
    meetings = shapely.intersection(lines[pipe], roads.geometries[road])
    xy, pair = shapely.get_coordinates(meetings, return_index=True)
    reach = _CROSSING_REACH * offset + _CROSSING_SLACK
    paid, _ = allowed.query(shapely.points(xy), "dwithin", reach)
    for n in np.delete(np.arange(len(xy)), paid):
        yield f"{pipe_name(plan.pipes[pipe[pair[n]]])} crosses a road at {place(*xy[n])} unpaid."


def _marking_faults(plan: Plan, found: tuple[PipeCrossing, ...]) -> Iterator[str]:
    """Checks that the plan marks each place where two of its pipes meet, and no more."""
    marks = defaultdict(list)
    for mark in plan.pipe_crossings:
        marks[frozenset((mark.first, mark.second))].append((mark.x, mark.y))
    for crossing in found:
        spot = crossing.x, crossing.y
        own_marks = marks[frozenset((crossing.first, crossing.second))]
        if not any(math.dist(spot, mark) <= DISTANCE for mark in own_marks):
            both = f"The pipes from {crossing.first} and {crossing.second}"
            yield f"{both} meet unmarked at {place(*spot)}."
    if len(plan.pipe_crossings) > len(found):
        yield f"The plan marks {len(plan.pipe_crossings)} pipe crossings, but has {len(found)}."


def _overlapping_pipes(plan: Plan, crossings: tuple[PipeCrossing, ...]) -> Iterator[str]:
    by_source = defaultdict(list)
    for pipe in plan.pipes:
        by_source[pipe.source].append(pipe.line)
    sources = dict.fromkeys((crossing.first, crossing.second) for crossing in crossings)
    for first, second in sources:
        pairs = [(a, b) for a in by_source[first] for b in by_source[second] if a is not b]
        if any((a & b).length > OVERLAP for a, b in pairs):
            yield f"The pipes from {first} and {second} lie on top of each other."


def _spacing_faults(field: Field, plan: Plan, lines: Shapes, offset: float) -> Iterator[str]:
    """Checks `pipe_spacing`. Pipes may be squeezed for lack of room, so the widest place counts."""
    pipes = segment_tree(lines)
    narrowest_gaps = []
    for section in _roomy_cross_sections(field, plan, offset):
        met = shapely.intersection(section, pipes.geometries[pipes.query(section, "intersects")])
        met = met[~shapely.is_empty(met)]
        if len(met) > 1:
            across = np.sort(section.project(shapely.centroid(met)))
            narrowest_gaps.append(np.diff(across).min())
    gap = float(max(narrowest_gaps, default=math.inf))
    spacing = field.routing.pipe_spacing
    if gap < _TOO_CLOSE * spacing:
        yield f"Pipes with room are {gap:.2f} m apart, and pipe_spacing is {number(spacing)}."


def _roomy_cross_sections(field: Field, plan: Plan, offset: float) -> Shapes:
    """Returns a line across the middle of each long corridor segment that has nothing near it."""
    ground = field.ground
    ends, _ = segments_of(shape_array(corridor.line for corridor in plan.corridors))
    barriers = [
        ground.boundary,
        *(obstacle.shape for obstacle in ground.obstacles),
        *(road.shape for road in ground.roads),
    ]
    everything = shapely.STRtree(
        np.concatenate([straight_lines(ends), segment_tree(shape_array(barriers)).geometries])
    )
    middles = ends.mean(axis=1)
    steps = ends[:, 1] - ends[:, 0]
    segment, _ = everything.query(shapely.points(middles), "dwithin", _ROOMY_CLEARANCE * offset)
    is_alone = np.bincount(segment, minlength=len(ends)) == 1  # each finds itself
    is_roomy = is_alone & (lengths_of(steps) > _ROOMY_LENGTH * offset)
    middles, steps = middles[is_roomy], steps[is_roomy]
    to_left = steps[:, ::-1] * (-1, 1) * (offset / lengths_of(steps))[:, None]
    return straight_lines(np.stack([middles - to_left, middles + to_left], axis=1))
