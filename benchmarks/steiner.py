"""Solves Steiner tree files beside other open solvers.

`python -m benchmarks.steiner RIVAL FILE SECONDS` runs one rival and prints its result.
"""

import csv
import json
import subprocess
import sys
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np

from benchmarks.measure import print_row, run_tieback
from tieback.client.reading.steiner_file import read_steiner_graph

RIVALS = ("SteinerPy exact", "SteinerPy heuristic", "networkx")
_GRACE = 10.0  # seconds past the limit before a rival is stopped


def compare_solvers(files: list[Path], seconds: float, rivals: tuple[str, ...]) -> None:
    """Optima come from an expected.csv (file, optimum) beside the files, or are the best found."""
    print_row("Graph", "Optimum", "Bound", "Tieback", *rivals, is_header=True)
    results: list[list[tuple[float, bool]]] = []
    for file in files:
        tree = json.loads(run_tieback("solve", file, "--json", "--time-limit", seconds).output)
        found = [(tree["cost"], tree["status"] == "optimal")]
        found += [_run_rival(rival, file, seconds) for rival in rivals]
        optimum = _known_optimum(file) or min(cost for cost, _ in found)
        if tree["bound"] > optimum:
            raise SystemExit(f"{file}: the bound {tree['bound']} is above the optimum {optimum}")
        results.append([(cost / optimum - 1, is_proven) for cost, is_proven in found])
        cells = ["proven" if proven else _percent(excess) for excess, proven in results[-1]]
        print_row(file.stem, f"{optimum:,.0f}", f"{tree['bound']:,.0f}", *cells)
    excess, proven = np.array(results).T
    print_row(
        "Mean excess of those solved", "", "", *(_percent(e[e < np.inf].mean()) for e in excess)
    )
    print_row("Solved", "", "", *(excess < np.inf).sum(axis=1))
    print_row("Proven", "", "", *proven.sum(axis=1).astype(int))


def _percent(excess: float) -> str:
    return f"{excess:.2%}" if excess < np.inf else "none"


def _known_optimum(file: Path) -> float | None:
    table = file.with_name("expected.csv")
    rows = csv.DictReader(table.read_text().splitlines()) if table.exists() else ()
    return next((float(row["optimum"]) for row in rows if row["file"] == file.name), None)


def _run_rival(rival: str, file: Path, seconds: float) -> tuple[float, bool]:
    # In a process of its own: it can be stopped, and its HiGHS never meets that of OR-Tools.
    command = [sys.executable, "-m", "benchmarks.steiner", rival, str(file), str(seconds)]
    try:
        done = subprocess.run(command, capture_output=True, text=True, timeout=seconds + _GRACE)
    except subprocess.TimeoutExpired:
        return np.inf, False
    if "ModuleNotFoundError" in done.stderr:
        raise SystemExit(f"{rival} is not installed. Run `make bench`.")
    cost, is_proven = (
        (np.inf, False) if done.returncode else json.loads(done.stdout.splitlines()[-1])
    )
    return cost, is_proven


def _solve_with(rival: str, file: Path, seconds: float) -> tuple[float, bool]:
    problem = read_steiner_graph(file)
    graph: Any = nx.Graph()
    for n in np.argsort(-problem.weights):  # so that of parallel edges the lightest stays
        graph.add_edge(*problem.ends[n].tolist(), weight=float(problem.weights[n]))
    terminals = problem.terminals.tolist()
    if rival == "networkx":
        return nx.approximation.steiner_tree(graph, terminals).size("weight"), False

    import steinerpy

    is_exact = rival.endswith("exact")
    solution = steinerpy.SteinerProblem(graph, [terminals]).get_solution(
        time_limit=seconds, exact=is_exact
    )
    tree = graph.edge_subgraph(map(tuple, solution.edges))
    if not set(terminals) <= nx.node_connected_component(tree, terminals[0]):
        return np.inf, False
    return tree.size("weight"), bool(solution.gap <= 1e-9)


if __name__ == "__main__":
    print(json.dumps(_solve_with(sys.argv[1], Path(sys.argv[2]), float(sys.argv[3]))))
