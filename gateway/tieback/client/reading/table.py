"""The rows of a layer's file, before their columns are given a meaning."""

from dataclasses import dataclass

from tieback.client.reading.text import UnreadableError
from tieback.model.wording import suggestion


@dataclass(frozen=True)
class Source:
    """How the study asks for a file to be read."""

    layer: str | None
    where: str | None
    columns: dict[str, str]


@dataclass(frozen=True)
class Table:
    labels: list[str]
    wkb: list[bytes]
    columns: dict[str, list[str]]
    crs: str = ""
    faults: tuple[str, ...] = ()  # of single rows, each with its label


def find_column(columns: dict[str, list[str]], *names: str) -> str | None:
    """The first of these names that is a column, whatever its case and padding."""
    for name in names:
        if name in columns:
            return name
        for column in columns:
            if column.strip().casefold() == name.strip().casefold():
                return column
    return None


def require_column(columns: dict[str, list[str]], name: str) -> str:
    column = find_column(columns, name)
    if column is None:
        raise UnreadableError(f"it has no column '{name}'. {suggestion(name, columns)}")
    return column
