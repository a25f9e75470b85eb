"""Checks what a plan must survive, and fills in the defaults."""

from tieback.geometry.intake.findings import Findings
from tieback.model.study import Hazard, Study, Survival

_SEPARATION = 50.0  # metres
_SITE_RADIUS = 4  # separations: corridors may then leave a site 15 degrees apart


def read_survival(study: Study, findings: Findings) -> Survival | None:
    if (given := study.survival) is None:
        return None
    fraction = 1.0 if given.fraction is None else given.fraction
    separation = _SEPARATION if given.separation is None else given.separation
    radius = _SITE_RADIUS * max(separation, 1) if given.site_radius is None else given.site_radius
    if not 0 < fraction <= 1:
        findings.setting("survival.fraction", f"is {fraction:g}. Give more than 0, and at most 1.")
    if not 0 <= separation <= 10_000:
        findings.setting(
            "survival.separation", f"is {separation:g}. Give metres, from 0 to 10,000."
        )
    elif not max(separation, 1) <= radius <= 100_000:
        cause = f"is {radius:g}. Give metres: at least 1 and the separation, and at most 100,000."
        findings.setting("survival.site_radius", cause)
    for name in (name for name, quota in study.station_groups.items() if quota.min_flow):
        findings.setting(
            f"station_groups.{name}.min_flow", "cannot be kept with [survival]. Remove either."
        )
    return Survival(
        tuple(dict.fromkeys(given.failures)) or (Hazard.CORRIDOR,), fraction, separation, radius
    )
