"""Recheck a saved plan from its drawn lines."""

import argparse
from pathlib import Path

from tieback.cli import exits
from tieback.cli.arguments import add_study_arguments, client_of, overrides_of
from tieback.cli.terminal import note, say
from tieback.model.wording import counted, money


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_study_arguments(parser)
    parser.add_argument("folder", type=Path, metavar="DIR", help="the plan's folder")


def run(arguments: argparse.Namespace) -> int:
    with client_of(arguments) as client:
        verdict = client.verify(
            arguments.study, arguments.folder, overrides=overrides_of(arguments)
        )
    for fault in verdict.faults:
        say(fault)
    say(f"{counted(len(verdict.faults), 'fault')}; the plan as drawn costs {money(verdict.cost)}.")
    if verdict.faults and not overrides_of(arguments):
        note("If the plan was made with --set, --scenario or --built, give the same here.")
    return exits.FAULTS if verdict.faults else exits.OK
