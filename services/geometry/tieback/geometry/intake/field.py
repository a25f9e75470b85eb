"""Makes a Field of a Study, or reports all the problems that prevent one."""

from dataclasses import replace
from functools import partial

import numpy as np
import shapely
from pyproj import CRS
from shapely import Geometry

from tieback.geometry.ground.free_ground import FreeGround
from tieback.geometry.intake import ground as ground_layers
from tieback.geometry.intake import sites as site_layers
from tieback.geometry.intake.access import read_access, without_roadless_sites
from tieback.geometry.intake.areas import fill_areas
from tieback.geometry.intake.chords import ground_of_chords
from tieback.geometry.intake.clipping import LeftOut, are_within, clip_sites
from tieback.geometry.intake.data_edges import find_data_edges
from tieback.geometry.intake.extent import default_boundary, settle_cell_size
from tieback.geometry.intake.fences import through_fences
from tieback.geometry.intake.findings import Findings
from tieback.geometry.intake.hydraulics import check_catalogue, read_hydraulics
from tieback.geometry.intake.layers import read_layers
from tieback.geometry.intake.loads import Lines, with_loads
from tieback.geometry.intake.pads import with_pads
from tieback.geometry.intake.pairings import check_pairings
from tieback.geometry.intake.phases import take_as_built
from tieback.geometry.intake.records import Record
from tieback.geometry.intake.rules import check_quotas, read_cell_size, read_routing, read_rules
from tieback.geometry.intake.sites import Entry, S
from tieback.geometry.intake.siting import Siting
from tieback.geometry.intake.steering import steer_stations, steer_wells, without_clipped_choices
from tieback.geometry.intake.strays import check_layers_meet, far_sites
from tieback.geometry.intake.survival import read_survival
from tieback.geometry.intake.terrain import read_terrain
from tieback.geometry.primitives.shapes import shape_array
from tieback.model.field import DataEdge, Field, Ground, Sites, positions
from tieback.model.limits import MOST_CANDIDATES
from tieback.model.study import GRID_ROLES, SITE_ROLES, LayerRole, Quota, SiteStatus, Study
from tieback.model.wording import listed, suggestion

Records = dict[LayerRole, list[Record]]

_WELL_ROLES = (LayerRole.WELLS, LayerRole.WELL_AREAS)
_STATION_ROLES = (LayerRole.STATIONS, LayerRole.STATION_AREAS)


def prepare_field(study: Study, *, is_for_analysis: bool = False) -> Field:
    """Returns the checked field of a study.

    For an analysis of what exists, it needs no candidates and leaves no site or pipeline out. It
    raises BadInputError with every problem that can be told apart.
    """
    study = replace(study, layers=tuple(x for x in study.layers if x.role not in GRID_ROLES))
    findings = Findings()
    findings.warnings += study.warnings
    rules = read_rules(study, findings)
    cell_size = read_cell_size(study, findings)
    routing = read_routing(study.routing, findings)
    hydraulics = read_hydraulics(study.hydraulics, findings) if study.hydraulics else None
    access = read_access(study.access_roads, findings) if study.access_roads else None
    survival = read_survival(study, findings)
    check_quotas(study, findings)
    layers = read_layers(study, findings)
    layers.records[LayerRole.WELLS] = [
        part for r in layers.records[LayerRole.WELLS] for part in site_layers.one_for_each_point(r)
    ]
    boundary = shapely.union_all([record.shape for record in layers.records[LayerRole.BOUNDARY]])
    layers, left_out = clip_sites(study, layers, boundary, findings)
    records = layers.records
    if layers.crs or not findings.has("crs"):
        _check_roles(study, records, findings, is_for_analysis)
    if layers.crs:
        _set_strays_aside(records, CRS(layers.crs), boundary)
    boundary = _default_boundary(records, cell_size) if boundary.is_empty else boundary
    if not is_for_analysis:
        _mute_sites_outside(records, boundary)
    if records[LayerRole.BOUNDARY] or not is_for_analysis:
        _mute_far_pipelines(records, boundary)
    lines = [(ground_layers.read_pipeline(r), r) for r in records[LayerRole.PIPELINES]]
    ground = _read_ground(records, lines, boundary)
    sites = _read_sites(study, records, left_out, lines, ground, findings, is_for_analysis)
    if is_for_analysis and not records[LayerRole.BOUNDARY]:
        ground = replace(ground, pipelines=tuple(pipeline for pipeline, _ in lines))
    if len(sites.wells) + len(sites.stations) > MOST_CANDIDATES and not is_for_analysis:
        findings.setting(
            LayerRole.WELLS.key,
            f"and the stations come to {len(sites.wells) + len(sites.stations):,} sites; the limit "
            f"is {MOST_CANDIDATES:,}. Select fewer with `where`, or with a boundary and `clip`, "
            "or mark the existing wells so.",
        )
    data_edges: tuple[DataEdge, ...] = ()
    if not boundary.is_empty and not is_for_analysis:
        check_layers_meet(records, CRS(layers.crs), boundary)
        cell_size = settle_cell_size(cell_size, boundary, study.mesh.tiling, findings)
        spots = positions(sites.wells, sites.existing_wells, sites.stations, sites.plants)
        spots = spots[np.isfinite(spots).all(axis=1)]
        data_edges = find_data_edges(records, CRS(layers.crs), boundary, spots)
    terrain, rasters = read_terrain(study, layers.crs, boundary, findings)
    ground = replace(ground, terrain=terrain)
    if hydraulics and sites.wells:
        check_catalogue(hydraulics, sites, findings)
    has_prices = rules.flow_lines.prices.any() or rules.flow_lines.size_price(
        rules.flow_lines.max_flow
    )
    if not has_prices and not is_for_analysis:
        findings.warn("flow_lines has no prices, so every route is as good as any other.")
    findings.raise_if_any()
    field = Field(
        name=study.name,
        crs=layers.crs,
        sites=sites,
        ground=ground,
        rules=rules,
        tiling=study.mesh.tiling,
        cell_size=cell_size or 0.0,
        layers=layers.reports,
        routing=routing,
        hydraulics=hydraulics,
        access_roads=access,
        survival=survival,
        rasters=rasters,
        data_edges=data_edges,
    )
    if not is_for_analysis:
        field = with_pads(through_fences(field), study.pads, findings)
        check_pairings(field, findings)
    for phase in study.built:
        field = take_as_built(field, phase, findings)
    if not (field.sites.wells or is_for_analysis):
        findings.setting("built", "has built every candidate. Add new wells to the study.")
    if access and not is_for_analysis:
        field = without_roadless_sites(field, findings)
    findings.raise_if_any()
    chords = None if is_for_analysis else ground_of_chords(records, ground, field.ground)
    return replace(field, warnings=tuple(dict.fromkeys(findings.warnings)), chords=chords)


