"""Saves a plan folder: whole or not at all, and never over files that are not Tieback's."""

import json
import os
from dataclasses import asdict
from pathlib import Path
from typing import Any

from tieback.client.plan_format import (
    FORMAT_VERSION,
    GENERATOR,
    GEOPACKAGE,
    MAP,
    QUANTITIES,
    SUMMARY,
)
from tieback.client.quantities_file import write_quantities
from tieback.client.writing.files import move_together, staging_in
from tieback.client.writing.geopackage import write_geopackage
from tieback.model.errors import BadInputError
from tieback.model.field import Field
from tieback.model.job import Result

# A GIS that had the old plan open leaves these, and SQLite would apply them to the new one.
_JOURNALS = tuple(f"{GEOPACKAGE}-{suffix}" for suffix in ("wal", "shm", "journal"))
_FILES = (GEOPACKAGE, QUANTITIES, MAP, SUMMARY)


def check_destination(folder: Path) -> None:
    """Raises BadInputError if a plan could not be saved here. Worth asking before a long search."""
    try:
        nearest = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    except OSError as error:
        raise BadInputError(f"Cannot save a plan in {folder}: {error.strerror}.") from None
    if not nearest.is_dir() or not os.access(nearest, os.W_OK):
        raise BadInputError(f"Cannot save a plan in {folder}: {nearest} is no folder to write in.")
    taken = [folder / name for name in _FILES if (folder / name).exists()]
    if taken and not (_holds_a_plan(folder) and all(file.is_file() for file in taken)):
        raise BadInputError(
            f"{taken[0]} is not part of a plan by Tieback, and would be overwritten. "
            "Move it, or choose another folder."
        )


def save_plan(folder: Path, result: Result, field: Field) -> None:
    from tieback.client.writing.map_image import draw_map  # matplotlib is slow to load

    check_destination(folder)
    is_new = not folder.exists()
    with staging_in(folder.parent if is_new else folder) as staging:
        write_geopackage(staging / GEOPACKAGE, result)
        write_quantities(staging / QUANTITIES, result.plan.quantities)
        draw_map(staging / MAP, result, field)
        text = json.dumps(_summary(result), indent=2, ensure_ascii=False)
        (staging / SUMMARY).write_text(text + "\n", encoding="utf-8")
        if is_new:
            staging.rename(folder)
        else:
            move_together((*_JOURNALS, *_FILES), staging, folder)


def _summary(result: Result) -> dict[str, Any]:
    sizings = result.plan.sizings
    hydraulics = {
        "cost": sum(sizing.sized_cost for sizing in sizings),
        "pumps": sum(sizing.needs_pump for sizing in sizings),
    }
    return {
        "format_version": FORMAT_VERSION,
        "generator": GENERATOR,
        "name": result.name,
        "status": result.status,
        "crs": result.crs,
        "cost": result.plan.cost,
        "cost_breakdown": asdict(result.plan.cost_breakdown),
        "pipe_crossings": len(result.plan.pipe_crossings),
        "hydraulics": hydraulics if sizings else None,
        "mesh": asdict(result.mesh),
        "seconds": {name: round(seconds, 3) for name, seconds in result.seconds.items()},
        "warnings": result.warnings,
    }


def _holds_a_plan(folder: Path) -> bool:
    try:
        return bool(json.loads((folder / SUMMARY).read_bytes())["generator"] == GENERATOR)
    except (OSError, ValueError, KeyError, TypeError):
        return False
