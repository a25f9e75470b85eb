"""Say what was read, repaired and skipped, without solving."""

import argparse
from pathlib import Path

from tieback.cli import exits
from tieback.cli.arguments import add_study_arguments, client_of, overrides_of
from tieback.cli.terminal import say
from tieback.client import StudyReport
from tieback.model.wording import crs_name


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_study_arguments(parser)
    parser.add_argument(
        "--map",
        nargs="?",
        const=Path("check.png"),
        type=Path,
        metavar="FILE",
        help="also draw the inputs and the mesh as a PNG (default: check.png); put it after STUDY",
    )


def run(arguments: argparse.Namespace) -> int:
    with client_of(arguments) as client:
        report = client.check(
            arguments.study, overrides=overrides_of(arguments), map_file=arguments.map
        )
    say(report.name)
    say(f"  Working CRS  {crs_name(report.crs)}")
    if report.loads:
        say(f"  Generators   {report.generators}\n  Loads        {report.loads}")
    else:
        _tell_of_field(report)
    say("")
    for warning in report.warnings:
        say(f"warning: {warning}")
    if arguments.map:
        say(f"Drew the inputs and the mesh in {arguments.map}.")
    say("No problems found.")
    return exits.OK


def _tell_of_field(report: StudyReport) -> None:
    say(f"  Area         {report.area_km2:,.1f} km2")
    say(f"  Cells        {report.tiling}, {report.cell_size:g} m")
    say(f"  Wells        {report.candidate_wells} candidate, {report.existing_wells} existing")
    say(
        f"  Stations     {report.candidate_stations} candidate, {report.existing_stations} existing"
    )
    say(f"\n  {'Layer':<14}{'Read':>7}{'Repaired':>10}{'Skipped':>9}  Source")
    for layer in report.layers:
        counts = f"{layer.read:>7,}{layer.repaired:>10,}{layer.skipped:>9,}"
        say(f"  {layer.role:<14}{counts}  {layer.source} ({layer.crs})")