def _check_roles(study: Study, records: Records, findings: Findings, is_for_analysis: bool) -> None:
    given = {layer.role for layer in study.layers}
    needed: list[tuple[LayerRole, ...]] = (
        [_STATION_ROLES] if is_for_analysis else [_WELL_ROLES, _STATION_ROLES]
    )
    # Without their feature these two would quietly turn into a different question.
    needed += [(role,) for role in (LayerRole.PLANT, LayerRole.BOUNDARY) if role in given]
    for roles in needed:
        if not any(records[role] or findings.has(role.key) for role in roles):
            cause = "holds no feature with a shape" if given & set(roles) else "is missing"
            findings.setting(roles[0].key, f"{cause}. Name a file that holds the {roles[0]}.")


def _new_sites(records: Records) -> list[Record]:
    return [
        record
        for role in (*_WELL_ROLES, *_STATION_ROLES, LayerRole.PLANT)
        for record in records[role]
        if role is not LayerRole.WELLS or not site_layers.is_existing_well(record)
    ]


def _set_strays_aside(records: Records, working: CRS, boundary: Geometry) -> None:
    """Reports the sites far from the rest, and takes their shapes away.

    They would otherwise stretch the default boundary, and cause further problems.
    """
    others = [
        *records[LayerRole.ROADS],
        *records[LayerRole.PIPELINES],
        *records[LayerRole.OBSTACLES],
    ]
    for stray in far_sites(_new_sites(records), others, working, boundary):
        stray.is_placed = False
        stray.shape = None if stray.role in SITE_ROLES else shapely.Polygon()


def _default_boundary(records: Records, cell_size: float | None) -> Geometry:
    xy = shapely.get_coordinates(shape_array(record.shape for record in _new_sites(records)))
    if not len(xy):
        return shapely.Polygon()
    return default_boundary(xy, records[LayerRole.OBSTACLES], cell_size)


def _mute_sites_outside(records: Records, boundary: Geometry) -> None:
    """Keeps the faults of a region's other wells and stations from stopping the study."""
    if boundary.is_empty:
        return
    for role in (LayerRole.WELLS, LayerRole.STATIONS):
        placed = [record for record in records[role] if record.shape is not None]
        for record, is_within in zip(placed, are_within(placed, boundary), strict=True):
            record.is_muted = not is_within


def _mute_far_pipelines(records: Records, boundary: Geometry) -> None:
    stations = {r.text("id") for r in records[LayerRole.STATIONS] if not r.is_muted} - {""}
    pipelines = records[LayerRole.PIPELINES]
    for record, is_near in zip(pipelines, ground_layers.are_near(pipelines, boundary), strict=True):
        # A far piece of a transfer line may still limit what a station of the field can send.
        record.is_muted = not (is_near or record.text("station") in stations)


