"""Plans a folder of studies under each rule for junctions, and compares with published costs."""

import csv
from pathlib import Path
from statistics import mean

from benchmarks.measure import plan, print_row


def compare_junction_rules(folder: Path, rules: list[str], limit: float) -> None:
    """Prints a row for each study, and one of the mean differences.

    Args:
        folder: It holds expected.csv. The column `study` names a folder beside it, `wells` is its
            number of wells, and `published` or `peer_km` is the cost to compare with.
        rules: Values of `flow_lines.junctions`.
        limit: The time limit of each run, in seconds.
    """
    headings = [heading for rule in rules for heading in (rule.capitalize(), "Difference", "Gap")]
    print_row("Study", "Wells", "Published", *headings, is_header=True)
    differences: dict[str, list[float]] = {rule: [] for rule in rules}
    for row in csv.DictReader((folder / "expected.csv").read_text().splitlines()):
        published = float(row.get("published") or row["peer_km"])
        cells = []
        for rule in rules:
            settings = "--set", f"flow_lines.junctions={rule}"
            _, summary = plan(folder / row["study"], "--time-limit", limit, settings=settings)
            if summary is None:
                raise SystemExit(f"{row['study']}: no plan")
            differences[rule].append(summary["cost"] / published - 1)
            gap = "proven" if summary["status"] == "optimal" else f"{summary['mesh']['gap']:.2%}"
            cells += [f"{summary['cost']:,.3f}", f"{differences[rule][-1]:+.2%}", gap]
        print_row(row["study"], row["wells"], f"{published:,.3f}", *cells)
    means = [cell for rule in rules for cell in ("", f"{mean(differences[rule]):+.2%}", "")]
    print_row("Mean", "", "", *means)
