"""Splits a text file into cells."""

import csv
import io
import re
from collections import Counter
from itertools import islice
from pathlib import Path

from tieback.client.reading.rows import LONGEST_TITLE, Row, header_row, table_of
from tieback.client.reading.table import Source, Table, tidy
from tieback.client.reading.text import UnreadableError, read_text

_SEPARATORS = ",;\t|"
_GUARDED = re.compile(r'="(.*)"')  # how a spreadsheet is made to keep leading zeros


def read_csv(path: Path, source: Source) -> Table:
    rows, separator = csv_rows(path, source)
    return table_of(rows, source, separator)


def csv_rows(path: Path, source: Source) -> tuple[list[Row], str]:
    """Also returns the separator."""
    text = read_text(path, source.encoding, source.warn)
    csv.field_size_limit(max(csv.field_size_limit(), len(text)))  # one polygon may be megabytes
    separator = max(
        _SEPARATORS, key=lambda mark: _fitness(_rows(text, mark, 2 * LONGEST_TITLE), source)
    )
    rows = _rows(text, separator, None)
    if rows and rows[-1][1][-1].count("\n") and text.count('"') % 2:
        raise UnreadableError(
            f"the quote before '{rows[-1][1][-1].split()[0][:30]}' is never closed, and takes in "
            "the lines after it. Remove it."
        )
    return rows, separator


def _fitness(rows: list[Row], source: Source) -> tuple[bool, int]:
    width, count = next(iter(Counter(len(cells) for _, cells in rows).most_common(1)), (0, 0))
    return header_row(rows, source.columns) is not None, count * (width > 1)


def _rows(text: str, separator: str, most: int | None) -> list[Row]:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    rows = ((f"line {reader.line_num}", list(map(_cell, cells))) for cells in reader)
    return list(islice((row for row in rows if any(row[1])), most))


def _cell(text: str) -> str:
    guarded = _GUARDED.fullmatch(text := tidy(text))
    return guarded[1] if guarded else text
