"""Saves a pipeline plan as a folder, and the map of a study's inputs as a file."""

import math
import threading
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict, astuple, replace
from importlib import import_module
from pathlib import Path
from typing import IO, Any

import shapely

from tieback.client.plan_format import (
    ALTERNATIVES,
    ALTERNATIVES_TABLE,
    GENERATOR,
    GEOPACKAGE,
    MAP,
    PLAN,
    QUANTITIES,
    REPORT,
    SUMMARY,
)
from tieback.client.writing.destination import check_destination, saving_to, write_summary
from tieback.client.writing.exports.formats import FILES, can_export, export
from tieback.client.writing.files import replacing
from tieback.client.writing.geopackage import write_geopackage
from tieback.client.writing.gis_layers import layers_of
from tieback.client.writing.illustrations import Illustrations
from tieback.client.writing.quantities_file import write_quantities
from tieback.client.writing.tables import write_table
from tieback.model.criteria import CRITERIA, Criteria
from tieback.model.errors import BadInputError
from tieback.model.field import Field
from tieback.model.job import Result
from tieback.model.plan import Plan

_FILES = (GEOPACKAGE, QUANTITIES, MAP, REPORT, SUMMARY)
_SLOW_MODULES = ("pyogrio.raw", "tieback.client.maps.plan_map", "tieback.client.report.plan_page")
_PNG_HEAD_BYTES = 200  # matplotlib writes its "Software" entry within these


def plan_files(formats: Sequence[str] = ()) -> list[str]:
    """Returns the paths within its folder of all the files that a plan may have."""
    return [*(file for name in formats for file in FILES[name]), *_FILES]


def check_plan_destination(
    folder: Path, formats: Sequence[str] = (), alternatives: int = 0
) -> None:
    """Raises BadInputError if a plan, or so many alternatives, could not be saved in a folder."""
    names = plan_files(formats)
    if alternatives > 1:
        subfolders = [f"{ALTERNATIVES}/{number}" for number in range(1, alternatives + 1)]
        nested = [f"{subfolder}/{name}" for subfolder in subfolders for name in names]
        names += [ALTERNATIVES_TABLE, *nested]
    check_destination(folder, PLAN, names)


def load_writers_in_background() -> None:
    """Starts to import what saving a plan needs, which takes most of a second."""

    def load() -> None:
        for module in _SLOW_MODULES:
            with suppress(Exception):  # Saving meets the same failure, and reports it.
                import_module(module)

    threading.Thread(target=load).start()


def save_plan(
    folder: Path,
    result: Result,
    field: Field,
    formats: Sequence[str] = (),
    alternatives: Sequence[Result] = (),
) -> list[str]:
    """Saves a plan, in place of any that the folder holds.

    Args:
        folder: Where it goes. It need not exist.
        result: The plan.
        field: The field that was planned, for the map and the report.
        formats: The exports to add, as `chosen_formats` returns them.
        alternatives: The plans to save and compare, of which the first is the plan itself. There
            may be none.

    Returns:
        The formats that this plan cannot be saved in. It is saved without them.

    Raises:
        BadInputError: If the folder cannot be written in, or another file is in the way.
    """
    possible = [name for name in formats if can_export(name, result.crs)]
    with saving_to(folder, PLAN) as staging:
        if alternatives:
            _write_alternatives(staging, alternatives, field, possible)
        else:
            write_plan(staging, result, field, possible)
    return [name for name in formats if name not in possible]


def write_plan(
    folder: Path,
    result: Result,
    field: Field,
    formats: Sequence[str] = (),
    alternatives: Sequence[Result] = (),
) -> list[str]:
    """Writes a plan into a folder that holds none yet. Its report compares any `alternatives`.

    Returns a warning for the map and for the report, if they could not be made.
    """
    folder.mkdir(parents=True, exist_ok=True)
    write_geopackage(folder / GEOPACKAGE, layers_of(result.plan), result.crs)
    write_quantities(folder / QUANTITIES, result.plan.quantities)
    failures = _illustrate(folder, result, field, alternatives)
    for name in formats:
        export(folder, name, result)
    summary = _summary(result, field) | {"formats": formats}
    summary["warnings"] = [*result.warnings, *failures]
    if alternatives:
        summary["alternatives"] = len(alternatives)
    write_summary(folder, PLAN, summary)
    return failures


