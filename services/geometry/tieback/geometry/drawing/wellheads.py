"""Moves a plan's corridors off the wellheads, so that its pipes keep `well_clearance`.

The straightener knows zones, but no wellheads. So each wellhead gets a circle of very dear ground.
Each well is moved to the end of a spur, which leads straight out of those circles. The plan is
straightened on that field, and then the spurs are put in front of its pipes.
"""

import math
from collections import Counter
from dataclasses import replace

import numpy as np
import shapely

from tieback.geometry.audit.routing import routing_faults
from tieback.geometry.audit.wellheads import NEAR_END_SHARE
from tieback.geometry.drawing.selection import hard_faults
from tieback.geometry.ground.free_ground import FreeGround
from tieback.geometry.plans.pricing import price_plan
from tieback.geometry.plans.routes import RoutedPlan, cut_at_junctions
from tieback.geometry.primitives.deadline import Deadline
from tieback.geometry.primitives.shapes import (
    lengths_of,
    segment_tree,
    shape_array,
    simple_parts,
    straight_lines,
)
from tieback.geometry.straightening.straighten import Straightener
from tieback.model.arrays import Floats, Shapes
from tieback.model.field import Field, SiteT, Zone, positions
from tieback.model.plan import Corridor, Work
from tieback.model.study import PRICES, LineKind

_Point = tuple[float, ...]

# A metre within a circle costs this many metres of ordinary corridor. That outweighs a detour or a
# road crossing, and stays far below the penalty for entering an obstacle.
_SURCHARGE = 2000
_LEAST_METRE_PRICE = 1e-6  # of the plan's cost, for a study in which length is free
_QUARTER_SEGMENTS = 3  # of the polygon that stands for a circle, and is drawn round it
_MOST_HULL_AREA = 1.3  # times that of its circles, for a pad to become its convex hull
_SPUR_DIRECTIONS = 48
_BEYOND_CIRCLES = 0.1  # metres by which a spur reaches out of them
# Of two equal spurs, the one that leads further in this direction is taken. The wells of a row then
# all lead to the same side.
_TIE_BREAK = np.array([0.013, 0.007])


def clear_wellheads(field: Field, routed: RoutedPlan, deadline: Deadline) -> RoutedPlan:
    """Returns a priced plan whose corridors pass beside the wellheads, where there is room."""
    heads = np.unique(positions(routed.plan.wells, field.sites.existing_wells), axis=0)
    pads = ground_round(heads, _radii(field, routed, heads))

    spur_ends = _Spurs(field, routed, heads, pads).ends()
    posed = with_dear_ground(field, shapely.multipolygons(pads), routed.plan.cost)
    posed = replace(posed, sites=replace(posed.sites, wells=_moved(posed.sites.wells, spur_ends)))
    sound = []
    for result in Straightener(posed, [_from_spur_ends(routed, spur_ends)]).straighten(deadline):
        whole = _with_spurs(result, routed)
        whole = replace(whole, plan=price_plan(field, whole.plan, is_draft=True))
        if not hard_faults(field, whole.plan):
            sound.append(whole)
    # The results come with the cheapest first, and that counts what they pay within the circles.
    return min(
        sound, key=lambda whole: len(list(routing_faults(field, whole.plan))), default=routed
    )


def _radii(field: Field, routed: RoutedPlan, heads: Floats) -> Floats:
    """Returns how far from each wellhead the centre lines of the corridors should stay.

    At a junction, all the pipes of a corridor may lie to one side of its centre line.
    """
    plan = routed.plan
    clearance = field.routing.well_clearance or 0.0
    pipe_counts = Counter(row for route in routed.routes for row in route)
    widths = field.routing.pipe_spacing * np.array(
        [pipe_counts[n] for n in range(len(plan.corridors))]
    )
    lines = shape_array(corridor.line for corridor in plan.corridors)
    corridor, head = shapely.STRtree(shapely.points(heads)).query(
        lines, "dwithin", 2 * (clearance + widths)
    )
    widest = np.zeros(len(heads))
    np.maximum.at(widest, head, widths[corridor])
    return clearance + widest


