"""Replaces values of a study file by dotted key."""

import tomllib
from collections.abc import Mapping, Sequence
from typing import Any

from tieback.model.errors import BadInputError


def parse_override(text: str) -> tuple[str, object]:
    """From KEY=VALUE. The value is read as TOML, and failing that as plain text."""
    key, equals, value = text.partition("=")
    if not equals or not key.strip():
        raise BadInputError(f"--set {text}: write KEY=VALUE, as in mesh.cell_size=250.")
    try:
        return key.strip(), tomllib.loads(f"value = {value}")["value"]
    except tomllib.TOMLDecodeError:
        return key.strip(), value.strip()


def apply_overrides(document: dict[str, Any], overrides: Mapping[str, object]) -> None:
    for key, value in overrides.items():
        set_value(document, key_parts(key), value)


def set_value(document: dict[str, Any], path: Sequence[str], value: object) -> None:
    *parents, last = path
    table = document
    for depth, name in enumerate(parents):
        if depth == 1 and parents[0] == "layers" and isinstance(table.get(name), str):
            table[name] = {"path": table[name]}
        table = table.setdefault(name, {})
        if not isinstance(table, dict):
            key = ".".join(path)
            raise BadInputError(f"Cannot set {key}: {name} is not a table. Set it as a whole.")
    table[last] = value


def key_parts(key: str) -> list[str]:
    try:
        nest = tomllib.loads(f"{key} = 0")
    except tomllib.TOMLDecodeError:
        return key.split(".")
    parts = []
    while nest:
        name, nest = nest.popitem()
        parts.append(name)
    return parts
