"""Run the solver alone on a SteinLib .stp or PACE .gr graph."""

import argparse
import json
from dataclasses import asdict
from pathlib import Path

from tieback.cli import exits
from tieback.cli.arguments import (
    add_gateway_arguments,
    add_search_arguments,
    client_of,
    search_options_of,
)
from tieback.cli.progress import STARTING, WAITING, progress_display
from tieback.cli.terminal import say
from tieback.client import Interrupted


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE")
    parser.add_argument("--json", action="store_true", help="print JSON, with the tree's edges")
    add_gateway_arguments(parser)
    add_search_arguments(parser, gap=0.0)


def run(arguments: argparse.Namespace) -> int:
    first_words = WAITING if arguments.gateway else STARTING
    with client_of(arguments) as client, progress_display(first_words) as show:
        try:
            options = search_options_of(arguments)
            tree, code = client.solve(arguments.file, on_progress=show, **options), exits.OK
        except Interrupted as interruption:
            if interruption.result is None:
                raise
            tree, code = interruption.result, exits.INTERRUPTED
    if arguments.json:
        say(json.dumps(asdict(tree)))
    else:
        say(f"status   {tree.status}\ncost     {tree.cost:.15g}\nbound    {tree.bound:.15g}")
        say(f"seconds  {tree.seconds:.2f}")
    return code
