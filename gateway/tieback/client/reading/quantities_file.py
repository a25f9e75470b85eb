"""Reads quantities.csv of a saved plan."""

from pathlib import Path

from tieback.client.plan_format import FORMULA_STARTS, QUANTITY_COLUMNS
from tieback.client.reading.formats.csv_file import read_csv
from tieback.client.reading.tables.columns import read_numbers
from tieback.client.reading.tables.table import Source
from tieback.client.reading.values.names import find_name, require_column
from tieback.client.reading.values.text import UnreadableError
from tieback.model.plan import Quantity, Work
from tieback.model.study import LineKind

_TEXT_COLUMNS = ("item", "kind", "work")


def read_quantities(file: Path) -> tuple[Quantity, ...]:
    """Reads the bill of quantities, also after a spreadsheet has saved it again.

    Raises:
        UnreadableError: If a column is missing, or a number can be read in two ways.
        ValueError: If a cell holds something else than its column takes.
    """
    source = Source(numbers=tuple(name for name in QUANTITY_COLUMNS if name not in _TEXT_COLUMNS))
    table = read_csv(file, source)
    columns = {}
    faults = list(table.faults)
    for name in QUANTITY_COLUMNS:
        column = require_column(table.columns, name)
        if name in _TEXT_COLUMNS:
            columns[name] = [text.lower() for text in table.columns[column]]
        else:
            numbers = read_numbers(table, column, name, source)
            columns[name] = numbers.texts
            faults += numbers.faults
    if faults:
        raise UnreadableError(faults[0])
    if sizes := find_name(table.columns, "size"):
        columns["size"] = [_unescaped(text) for text in table.columns[sizes]]
    rows = zip(*columns.values(), strict=True)
    return tuple(_quantity(dict(zip(columns, row, strict=True))) for row in rows)


def _unescaped(text: str) -> str:
    return text[1:] if text.startswith("'") and text[1:].startswith(FORMULA_STARTS) else text


def _quantity(row: dict[str, str]) -> Quantity:
    count = float(row["count"])
    if not count.is_integer():
        raise ValueError(f"the count {row['count']} is no whole number")
    return Quantity(
        item=row["item"],
        kind=LineKind(row["kind"]) if row["kind"] else None,
        work=Work(row["work"]) if row["work"] else None,
        diameter_mm=float(row["diameter_mm"]) if row["diameter_mm"] else None,
        count=int(count),
        length_m=float(row["length_m"]),
        cost=float(row["cost"]),
        sized_cost=float(row["sized_cost"]),
        size=row.get("size", ""),
    )
