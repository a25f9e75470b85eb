"""What the client returns."""

from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path

from tieback.client.writing.folder import save_plan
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

    def save(self, folder: str | PathLike[str]) -> None:
        """Writes the plan folder: all of its files, or none."""
        save_plan(Path(folder), self, self._field)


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
