"""Schedules rigs, beside the greedy rule."""

import json
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.measure import print_row, run_tieback


def write_campaign(rigs: int, wells: int, folder: Path) -> Path:
    """On a square of 1,000 km, with about as much to drill as three quarters of the rigs can."""
    random, depth = np.random.default_rng(1), 0.75 * 365 * 35 * rigs / wells
    folder.mkdir(parents=True)
    tables: dict[str, tuple[str, int, list[float], list[float]]] = {
        "rigs": ("drill_rate,move_rate,day_cost,move_cost", rigs, [25, 8, 10, 2], [45, 25, 30, 8]),
        "wells": ("depth", wells, [0.5 * depth], [1.5 * depth]),
    }
    for name, (header, count, low, high) in tables.items():
        rows = random.uniform([0, 0, *low], [1000, 1000, *high], (count, len(low) + 2)).round()
        lines = [f"{name[0]}{n},{','.join(map(str, row))}\n" for n, row in enumerate(rows.tolist())]
        (folder / f"{name}.csv").write_text("".join([f"id,x,y,{header}\n", *lines]))
    return folder


def compare_with_greedy(folders: list[Path], horizon: float, limit: float) -> None:
    """Each has a rigs.csv, a wells.csv and perhaps a distances.csv."""
    header = "Campaign", "Objective", "Greedy", "Tieback", "Bound", "Gap", "Wall clock"
    print_row(*header, is_header=True)
    for folder in folders:
        tables = [f"--{file.stem}={file}" for file in folder.glob("*.csv")]
        has_prices = "day_cost" in (folder / "rigs.csv").read_text()
        for objective in ("cost", "distance")[not has_prices :]:
            with tempfile.TemporaryDirectory() as out:
                terms = "--horizon", horizon, "--objective", objective, "--time-limit", limit
                run = run_tieback("rigs", *tables, *terms, "-o", out)
                if run.code:
                    raise SystemExit(f"{folder.name}: no schedule")
                summary = json.loads(Path(out, "summary.json").read_text())
            greedy = summary["greedy"]
            short = f" for {greedy['wells']} wells" if greedy["wells"] < summary["wells"] else ""
            print_row(
                folder.name,
                objective,
                f"{greedy[objective]:,.2f}{short}",
                f"{summary[objective]:,.2f}",
                f"{summary['bound']:,.2f}",
                "proven" if summary["status"] == "optimal" else f"{summary['gap']:.2%}",
                f"{run.seconds:.1f} s",
            )
