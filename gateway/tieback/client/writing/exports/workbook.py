"""Writes a plan's quantities and lists as an Excel workbook."""

from collections.abc import Sequence
from dataclasses import astuple
from pathlib import Path
from typing import Any

from openpyxl import Workbook
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from tieback.client.quantities_file import COLUMNS
from tieback.client.writing.exports.text import printable
from tieback.client.writing.gis_layers import GisLayer
from tieback.model.job import Result

_WIDEST = 60  # characters


def write_workbook(file: Path, result: Result, layers: list[GisLayer]) -> None:
    book, plan = Workbook(), result.plan
    book.remove(book.worksheets[0])
    _add_sheet(book, "Quantities", COLUMNS, list(map(astuple, plan.quantities)))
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
        spots = [() if layer.is_line else shape.coords[0] for shape in layer.shapes]
        rows = [(*row.values(), *spot) for row, spot in zip(layer.rows(), spots, strict=True)]
        header = (*layer.columns, *(() if layer.is_line else "xy"))
        _add_sheet(book, layer.name.replace("_", " ").capitalize(), header, rows)
    book.save(file)


def _add_sheet(
    book: Workbook, title: str, header: Sequence[str], rows: Sequence[Sequence[Any]]
) -> None:
    sheet = book.create_sheet(title)
    sheet.freeze_panes = "A2"
    for n, column in enumerate(zip(header, *rows, strict=True), 1):
        for row, value in enumerate(column, 1):
            cell = sheet.cell(row, n, printable(str(value)) if isinstance(value, str) else value)
            if isinstance(value, str):
                # Else one that begins with = would be a formula, now or once it is edited.
                cell.data_type, cell.quotePrefix = "s", value.startswith(("=", "+", "-", "@"))
            elif isinstance(value, float):
                cell.number_format = "#,##0.00" if abs(value) >= 1 and value % 1 else "General"
        sheet.cell(1, n).font = Font(bold=True)
        longest = max(len(value) if isinstance(value, str) else 14 for value in column)
        sheet.column_dimensions[get_column_letter(n)].width = min(longest + 2, _WIDEST)
