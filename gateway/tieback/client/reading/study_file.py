"""Reads study.toml and its layers. What the values mean is checked behind the gateway."""

import tomllib
from collections.abc import Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any

from tieback.client.reading.layers import read_layer
from tieback.client.reading.overrides import apply_overrides
from tieback.client.reading.settings import Settings
from tieback.client.reading.text import UnreadableError, read_text
from tieback.model.errors import Problem, faulty_study
from tieback.model.study import Layer, LayerRole, LineSettings, MeshSettings, Quota, Study, Tiling
from tieback.model.wording import suggestion


def read_study(path: Path, overrides: Mapping[str, object]) -> tuple[Study, list[Problem]]:
    """As much as could be read, and the problems with the rest."""
    path = path / "study.toml" if path.is_dir() else path
    try:
        document = tomllib.loads(read_text(path))
    except UnreadableError as error:
        raise faulty_study([Problem("study", f"{path}: {error}")]) from None
    except tomllib.TOMLDecodeError as error:
        raise faulty_study([Problem("study", f"{path}: it is not valid TOML: {error}.")]) from None
    apply_overrides(document, overrides)

    settings = Settings(document, path.name, [])
    settings.allow(_keys(Study))
    study = Study(
        name=settings.text("name") or _printable(path.resolve().parent.name),
        crs=settings.crs(),
        layers=_layers(settings.table("layers"), path.parent),
        mesh=_mesh(settings.table("mesh")),
        flow_lines=_lines(settings.table("flow_lines")),
        transfer_lines=_lines(settings.table("transfer_lines")),
        well_groups=_quotas(settings.table("well_groups")),
        station_groups=_quotas(settings.table("station_groups")),
        share_corridors=settings.flag("share_corridors"),
    )
    return study, settings.problems


def _layers(table: Settings, folder: Path) -> tuple[Layer, ...]:
    table.allow(list(LayerRole))
    layers = []
    for role in LayerRole:
        sources = table.values.get(role, [])
        for source in sources if isinstance(sources, list) else [sources]:
            values = {"path": str(source)} if isinstance(source, str | Path) else source
            if not isinstance(values, dict):
                table.problem(role, f"holds {source!r}. Give a path in quotes, or a table.")
            elif layer := read_layer(role, table.nested(role, values), folder):
                layers.append(layer)
    return tuple(layers)


def _mesh(table: Settings) -> MeshSettings:
    table.allow(_keys(MeshSettings))
    tiling = (table.text("tiling") or Tiling.HEXAGON).strip().lower()
    if tiling not in list(Tiling):
        table.problem("tiling", f"is '{tiling}'. {suggestion(tiling, list(Tiling))}")
        tiling = Tiling.HEXAGON
    return MeshSettings(Tiling(tiling), table.number("cell_size"))


def _lines(table: Settings) -> LineSettings:
    table.allow(_keys(LineSettings))
    values = {name: table.number(name) for name in _keys(LineSettings)}
    return LineSettings(**{name: value for name, value in values.items() if value is not None})


def _quotas(table: Settings) -> dict[str, Quota]:
    quotas = {}
    for name, value in table.values.items():
        group = table.table(name)
        group.allow(_keys(Quota))
        if value == {}:
            table.problem(name, "is empty. Give it a count or a min_flow.")
        quotas[name] = Quota(group.whole_number("count") or 0, group.number("min_flow") or 0.0)
    return quotas


def _keys(kind: Any) -> list[str]:
    return [field.name for field in fields(kind)]


def _printable(name: str) -> str:
    return name.encode(errors="replace").decode()