def ground_round(heads: Floats, radii: Floats) -> Shapes:
    """Returns each set of touching circles as one polygon, which for a row has straight sides."""
    outer_radii = radii / math.cos(math.pi / 4 / _QUARTER_SEGMENTS)
    circles = shapely.buffer(shapely.points(heads), outer_radii, quad_segs=_QUARTER_SEGMENTS)
    pads, _ = simple_parts(shapely.union_all(circles), 2)
    hulls = shapely.convex_hull(pads)
    is_nearly_convex = shapely.area(hulls) <= _MOST_HULL_AREA * shapely.area(pads)
    pads, _ = simple_parts(shapely.union_all(np.where(is_nearly_convex, hulls, pads)), 2)
    return pads


def with_dear_ground(field: Field, ground: shapely.Geometry, plan_cost: float) -> Field:
    """Returns the field with some ground so dear that corridors leave it by the shortest way."""
    rate = max(well.rate for well in field.sites.wells)
    per_km = max(field.rules.flow_lines.price_per_km(rate), 1000 * _LEAST_METRE_PRICE * plan_cost)
    shift = tuple(_SURCHARGE * per_km if name == "corridor_per_km" else 0.0 for name in PRICES)
    # It comes last, so that no other zone multiplies or replaces its price.
    zones = (*field.ground.zones, Zone(ground, (1.0,) * len(PRICES), shift))
    return replace(field, ground=replace(field.ground, zones=zones))


class _Spurs:
    """Chooses the straight way by which each well leaves its pad, a set of touching circles."""

    def __init__(self, field: Field, routed: RoutedPlan, heads: Floats, pads: Shapes) -> None:
        self._routed = routed
        self._clearance = field.routing.well_clearance or 0.0
        self._heads = shapely.STRtree(shapely.points(heads))
        self._pads = shapely.STRtree(pads)
        self._arrivals = {corridor.line.coords[-1] for corridor in routed.plan.corridors}
        self._free = FreeGround(field.ground)
        self._roads = segment_tree(shape_array(road.shape for road in field.ground.roads))
        angles = np.linspace(0, math.tau, _SPUR_DIRECTIONS, endpoint=False)
        self._directions = np.column_stack([np.cos(angles), np.sin(angles)])

    def ends(self) -> dict[_Point, _Point]:
        """Returns the end of each spur, by its wellhead. A well on a reused pipeline has none."""
        plan = self._routed.plan
        on_pipelines = {
            end
            for c in plan.corridors
            if c.work is not Work.NEW
            for end in (c.line.coords[0], c.line.coords[-1])
        }
        ends = {}
        for pipe, route in zip(plan.pipes, self._routed.routes, strict=True):
            head = pipe.line.coords[0]
            if (
                pipe.kind is LineKind.FLOW
                and route
                and head not in ends
                and head not in on_pipelines
            ):
                way = shapely.get_coordinates([plan.corridors[row].line for row in route])
                if (end := self._best_end(np.array(head), way)) is not None:
                    ends[head] = end
        return ends

    def _best_end(self, head: Floats, way: Floats) -> _Point | None:
        """Returns the end of the best spur for a pipe that takes this way, if any is possible."""
        rows = self._pads.query(shapely.Point(head), "within")
        if not len(rows):
            return None
        pad = self._pads.geometries[rows[0]]
        if shapely.contains_xy(pad, *way.T).all() and tuple(head) not in self._arrivals:
            return None  # Its station stands on the same pad, and no other pipe comes this way.
        ends = self._exits(head, pad)
        spurs = straight_lines(np.stack([np.broadcast_to(head, ends.shape), ends], axis=1))
        is_possible = self._free.covers(spurs)
        if not is_possible.any():
            return None

        outside = way[~shapely.intersects_xy(pad.buffer(2 * _BEYOND_CIRCLES), *way.T)]
        onward = outside[0] if len(outside) else way[-1]
        # A spur serves one well, and the way on from it may serve many, so its length counts more.
        length = 2 * shapely.length(spurs) + lengths_of(ends - onward) - (ends - head) @ _TIE_BREAK
        crosses_road = np.isin(np.arange(len(spurs)), self._roads.query(spurs, "intersects")[0])
        best = np.lexsort((length, crosses_road, self._shortfalls(head, spurs), ~is_possible))[0]
        return tuple(ends[best].tolist())

    def _exits(self, head: Floats, pad: shapely.Polygon) -> Floats:
        """Returns, for each direction, the first point beyond the edge of the pad."""
        far = head + self._directions * pad.length
        rays = straight_lines(np.stack([np.broadcast_to(head, far.shape), far], axis=1))
        reach = shapely.distance(shapely.Point(head), shapely.intersection(rays, pad.exterior))
        exits: Floats = head + self._directions * (reach + _BEYOND_CIRCLES)[:, None]
        return exits

    def _shortfalls(self, head: Floats, spurs: Shapes) -> Floats:
        """Returns the most metres by which each spur comes too close to another wellhead."""
        spur, other = self._heads.query(spurs, "dwithin", self._clearance)
        others = self._heads.geometries[other]
        wanted = np.minimum(
            self._clearance, NEAR_END_SHARE * shapely.distance(shapely.Point(head), others)
        )
        shortfalls = np.zeros(len(spurs))
        np.maximum.at(shortfalls, spur, wanted - shapely.distance(spurs[spur], others))
        return shortfalls


