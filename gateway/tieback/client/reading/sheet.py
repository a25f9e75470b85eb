"""A table of named things with numbers, which may or may not have positions."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import shapely

from tieback.client.reading.formats import read_table
from tieback.client.reading.numbers import decimal_mark, plain_number, readings
from tieback.client.reading.positions import position_columns
from tieback.client.reading.table import SeveralLayersError, Source, Table, find_name
from tieback.client.reading.text import UnreadableError
from tieback.model.errors import Problem
from tieback.model.wording import listed


class Sheet:
    """It adds its faults to `problems`, and then goes on as if it were empty or the cell blank."""

    def __init__(self, key: str, path: Path, source: Source, problems: list[Problem]) -> None:
        self._key, self._path, self._problems, self._decimal = key, path, problems, source.decimal
        try:
            self._table = self._read(source)
        except UnreadableError as error:
            self.fault(str(error))
            self._table = Table([], [], {})
        for fault in self._table.faults:
            self.fault(fault)
        self.crs, self.header = self._table.crs, list(self._table.columns)
        numeric = find_name(self.header[:1], *source.numbers)
        self._taken = [numeric, *position_columns(self.header, {})]

    def fault(self, text: str) -> None:
        text = text.replace('Give the layer decimal = "." or decimal = ",".', "Give --decimal.")
        self._problems.append(Problem(self._key, f"{self._path}: {text}"))

    def ids(self, *names: str) -> list[str]:
        """From the first of these columns, or else the first of all. Failing that, numbered."""
        if not self._table.labels:
            if self.header:
                self.fault("it has no rows below its header.")
            return []
        column, count = find_name(self.header, *names) or self.header[0], len(self._table.labels)
        if column in self._taken:
            return [str(n + 1) for n in range(count)]
        return list(map(str, self._table.columns[column]))

    def positions(self) -> list[dict[str, float]]:
        spots = shapely.centroid(shapely.from_wkb([wkb or None for wkb in self._table.wkb]))
        return [{"x": spot.x, "y": spot.y} if spot else {} for spot in spots]

    def column(self, *names: str) -> str | None:
        """Also by the ten letters that a Shapefile keeps."""
        return find_name(self.header, *names, *(name[:10] for name in names))

    def require(self, name: str) -> None:
        if (column := self.column(name)) is None:
            if self.header:
                self.fault(f"it has no column '{name}', only {listed(self.header, 12)}.")
            return
        for label, text in zip(self._table.labels, self._table.columns[column], strict=True):
            if not text:
                self.fault(f"{label} has no {name}. Give it one.")

    def numbers(
        self, column: str | None, other: Callable[[str], float | None] | None = None
    ) -> list[float | None]:
        """`other` reads what is no number, or raises ValueError with the rest of a sentence."""
        table = self._table
        texts = table.columns[column] if column else [""] * len(table.labels)
        mark = self._decimal or decimal_mark(texts) or table.decimal
        values: list[float | None] = []
        for label, text in zip(table.labels, texts, strict=True):
            values.append(None)
            try:
                if readings(text):
                    values[-1] = float(plain_number(text, mark))
                elif text:
                    values[-1] = (other or _refuse)(text)
            except ValueError as error:
                self.fault(f"{label}: {column} is {error}")
        return values

    def _read(self, source: Source) -> Table:
        try:
            return read_table(self._path, source)
        except SeveralLayersError as error:
            if layer := find_name(error.names, self._key):
                return read_table(self._path, replace(source, layer=layer))
            cause = f"it has the layers {listed(error.names)}. Name one of them '{self._key}'."
            raise UnreadableError(cause) from None


def _refuse(text: str) -> float:
    raise ValueError(f"'{text[:40]}'. Write a plain number, such as 1200.5.")
