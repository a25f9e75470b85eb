"""Saves a power network."""

import io
from pathlib import Path

from tieback.client.plan_format import GRID, GRID_GEOPACKAGE, GRID_LAYERS, MAP, REPORT
from tieback.client.writing.destination import check_destination, saving_to, write_summary
from tieback.client.writing.geopackage import write_geopackage
from tieback.client.writing.gis_layers import layer_of
from tieback.model.grid import GridOutcome, PowerSite
from tieback.model.network import gap_between


def check_grid_destination(folder: Path) -> None:
    check_destination(folder, GRID, (GRID_GEOPACKAGE, MAP, REPORT))


def save_grid(folder: Path, outcome: GridOutcome) -> None:
    from tieback.client.report.grid_page import write_grid_report  # matplotlib is slow to load
    from tieback.client.writing.grid_map import draw_grid

    plan, field = outcome.plan, outcome.field
    layers = [layer_of(name, kind, getattr(plan, name)) for name, kind in GRID_LAYERS.items()]
    with saving_to(folder, GRID) as staging:
        write_geopackage(
            staging / GRID_GEOPACKAGE,
            [*layers, layer_of("loads", PowerSite, field.loads)],
            field.crs,
        )
        draw_grid(picture := io.BytesIO(), outcome)
        (staging / MAP).write_bytes(picture.getvalue())
        write_grid_report(staging / REPORT, outcome, picture.getvalue())
        summary = {
            "name": field.name,
            "status": outcome.status,
            "crs": field.crs,
            "cost": plan.cost,
            "bound": outcome.bound,
            "gap": gap_between(plan.cost, outcome.bound),
            "candidates": outcome.candidates,
            "seconds": {name: round(seconds, 3) for name, seconds in outcome.seconds.items()},
            "warnings": outcome.warnings,
        }
        write_summary(staging, GRID, summary)
