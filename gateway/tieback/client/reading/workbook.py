"""Reads a sheet of an Excel workbook."""

import warnings
import zipfile
from itertools import islice
from pathlib import Path
from typing import Any

from tieback.client.reading.rows import LONGEST_TITLE, Row, header_row, table_of
from tieback.client.reading.table import Exact, Source, Table, choose_layer, tidy
from tieback.client.reading.text import UnreadableError, check_size
from tieback.model.limits import MOST_FEATURES

_UNSAVED = "#FORMULA"  # no number, so that it is an error wherever one is needed


def read_workbook(path: Path, source: Source) -> Table:
    return table_of(sheet_rows(path, source), source)


def sheet_rows(path: Path, source: Source) -> list[Row]:
    import openpyxl  # slow to load

    try:
        with zipfile.ZipFile(path) as archive:
            check_size(sum(member.file_size for member in archive.infolist()))
        with (
            path.open("rb") as one,
            path.open("rb") as other,
            warnings.catch_warnings(action="ignore"),
        ):
            values = openpyxl.load_workbook(one, read_only=True, data_only=True)
            formulas = openpyxl.load_workbook(other, read_only=True)

            def rows(name: str, most: int) -> list[Row]:
                return _rows(values[name], formulas[name], most)

            heads = {sheet.title: rows(sheet.title, LONGEST_TITLE) for sheet in values.worksheets}
            names = [name for name, head in heads.items() if head]
            placed = [n for n in names if header_row(heads[n], source.columns) is not None]
            chosen = choose_layer(names if source.layer else placed or names, source.layer)
            return rows(chosen, MOST_FEATURES + 1)
    except UnreadableError:
        raise
    except Exception as error:  # openpyxl lets through whatever its parsers raise
        raise UnreadableError(
            f"it is damaged, locked, or no xlsx file ({error}). Save it again."
        ) from None


def _rows(values: Any, formulas: Any, most: int) -> list[Row]:
    for sheet in (values, formulas):
        sheet.reset_dimensions()  # some programs state them wrongly
    pairs = enumerate(zip(values.rows, formulas.rows, strict=True), 1)
    rows = ((f"row {n}", list(map(_text, *pair))) for n, pair in pairs)
    return list(islice((row for row in rows if any(row[1])), most))


def _text(cell: Any, formula: Any) -> str:
    value = cell.value
    if value is None:
        # A formula that gives empty text is marked so. One without a mark was never calculated.
        return _UNSAVED if formula.data_type == "f" and cell.data_type == "n" else ""
    if isinstance(value, bool) or not isinstance(value, int | float):
        return tidy(str(value))
    text = repr(value).removesuffix(".0")
    # The format 000 shows 7 as 007, and that is the id which its author sees.
    return Exact(text.zfill(len(cell.number_format)) if set(cell.number_format) == {"0"} else text)
