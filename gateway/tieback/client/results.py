"""What the client returns."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path

from tieback.client.writing.exports.formats import chosen_formats
from tieback.client.writing.folder import save_plan
from tieback.model.errors import BadInputError
from tieback.model.field import Field, LayerReport
from tieback.model.job import Result
from tieback.model.study import SiteStatus


@dataclass(frozen=True)
class PlanResult(Result):
    """A plan, and how good it is known to be."""

    _field: Field = field(repr=False)

    @property
    def cost(self) -> float:
        return self.plan.cost

    def save(self, folder: str | PathLike[str], *, formats: Iterable[str] = ()) -> None:
        """Writes the plan folder: all of its files, or none.

        `formats` adds any of "geojson", "shapefile", "kml", "dxf" and "xlsx". If the plan's
        coordinate system rules one out, the rest is saved, and then BadInputError is raised.
        """
        if refused := save_plan(Path(folder), self, self._field, chosen_formats(formats)):
            raise BadInputError(
                f"The plan is saved in {folder}, but not as {' or '.join(refused)}: its coordinate "
                "system is a site grid, which has no longitude and latitude."
            )


@dataclass(frozen=True)
class StudyReport:
    """What was read, repaired and skipped."""

    name: str
    crs: str
    tiling: str
    cell_size: float
    area_km2: float
    candidate_wells: int
    existing_wells: int
    candidate_stations: int
    existing_stations: int
    layers: tuple[LayerReport, ...]
    warnings: tuple[str, ...]


def report_on(checked: Field) -> StudyReport:
    sites = checked.sites
    candidates = sum(station.status is SiteStatus.CANDIDATE for station in sites.stations)
    return StudyReport(
        name=checked.name,
        crs=checked.crs,
        tiling=checked.tiling,
        cell_size=checked.cell_size,
        area_km2=checked.ground.boundary.area / 1e6,
        candidate_wells=len(sites.wells),
        existing_wells=len(sites.existing_wells),
        candidate_stations=candidates,
        existing_stations=len(sites.stations) - candidates,
        layers=checked.layers,
        warnings=checked.warnings,
    )
