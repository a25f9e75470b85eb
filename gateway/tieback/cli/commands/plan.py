"""Say what to build and where every pipe goes."""

import argparse
from functools import partial
from pathlib import Path

from tieback.cli import exits
from tieback.cli.arguments import (
    add_search_arguments,
    add_study_arguments,
    client_of,
    overrides_of,
    search_options_of,
    shared_client_of,
)
from tieback.cli.environment import between
from tieback.cli.progress import Display, with_progress
from tieback.cli.saving import add_output_arguments, save_and_tell
from tieback.cli.terminal import note, say
from tieback.client import Client, Job, PlanResult
from tieback.client.job import await_job
from tieback.client.writing.exports.formats import chosen_formats
from tieback.client.writing.folder import check_plan_destination, load_writers_in_background
from tieback.model.errors import BadInputError
from tieback.model.options import ALTERNATIVES_TIME_LIMIT, MOST_ALTERNATIVES, OPTIMAL_GAP


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_study_arguments(parser)
    add_output_arguments(parser, required=False)
    add = parser.add_argument
    add("--detach", action="store_true", help="leave the job on the gateway, and print its id")
    add("--export-mps", type=Path, metavar="FILE", help="also write the plain MILP to this file")
    text = f"up to N plans that trade cost for something else (in {ALTERNATIVES_TIME_LIMIT:g} s)"
    add("--alternatives", type=between(1, MOST_ALTERNATIVES, int), metavar="N", help=text)
    add_search_arguments(parser, gap=OPTIMAL_GAP)


def run(arguments: argparse.Namespace) -> int:
    if arguments.detach:
        return _detach(arguments)
    if arguments.output is None:
        raise BadInputError("Say where to save the plan, with -o DIR.")
    formats = chosen_formats(arguments.format)
    check_plan_destination(arguments.output, formats, arguments.alternatives or 1)
    with client_of(arguments) as client:
        result, code = with_progress(arguments, partial(_plan, client, arguments))
    return save_and_tell(result, arguments.output, formats) or code


def _plan(client: Client, arguments: argparse.Namespace, show: Display) -> PlanResult:
    job = _submit(client, arguments)
    load_writers_in_background()
    return await_job(job, show)


def _detach(arguments: argparse.Namespace) -> int:
    """Leaves the job on a shared gateway, and prints only its id, for scripts to read."""
    with shared_client_of(arguments, "--detach") as client:
        job = _submit(client, arguments)
    say(job.id)
    if arguments.output or arguments.format:
        note(f"Nothing is saved yet. Give -o and --format to `tieback jobs fetch {job.id}`.")
    return exits.OK


def _submit(client: Client, arguments: argparse.Namespace) -> Job[PlanResult]:
    overrides = overrides_of(arguments)
    if arguments.export_mps:
        client.export_mps(arguments.study, arguments.export_mps, overrides=overrides)
    return client.submit(arguments.study, overrides=overrides, **search_options_of(arguments))
