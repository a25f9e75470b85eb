"""Takes an earlier plan as built: its sites and lines become existing ones."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace

import numpy as np
import shapely
from pyproj import CRS

from tieback.geometry.intake import projection
from tieback.geometry.intake.findings import Findings
from tieback.model.field import Field, Pad, Pipeline, Road, Site, Sites, Station, Well, positions
from tieback.model.study import Phase, PhaseSite, Quota, SiteStatus
from tieback.model.tariff import Tariff, flat
from tieback.model.wkb import is_well_formed
from tieback.model.wording import listed

_SAME_SITE = 5.0  # metres


def take_as_built(field: Field, phase: Phase, findings: Findings) -> Field:
    """Returns the field after a plan is built, or unchanged if the plan does not fit it."""

    def problem(cause: str) -> Field:
        findings.problem("built", f"{phase.source or 'built'}: {cause}")
        return field

    crs, wkb = projection.parse_crs(phase.crs), [c.line for c in phase.corridors]
    wkb += phase.access_roads
    if crs is None or not all(map(is_well_formed, wkb)):
        return problem("its coordinate system or its lines cannot be read.")
    lines = shapely.transform(
        shapely.from_wkb(np.array(wkb, dtype=object), on_invalid="ignore"),
        lambda xy: projection.reproject(xy, crs, CRS(field.crs)),
    )
    sites = (*phase.wells, *phase.stations, *phase.manifolds)
    numbers = [*(x for c in phase.corridors for x in (c.flow, c.standby)), *(s.flow for s in sites)]
    if not (
        (shapely.get_type_id(lines) == shapely.GeometryType.LINESTRING).all()
        and np.isfinite(shapely.bounds(lines)).all()
        and all(0 <= number < math.inf for number in (*numbers, *(s.via_existing for s in sites)))
    ):
        return problem("it has a line or a flow that is missing or infinite.")
    wells, stations = (_placed(own, crs, CRS(field.crs)) for own in (phase.wells, phase.stations))
    if twice := [well.id for well in field.sites.existing_wells if well.id in wells]:
        return problem(f"it builds {listed(twice)}, which exist already. Take it as built once.")
    if strays := [*_moved(field.sites.wells, wells), *_moved(field.sites.stations, stations)]:
        return problem(f"it has {listed(strays)} elsewhere than the study. Is it this field's?")
    if unknown := sorted(stations.keys() - {station.id for station in field.sites.stations}):
        return problem(f"it uses {listed(unknown)}, which the study lacks. Add the station.")

    # With a size of 0, a corridor is as large as it was, or else as its flow.
    pipelines = (
        Pipeline(line, c.kind, c.flow, 0, standby=c.standby)
        for line, c in zip(lines, phase.corridors, strict=False)
    )
    price = flat(field.access_roads.crossing) if field.access_roads else ()
    roads = (Road(line, Tariff(price, price)) for line in lines[len(phase.corridors) :])
    ground = replace(
        field.ground,
        pipelines=(*field.ground.pipelines, *pipelines),
        roads=(*field.ground.roads, *roads),
    )
    manifolds = _placed(phase.manifolds, crs, CRS(field.crs))
    built_pads = (
        Pad(m.id, m.x, m.y, tuple(well.id for well in phase.wells if well.manifold == m.id))
        for m in manifolds.values()
    )
    sites_left = replace(
        _after(field.sites, wells, stations),
        pads=tuple(_pads_left(field.sites.pads, wells, manifolds)),
        built_pads=(*field.sites.built_pads, *built_pads),
    )
    return replace(field, ground=ground, sites=sites_left)


def _placed(sites: tuple[PhaseSite, ...], source: CRS, target: CRS) -> dict[str, PhaseSite]:
    xy = projection.reproject(positions(Site(s.id, s.x, s.y) for s in sites), source, target)
    return {s.id: replace(s, x=x, y=y) for s, (x, y) in zip(sites, xy.tolist(), strict=True)}


def _moved(sites: Iterable[Site], built: Mapping[str, PhaseSite]) -> list[str]:
    return [
        site.id
        for site in sites
        if (was := built.get(site.id))
        and not math.dist((site.x, site.y), (was.x, was.y)) <= _SAME_SITE
    ]


def _after(
    sites: Sites, wells: Mapping[str, PhaseSite], stations: Mapping[str, PhaseSite]
) -> Sites:
    """Returns the sites with the built wells as existing ones, and their flow as load."""
    drilled = [(w.group, 1, wells[w.id].flow) for w in sites.wells if w.id in wells]
    fed = [
        (s.group, int(s.status is SiteStatus.CANDIDATE), stations[s.id].flow)
        for s in sites.stations
        if s.id in stations
    ]
    return replace(
        sites,
        wells=tuple(well for well in sites.wells if well.id not in wells),
        existing_wells=(
            *sites.existing_wells,
            *(Well(w.id, w.x, w.y, w.flow) for w in wells.values()),
        ),
        stations=tuple(
            _loaded(s, stations[s.id]) if s.id in stations else s for s in sites.stations
        ),
        well_groups=_left_of(sites.well_groups, drilled),
        station_groups=_left_of(sites.station_groups, fed),
    )


def _pads_left(
    pads: Iterable[Pad], wells: Mapping[str, PhaseSite], manifolds: Mapping[str, PhaseSite]
) -> Iterator[Pad]:
    """Yields the pads that still have candidates. A manifold that is built is free, and stays."""
    for pad in pads:
        left = tuple(well for well in pad.wells if well not in wells)
        built = [wells[well] for well in pad.wells if well in wells]
        on_pad = {well.manifold for well in built} & manifolds.keys()
        if left and on_pad:
            manifold = manifolds[min(on_pad)]
            yield replace(pad, x=manifold.x, y=manifold.y, wells=left, cost=0.0)
        elif left:
            yield replace(pad, wells=left)


def _loaded(station: Station, built: PhaseSite) -> Station:
    """Returns a station with a plan's flow as load. A larger tier now costs only the difference."""
    paid = station.cost_for(built.flow) - station.cost
    return replace(
        station,
        tiers=tuple(replace(tier, price=max(tier.price - paid, 0.0)) for tier in station.tiers),
        inlets=None if station.inlets is None else max(station.inlets - built.inlets, 0),
        status=SiteStatus.EXISTING,
        cost=0.0,
        is_forced=False,
        load=station.load + built.flow,
        room=max(station.room - built.flow, 0.0),
        spare=max(station.spare - built.via_existing, 0.0),
    )


def _left_of(quotas: Mapping[str, Quota], met: list[tuple[str, int, float]]) -> dict[str, Quota]:
    """Returns the rest of each quota. `met` has the group, count and flow of each built site."""
    left = {}
    for name, quota in quotas.items():
        count = quota.count - sum(count for group, count, _ in met if group == name)
        flow = quota.min_flow - math.fsum(flow for group, _, flow in met if group == name)
        left[name] = Quota(max(count, 0), flow if flow > 1e-9 * quota.min_flow else 0.0)
    return left
