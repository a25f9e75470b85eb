"""From a Study to a Field, or to all the problems that prevent one."""

from dataclasses import replace
from functools import partial

import numpy as np
import shapely
from pyproj import CRS

from tieback.geometry.free_ground import FreeGround
from tieback.geometry.intake import ground as ground_layers
from tieback.geometry.intake import sites as site_layers
from tieback.geometry.intake.access import read_access, without_roadless_sites
from tieback.geometry.intake.areas import fill_areas
from tieback.geometry.intake.extent import settle_cell_size, with_default_boundary
from tieback.geometry.intake.findings import Findings
from tieback.geometry.intake.hydraulics import check_catalogue, read_hydraulics
from tieback.geometry.intake.layers import read_layers
from tieback.geometry.intake.loads import with_loads
from tieback.geometry.intake.phases import take_as_built
from tieback.geometry.intake.records import Record
from tieback.geometry.intake.rules import check_quotas, read_cell_size, read_routing, read_rules
from tieback.geometry.intake.sites import Entry, S
from tieback.geometry.intake.siting import Siting
from tieback.geometry.intake.steering import steer_stations, steer_wells
from tieback.geometry.intake.strays import check_layers_meet, far_sites
from tieback.geometry.intake.survival import read_survival
from tieback.geometry.intake.terrain import read_terrain
from tieback.model.field import Field, Ground, Sites
from tieback.model.limits import MOST_CANDIDATES
from tieback.model.study import GRID_ROLES, SITE_ROLES, LayerRole, Quota, SiteStatus, Study
from tieback.model.wording import listed, suggestion

Records = dict[LayerRole, list[Record]]

_WELL_ROLES = (LayerRole.WELLS, LayerRole.WELL_AREAS)
_STATION_ROLES = (LayerRole.STATIONS, LayerRole.STATION_AREAS)


def prepare_field(study: Study, *, is_for_analysis: bool = False) -> Field:
    """Raises BadInputError with every problem that can be told apart.

    For an analysis of what exists it needs no candidates, and leaves no site or pipeline out.
    """
    study = replace(study, layers=tuple(x for x in study.layers if x.role not in GRID_ROLES))
    findings = Findings()
    findings.warnings += study.warnings
    rules, cell_size = read_rules(study, findings), read_cell_size(study, findings)
    routing = read_routing(study.routing, findings)
    hydraulics = read_hydraulics(study.hydraulics, findings) if study.hydraulics else None
    access = read_access(study.access_roads, findings) if study.access_roads else None
    survival = read_survival(study, findings)
    check_quotas(study, findings)
    layers = read_layers(study, findings)
    if layers.crs or not findings.has("crs"):
        _check_roles(study, layers.records, findings, is_for_analysis)
    if layers.crs:
        _set_strays_aside(layers.records, CRS(layers.crs))
    ground = _read_ground(layers.records, cell_size)
    sites = _read_sites(study, layers.records, ground, findings, is_for_analysis)
    if is_for_analysis and not layers.records[LayerRole.BOUNDARY]:
        pipelines = map(ground_layers.read_pipeline, layers.records[LayerRole.PIPELINES])
        ground = replace(ground, pipelines=tuple(pipelines))
    if len(sites.wells) + len(sites.stations) > MOST_CANDIDATES and not is_for_analysis:
        findings.setting(
            LayerRole.WELLS.key,
            f"and the stations come to {len(sites.wells) + len(sites.stations):,} sites; the limit "
            f"is {MOST_CANDIDATES:,}. Select fewer with `where`, or mark the existing wells so.",
        )
    if not ground.boundary.is_empty and not is_for_analysis:
        check_layers_meet(layers.records, CRS(layers.crs), ground.boundary)
        cell_size = settle_cell_size(cell_size, ground.boundary, study.mesh.tiling, findings)
    ground = replace(ground, terrain=read_terrain(study, layers.crs, ground.boundary, findings))
    if hydraulics and sites.wells:
        check_catalogue(hydraulics, sites, findings)
    if not rules.flow_lines.prices.any() and not is_for_analysis:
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
    )
    for phase in study.built:
        field = take_as_built(field, phase, findings)
    if not (field.sites.wells or is_for_analysis):
        findings.setting("built", "has built every candidate. Add new wells to the study.")
    if access and not is_for_analysis:
        field = without_roadless_sites(field, findings)
    findings.raise_if_any()
    return replace(field, warnings=tuple(dict.fromkeys(findings.warnings)))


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


def _set_strays_aside(records: Records, working: CRS) -> None:
    """Once reported they count as unplaced, lest they stretch the boundary and cause more."""
    boundary = shapely.union_all([record.shape for record in records[LayerRole.BOUNDARY]])
    others = [
        *records[LayerRole.ROADS],
        *records[LayerRole.PIPELINES],
        *records[LayerRole.OBSTACLES],
    ]
    for stray in far_sites(_new_sites(records), others, working, boundary):
        stray.is_placed = False
        stray.shape = None if stray.role in SITE_ROLES else shapely.Polygon()


def _read_ground(records: Records, cell_size: float | None) -> Ground:
    ground = Ground(
        boundary=shapely.union_all([record.shape for record in records[LayerRole.BOUNDARY]]),
        obstacles=tuple(map(ground_layers.read_obstacle, records[LayerRole.OBSTACLES])),
        roads=tuple(ground_layers.read_roads(records[LayerRole.ROADS])),
        zones=tuple(ground_layers.read_zones(records[LayerRole.ZONES])),
        pipelines=tuple(map(ground_layers.read_pipeline, records[LayerRole.PIPELINES])),
    )
    if not ground.boundary.is_empty:
        return ground_layers.within_reach(ground)
    sites = [record.shape for record in _new_sites(records)]
    xy = shapely.get_coordinates(np.array(sites, dtype=object))
    return with_default_boundary(ground, xy, cell_size) if len(xy) else ground


def _read_sites(
    study: Study, records: Records, ground: Ground, findings: Findings, is_for_analysis: bool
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
    stations = with_loads(
        site_layers.read_stations(records[LayerRole.STATIONS]) + more_stations,
        records[LayerRole.PIPELINES],
    )
    plant = site_layers.read_plant(records[LayerRole.PLANT])

    site_layers.check_unique_ids(existing_wells + wells)
    site_layers.check_unique_ids(stations)
    is_explained = is_for_analysis or findings.has(*(role.key for role in _WELL_ROLES))
    if existing_wells and not wells and not is_explained:
        findings.setting(LayerRole.WELLS.key, "holds existing wells only. Add the candidates.")
    _check_groups("well_groups", study.well_groups, wells, findings)
    _check_groups("station_groups", study.station_groups, stations, findings)
    unlisted = sorted({w.site.group for w in wells} - {"", *well_groups})
    if unlisted and well_groups:
        findings.warn(f"All wells of {listed(unlisted)} are built: well_groups does not list them.")

    wells = steer_wells(wells, study, {entry.site.id for entry in stations}, findings)
    stations, pinned = steer_stations(stations, study, findings), {w.site.station for w in wells}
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
    table: str, quotas: dict[str, Quota], entries: list[Entry[S]], findings: Findings
) -> None:
    found = sorted({entry.record.text("group") for entry in entries} - {""})
    for name in quotas if entries else ():
        if name.strip() and name not in found:
            hint = suggestion(name, found) if found else "Give the sites a group attribute."
            findings.setting(f"{table}.{name}", f"has no candidates. {hint}")
