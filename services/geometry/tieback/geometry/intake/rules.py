"""Checks the study's own settings, and fills in their defaults.

The ranges and defaults are those that `tieback.model.study` declares. This module adds the rules
that join several keys.
"""

import math
from dataclasses import replace
from itertools import pairwise

from tieback.geometry.intake.declared_keys import check_ranges
from tieback.geometry.intake.findings import Findings
from tieback.geometry.intake.sizes import read_sizes
from tieback.geometry.intake.tiers import tier_fault
from tieback.model.field import LineRules, Routing, Rules
from tieback.model.study import Junctions, LineSettings, RoutingSettings, Study
from tieback.model.study.keys import with_defaults
from tieback.model.tariff import Tariff, flat
from tieback.model.wording import listed

# The keys of [routing] that a corridor on the mesh cannot keep.
_NEED_STRAIGHTENING = ("corridor_spacing", "min_crossing_angle", "well_clearance")


def read_rules(study: Study, findings: Findings) -> Rules:
    """Returns the prices and limits of both kinds of line."""
    flow_lines = _line_rules(study.flow_lines, "flow_lines", findings)
    return Rules(
        flow_lines=replace(flow_lines, is_shared=True) if study.pads else flow_lines,
        transfer_lines=_line_rules(study.transfer_lines, "transfer_lines", findings),
        share_corridors=bool(with_defaults(study).share_corridors),
    )


def read_routing(given: RoutingSettings, findings: Findings) -> Routing:
    """Checks [routing], and returns it with its defaults filled in."""
    faulty = check_ranges(given, "routing", findings)
    routing = Routing(**vars(with_defaults(given)))
    for name in _NEED_STRAIGHTENING:
        if getattr(routing, name) and not routing.straighten and name not in faulty:
            findings.setting(
                f"routing.{name}", "cannot be kept with straighten = false. Remove either."
            )
    return routing


def read_cell_size(study: Study, findings: Findings) -> float | None:
    """Returns the study's cell size in metres, or None if it is left out or out of range."""
    faulty = check_ranges(study.mesh, "mesh", findings)
    return None if "cell_size" in faulty else study.mesh.cell_size


def check_quotas(study: Study, findings: Findings) -> None:
    """Checks the names and the numbers in [well_groups] and [station_groups]."""
    for table in ("well_groups", "station_groups"):
        for name, quota in getattr(study, table).items():
            if not name.strip():
                findings.setting(table, "has a group without a name. Name it or remove it.")
            check_ranges(quota, f"{table}.{name}", findings)


def _line_rules(given: LineSettings, table: str, findings: Findings) -> LineRules:
    faulty = check_ranges(given, table, findings, but=["crossing_tiers"])
    sizes = () if "sizes" in faulty else read_sizes(given.sizes, f"{table}.sizes", findings)
    if fault := tier_fault(given.crossing_tiers):
        findings.setting(f"{table}.crossing_tiers", fault)
    elif given.crossing_tiers and given.crossing:
        findings.setting(f"{table}.crossing", "is replaced by crossing_tiers. Remove either.")

    if given.max_flow and (
        unused := [b.name for a, b in pairwise(sizes) if a.up_to >= given.max_flow]
    ):
        findings.warn(
            f"{table}.max_flow is {given.max_flow:g}, so no line is built in {listed(unused)}. "
            "Remove max_flow to let the largest size be the limit."
        )

    settings = with_defaults(given)
    assert settings.widening_per_km is not None
    crossing = settings.crossing_tiers or flat(settings.crossing)
    widening = flat(settings.crossing_widening) or crossing
    is_site_to_site = settings.junctions is Junctions.SITES
    return LineRules(
        corridor_per_km=settings.corridor_per_km,
        pipe_per_km=settings.pipe_per_km,
        widening_per_km=settings.widening_per_km,
        tariff=Tariff(crossing, widening, settings.crossing_per_m),
        max_flow=min(settings.max_flow or math.inf, sizes[-1].up_to if sizes else math.inf),
        pipeline_crossing=settings.pipeline_crossing,
        is_shared=bool(given.sizes or is_site_to_site or settings.junction or settings.tie_in),
        sizes=sizes,
        junctions=settings.junctions,
        junction=settings.junction,
        tie_in=settings.tie_in,
    )
