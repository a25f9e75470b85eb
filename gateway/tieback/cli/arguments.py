"""Arguments that several commands share."""

import argparse
import re
from pathlib import Path
from typing import cast

from tieback.client import SearchOptions
from tieback.client.reading.overrides import parse_override
from tieback.model.options import DEFAULT_TIME_LIMIT, Method, MilpSolver

_ADDRESS = re.compile(r"unix:.+|(\[[0-9a-fA-F:.]+\]|[\w.-]+):(?P<port>\d{1,5})")


def address(text: str) -> str:
    match = _ADDRESS.fullmatch(text)
    if not match or int(match["port"] or 0) > 65535:
        raise argparse.ArgumentTypeError(f"'{text}' is not HOST:PORT, such as 127.0.0.1:7400")
    return text


def add_study_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("study", type=Path, metavar="STUDY", help="a study.toml, or its folder")
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help="replace a value of the study, as in flow_lines.crossing=500; may be repeated",
    )
    add_gateway_argument(parser)


def add_gateway_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--gateway",
        type=address,
        metavar="HOST:PORT",
        help="use this gateway (default: start the services privately)",
    )


def overrides_of(arguments: argparse.Namespace) -> dict[str, object]:
    return dict(map(parse_override, arguments.set))


def add_search_arguments(parser: argparse.ArgumentParser, gap: float) -> None:
    for flag, kind, default, metavar, text in (
        ("--time-limit", float, DEFAULT_TIME_LIMIT, "S", "seconds for the whole job"),
        ("--gap", float, gap, "G", "stop at this proven gap, such as 0.02"),
        ("--seed", int, 0, "N", "for random choices"),
        ("--threads", int, 0, "N", "how many cores to use; 0 for all"),
        ("--iterations", int, 0, "N", "stop after so many moves, for a repeatable plan; 0: never"),
    ):
        text += " (default: %(default)g)"
        parser.add_argument(flag, type=kind, default=default, metavar=metavar, help=text)
    parser.add_argument(
        "--method", choices=list(map(str, Method)), default="auto", help="default: auto"
    )
    parser.add_argument(
        "--solver",
        type=str.lower,
        choices=list(map(str, MilpSolver)),
        default="highs",
        help="for mixed-integer programs (default: highs)",
    )


def search_options_of(arguments: argparse.Namespace) -> SearchOptions:
    return cast(
        SearchOptions, {name: getattr(arguments, name) for name in SearchOptions.__annotations__}
    )
