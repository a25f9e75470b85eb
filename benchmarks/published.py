"""Plans a folder of studies, and compares the costs with those published for them."""

import csv
from pathlib import Path
from statistics import mean

from benchmarks.measure import plan, print_row


def compare_with_published(folder: Path, limit: float) -> None:
    """Its expected.csv has the columns `study`, which names a folder beside it, and `published`."""
    print_row("Study", "Published", "On the mesh", "Tieback", "Against published", is_header=True)
    costs = []
    for row in csv.DictReader((folder / "expected.csv").read_text().splitlines()):
        _, summary = plan(folder / row["study"], "--time-limit", limit)
        if summary is None:
            raise SystemExit(f"{row['study']}: no plan")
        costs.append((float(row["published"]), summary["mesh"]["cost"], summary["cost"]))
        _print(row["study"], *costs[-1])
    _print("Mean", *map(mean, zip(*costs, strict=True)))


def _print(name: str, published: float, on_mesh: float, drawn: float) -> None:
    print_row(
        name, f"{published:.3f}", f"{on_mesh:.3f}", f"{drawn:.3f}", f"{drawn / published - 1:+.2%}"
    )
