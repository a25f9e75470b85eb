"""Writes a seeded synthetic field: `python -m benchmarks.fields SIZE SEED DIR`."""

import argparse
import json
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import shapely
from shapely import Geometry, LineString, Point

from tieback.model.arrays import Floats

_CORNER = (300_000, 2_400_000)  # the field's south-west corner in EPSG:32640

# In metres: a site has a square plot to itself, and keeps clear of the boundary and of barriers.
_PLOT = 400
_FROM_BOUNDARY = 300
_FROM_BARRIERS = 150

_WELLS_PER_PAD = 4
_WELL_SPACING = 15  # metres, on a pad

_OWN_PIPES = """\
pipe_per_km = 25
max_flow = 10
"""
_SHARED_LINES = """\
sizes = [{ up_to = 2, per_km = 40 }, { up_to = 5, per_km = 70 }, { up_to = 12, per_km = 120 }]
junction = 15
tie_in = 40

[pads]
radius = 60
manifold = 25
"""
_SETTINGS = """
[mesh]
cell_size = 500

[flow_lines]
corridor_per_km = 120
widening_per_km = 40
crossing = 300
crossing_widening = 200
{flow_lines}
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
    """How much a field holds.

    Attributes:
        km: The side of its square.
        stations: The number of existing stations. There are as many candidates.
        groups: For each group of wells, the number to build and the number of candidates.
    """

    km: int
    roads: int
    obstacles: int
    zones: int
    stations: int
    groups: tuple[tuple[int, int], ...]


SIZES = {
    "small": Size(10, 4, 3, 2, 2, ((3, 6), (5, 9), (2, 2))),
    "medium": Size(30, 8, 12, 5, 4, ((8, 12),) * 5),
    "large": Size(100, 20, 100, 30, 20, ((8, 12),) * 25),
    "huge": Size(316, 64, 1000, 300, 200, ((8, 12),) * 250),
}


class _Landscape:
    """A square field in local metres.

    The order of the random draws defines the fields that the published figures were measured on.

    Attributes:
        layers: The shape and the attributes of each feature, by the role of its layer.
    """

    def __init__(self, size: Size, seed: int, wells_per_pad: int) -> None:
        self._size = size
        self._wells_per_pad = wells_per_pad
        self._side = size.km * 1000.0
        self._random = np.random.default_rng([seed, size.km])
        self._taken_plots: set[tuple[int, ...]] = set()
        self.layers: dict[str, list[tuple[Geometry, dict[str, object]]]] = defaultdict(list)

        self._add("boundary", shapely.box(0, 0, self._side, self._side))
        self._add_roads()
        self._add_obstacles_and_zones()
        self._barriers = shapely.STRtree(
            [shape for layer in ("roads", "obstacles") for shape, _ in self.layers[layer]]
        )
        self._add_existing_network()
        self._add_candidates()

    def _add(self, layer: str, shape: Geometry, **attributes: object) -> None:
        self.layers[layer].append((shape, attributes))

    def _anywhere(self) -> Floats:
        """Returns a random position that is not close to the boundary."""
        return self._side * self._random.uniform(0.08, 0.92, 2)

    def _patch(self, centre: Floats, radius: float) -> Geometry:
        """Returns an irregular polygon of twelve corners."""
        bearings = np.arange(12) * np.pi / 6
        distances = radius * (1 - 0.4 * self._random.random(12))
        return shapely.Polygon(centre + (distances * [np.sin(bearings), np.cos(bearings)]).T)

    def _add_roads(self) -> None:
        """Adds winding roads right across the field, eastward and northward in turn."""
        size = self._size
        along = np.arange(size.km + 1) * 1000.0
        for index in range(size.roads):
            middle = (index // 2 + self._random.uniform(0.3, 0.7)) * 2 * self._side / size.roads
            noise = self._random.normal(0, 300, len(along) + 6)
            winding = np.convolve(noise, np.hanning(7), "valid")
            xy = np.column_stack([along, middle + winding])
            self._add("roads", LineString(xy[:, ::-1] if index % 2 else xy))

    def _add_obstacles_and_zones(self) -> None:
        for _ in range(self._size.obstacles):
            centre = self._anywhere()
            radius = self._random.uniform(500, 1300)
            self._add("obstacles", self._patch(centre, radius))
        for _ in range(self._size.zones):
            centre = self._anywhere()
            radius = self._random.uniform(1200, 2500)
            self._add("zones", self._patch(centre, radius), corridor_per_km=2, pipe_per_km=1.5)
            inner = self._patch(centre, 0.4 * radius)
            self._add("zones", inner, mode="additive", corridor_per_km=150)

    def _free_position(self, near: Floats, reach: float = 2500) -> Floats:
        """Returns a position for a site, and takes its plot. Each failed try widens the search."""
        while True:
            xy = near + self._random.uniform(-reach, reach, 2)
            plot = tuple((xy // _PLOT).astype(int))
            is_inside = np.abs(xy - self._side / 2).max() < self._side / 2 - _FROM_BOUNDARY
            is_clear = not len(self._barriers.query(Point(xy), "dwithin", _FROM_BARRIERS))
            if is_inside and is_clear and plot not in self._taken_plots:
                self._taken_plots.add(plot)
                return xy
            reach += 20

    def _add_existing_network(self) -> None:
        """Adds the plant, and stations that each have a line to it and four wells."""
        plant = self._free_position(np.array([0.5, 0.12]) * self._side, 500)
        self._add("plant", Point(plant), id="Plant")
        for number in range(1, self._size.stations + 1):
            name = f"S{number}"
            station = self._free_position(self._anywhere(), 100)
            self._add("stations", Point(station), id=name, capacity=12)
            trunk = LineString([station, plant])
            self._add("pipelines", trunk, kind="transfer", flow=4, size=8, station=name, spare=4)
            for letter in "abcd":
                well = self._free_position(station)
                self._add("wells", Point(well), id=f"{name}{letter}", status="existing")
                self._add("pipelines", LineString([well, station]), kind="flow", flow=1, size=3)

    def _add_candidates(self) -> None:
        """Adds a cluster of wells for each group. The first few have a candidate station too."""
        for number, (_, candidates) in enumerate(self._size.groups, 1):
            group = f"G{number}"
            centre = self._anywhere()
            for member in range(1, candidates + 1):
                position = self._free_position(centre)
                place = (member - 1) % self._wells_per_pad
                if not place:
                    pad = position
                well = pad + np.array([place * _WELL_SPACING, 0])
                cost = int(self._random.integers(100))
                self._add("wells", Point(well), id=f"{group}-{member}", group=group, cost=cost)
            if number <= self._size.stations:
                station = Point(self._free_position(centre))
                name = f"N{number}"
                self._add("stations", station, id=name, status="candidate", capacity=12, cost=2500)


def write_field(size: str, seed: int, folder: Path, *, has_pads: bool = False) -> Path:
    """Writes the layers and the study of a field of one of `SIZES`, and returns its path.

    With `has_pads` it is the same field, but its wells stand on pads and its flow lines are shared.
    """
    folder.mkdir(parents=True, exist_ok=True)
    layers = _Landscape(SIZES[size], seed, _WELLS_PER_PAD if has_pads else 1).layers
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
    lines += [
        _SETTINGS.format(flow_lines=_SHARED_LINES if has_pads else _OWN_PIPES),
        "[well_groups]",
    ]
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
