"""Has a study checked without solving it, and reports what was read."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from tieback.client.connection import Connection
from tieback.client.options import Overrides, StrPath
from tieback.client.reading.study.accounts import LayerAccount
from tieback.client.studies import check_study, study_message
from tieback.client.writing.folder import save_inputs_map
from tieback.model.errors import BadInputError, faulty_study
from tieback.model.field import Field, LayerReport, Pad, RasterReport
from tieback.model.grid import PowerField
from tieback.model.study import SiteStatus


@dataclass(frozen=True)
class StudyReport:
    """What was read, repaired and skipped. What a study has none of is 0 or empty.

    Attributes:
        name: The study's name.
        crs: The working coordinate system.
        tiling: The shape of the mesh's cells.
        cell_size: The size of the mesh's cells, in metres.
        area_km2: The area within the field's boundary.
        candidate_wells: The number of wells that a plan may connect.
        existing_wells: The number of wells that are connected already.
        candidate_stations: The number of stations that a plan may build.
        existing_stations: The number of stations that stand already.
        layers: For each layer, how many features were read, repaired and skipped.
        warnings: What the user should know, though it stops no plan.
        generators: The number of generators of a power network.
        loads: The number of loads of a power network.
        files: How each layer's file was read: its sheet or folder, each column with its meaning and
            unit, and the columns that were not read.
        rasters: For each raster, its unit and how much of the field it covers.
        pads: The pads that were found, each with the place of its manifold and its wells' ids.
    """

    name: str
    crs: str
    tiling: str = ""
    cell_size: float = 0.0
    area_km2: float = 0.0
    candidate_wells: int = 0
    existing_wells: int = 0
    candidate_stations: int = 0
    existing_stations: int = 0
    layers: tuple[LayerReport, ...] = ()
    warnings: tuple[str, ...] = ()
    generators: int = 0
    loads: int = 0
    files: tuple[LayerAccount, ...] = ()
    rasters: tuple[RasterReport, ...] = ()
    pads: tuple[Pad, ...] = ()


def report_on_study(
    connection: Connection, study: StrPath, overrides: Overrides, map_file: StrPath | None
) -> StudyReport:
    """Does the work of `Client.check`."""
    connection.prepare(["geometry"])
    files: list[LayerAccount] = []
    message = study_message(connection, study, overrides, files.append)
    field, problems, mesh_wkb = check_study(connection, message, include_mesh=map_file is not None)
    if field is None:
        raise faulty_study(problems)
    if isinstance(field, PowerField):
        if map_file is not None:
            raise BadInputError("A power network has no mesh to draw. `tieback grid` maps it.")
        return _report_on_grid(field, files)
    if map_file is not None:
        save_inputs_map(Path(map_file), field, mesh_wkb)
    return _report_on_field(field, files)


def _report_on_grid(field: PowerField, files: Iterable[LayerAccount]) -> StudyReport:
    return StudyReport(
        name=field.name,
        crs=field.crs,
        warnings=field.warnings,
        generators=len(field.generators),
        loads=len(field.loads),
        layers=field.layers,
        files=tuple(files),
    )


def _report_on_field(field: Field, files: Iterable[LayerAccount]) -> StudyReport:
    sites = field.sites
    candidates = sum(station.status is SiteStatus.CANDIDATE for station in sites.stations)
    return StudyReport(
        name=field.name,
        crs=field.crs,
        tiling=field.tiling,
        cell_size=field.cell_size,
        area_km2=field.ground.boundary.area / 1e6,
        candidate_wells=len(sites.wells),
        existing_wells=len(sites.existing_wells),
        candidate_stations=candidates,
        existing_stations=len(sites.stations) - candidates,
        layers=field.layers,
        warnings=field.warnings,
        files=tuple(files),
        rasters=field.rasters,
        pads=sites.pads,
    )