def _moved(sites: tuple[SiteT, ...], ends: dict[_Point, _Point]) -> tuple[SiteT, ...]:
    spots = [ends.get((site.x, site.y), (site.x, site.y)) for site in sites]
    return tuple(replace(site, x=x, y=y) for site, (x, y) in zip(sites, spots, strict=True))


def _from_spur_ends(routed: RoutedPlan, ends: dict[_Point, _Point]) -> RoutedPlan:
    """Returns the plan with each well, and the flow lines that meet there, moved along its spur."""

    def moved(line: shapely.LineString, kind: LineKind) -> shapely.LineString:
        xy = list(line.coords)
        if kind is LineKind.FLOW:
            xy[0], xy[-1] = ends.get(xy[0], xy[0]), ends.get(xy[-1], xy[-1])
        return shapely.LineString(xy)

    plan = routed.plan
    plan = replace(
        plan,
        wells=_moved(plan.wells, ends),
        corridors=tuple(replace(c, line=moved(c.line, c.kind)) for c in plan.corridors),
        pipes=tuple(replace(pipe, line=moved(pipe.line, pipe.kind)) for pipe in plan.pipes),
    )
    return replace(routed, plan=plan)


def _with_spurs(straightened: RoutedPlan, original: RoutedPlan) -> RoutedPlan:
    """Returns a plan with its wells back in their places, and a spur in front of their pipes."""
    plan = straightened.plan
    corridors = list(plan.corridors)
    routes = list(straightened.routes)
    meeting = Counter(
        c.line.coords[n] for c in corridors if c.kind is LineKind.FLOW for n in (0, -1)
    )
    spur_rows: dict[_Point, tuple[int, ...]] = {}
    pipes = []
    for n, (pipe, was) in enumerate(zip(plan.pipes, original.plan.pipes, strict=True)):
        head, end = was.line.coords[0], pipe.line.coords[0]
        if head != end and head not in spur_rows:
            if (
                meeting[end] == 1
            ):  # No other corridor comes here, so the spur is only a first segment.
                first = corridors[routes[n][0]]
                line = shapely.LineString([head, *first.line.coords])
                corridors[routes[n][0]] = replace(first, line=line)
                spur_rows[head] = ()
            else:
                spur_rows[head] = (len(corridors),)
                corridors.append(
                    Corridor(shapely.LineString([head, end]), pipe.kind, Work.NEW, 0.0)
                )
        if head != end:
            routes[n] = (*spur_rows[head], *routes[n])
        pipes.append(replace(pipe, line=was.line))

    places = {well.id: well for well in original.plan.wells}
    wells = tuple(replace(well, x=places[well.id].x, y=places[well.id].y) for well in plan.wells)
    plan = replace(plan, wells=wells, corridors=tuple(corridors), pipes=tuple(pipes))
    # This also gives each spur the flow of its pipes.
    return cut_at_junctions(replace(straightened, plan=plan, routes=tuple(routes)))
