"""Reads the tables of a drilling campaign: rigs, wells and distances."""

import math
from collections.abc import Callable
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np

from tieback.client.reading.dates import date_of
from tieback.client.reading.plan_folder import read_result
from tieback.client.reading.sheet import Sheet
from tieback.client.reading.table import Source, find_name
from tieback.model.arrays import Floats
from tieback.model.errors import Problem
from tieback.model.rigs import CampaignWell, Rig
from tieback.model.wording import listed

_RIG_NUMBERS = ("drill_rate", "move_rate", "day_cost", "move_cost", "remaining_depth", "max_depth")
_WELL_NUMBERS = ("depth", "revenue", "priority", "overrun_days")
_DATES = {"earliest": ("start", 0), "latest": ("end", 1)}  # a latest date holds to its end
_SERIAL_DATES = range(40_000, 60_000)  # as a spreadsheet counts the days of 2009 to 2064
_BARRED = ("-", "x", "inf")
_PRIORITIES = {"high": 1.0, "medium": 2.0, "normal": 2.0, "low": 3.0}


class CampaignReader:
    """It gathers `problems` and `warnings`. What it returns is of use only without a problem."""

    def __init__(self, decimal: str | None) -> None:
        self.problems: list[Problem] = []
        self.warnings: list[str] = []
        self._decimal = decimal

    def rigs(self, path: Path, *, needs_prices: bool) -> tuple[tuple[Rig, ...], str]:
        """With their coordinate system, if the file has one."""
        sheet = self._sheet("rigs", path, _RIG_NUMBERS)
        sheet.require("drill_rate")
        sheet.require("move_rate")
        for name in ("day_cost", "move_cost"):
            if needs_prices and sheet.header and not sheet.column(name):
                self.warnings.append(f"{path.name} has no column '{name}', so that is 0.")
        columns = {name: sheet.numbers(sheet.column(name)) for name in _RIG_NUMBERS}
        return self._made(Rig, sheet, "rig", columns), sheet.crs

    def wells(
        self, path: Path, start: date, depth: float | None, *, needs_revenue: bool
    ) -> tuple[tuple[CampaignWell, ...], str]:
        sheet = self._sheet("wells", path, _WELL_NUMBERS)
        for name, is_needed in (("depth", depth is None), ("revenue", needs_revenue)):
            if is_needed:
                sheet.require(name)
        columns = {
            name: sheet.numbers(sheet.column(name), _priority if name == "priority" else None)
            for name in _WELL_NUMBERS
        }
        columns["depth"] = [depth if own is None else own for own in columns["depth"]]
        for name, (event, extra) in _DATES.items():
            column = sheet.column(name, *(f"{name}_{end}" for end in ("day", "date", event)))
            columns[name] = sheet.numbers(column, _days_from(start, extra))
            if serials := [day for day in columns[name] if day and day // 1 in _SERIAL_DATES]:
                sheet.fault(f"{column} has {serials[0]:g}, a spreadsheet's date. Format it as one.")
        return self._made(CampaignWell, sheet, "well", columns), sheet.crs

    def planned_wells(
        self, folder: Path, depth: float | None, *, needs_revenue: bool
    ) -> tuple[tuple[CampaignWell, ...], str]:
        result = read_result(folder)
        wells = result.plan.wells
        if depth is None and (lacking := [well.id for well in wells if not well.depth]):
            remedy = "Give the study's wells a depth and plan again, or give --depth."
            self._fault("plan", f"{folder} has no depth for {listed(lacking)}. {remedy}")
        if needs_revenue and not any(well.revenue for well in wells):
            remedy = "Give the study's wells a revenue and plan again."
            self._fault("plan", f"{folder} has no revenue for any well. {remedy}")
        return tuple(
            CampaignWell(w.id, w.depth or depth or 0.0, w.revenue or 0.0, x=w.x, y=w.y)
            for w in wells
        ), result.crs

    def distances(self, path: Path, rigs: list[str], wells: list[str]) -> Floats:
        """A blank cell between two wells takes the way back, so that half a matrix will do."""
        sheet = self._sheet("distances", path, tuple(wells))
        starts, sites = sheet.ids("from"), [*rigs, *wells]
        row_of = {name: n for n, name in enumerate(starts)}
        if len(row_of) < len(starts) or len(set(sites)) < len(sites):
            sheet.fault("an id stands for more than one row, rig or well. Give each its own.")
        rows = [name if name in row_of else find_name(row_of, name) for name in sites]
        columns = [
            name if name in sheet.header else find_name(sheet.header, name) for name in wells
        ]
        for kind, names, found in (("row", sites, rows), ("column", wells, columns)):
            if starts and (lacking := [a for a, b in zip(names, found, strict=True) if not b]):
                sheet.fault(f"it has no {kind} for {listed(lacking)}.")
        if self.problems:
            return np.zeros(0)
        matrix = np.array([sheet.numbers(column, _barred) for column in columns], np.float64).T
        matrix = matrix[[row_of[row] for row in rows if row]]
        between = matrix[len(rigs) :]
        between[:] = np.where(np.isnan(between), between.T, between)
        np.fill_diagonal(between, 0)
        if blank := [f"{sites[a]} to {wells[b]}" for a, b in np.argwhere(~(matrix >= 0))[:50]]:
            sheet.fault(f"it has no distance of 0 or more from {listed(blank)}. - bars a move.")
        return matrix.ravel()

    def _sheet(self, key: str, path: Path, numbers: tuple[str, ...]) -> Sheet:
        def warn(text: str) -> None:
            self.warnings.append(f"{path.name}: {text}")

        source = Source(decimal=self._decimal, warn=warn, numbers=numbers)
        return Sheet(key, path, source, self.problems)

    def _made(
        self, kind: Any, sheet: Sheet, noun: str, columns: dict[str, list[float | None]]
    ) -> tuple[Any, ...]:
        ids = sheet.ids("id", noun, f"{noun}_id", "name", f"{noun}_name")
        if self.problems:
            return ()
        return tuple(
            kind(name, **spot, **{k: v[n] for k, v in columns.items() if v[n] is not None})
            for n, (name, spot) in enumerate(zip(ids, sheet.positions(), strict=True))
        )

    def _fault(self, key: str, message: str) -> None:
        self.problems.append(Problem(key, message))


def _days_from(start: date, extra: int) -> Callable[[str], float]:
    return lambda text: (date_of(text) - start).days + extra


def _priority(text: str) -> float:
    if text.lower() not in _PRIORITIES:
        raise ValueError(f"'{text[:40]}'. Write a number, 1 for the first, or high, medium or low.")
    return _PRIORITIES[text.lower()]


def _barred(text: str) -> float:
    if text.lower() not in _BARRED:
        raise ValueError(f"'{text[:40]}'. Write a distance, or - to bar the move.")
    return math.inf
