"""Prints the tables of docs/performance.md. Each ratio comes from runs made one after the other."""

import argparse
import tempfile
from dataclasses import dataclass, field
from pathlib import Path

from benchmarks.fields import write_field
from benchmarks.intake import measure_intake
from benchmarks.junctions import compare_junction_rules
from benchmarks.measure import run_tieback
from benchmarks.planning import compare_methods
from benchmarks.published import compare_with_published
from benchmarks.rigs import compare_with_greedy, write_campaign
from benchmarks.services import measure_services
from benchmarks.steiner import RIVALS, compare_solvers
from benchmarks.survival import compare_with_plain, measure_grids, measure_weak_points
from benchmarks.wind import compare_with_peer, is_wind_collection

# The default time limits in seconds: of the synthetic fields by size, and of the other subjects.
_FIELD_LIMITS = {"small": 60, "medium": 60, "large": 120, "huge": 600}
_STUDY_LIMIT = 60
_COLLECTION_LIMIT = 30
_WIND_LIMIT = 10
_CAMPAIGN_LIMIT = 25
_GRAPH_LIMIT = 20

_WELLS_PER_RIG = 5


@dataclass
class _Subjects:
    """What the command line asks to measure.

    Attributes:
        studies: The time limit of each study.
        collections: Folders of studies with published costs, or with another tool's lengths.
        grids: The number of power networks.
        campaigns: Folders with tables of rigs and wells.
        graphs: Files of Steiner tree problems.
    """

    has_intake: bool = False
    has_weak_points: bool = False
    studies: dict[Path, float] = field(default_factory=dict)
    collections: list[Path] = field(default_factory=list)
    grids: int = 0
    campaigns: list[Path] = field(default_factory=list)
    graphs: list[Path] = field(default_factory=list)


def main() -> None:
    arguments = _parser().parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        subjects = _prepare(arguments.subjects, arguments.time_limit, folder, arguments.pads)
        _measure(subjects, arguments, folder)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add(
        "subjects",
        nargs="*",
        default=[*_FIELD_LIMITS, "intake"],
        metavar="SUBJECT",
        help="SIZE[:SEED], a study.toml, a folder of them, a .gr or .stp file, grids[:COUNT], "
        "intake, weak-points, rigs[:COUNT], or a folder with a rigs.csv",
    )
    add("--time-limit", type=float, help="default: by size; a study 60, a folder 30, a graph 20")
    add("--long-run", type=float, default=0, metavar="S", help="also compare with a run this long")
    add("--alone", action="store_true", help="leave out other methods and other solvers")
    add("--services", action="store_true", help="measure the services on the fields instead")
    add("--store", metavar="URL", help="for that, a PostgreSQL database in place of SQLite")
    add("--survival", action="store_true", help="make the fields survive a failure instead")
    add("--pads", action="store_true", help="give the fields pads and three sizes of line")
    add("--junctions", nargs="+", metavar="RULE", help="plan a folder under each of these rules")
    add("--horizon", type=float, default=365, metavar="DAYS", help="for rigs (default: 365)")
    return parser


def _prepare(words: list[str], time_limit: float | None, folder: Path, has_pads: bool) -> _Subjects:
    """Sorts the subjects by kind, and writes the synthetic ones into `folder`."""
    subjects = _Subjects()
    for word in words:
        name, _, number = word.partition(":")
        path = Path(word)
        if name in _FIELD_LIMITS:
            seed = int(number or 1)
            study = write_field(name, seed, folder / f"{name}-{seed}", has_pads=has_pads)
            subjects.studies[study] = time_limit or _FIELD_LIMITS[name]
        elif name == "grids":
            subjects.grids = int(number or 4)
        elif name == "intake":
            subjects.has_intake = True
        elif name == "weak-points":
            subjects.has_weak_points = True
        elif name == "rigs":
            rigs = int(number or 100)
            campaign = write_campaign(rigs, _WELLS_PER_RIG * rigs, folder / f"{rigs}-rigs")
            subjects.campaigns.append(campaign)
        elif (path / "rigs.csv").exists():
            subjects.campaigns.append(path)
        elif path.suffix in (".gr", ".stp"):
            subjects.graphs.append(path)
        elif (path / "expected.csv").exists():
            subjects.collections.append(path)
        else:
            subjects.studies[path] = time_limit or _STUDY_LIMIT
    return subjects


def _measure(subjects: _Subjects, arguments: argparse.Namespace, folder: Path) -> None:
    limit = arguments.time_limit
    if subjects.has_intake:
        measure_intake()
    if subjects.has_weak_points:
        measure_weak_points(10_000, 100_000)

    # The first plan compiles the solver, and is not one to measure.
    run_tieback("plan", write_field("small", 0, folder), "-o", folder, "--method", "greedy")
    if arguments.services:
        for study in subjects.studies:
            measure_services(study, Path(tempfile.mkdtemp(dir=folder)), arguments.store)
    elif arguments.survival:
        compare_with_plain(subjects.studies)
    elif subjects.studies:
        compare_methods(subjects.studies, not arguments.alone, arguments.long_run)
    for collection in subjects.collections:
        if arguments.junctions:
            compare_junction_rules(collection, arguments.junctions, limit or _COLLECTION_LIMIT)
        elif is_wind_collection(collection):
            compare_with_peer(collection, limit or _WIND_LIMIT)
        else:
            compare_with_published(collection, limit or _COLLECTION_LIMIT)
    if subjects.grids:
        measure_grids(subjects.grids)
    if subjects.campaigns:
        compare_with_greedy(subjects.campaigns, arguments.horizon, limit or _CAMPAIGN_LIMIT)
    if subjects.graphs:
        compare_solvers(subjects.graphs, limit or _GRAPH_LIMIT, () if arguments.alone else RIVALS)


if __name__ == "__main__":
    main()
