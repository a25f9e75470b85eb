"""Brings every layer into the working coordinate system, with valid shapes of the right kind."""

from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np
import shapely
from pyproj import CRS

from tieback.geometry.intake import projection
from tieback.geometry.intake.findings import Findings
from tieback.geometry.intake.geojson import with_geojson_unpacked
from tieback.geometry.intake.records import Record
from tieback.geometry.intake.repairs import Repairs
from tieback.geometry.shapes import shape_array
from tieback.model.arrays import Floats, Shapes, first_of_each
from tieback.model.field import LayerReport
from tieback.model.limits import MOST_FEATURES, MOST_VERTICES, too_many_vertices
from tieback.model.study import SITE_ROLES, Layer, LayerRole, Study
from tieback.model.wkb import is_well_formed
from tieback.model.wording import counted, listed

_SHAPE_NAMES = ("point", "line", "polygon")
_DIMENSIONS = {
    LayerRole.WELLS: (0,),
    LayerRole.STATIONS: (0, 2),
    LayerRole.PLANT: (0, 2),
    LayerRole.WELL_AREAS: (2,),
    LayerRole.STATION_AREAS: (2,),
    LayerRole.ROADS: (1, 2),
    LayerRole.PIPELINES: (1,),
    LayerRole.OBSTACLES: (0, 1, 2),
    LayerRole.ZONES: (2,),
    LayerRole.BOUNDARY: (2,),
    LayerRole.GENERATORS: (0, 2),
    LayerRole.LOADS: (0, 2),
    LayerRole.PROTECTED_ZONES: (2,),
}


@dataclass(frozen=True)
class Layers:
    """A site's record is kept even without a shape, since it may have to be built."""

    crs: str
    records: dict[LayerRole, list[Record]]
    reports: tuple[LayerReport, ...]


@dataclass(frozen=True)
class _Parsed:
    layer: Layer
    crs: CRS | None
    shapes: Shapes
    repairs: Repairs


def read_layers(study: Study, findings: Findings) -> Layers:
    study_crs = projection.parse_crs(study.crs) if study.crs else None
    if study.crs and study_crs is None:
        findings.setting("crs", f"is '{study.crs}', which is unknown. Give a code like EPSG:32640.")
    parsed = [_parse(layer, study_crs, findings) for layer in study.layers]
    _check_size(parsed, findings)
    working = _working_crs(parsed, study_crs, findings)

    records: dict[LayerRole, list[Record]] = defaultdict(list)
    reports = []
    for source in parsed:
        layer_records, report = _records(source, working, findings)
        records[source.layer.role] += layer_records
        reports.append(report)
    return Layers(projection.name_of(working) if working else "", records, tuple(reports))


def _parse(layer: Layer, study_crs: CRS | None, findings: Findings) -> _Parsed:
    layer = replace(layer, source=layer.source or layer.role.key)

    def problem(message: str) -> None:
        findings.problem(layer.role.key, f"{layer.source}: {message}")

    try:
        layer = with_geojson_unpacked(layer)
    except ValueError as error:
        problem(f"this is not a GeoJSON FeatureCollection ({error}).")
    wkb = np.array([feature.wkb or None for feature in layer.features], dtype=object)
    if broken := [n for n, shape in enumerate(wkb) if shape and not is_well_formed(shape)]:
        labels = listed([layer.features[n].label or f"feature {n + 1}" for n in broken])
        problem(f"the shape of {labels} is not the WKB of points, straight lines or polygons.")
        wkb[broken] = None
    repairs = Repairs()
    with np.errstate(invalid="ignore"):
        shapes = repairs.flattened(shapely.from_wkb(wkb, on_invalid="fix"))

    crs = projection.parse_crs(layer.crs) if layer.crs else study_crs
    xy = np.nan_to_num(shapely.get_coordinates(shapes))
    if crs is None and layer.crs:
        problem(f"its crs '{layer.crs[:60]}' is unknown. Give a code like EPSG:32640.")
    elif crs is None and len(xy) and not findings.has("crs"):
        problem('it has no coordinate system. Give the layer or the study a crs = "EPSG:...".')
    elif crs is not None and crs.is_geographic and (np.abs(xy) > (360, 90)).any():
        x, y = xy[(np.abs(xy) > (360, 90)).any(axis=1)][0]
        if abs(x) <= 90 and abs(y) <= 180:
            cause = "latitude and longitude seem to be swapped: x is the longitude, and comes first"
        else:
            cause = "these look like metres or feet. Give the layer its true crs"
        problem(f"it claims to be in degrees, but has a point at ({x:.10g}, {y:.10g}); {cause}.")
        crs = None
    elif crs is not None and crs.is_projected and layer.role in SITE_ROLES and _are_degrees(xy):
        problem(f'it seems to be in degrees, not in {crs.name}. Give the layer crs = "EPSG:4326".')
        crs = None
    return _Parsed(layer, crs, shapes, repairs)


