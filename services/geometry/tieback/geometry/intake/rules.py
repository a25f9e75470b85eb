"""Checks the study's own settings, and fills in their defaults."""

import math

from tieback.geometry.intake.findings import Findings
from tieback.geometry.intake.records import LARGEST_NUMBER
from tieback.model.field import LineRules, Rules
from tieback.model.study import PRICES, LineSettings, Study

SMALLEST_CELL = 0.1


def read_rules(study: Study, findings: Findings) -> Rules:
    return Rules(
        flow_lines=_line_rules(study.flow_lines, "flow_lines", findings),
        transfer_lines=_line_rules(study.transfer_lines, "transfer_lines", findings),
        share_corridors=study.share_corridors is not False,
    )


def read_cell_size(study: Study, findings: Findings) -> float | None:
    size = study.mesh.cell_size
    if size is None or SMALLEST_CELL <= size <= 1e6:
        return size
    findings.setting("mesh.cell_size", f"is {size:g}. Give metres, from 0.1 to 1,000,000.")
    return None


def check_quotas(study: Study, findings: Findings) -> None:
    for table in ("well_groups", "station_groups"):
        for name, quota in getattr(study, table).items():
            if not name.strip():
                findings.setting(table, "has a group without a name. Name it or remove it.")
            _check_amount(quota.count, f"{table}.{name}.count", findings)
            _check_amount(quota.min_flow, f"{table}.{name}.min_flow", findings)


def _line_rules(settings: LineSettings, table: str, findings: Findings) -> LineRules:
    for name in PRICES:
        _check_amount(getattr(settings, name) or 0, f"{table}.{name}", findings)
    if settings.max_flow is not None and not settings.max_flow > 0:
        findings.setting(
            f"{table}.max_flow",
            f"is {settings.max_flow:g}. Give a number above 0, or leave it out for no limit.",
        )
    widening, wider_crossing = settings.widening_per_km, settings.crossing_widening
    return LineRules(
        corridor_per_km=settings.corridor_per_km,
        pipe_per_km=settings.pipe_per_km,
        widening_per_km=settings.corridor_per_km if widening is None else widening,
        crossing=settings.crossing,
        crossing_widening=settings.crossing if wider_crossing is None else wider_crossing,
        max_flow=settings.max_flow or math.inf,
    )


def _check_amount(value: float, key: str, findings: Findings) -> None:
    if not 0 <= value <= LARGEST_NUMBER:
        findings.setting(key, f"is {value:g}. Give a number from 0 to 1e15.")
