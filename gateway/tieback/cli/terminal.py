"""Results go to standard output, and everything else to standard error."""

import re
import sys

_CONTROLS = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")


def say(text: str) -> None:
    print(_harmless(text), flush=True)


def note(text: str) -> None:
    print(_harmless(text), file=sys.stderr, flush=True)


def _harmless(text: str) -> str:
    """Names come from other people's files, and must not steer the terminal."""
    return _CONTROLS.sub(lambda match: repr(match[0])[1:-1], text)
