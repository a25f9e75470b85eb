"""Arguments that several commands share."""

import argparse
import re
from pathlib import Path

from tieback.client.reading.overrides import parse_override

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
    parser.add_argument(
        "--gateway",
        type=address,
        metavar="HOST:PORT",
        help="use this gateway (default: start the services privately)",
    )


def overrides_of(arguments: argparse.Namespace) -> dict[str, object]:
    return dict(map(parse_override, arguments.set))
