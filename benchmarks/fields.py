"""Seeded synthetic fields: `python -m benchmarks.fields SIZE SEED DIR`."""

import argparse
import json
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import shapely
from shapely import Geometry, LineString, Point

from tieback.model.arrays import Floats

_CORNER = (300_000, 2_400_000)
_SETTINGS = """
[mesh]
cell_size = 500

[flow_lines]
corridor_per_km = 120
pipe_per_km = 25
widening_per_km = 40
crossing = 300
crossing_widening = 200
max_flow = 10

[transfer_lines]
corridor_per_km = 200
pipe_per_km = 4
widening_per_km = 60
crossing = 400
crossing_widening = 250
max_flow = 120
"""


@dataclass(frozen=True)
class Size:
    km: int
    roads: int
    obstacles: int
    zones: int
    stations: int  # existing ones; there are as many candidates
    groups: tuple[tuple[int, int], ...]  # build so many, of so many


SIZES = {
    "small": Size(10, 4, 3, 2, 2, ((3, 6), (5, 9), (2, 2))),
    "medium": Size(30, 8, 12, 5, 4, ((8, 12),) * 5),
    "large": Size(100, 20, 100, 30, 20, ((8, 12),) * 25),
    "huge": Size(316, 64, 1000, 300, 200, ((8, 12),) * 250),
}


class _Landscape:
    """A square field in local metres."""

    def __init__(self, size: Size, seed: int) -> None:
        self._size, self._side = size, size.km * 1000.0
        self._random = np.random.default_rng([seed, size.km])
        self.layers: dict[str, list[tuple[Geometry, dict[str, object]]]] = defaultdict(list)
        self._add("boundary", shapely.box(0, 0, self._side, self._side))
        self._lay_ground()
        self._barriers = shapely.STRtree(
            [shape for layer in ("roads", "obstacles") for shape, _ in self.layers[layer]]
        )
        self._plots: set[tuple[int, ...]] = set()
        self._place_sites()

    def _add(self, layer: str, shape: Geometry, **attributes: object) -> None:
        self.layers[layer].append((shape, attributes))

    def _anywhere(self) -> Floats:
        return self._side * self._random.uniform(0.08, 0.92, 2)

    def _patch(self, centre: Floats, radius: float) -> Geometry:
        bearing = np.arange(12) * np.pi / 6
        reach = radius * (1 - 0.4 * self._random.random(12))
        return shapely.Polygon(centre + (reach * [np.sin(bearing), np.cos(bearing)]).T)

    def _lay_ground(self) -> None:
        size, random = self._size, self._random
        along = np.arange(size.km + 1) * 1000.0
        for n in range(size.roads):
            middle = (n // 2 + random.uniform(0.3, 0.7)) * 2 * self._side / size.roads
            wander = np.convolve(random.normal(0, 300, len(along) + 6), np.hanning(7), "valid")
            xy = np.column_stack([along, middle + wander])
            self._add("roads", LineString(xy[:, ::-1] if n % 2 else xy))
        for _ in range(size.obstacles):
            self._add("obstacles", self._patch(self._anywhere(), random.uniform(500, 1300)))
        for _ in range(size.zones):
            centre, radius = self._anywhere(), random.uniform(1200, 2500)
            self._add("zones", self._patch(centre, radius), corridor_per_km=2, pipe_per_km=1.5)
            inner = self._patch(centre, 0.4 * radius)
            self._add("zones", inner, mode="additive", corridor_per_km=150)

    def _site(self, near: Floats, reach: float = 2500) -> Floats:
        while True:
            xy = near + self._random.uniform(-reach, reach, 2)
            plot = tuple((xy // 400).astype(int))
            is_inside = np.abs(xy - self._side / 2).max() < self._side / 2 - 300
            is_clear = not len(self._barriers.query(Point(xy), "dwithin", 150))
            if is_inside and is_clear and plot not in self._plots:
                self._plots.add(plot)
                return xy
            reach += 20

    def _place_sites(self) -> None:
        plant = self._site(np.array([0.5, 0.12]) * self._side, 500)
        self._add("plant", Point(plant), id="Plant")
        for n in range(1, self._size.stations + 1):
            station = self._site(self._anywhere(), 100)
            self._add("stations", Point(station), id=f"S{n}", capacity=12)
            trunk = LineString([station, plant])
            self._add("pipelines", trunk, kind="transfer", flow=4, size=8, station=f"S{n}", spare=4)
            for letter in "abcd":
                well = self._site(station)
                self._add("wells", Point(well), id=f"S{n}{letter}", status="existing")
                self._add("pipelines", LineString([well, station]), kind="flow", flow=1, size=3)
        for n, (_, candidates) in enumerate(self._size.groups, 1):
            centre = self._anywhere()
            for number in range(1, candidates + 1):
                well, cost = self._site(centre), int(self._random.integers(100))
                self._add("wells", Point(well), id=f"G{n}-{number}", group=f"G{n}", cost=cost)
            if n <= self._size.stations:
                point = Point(self._site(centre))
                self._add("stations", point, id=f"N{n}", status="candidate", capacity=12, cost=2500)


def write_field(size: str, seed: int, folder: Path) -> Path:
    """Returns the path of its study."""
    folder.mkdir(parents=True, exist_ok=True)
    layers = _Landscape(SIZES[size], seed).layers
    for name, rows in layers.items():
        shapes = shapely.transform([shape for shape, _ in rows], lambda xy: (xy + _CORNER).round(2))
        collection = {
            "type": "FeatureCollection",
            "crs": {"type": "name", "properties": {"name": "EPSG:32640"}},
            "features": [
                {"type": "Feature", "properties": attributes, "geometry": shape.__geo_interface__}
                for shape, (_, attributes) in zip(shapes, rows, strict=True)
            ],
        }
        (folder / f"{name}.geojson").write_text(json.dumps(collection))
    lines = [f'name = "{size}-{seed}"', "", "[layers]"]
    lines += [f'{name} = "{name}.geojson"' for name in layers]
    lines += [_SETTINGS, "[well_groups]"]
    lines += [f"G{n} = {{ count = {count} }}" for n, (count, _) in enumerate(SIZES[size].groups, 1)]
    study = folder / "study.toml"
    study.write_text("\n".join(lines) + "\n")
    return study


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("size", choices=SIZES)
    parser.add_argument("seed", type=int)
    parser.add_argument("folder", type=Path)
    print(write_field(**vars(parser.parse_args())))
