"""A network's weak points, as the client returns them."""

from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

from shapely import LineString

from tieback.client.writing.destination import saving_to, write_summary
from tieback.client.writing.geopackage import write_geopackage
from tieback.client.writing.gis_layers import layer_of
from tieback.client.writing.tables import write_table
from tieback.model.field import Site
from tieback.model.weak_points import Breach, WeakPoints

KIND, LAYERS, TABLE = "weak-point analysis", "weak_points.gpkg", "weak_points.csv"

_COLUMNS = ("rank", "failure", "name", "x", "y", "lost", "share", "corridors", "cut_off", "wells")


@dataclass(frozen=True)
class _Corridor:
    line: LineString
    rank: int
    failure: Breach
    lost: float
    cut_off: int


@dataclass(frozen=True)
class _Station(Site):
    rank: int
    lost: float
    cut_off: int


@dataclass(frozen=True)
class WeakPointsResult(WeakPoints):
    """`points` are ranked by the production lost, the worst first."""

    def as_json(self) -> dict[str, Any]:
        points = [dict(zip(_COLUMNS, row, strict=True)) for row in self._rows()]
        return {
            "crs": self.crs,
            "production": self.production,
            "warnings": self.warnings,
            "weak_points": points,
        }

    def save(self, folder: str | PathLike[str]) -> None:
        """Writes their layers and their table: all of it, or nothing."""
        ranked = list(enumerate(self.points, 1))
        corridors = [
            _Corridor(line, n, p.failure, p.lost, p.cut_off) for n, p in ranked for line in p.lines
        ]
        stations = [
            _Station(p.name, p.x, p.y, n, p.lost, p.cut_off) for n, p in ranked if not p.lines
        ]
        layers = (
            layer_of("weak_corridors", _Corridor, corridors),
            layer_of("weak_stations", _Station, stations),
        )
        with saving_to(Path(folder), KIND) as staging:
            write_geopackage(staging / LAYERS, layers, self.crs)
            write_table(
                staging / TABLE, _COLUMNS, [(*row[:-1], "; ".join(row[-1])) for row in self._rows()]
            )
            write_summary(staging, KIND, self.as_json())

    def _rows(self) -> list[tuple[Any, ...]]:
        whole = self.production or 1
        return [
            (
                n,
                p.failure,
                p.name,
                p.x,
                p.y,
                p.lost,
                p.lost / whole,
                len(p.lines),
                p.cut_off,
                p.wells,
            )
            for n, p in enumerate(self.points, 1)
        ]
