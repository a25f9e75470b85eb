"""Survivable plans beside plain ones, power networks, and the weak points of large networks."""

import json
import tempfile
import time
from pathlib import Path

import numpy as np
import shapely

from benchmarks.measure import plan, print_row, run_tieback
from tieback.graph.weak_points.ranking import find_weak_points
from tieback.model.field import Station
from tieback.model.weak_points import LaidNetwork

_FAILURES = '--set=survival.failures=["corridor","station"]'
_PLAIN_SECONDS = 20


def compare_with_plain(studies: dict[Path, float]) -> None:
    header = "Study", "Limit", "Wall clock", "Cost", "Against plain", "Candidates", "Gap"
    print_row(*header, is_header=True)
    for study, limit in studies.items():
        run, summary = plan(study, "--time-limit", limit, settings=[_FAILURES])
        _, plain = plan(study, "--time-limit", _PLAIN_SECONDS)
        if summary is None or plain is None:
            raise SystemExit(f"{study}: no plan")
        print_row(
            study.parent.name,
            f"{limit:g} s",
            f"{run.seconds:.1f} s",
            f"{summary['cost']:,.0f}",
            f"{summary['cost'] / plain['cost']:.2f}",
            f"{summary['survival']['candidates']:,}",
            f"{summary['mesh']['gap']:.1%}",
        )


def measure_grids(count: int) -> None:
    """The bundled example, and then others with its sites drawn anew."""
    print_row("Grid", "Candidate lines", "Cost", "Gap", "Wall clock", is_header=True)
    for seed in range(count):
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            run_tieback("example", folder, "--grid")
            if seed:
                _scatter(folder, seed)
            run = run_tieback("grid", folder, "-o", folder / "out")
            if run.code or run_tieback("verify", folder, folder / "out").code:
                raise SystemExit(f"grid {seed}: no sound network")
            summary = json.loads((folder / "out/summary.json").read_text())
        gap = "proven" if summary["status"] == "optimal" else f"{summary['gap']:.1%}"
        name, cost = f"seed {seed}" if seed else "example", f"{summary['cost']:,.0f}"
        print_row(name, summary["candidates"], cost, gap, f"{run.seconds:.1f} s")


def measure_weak_points(*sizes: int) -> None:
    """Of rings of five pipelines that hang from each other, with a well at every tenth node."""
    print_row("Pipelines", "Weak points", "Analysis", "For each, against the first", is_header=True)
    paces = []
    for size in sizes:
        network, began = _rings(size // 5), time.monotonic()
        found = find_weak_points(network)
        paces.append((seconds := time.monotonic() - began) / size)
        print_row(
            f"{size:,}", f"{len(found.points):,}", f"{seconds:.1f} s", f"{paces[-1] / paces[0]:.2f}"
        )


def _rings(count: int) -> LaidNetwork:
    random, nodes = np.random.default_rng(1), 4 * count + 1
    own = 1 + np.arange(4 * count).reshape(count, 4)
    hooks = random.integers(own[:, 0])
    tail, head = np.c_[hooks, own].ravel(), np.c_[own, hooks].ravel()
    xy, wells = random.uniform(0, 1e5, (nodes, 2)), np.arange(1, nodes, 10)
    return LaidNetwork(
        "EPSG:32640",
        nodes + 1,
        np.r_[tail, 0],
        np.r_[head, nodes],
        np.full(len(tail) + 1, np.inf),
        tuple(shapely.to_wkb(shapely.linestrings(xy[np.c_[tail, head]]))),
        (Station("S", *xy[0]),),
        ("",) * (nodes + 1),
        tuple(map(str, wells)),
        wells,
        np.ones(len(wells)),
    )


def _scatter(folder: Path, seed: int) -> None:
    random = np.random.default_rng(seed)
    zones = shapely.from_geojson((folder / "protected.geojson").read_text())
    tables = {file: file.read_text().splitlines() for file in sorted(folder.glob("*.csv"))}
    xy = np.array([row.split(",")[1:3] for rows in tables.values() for row in rows[1:]], float)
    for file, (header, *rows) in tables.items():
        spots = random.uniform(xy.min(axis=0), xy.max(axis=0), (10 * len(rows), 2)).round()
        free = spots[~shapely.intersects(zones, shapely.points(spots))]
        cells = zip((row.split(",") for row in rows), free, strict=False)
        file.write_text("\n".join([header, *(f"{c[0]},{x},{y},{c[3]}" for c, (x, y) in cells)]))
