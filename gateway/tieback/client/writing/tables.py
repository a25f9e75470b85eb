"""Writes CSV that a spreadsheet can open without running a name as a formula."""

import csv
from collections.abc import Iterable, Sequence
from pathlib import Path

from tieback.client.plan_format import FORMULA_STARTS


def write_table(file: Path, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Writes a table. A text that would start a formula gets an apostrophe before it."""
    with file.open("w", encoding="utf-8", newline="") as out:
        writer = csv.writer(out)
        writer.writerow(header)
        writer.writerows(map(_escaped, row) for row in rows)


def _escaped(cell: object) -> object:
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(FORMULA_STARTS) else cell
