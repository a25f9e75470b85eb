"""quantities.csv, written and read back. It has no total, so that each column adds up."""

import csv
import io
from dataclasses import astuple, fields
from pathlib import Path

from tieback.client.reading.text import read_text
from tieback.model.plan import Quantity, Work
from tieback.model.study import LineKind

COLUMNS = tuple(field.name for field in fields(Quantity))


def write_quantities(file: Path, quantities: tuple[Quantity, ...]) -> None:
    with file.open("w", encoding="utf-8", newline="") as out:
        csv.writer(out).writerows([COLUMNS, *map(astuple, quantities)])


def read_quantities(file: Path) -> tuple[Quantity, ...]:
    return tuple(
        Quantity(
            item=row["item"],
            kind=LineKind(row["kind"]) if row["kind"] else None,
            work=Work(row["work"]) if row["work"] else None,
            diameter_mm=float(row["diameter_mm"]) if row["diameter_mm"] else None,
            count=int(row["count"]),
            **{name: float(row[name]) for name in ("length_m", "cost", "sized_cost")},
        )
        for row in csv.DictReader(io.StringIO(read_text(file)))
    )
