"""Plans fields by each method, and compares the runs."""

from pathlib import Path
from typing import Any

from benchmarks.measure import Run, plan, print_row

_STAGES = ("check", "mesh", "network", "solve", "route")
_MOST_MILP_ARCS = 1_000_000  # the plain MILP would need more memory than the machine has


def compare_methods(studies: dict[Path, float], baselines: bool, long_run: float) -> None:
    """`studies` gives each one's time limit. `long_run` is that of a reference run, or 0."""
    print_row(
        "Study", "Cells", "Limit", "Wall clock", "First plan", "Mesh cost", "Gap", "Drawn cost",
        "Memory", "Cost / greedy", "Cost / milp", "Cost / long run", is_header=True,
    )  # fmt: skip
    runs: dict[str, tuple[Run, dict[str, Any]]] = {}
    for study, limit in studies.items():
        run, summary = plan(study, "--time-limit", limit)
        if summary is None:
            print_row(study, "no plan")
            continue
        runs[summary["name"]] = run, summary
        mesh = summary["mesh"]
        others: list[tuple[bool, tuple[object, ...]]] = [
            (baselines, ("--time-limit", limit, "--method", "greedy")),
            (
                baselines and mesh["arcs"] < _MOST_MILP_ARCS,
                ("--time-limit", limit, "--method", "milp"),
            ),
            (long_run > 0, ("--time-limit", long_run, "--seed", 1)),
        ]
        print_row(
            summary["name"], f"{mesh['cells']:,}", f"{limit:g} s", f"{run.seconds:.1f} s",
            f"{summary['seconds']['first_plan']:.1f} s, {run.first_plan_gigabytes:.2f} GB",
            f"{mesh['cost']:,.0f}", f"{mesh['gap']:.2%}", f"{summary['cost']:,.0f}",
            f"{run.gigabytes:.2f} GB",
            *(_ratio(mesh["cost"], study, flags) if wanted else "-" for wanted, flags in others),
        )  # fmt: skip

    print()
    print_row("Study", *map(str.title, _STAGES), is_header=True)
    for name, (run, summary) in runs.items():
        cells = [f"{summary['seconds'][stage]:.2f} s" for stage in _STAGES]
        peaks = [run.stage_gigabytes.get(stage) for stage in _STAGES]
        print_row(
            name, *(f"{c}, {p:.2f} GB" if p else c for c, p in zip(cells, peaks, strict=True))
        )


def _ratio(cost: float, study: Path, flags: tuple[object, ...]) -> str:
    _, summary = plan(study, *flags)
    return f"{cost / summary['mesh']['cost']:.3f}" if summary else "it finds none"
