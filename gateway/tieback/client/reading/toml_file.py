"""Reads TOML as Notepad and word processors leave it."""

import re
import tomllib
from pathlib import Path
from typing import Any

from tieback.client.reading.text import UnreadableError, Warn, read_text

# A Windows path in double quotes, whose backslashes TOML would take for escapes.
_WINDOWS_PATH = re.compile(r'"[^"\n]*\\[^"\n]*\.[A-Za-z][A-Za-z0-9]{1,6}"')
# Text that is pasted from a page may be padded with no-break spaces.
_PADDING = re.compile(r"^[\u00a0 \t]+|[\u00a0 \t]+$|[\u00a0 ]*=[\u00a0 ]*", re.MULTILINE)
_HINTS = {
    r"[\u201c\u201d\u2018\u2019\u201e]": 'Use straight quotes ("), not curly ones.',
    r"=\s*[+-]?\d+([, ']\d+)+": "Write numbers with a decimal point, and without thousands marks.",
    r"=\s*[+-]?[\d.]+ *[a-zA-Z%]": "Write numbers without a unit.",
    r"=\s*[+-]?\.\d": "Write 0.5, not .5.",
    r"=\s*(True|False|TRUE|FALSE)": "Write true or false in small letters.",
    r"\\": "Write paths with forward slashes.",
    r"=\s*[A-Za-z]": "Put text in quotes.",
}


def read_toml(path: Path, warn: Warn) -> dict[str, Any]:
    text = _WINDOWS_PATH.sub(_with_slashes, read_text(path, warn=warn))
    text = _PADDING.sub(lambda padding: padding[0].replace("\u00a0", " "), text)
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        number = re.search(r"at line (\d+)", str(error))
        line = text.split("\n")[int(number[1]) - 1] if number else text.rstrip().rpartition("\n")[2]
        hint = next((hint for sign, hint in _HINTS.items() if re.search(sign, line)), "")
        raise UnreadableError(f"it is not valid TOML: {error}. {hint}".strip()) from None


def _with_slashes(quoted: re.Match[str]) -> str:
    return re.sub(r"\\\\|\\(?!u[0-9a-fA-F]{4})", "/", quoted[0])
