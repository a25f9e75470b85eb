"""Refuses the ways of building lines that cannot be served together, and names both keys."""

from collections.abc import Iterator

from tieback.geometry.intake.findings import Findings
from tieback.model.field import Field
from tieback.model.study import LineKind


def check_pairings(field: Field, findings: Findings) -> None:
    """Reports each key of shared lines, pads or stations that another key rules out."""
    for key, other in _clashes(field):
        findings.setting(key, f"cannot be kept with {other}. Remove either.")

    has_inlets = any(station.inlets is not None for station in field.sites.stations)
    has_one_rate = len({well.rate for well in field.sites.wells}) <= 1
    if has_inlets and not field.rules.flow_lines.is_shared and not has_one_rate:
        findings.setting(
            "layers.stations",
            "has `inlets`, but each well has its own pipe, and their rates differ. Give "
            "flow_lines.sizes so that lines are shared, or limit the stations by `capacity`.",
        )


def _clashes(field: Field) -> Iterator[tuple[str, str]]:
    sites = field.sites
    for kind in LineKind if sites.plant else [LineKind.FLOW]:
        rules = field.rules.of(kind)
        site_to_site = f'{kind}_lines.junctions = "sites"'
        if rules.is_site_to_site:
            # Such lines are fixed before the search, so they cannot make way for each other.
            if field.routing.corridor_spacing:
                yield "routing.corridor_spacing", site_to_site
            if not field.rules.share_corridors and sites.plant:
                yield "share_corridors", site_to_site
        if field.survival:
            if rules.is_site_to_site:
                yield f"{kind}_lines.junctions", "[survival]"
            for name in ("junction", "tie_in"):
                if getattr(rules, name):
                    yield f"{kind}_lines.{name}", "[survival]"
    if field.survival:
        if sites.pads:
            yield "pads", "[survival], since a pad has one way out"
        if any(station.inlets is not None for station in sites.stations):
            yield "layers.stations.inlets", "[survival]"
        if any(station.tiers for station in sites.stations):
            yield "layers.stations.tiers", "[survival]"
