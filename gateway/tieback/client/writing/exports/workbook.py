"""Writes a plan's quantities and lists as an Excel workbook."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from openpyxl import Workbook
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from tieback.client.plan_format import quantity_table
from tieback.client.writing.exports.text import printable
from tieback.client.writing.gis_layers import GisLayer
from tieback.model.job import Result

# The widths of columns, in characters.
_WIDEST = 60
_NUMBER_WIDTH = 14
_PADDING = 2


def write_workbook(file: Path, result: Result, layers: list[GisLayer]) -> None:
    """Writes a sheet of the quantities, one of the summary, and one for each layer."""
    plan = result.plan
    book = Workbook()
    book.remove(book.worksheets[0])
    _add_sheet(book, "Quantities", *quantity_table(plan.quantities))
    summary = [
        ("name", result.name),
        ("crs", result.crs),
        ("cost", plan.cost),
        *((f"cost of {name}", cost) for name, cost in plan.cost_breakdown.parts().items()),
        ("gap on the mesh, %", 100 * result.mesh.gap),
        *(("warning", warning) for warning in result.warnings),
    ]
    _add_sheet(book, "Summary", ("item", "value"), summary)
    for layer in layers:
        _add_layer(book, layer)
    book.save(file)


def _add_layer(book: Workbook, layer: GisLayer) -> None:
    """Adds a sheet of a layer's attributes. That of a layer of points has their x and y too."""
    header = list(layer.columns)
    rows = [list(row.values()) for row in layer.rows()]
    if not layer.is_line:
        header += ["x", "y"]
        for row, point in zip(rows, layer.shapes, strict=True):
            row.extend(point.coords[0])
    _add_sheet(book, layer.name.replace("_", " ").capitalize(), header, rows)


def _add_sheet(
    book: Workbook, title: str, header: Sequence[str], rows: Sequence[Sequence[Any]]
) -> None:
    sheet = book.create_sheet(title)
    sheet.freeze_panes = "A2"
    for column, values in enumerate(zip(header, *rows, strict=True), 1):
        for row, value in enumerate(values, 1):
            _fill_cell(sheet.cell(row, column), value)
        sheet.cell(1, column).font = Font(bold=True)
        longest = max(len(value) if isinstance(value, str) else _NUMBER_WIDTH for value in values)
        sheet.column_dimensions[get_column_letter(column)].width = min(longest + _PADDING, _WIDEST)


def _fill_cell(cell: Any, value: Any) -> None:
    if isinstance(value, str):
        cell.value = printable(str(value))
        # A text that begins with = must not become a formula, either now or when it is edited.
        cell.data_type = "s"
        cell.quotePrefix = value.startswith(("=", "+", "-", "@"))
    else:
        cell.value = value
        if isinstance(value, float):
            has_decimals = abs(value) >= 1 and value % 1 != 0
            cell.number_format = "#,##0.00" if has_decimals else "General"
