"""Results go to standard output, and everything else to standard error."""

import re
import sys
from collections.abc import Iterable, Mapping, Sequence

_CONTROLS = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")


def say(text: str) -> None:
    print(_harmless(text), flush=True)


def note(text: str) -> None:
    print(_harmless(text), file=sys.stderr, flush=True)


def _harmless(text: str) -> str:
    """Names come from other people's files, and must not steer the terminal."""
    return _CONTROLS.sub(lambda match: repr(match[0])[1:-1], text)


def say_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """The first column is set left, and the others right."""
    lines = [[" ".join(str(cell).split()) for cell in row] for row in (header, *rows)]
    first, *widths = (max(map(len, column)) for column in zip(*lines, strict=True))
    for name, *cells in lines:
        padded = (cell.rjust(width) for cell, width in zip(cells, widths, strict=True))
        say("  ".join(["", name.ljust(first), *padded]).rstrip())


def say_facts(title: str, facts: Mapping[str, str]) -> None:
    say("\n".join([title, *(f"  {name:<13}{text}" for name, text in facts.items() if text)]))