def _write_alternatives(
    folder: Path, results: Sequence[Result], field: Field, formats: Sequence[str]
) -> None:
    """Writes each plan into a subfolder, a table of them all, and the first into `folder` too."""
    failures = []
    rows = []
    for number, result in enumerate(results, 1):
        own_failures = write_plan(folder / ALTERNATIVES / str(number), result, field, formats)
        failures += [f"Alternative {number}: {failure}" for failure in own_failures]
        if result.plan.criteria:
            rows.append((number, *astuple(result.plan.criteria)))
    write_table(folder / ALTERNATIVES_TABLE, ("plan", *CRITERIA), rows)
    first = replace(results[0], warnings=(*results[0].warnings, *failures))
    write_plan(folder, first, field, formats, results)


def _illustrate(
    folder: Path, result: Result, field: Field, alternatives: Sequence[Result]
) -> list[str]:
    """Saves the map and the report, and returns a warning for each that failed."""
    illustrations = Illustrations(folder)

    def draw(file: IO[bytes]) -> None:
        from tieback.client.maps.plan_map import draw_map  # matplotlib is slow to load

        draw_map(file, result, field)

    def report(file: Path) -> None:
        from tieback.client.report.plan_page import write_report

        warned = replace(result, warnings=(*result.warnings, *illustrations.warnings))
        write_report(file, warned, field, illustrations.picture, alternatives)

    illustrations.add_map(draw)
    illustrations.add_report(report)
    return illustrations.warnings


def save_inputs_map(file: Path, field: Field, mesh_wkb: bytes) -> None:
    """Saves the map of a field and its mesh.

    Raises:
        BadInputError: If the name is not that of a PNG, or is that of a file that Tieback did
            not draw.
    """
    from tieback.client.maps.plan_map import draw_inputs  # matplotlib is slow to load

    if file.suffix.lower() != ".png":
        raise BadInputError(f"The map is a PNG, so give it a name that ends in .png, not {file}.")
    if file.exists() and not (file.is_file() and _is_our_picture(file)):
        raise BadInputError(f"{file} is not a map by Tieback, and would be overwritten. Move it.")
    with replacing(file) as out:
        draw_inputs(out, field, shapely.from_wkb(mesh_wkb))


def plain_criteria(criteria: Criteria | None) -> dict[str, float | None]:
    """Returns the criteria by name, with None for an infinite one, since JSON has no infinity."""
    values = asdict(criteria) if criteria else {}
    return {name: value if math.isfinite(value) else None for name, value in values.items()}


def _is_our_picture(file: Path) -> bool:
    with suppress(OSError), file.open("rb") as picture:
        return f"Software\0{GENERATOR}".encode() in picture.read(_PNG_HEAD_BYTES)
    return False


def _summary(result: Result, field: Field) -> dict[str, Any]:
    plan = result.plan
    hydraulics = None
    if plan.sizings:
        hydraulics = {
            "cost": sum(sizing.sized_cost for sizing in plan.sizings),
            "pumps": sum(sizing.needs_pump for sizing in plan.sizings),
        }
    survival = None
    if field.survival:
        survival = asdict(field.survival) | {"candidates": result.candidates}
    pipeline_crossings = len(plan.pipeline_crossings) if plan.counts_pipeline_crossings else None
    return {
        "name": result.name,
        "status": result.status,
        "crs": result.crs,
        "cost": plan.cost,
        "cost_breakdown": plan.cost_breakdown.parts(),
        "criteria": plain_criteria(plan.criteria),
        "pipe_crossings": len(plan.pipe_crossings),
        "pipeline_crossings": pipeline_crossings,
        **_shared_lines(plan),
        "hydraulics": hydraulics,
        "survival": survival,
        "mesh": asdict(result.mesh),
        "seconds": {name: round(seconds, 3) for name, seconds in result.seconds.items()},
    }


def _shared_lines(plan: Plan) -> dict[str, Any]:
    """Returns the counts of the fittings and the km of each size, if the plan has any."""
    summary: dict[str, Any] = {}
    if plan.cost_breakdown.tees is not None:
        summary["manifolds"] = len(plan.manifolds)
        summary["tees"] = sum(tee.count for tee in plan.tees)
        summary["tie_ins"] = len(plan.tie_ins)
    for row in plan.quantities:
        if row.size:
            km = summary.setdefault("size_km", {}).setdefault(row.kind, {})
            km[row.size] = km.get(row.size, 0.0) + row.length_m / 1000
    return summary