def _read_ground(records: Records, lines: Lines, boundary: Geometry) -> Ground:
    obstacles, roads, zones = (
        ground_layers.near(records[role], boundary)
        for role in (LayerRole.OBSTACLES, LayerRole.ROADS, LayerRole.ZONES)
    )
    ground = Ground(
        boundary=boundary,
        obstacles=tuple(map(ground_layers.read_obstacle, obstacles)),
        roads=tuple(ground_layers.read_roads(roads)),
        zones=tuple(ground_layers.read_zones(zones)),
        pipelines=tuple(pipeline for pipeline, _ in lines),
    )
    return ground if boundary.is_empty else ground_layers.within_reach(ground)


def _read_sites(
    study: Study,
    records: Records,
    left_out: LeftOut,
    lines: Lines,
    ground: Ground,
    findings: Findings,
    is_for_analysis: bool,
) -> Sites:
    free = FreeGround(ground)
    wells, existing_wells = site_layers.read_wells(records[LayerRole.WELLS])
    more_wells, well_groups = fill_areas(
        records[LayerRole.WELL_AREAS], study.well_groups, ground, free, site_layers.well_of
    )
    wells += more_wells
    candidate_station = partial(site_layers.station_of, status=SiteStatus.CANDIDATE)
    more_stations, station_groups = fill_areas(
        records[LayerRole.STATION_AREAS], study.station_groups, ground, free, candidate_station
    )
    stations = site_layers.read_stations(records[LayerRole.STATIONS]) + more_stations
    clipped_wells = left_out.values("id", *_WELL_ROLES) - {entry.site.id for entry in wells}
    clipped_stations = left_out.values("id", *_STATION_ROLES) - {e.site.id for e in stations}
    stations = with_loads(stations, lines, clipped_stations)
    plant = site_layers.read_plant(records[LayerRole.PLANT])

    for entry in existing_wells:
        if not entry.is_located and entry.record.is_placed:
            entry.record.warn(
                "this existing well has no position, so it is left out.",
                "existing wells have no position, so they are left out",
            )
    site_layers.check_unique_ids(existing_wells + wells)
    site_layers.check_unique_ids(stations)
    is_explained = is_for_analysis or findings.has(*(role.key for role in _WELL_ROLES))
    if existing_wells and not wells and not is_explained:
        where = " inside the boundary" if clipped_wells else ""
        cause = f"holds existing wells only{where}. Add the candidates."
        findings.setting(LayerRole.WELLS.key, cause)
    clipped_groups = left_out.values("group", *_WELL_ROLES)
    _check_groups("well_groups", study.well_groups, wells, clipped_groups, findings)
    clipped_groups = left_out.values("group", *_STATION_ROLES)
    _check_groups("station_groups", study.station_groups, stations, clipped_groups, findings)
    unlisted = sorted({w.site.group for w in wells} - {"", *well_groups})
    if unlisted and well_groups:
        findings.warn(f"All wells of {listed(unlisted)} are built: well_groups does not list them.")

    study = without_clipped_choices(study, clipped_wells, clipped_stations, findings)
    wells = steer_wells(wells, study, {entry.site.id for entry in stations}, findings)
    stations = steer_stations(stations, study, findings)
    pinned = {w.site.station for w in wells}
    siting = Siting(ground, None if is_for_analysis else free)
    if plant:
        siting.check_plant(plant, has_spare_lines=any(entry.site.spare for entry in stations))
    return Sites(
        wells=siting.usable(wells, is_needed=lambda w: w.is_forced or w.group not in well_groups),
        stations=siting.usable(stations, is_needed=lambda s: s.is_forced or s.id in pinned),
        plant=plant.site if plant else None,
        well_groups=well_groups,
        station_groups=station_groups,
        existing_wells=tuple(entry.site for entry in existing_wells if entry.is_located),
    )


def _check_groups(
    table: str,
    quotas: dict[str, Quota],
    entries: list[Entry[S]],
    clipped: set[str],
    findings: Findings,
) -> None:
    """Reports each quota without candidates. `clipped` are the groups that `clip` left out."""
    found = {entry.record.text("group") for entry in entries} - {""}
    for name, quota in quotas.items() if entries else ():
        if not name.strip() or name in found:
            continue
        if name not in clipped:
            hint = suggestion(name, sorted(found)) if found else "Give the sites a group attribute."
            findings.setting(f"{table}.{name}", f"has no candidates. {hint}")
        elif quota != Quota():
            findings.setting(
                f"{table}.{name}",
                "has no candidates inside the boundary: `clip` leaves them all out. "
                "Widen the boundary, or remove the group.",
            )
