"""Puts the prices and the settings that a plan rests on into words."""

import math

from tieback.model.field import Field, LineRules, Sites
from tieback.model.study import Quota, Tier
from tieback.model.terrain import Terrain
from tieback.model.wording import counted, crs_name, listed, number

_SECONDS_IN_A_DAY = 86400
_VERTICAL = 90  # degrees; as the greatest slope it is no limit


def prices(field: Field) -> list[tuple[str, ...]]:
    """Returns a row for each price: its name, then its text for each kind of line in use."""
    columns = [_price_list(field.rules.flow_lines)]
    if field.sites.plants:
        columns.append(_price_list(field.rules.transfer_lines))
    names = [name for name in columns[0] if any(column[name] for column in columns)]
    return [(name, *(column[name] for column in columns)) for name in names]


def settings(field: Field) -> dict[str, str]:
    """Returns the text of each setting by its name. Those that the study lacks are left out."""
    rows = _routing_rows(field) | _site_rows(field.sites)
    if survival := field.survival:
        rows["Survives"] = (
            f"the loss of any {' or '.join(survival.failures)}, with {survival.fraction:.0%} of "
            f"the new production; corridors within {survival.separation:g} m fail together"
        )
    if access := field.access_roads:
        rows["Access roads"] = (
            f"{number(access.per_km)} per km, {number(access.crossing)} to cross a pipe, "
            f"{number(access.bridge or 0)} for a bridge"
        )
    if terrain := field.ground.terrain:
        rows |= _terrain_rows(terrain)
    if fluid := field.hydraulics:
        rows["Fluid"] = f"one phase, {number(fluid.density)} kg/m³, {number(fluid.viscosity)} cP"
        rows["A flow of 1"] = f"{number(fluid.unit_flow * _SECONDS_IN_A_DAY)} m³/d"
        rows["Pressures"] = (
            f"{number(fluid.well_pressure)} bar at a well, "
            f"{number(fluid.station_pressure)} at a station"
        )
        rows["Greatest velocity"] = f"{number(fluid.max_velocity)} m/s"
    return {name: text for name, text in rows.items() if text}


def _routing_rows(field: Field) -> dict[str, str]:
    routing = field.routing
    spacing = routing.corridor_spacing
    angle = routing.min_crossing_angle
    return {
        "Coordinate system": crs_name(field.crs),
        "Mesh": f"{field.tiling} cells of {number(field.cell_size)} m",
        "Corridors": "straightened" if routing.straighten else "left on the mesh",
        "Between corridors": f"at least {number(spacing)} m" if spacing else "",
        "Between pipes": f"{number(routing.pipe_spacing)} m",
        "Crossing angle": f"at least {number(angle)}°" if angle else "",
        "Flow and transfer lines": "" if field.rules.share_corridors else "on separate paths",
    }


def _site_rows(sites: Sites) -> dict[str, str]:
    pinned = [f"{well.id} to {well.station}" for well in sites.wells if well.station]
    return {
        "Pads": counted(len(sites.pads), "pad") if sites.pads else "",
        "Well groups": _quotas_text(sites.well_groups),
        "Station groups": _quotas_text(sites.station_groups),
        "Forced wells": listed([well.id for well in sites.wells if well.is_forced]),
        "Forced stations": listed([station.id for station in sites.stations if station.is_forced]),
        "Pinned wells": listed(pinned),
    }


def _terrain_rows(terrain: Terrain) -> dict[str, str]:
    surcharges = [
        f"at {number(point.slope)}°, {point.uphill:.0%} up and {point.downhill or 0:.0%} down"
        for point in terrain.surcharge
    ]
    return {
        "Greatest slope": f"{number(terrain.max_slope)}°" if terrain.max_slope < _VERTICAL else "",
        "Slope surcharge": "; ".join(surcharges),
        "Cost surface": "multiplies the prices per km" if terrain.cost_surface else "",
    }


def _price_list(rules: LineRules) -> dict[str, str]:
    max_flow = number(rules.max_flow) if rules.max_flow < math.inf else "no limit"
    return {
        "New corridor, per km": number(rules.corridor_per_km),
        "Pipe, per km and unit of flow": number(rules.pipe_per_km),
        "Widening, per km": number(rules.widening_per_km),
        "Road crossing": _tiers_text(rules.tariff.crossing),
        "Widening a crossing": _tiers_text(rules.tariff.widening),
        "Under a road, per m": number(rules.tariff.per_m or 0),
        "Crossing an existing line": number(rules.pipeline_crossing),
        "Most flow in a corridor": max_flow,
        "Sizes, per km": "; ".join(
            f"{number(size.per_km)} up to {number(size.up_to)}" for size in rules.sizes
        ),
        "Shared lines meet": _junctions_text(rules),
        "Tie-in": number(rules.tie_in) if rules.is_shared else "",
    }


def _junctions_text(rules: LineRules) -> str:
    if rules.is_site_to_site:
        return "only at sites"
    return f"anywhere, for {number(rules.junction)} a tee" if rules.is_shared else ""


def _tiers_text(tiers: tuple[Tier, ...]) -> str:
    return "; ".join(
        number(tier.price) + (f" up to {number(tier.up_to)}" if tier.up_to < math.inf else "")
        for tier in tiers
    )


def _quotas_text(quotas: dict[str, Quota]) -> str:
    return "; ".join(f"{group}: {_quota_text(quota)}" for group, quota in quotas.items())


def _quota_text(quota: Quota) -> str:
    demands = []
    if quota.count or not quota.min_flow:
        demands.append(counted(quota.count, "site"))
    if quota.min_flow:
        demands.append(f"a flow of {number(quota.min_flow)}")
    return " and ".join(demands)
