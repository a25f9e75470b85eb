"""Draft a study.toml for a folder of layers."""

import argparse
import shlex
from pathlib import Path

from tieback.cli import exits
from tieback.cli.terminal import say
from tieback.client.writing.files import replacing
from tieback.model.errors import BadInputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="FOLDER", help="where the layers are")


def run(arguments: argparse.Namespace) -> int:
    from tieback.client.guessing.draft import draft_study  # it loads pyproj

    folder: Path = arguments.folder
    study = folder / "study.toml"
    if not folder.is_dir():
        raise BadInputError(f"{folder} is no folder. Name the one that holds the layers.")
    if study.exists():
        raise BadInputError(f"{study} is there already. Move it away to have a new one drafted.")
    try:
        draft = draft_study(folder)
    except OSError as error:
        raise BadInputError(f"Cannot look through {error.filename}: {error.strerror}.") from None
    with replacing(study) as file:
        file.write(draft.toml().encode(errors="replace"))

    say(f"Wrote {study}, with these guesses:")
    for role, entries in draft.entries.items():
        for entry in entries:
            say(f"  {role:<14}{entry.found.name}: {entry.account}")
            for note in entry.notes:
                say(f"  {'':<16}{note}")
    for remark in (*draft.left_out, *draft.to_do):
        say(remark)
    say("Its prices are examples: put in your own. Then:")
    for words in (("check", study, "--map"), ("plan", study, "-o", folder / "plan")):
        say("  " + shlex.join(["tieback", *map(str, words)]))
    return exits.OK
