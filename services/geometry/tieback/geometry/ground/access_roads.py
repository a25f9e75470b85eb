"""Describes the ground as a new access road sees it, and prices such roads.

An access road is priced as if it were a corridor, on a ground with other things to cross. There a
`Road` is whatever costs money to get over: the pipes, and the rivers and railways, which are the
field's roads that cannot be driven on.
"""

import math
from dataclasses import replace

import shapely
from shapely import Geometry

from tieback.geometry.ground.survey import survey
from tieback.geometry.primitives.shapes import shape_array, simple_parts
from tieback.model.arrays import Floats, Shapes, sum_by
from tieback.model.field import Field, Ground, LineRules, Road, Site, Zone, positions
from tieback.model.plan import AccessRoad, Plan, Work
from tieback.model.tariff import Tariff, flat

_PAD_RADIUS = 5.0  # metres round a site, within which roads and pipes meet for free


def sites_to_serve(plan: Plan) -> list[Site]:
    """Returns the sites that need a road: the wells, and then the stations that are built.

    The wells of a pad are served at its manifold.
    """
    manifolds = {manifold.id: manifold for manifold in plan.manifolds}
    wells = []
    for well in plan.wells:
        place = manifolds.get(well.pad, well)
        wells.append(Site(well.id, place.x, place.y))
    return [*wells, *plan.new_stations]


def drivable_roads(ground: Ground) -> Shapes:
    """Returns the single lines and polygons of the roads at which an access road may end."""
    return simple_parts(shape_array(road.shape for road in ground.roads if road.is_drivable))[0]


def off_pads(lines: Geometry, sites: Floats) -> Geometry:
    """Returns what is left of the lines outside the pads of the sites. It may be empty."""
    pads = shapely.union_all(shapely.buffer(shapely.points(sites), _PAD_RADIUS, quad_segs=2))
    parts, _ = simple_parts(lines - pads, 1)
    return shapely.multilinestrings(list(parts)) or shapely.LineString()


def road_rules(field: Field) -> LineRules:
    """Returns the rules of a corridor that costs what an access road does, and has no limit."""
    assert field.access_roads
    return LineRules(
        corridor_per_km=field.access_roads.per_km,
        pipe_per_km=0,
        widening_per_km=0,
        tariff=Tariff(flat(0.0), flat(0.0), 0.0),
        max_flow=math.inf,
    )


def road_ground(field: Field, plan: Plan) -> Ground:
    """Returns the ground on which the plan's access roads are priced."""
    access = field.access_roads
    assert access
    ground = field.ground

    to_cross = [
        Road(road.shape, Tariff(flat(access.bridge)))
        for road in ground.roads
        if not road.is_drivable
    ]
    new = [corridor.line for corridor in plan.corridors if corridor.work is Work.NEW]
    existing, _ = simple_parts(shape_array(pipeline.shape for pipeline in ground.pipelines), 1)
    pipes = off_pads(shapely.MultiLineString([*new, *existing]), positions(sites_to_serve(plan)))
    if not pipes.is_empty:
        to_cross.append(Road(pipes, Tariff(flat(access.crossing))))

    # A zone changes a road's price per km in the same proportion as a flow corridor's.
    ratio = access.per_km / (field.rules.flow_lines.corridor_per_km or access.per_km)
    zones = (
        Zone(zone.shape, (zone.scale[0], 1, 1, 1, 1), (zone.shift[0] * ratio, 0, 0, 0, 0))
        for zone in ground.zones
    )
    return replace(ground, roads=tuple(to_cross), zones=tuple(zones), pipelines=())


def priced_roads(field: Field, plan: Plan) -> tuple[AccessRoad, ...]:
    """Returns the plan's access roads, each with its cost and its number of crossings."""
    if not plan.access_roads:
        return ()
    lines = shape_array(road.line for road in plan.access_roads)
    rules = road_rules(field)
    sites = positions(sites_to_serve(plan))
    surveyed = survey(lines, road_ground(field, plan), sites, rules.prices)
    crossing_costs = surveyed.crossing_costs(rules, 1.0, widening=False)
    for_crossings = sum_by(surveyed.crossing_line, crossing_costs, len(lines))
    costs = surveyed.priced(rules).corridor + for_crossings
    return tuple(
        AccessRoad(line, int((surveyed.crossing_line == n).sum()), float(costs[n]))
        for n, line in enumerate(lines)
    )