def _are_degrees(xy: Floats) -> bool:
    """No two wells in metres are so close to each other and to the origin."""
    return len(xy) > 1 and bool(
        (abs(xy) <= 180).all() and 0 < np.ptp(xy, axis=0).max() < 2 and (xy % 1).any()
    )


def _check_size(parsed: list[_Parsed], findings: Findings) -> None:
    vertices = [int(shapely.get_num_coordinates(source.shapes).sum()) for source in parsed]
    for source, count in zip(parsed, vertices, strict=True):
        key, name = source.layer.role.key, source.layer.source
        if len(source.shapes) > MOST_FEATURES:
            findings.problem(key, f"{name}: it has over {MOST_FEATURES:,} features. Send fewer.")
        elif sum(vertices) > MOST_VERTICES and count == max(vertices):
            findings.problem(key, too_many_vertices(name, count, sum(vertices)))
        else:
            continue
        findings.raise_if_any()


def _working_crs(parsed: list[_Parsed], study_crs: CRS | None, findings: Findings) -> CRS | None:
    is_wells = (LayerRole.WELLS, LayerRole.WELL_AREAS, LayerRole.LOADS)
    for source in sorted(parsed, key=lambda source: source.layer.role not in is_wells):
        xy = shapely.get_coordinates(source.shapes)
        xy = xy[np.isfinite(xy).all(axis=1)]
        if source.crs is None or not len(xy):
            continue
        sample = xy[np.argsort(xy[:, 0])[len(xy) // 2]]
        if study_crs and projection.fits_only_swapped(sample, source.crs, study_crs):
            findings.problem(
                source.layer.role.key,
                f"{source.layer.source}: ({sample[0]:.10g}, {sample[1]:.10g}) is far outside "
                f"{study_crs.name}; latitude and longitude seem to be swapped. x comes first.",
            )
            break
        for crs in filter(None, (study_crs, source.crs, projection.local_utm(sample, source.crs))):
            if projection.is_true_to_scale(crs, sample, source.crs):
                if study_crs is not None and crs is not study_crs:
                    findings.warn(
                        f"{study_crs.name} is not true to scale in metres at this field, "
                        f"so the plan is made in {crs.name}."
                    )
                return crs
        findings.problem(
            source.layer.role.key,
            f"{source.layer.source}: ({sample[0]:.10g}, {sample[1]:.10g}) is not a place in "
            f"{source.crs.name}. Give the layer its true crs.",
        )
        break
    return None


def _records(
    source: _Parsed, working: CRS | None, findings: Findings
) -> tuple[list[Record], LayerReport]:
    layer, crs = source.layer, source.crs
    if crs is None or working is None:  # already reported; the attributes can still be checked
        shapes = shape_array([None] * len(layer.features))
    else:
        shapes = shapely.transform(source.shapes, lambda xy: projection.reproject(xy, crs, working))
    xy, owner = shapely.get_coordinates(shapes, return_index=True)
    shapes[owner[~(np.abs(xy) < 1e9).all(axis=1)]] = None
    was, wanted = shapely.get_dimensions(shapes), _DIMENSIONS[layer.role]
    shapes = source.repairs.usable(shapes, wanted)
    xy, owner = shapely.get_coordinates(source.shapes, return_index=True)
    firsts = first_of_each(owner)
    spots = dict(zip(owner[firsts].tolist(), map(tuple, xy[firsts].tolist()), strict=True))

    records, skipped, defaults = [], 0, _tidy(layer.defaults)
    is_placed = crs is not None and working is not None
    for n, feature in enumerate(layer.features):
        attributes, label = (
            defaults | _tidy(feature.attributes),
            feature.label or f"feature {n + 1}",
        )
        record = Record(
            layer.role,
            layer.source,
            label,
            attributes,
            shapes[n],
            findings,
            is_placed,
            crs,
            spots.get(n),
        )
        if record.shape is None and was[n] >= 0 and was[n] not in wanted:
            kinds = " or ".join(f"{_SHAPE_NAMES[dimension]}s" for dimension in wanted)
            record.problem(f"it is a {_SHAPE_NAMES[was[n]]}, but this layer takes {kinds}.")
            continue
        skipped += record.shape is None
        if record.shape is not None or layer.role in SITE_ROLES:
            records.append(record)

    accounts = source.repairs.accounts()
    if skipped and is_placed and layer.role not in SITE_ROLES:
        accounts.append(f"skipped {counted(skipped, 'feature')} without a shape")
    for account in accounts:
        findings.warn(f"{layer.source}: {account}.")
    crs_name, repaired = crs.name if crs else "", source.repairs.repaired
    return records, LayerReport(layer.role, layer.source, crs_name, len(shapes), repaired, skipped)


def _tidy(attributes: dict[str, str]) -> dict[str, str]:
    return {name.strip().lower(): text.strip() for name, text in attributes.items() if text.strip()}
