"""Writes quantities.csv. It has no row of totals, so that each column adds up."""

from pathlib import Path

from tieback.client.plan_format import quantity_table
from tieback.client.writing.tables import write_table
from tieback.model.plan import Quantity


def write_quantities(file: Path, quantities: tuple[Quantity, ...]) -> None:
    """Writes the bill of quantities."""
    write_table(file, *quantity_table(quantities))
