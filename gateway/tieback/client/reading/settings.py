"""Reads the tables of a study file, noting each unknown key and each value of the wrong type."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

from tieback.model.errors import Problem
from tieback.model.wording import suggestion


@dataclass(frozen=True)
class Settings:
    """One table. A faulty value reads as if it were left out."""

    values: dict[str, Any]
    file: str
    problems: list[Problem]
    prefix: str = ""

    def problem(self, name: str, cause: str) -> None:
        key = (self.prefix + name).rstrip(".")
        self.problems.append(Problem(key, f"{self.file}: {key} {cause}"))

    def allow(self, known: Collection[str]) -> None:
        for name in self.values:
            if name not in known:
                self.problem(name, f"is not a known key. {suggestion(name, known)}")

    def nested(self, name: str, values: dict[str, Any]) -> "Settings":
        return Settings(values, self.file, self.problems, f"{self.prefix}{name}.")

    def table(self, name: str) -> "Settings":
        return self.nested(name, self._typed(name, (dict,), "a table, as in { key = value }") or {})

    def text(self, name: str) -> str | None:
        text: str | None = self._typed(name, (str,), "text in quotes")
        return text

    def flag(self, name: str) -> bool | None:
        flag: bool | None = self._typed(name, (bool,), "true or false, without quotes")
        return flag

    def number(self, name: str) -> float | None:
        value = self._typed(name, (int, float), "a number, without quotes or a unit")
        return (
            None
            if value is None
            else float(min(max(value, -1e300), 1e300) if type(value) is int else value)
        )

    def whole_number(self, name: str) -> int | None:
        value = self.number(name)
        if value is None or (value.is_integer() and abs(value) < 1e15):
            return None if value is None else int(value)
        self.problem(name, f"is {value:g}. Give a whole number.")
        return None

    def crs(self) -> str:
        code = self.values.get("crs")
        return f"EPSG:{code}" if type(code) is int else (self.text("crs") or "").strip()

    def _typed(self, name: str, types: tuple[type, ...], wanted: str) -> Any:
        value = self.values.get(name)
        # To isinstance, true is a whole number.
        if value is None or (
            isinstance(value, types) and isinstance(value, bool) == (bool in types)
        ):
            return value
        self.problem(name, f"is {value!r}. Give {wanted}.")
        return None
