"""Run the solver alone on a SteinLib .stp or PACE .gr graph."""

import argparse
import json
from dataclasses import asdict
from pathlib import Path

from tieback.cli.arguments import (
    add_gateway_arguments,
    add_search_arguments,
    client_of,
    search_options_of,
)
from tieback.cli.progress import with_progress
from tieback.cli.terminal import say


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE")
    parser.add_argument("--json", action="store_true", help="print JSON, with the tree's edges")
    add_gateway_arguments(parser)
    add_search_arguments(parser, gap=0.0)


def run(arguments: argparse.Namespace) -> int:
    options = search_options_of(arguments)
    with client_of(arguments) as client:
        tree, code = with_progress(
            arguments, lambda show: client.solve(arguments.file, on_progress=show, **options)
        )
    if arguments.json:
        say(json.dumps(asdict(tree)))
    else:
        say(f"status   {tree.status}\ncost     {tree.cost:.15g}\nbound    {tree.bound:.15g}")
        say(f"seconds  {tree.seconds:.2f}")
    return code
