"""Saves a plan folder: whole or not at all, and never over files that are not Tieback's."""

import io
import json
import os
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any

import shapely

from tieback.client.plan_format import (
    FORMAT_VERSION,
    GENERATOR,
    GEOPACKAGE,
    MAP,
    QUANTITIES,
    REPORT,
    SUMMARY,
)
from tieback.client.quantities_file import write_quantities
from tieback.client.writing.exports.formats import FILES, can_export, export
from tieback.client.writing.files import move_together, replacing, staging_in
from tieback.client.writing.geopackage import write_geopackage
from tieback.model.errors import BadInputError
from tieback.model.field import Field
from tieback.model.job import Result

# A GIS that had the old plan open leaves these, and SQLite would apply them to the new one.
_JOURNALS = tuple(f"{GEOPACKAGE}-{suffix}" for suffix in ("wal", "shm", "journal"))
_FILES = (GEOPACKAGE, QUANTITIES, MAP, REPORT, SUMMARY)


def check_destination(folder: Path, formats: Sequence[str] = ()) -> None:
    """Raises BadInputError if a plan could not be saved here. Worth asking before a long search."""
    try:
        nearest = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    except OSError as error:
        raise BadInputError(f"Cannot save a plan in {folder}: {error.strerror}.") from None
    if not nearest.is_dir() or not os.access(nearest, os.W_OK):
        raise BadInputError(f"Cannot save a plan in {folder}: {nearest} is no folder to write in.")
    ours = _files_of_plan_in(folder)
    for name in _files(formats):
        file = folder / name
        is_blocked = file.parent.exists() and not file.parent.is_dir()
        if is_blocked or (file.exists() and not (name in ours and file.is_file())):
            raise BadInputError(
                f"{file.parent if is_blocked else file} is not part of a plan by Tieback, and "
                "would be overwritten. Move it, or choose another folder."
            )


def save_plan(folder: Path, result: Result, field: Field, formats: Sequence[str] = ()) -> list[str]:
    """Returns the formats that this plan cannot be saved in. It is saved without them."""
    from tieback.client.report.page import write_report  # matplotlib is slow to load
    from tieback.client.writing.map_image import draw_map

    possible = [name for name in formats if can_export(name, result.crs)]
    check_destination(folder, possible)
    is_new = not folder.exists()
    with staging_in(folder.parent if is_new else folder) as staging:
        write_geopackage(staging / GEOPACKAGE, result)
        write_quantities(staging / QUANTITIES, result.plan.quantities)
        draw_map(picture := io.BytesIO(), result, field)
        (staging / MAP).write_bytes(picture.getvalue())
        write_report(staging / REPORT, result, field, picture.getvalue())
        for name in possible:
            export(staging, name, result)
        text = json.dumps(_summary(result) | {"formats": possible}, indent=2, ensure_ascii=False)
        (staging / SUMMARY).write_text(text + "\n", encoding="utf-8")
        if is_new:
            staging.rename(folder)
        else:
            # Exports of the old plan go with it, or they would pass for this one's.
            stale = [name for name in _files_of_plan_in(folder) if name not in _files(possible)]
            move_together((*_JOURNALS, *stale, *_files(possible)), staging, folder)
    return [name for name in formats if name not in possible]


def save_inputs_map(file: Path, field: Field, mesh_wkb: bytes) -> None:
    from tieback.client.writing.map_image import draw_inputs

    if file.suffix.lower() != ".png":
        raise BadInputError(f"The map is a PNG, so give it a name that ends in .png, not {file}.")
    if file.exists() and not (file.is_file() and _is_our_picture(file)):
        raise BadInputError(f"{file} is not a map by Tieback, and would be overwritten. Move it.")
    with replacing(file) as out:
        draw_inputs(out, field, shapely.from_wkb(mesh_wkb))


def _is_our_picture(file: Path) -> bool:
    with suppress(OSError), file.open("rb") as picture:
        return f"Software\0{GENERATOR}".encode() in picture.read(200)
    return False


def _files(formats: Sequence[str]) -> list[str]:
    """The summary last, since it is what marks a folder as a plan."""
    return [*(file for name in formats for file in FILES[name]), *_FILES]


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


def _files_of_plan_in(folder: Path) -> list[str]:
    try:
        summary = json.loads((folder / SUMMARY).read_bytes())
        formats = [name for name in FILES if name in summary.get("formats", ())]
        return _files(formats) if summary["generator"] == GENERATOR else []
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        return []
