"""Reads files of tokens as any editor saves them. No message quotes what they hold."""

import codecs
import unicodedata
from pathlib import Path

from tieback.model.errors import BadInputError

TOKEN = r"[A-Za-z0-9._~+/=-]+"  # as RFC 6750 has it


def read_secret_lines(file: Path) -> list[tuple[int, str]]:
    """With their numbers, and without blank lines and comments."""
    try:
        data = file.read_bytes()
        is_wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        text = unicodedata.normalize("NFC", data.decode("utf-16" if is_wide else "utf-8-sig"))
    except OSError as error:
        raise BadInputError(f"Cannot read {file}: {error.strerror}.") from None
    except UnicodeError:
        raise BadInputError(f"{file} is not UTF-8 text. Save it as that.") from None
    lines = enumerate(map(str.strip, text.splitlines()), 1)
    return [(number, line) for number, line in lines if line and not line.startswith("#")]
