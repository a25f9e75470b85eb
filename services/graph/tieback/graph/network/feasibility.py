"""Finds the plain reasons why no plan can exist, and says them in the field's words.

These checks are necessary conditions only. A field that passes them may still have no plan, and
then the solver finds that out (see `shortage`).
"""

from collections.abc import Iterator

import numpy as np

from tieback.graph.network.building import FieldNetwork
from tieback.graph.network.groups import members_of
from tieback.graph.network.layer import crossing_limits
from tieback.graph.network.reach import Reach
from tieback.graph.network.units import ROUNDING
from tieback.model.arrays import Bools, Ints
from tieback.model.errors import Problem, impossible_study
from tieback.model.field import LineRules
from tieback.model.network import ANY_GATE
from tieback.model.study import LineKind, SiteStatus
from tieback.model.wording import counted, listed, number, place


def check_feasible(built: FieldNetwork) -> None:
    """Checks the causes of an impossible study that need no solver.

    Raises:
        ImpossibleError: A well, a pin or a quota cannot be served, or station capacity is short.
    """
    reach = Reach(built)
    causes = _unservable_wells(built, reach)
    is_required = built.network.source_required
    is_servable = np.array([n not in causes for n in range(len(is_required))])

    problems = [Problem("layers.wells", cause) for n, cause in causes.items() if is_required[n]]
    problems += _pin_problems(built, reach)
    problems += _well_group_problems(built, causes)
    problems += _station_group_problems(built, reach, is_servable)
    if not problems:
        problems += _capacity_problems(built, reach, is_servable)
    if problems:
        raise impossible_study(problems)


def _falls_short(supply: float, demand: float) -> bool:
    """Returns whether a supply is below a demand by more than rounding."""
    return supply < demand * (1 - ROUNDING)


def _unservable_wells(built: FieldNetwork, reach: Reach) -> dict[int, str]:
    """Returns the wells that could not be built even as the only one, each with the reason."""
    max_flow = built.field.rules.flow_lines.max_flow
    # A rate up to this limit fits any new corridor, so its way needs no closer look.
    least_limit = min(max_flow, crossing_limits(built.field, LineKind.FLOW)[0])
    causes = {}
    for n, well in enumerate(built.field.sites.wells):
        can_take = reach.stations_near(n) & (reach.intake >= well.rate * (1 - ROUNDING))
        may_not_fit = _falls_short(least_limit, well.rate)
        if not can_take.any():
            cause = _why_no_station(built, reach, n)
        elif may_not_fit and not (can_take & reach.stations_for_whole_rate(n)).any():
            cause = _why_no_corridor(well.rate, built.field.rules.flow_lines)
        else:
            continue
        causes[n] = f"Well {well.id} at {place(well.x, well.y)} {cause}"
    return causes


def _why_no_station(built: FieldNetwork, reach: Reach, well: int) -> str:
    sites = built.field.sites
    rate = sites.wells[well].rate
    barriers = "obstacles or the boundary"
    if len(built.field.mesh.survey.steep_lines):
        barriers = "obstacles, the boundary or slopes beyond terrain.max_slope"

    near = np.flatnonzero(reach.stations_near(well))
    if not len(near):
        return (
            f"is walled in: {barriers} cut it off from every station. "
            "Open a way, or add a station on its side."
        )
    if inlets := _short_inlets(built, reach, near[reach.by_inlets[near] < rate]):
        return f"has a rate of {number(rate)}, and no station in its reach can take that.{inlets}"
    if large_enough := [sites.stations[n].id for n in near if sites.stations[n].room >= rate]:
        return (
            f"can reach only {listed(large_enough)}, which {barriers} cut "
            "off from the plant. Open a way, or give an existing transfer line spare capacity."
        )
    return (
        f"has a rate of {number(rate)}, but no station in its reach has capacity left for "
        f"more than {number(reach.intake[near].max())}. Add capacity or a station."
    )


def _why_no_corridor(rate: float, rules: LineRules) -> str:
    if rules.sizes and _falls_short(rules.sizes[-1].up_to, rate):
        limit = f"the largest of flow_lines.sizes holds {number(rules.sizes[-1].up_to)}"
    elif _falls_short(rules.max_flow, rate):
        limit = f"flow_lines.max_flow is {number(rules.max_flow)}"
    else:
        limit = "the crossing_tiers of a road in its way end below that"
    return (
        f"has a rate of {number(rate)}, but its one pipe must fit a corridor, and {limit}. "
        "Raise that limit."
    )


def _pin_problems(built: FieldNetwork, reach: Reach) -> Iterator[Problem]:
    """Yields a problem for each station that cannot serve the wells that are pinned to it."""
    sites = built.field.sites
    pins = built.network.pins
    for n in sorted(set(pins.tolist()) - {ANY_GATE}):
        pinned = np.flatnonzero(pins == n)
        out_of_reach = pinned[reach.well_regions[pinned] != reach.station_regions[n]]
        flow = sum(sites.wells[well].rate for well in pinned)
        intake = reach.intake[n]
        if len(out_of_reach):
            blamed = out_of_reach
            cause = "no corridor can reach it from there"
        elif _falls_short(intake, flow):
            blamed = pinned
            cause = f"that is a flow of {number(flow)}, and it has capacity for {number(intake)}"
        else:
            continue
        names = [sites.wells[well].id for well in blamed]
        station = sites.stations[n]
        yield Problem(
            f"wells.{names[0]}.station",
            f"{listed(names)} must go to station {station.id}, but {cause}. Remove a pin.",
        )


def _well_group_problems(built: FieldNetwork, causes: dict[int, str]) -> Iterator[Problem]:
    """Yields each quota of wells that cannot be met, and then why its members are of no use."""
    wells = built.field.sites.wells
    for name, quota in built.field.sites.well_groups.items():
        members = members_of(name, wells).tolist()
        rates = [wells[n].rate for n in members if n not in causes]
        if len(rates) < quota.count:
            demand = counted(quota.count, "well")
            supply = str(len(rates))
        elif _falls_short(sum(rates), quota.min_flow):
            demand = f"a flow of {number(quota.min_flow)}"
            supply = number(sum(rates))
        else:
            continue
        key = f"well_groups.{name}"
        yield Problem(
            key,
            f"Group {name} must have {demand}, but its usable candidates come to {supply}. "
            f"Lower {key}, or add candidates.",
        )
        yield from (Problem(key, causes[n]) for n in members if n in causes)


def _station_group_problems(
    built: FieldNetwork, reach: Reach, is_servable: Bools
) -> Iterator[Problem]:
    sites = built.field.sites
    supply = sum(sites.wells[n].rate for n in np.flatnonzero(is_servable))
    for name, quota in sites.station_groups.items():
        members = members_of(name, sites.stations)
        candidates = sum(sites.stations[n].status is SiteStatus.CANDIDATE for n in members)
        intake = reach.intake[members].sum()
        demand = f"take a flow of {number(quota.min_flow)}"
        if candidates < quota.count:
            demand = f"have {counted(quota.count, 'new station')}"
            cause = f"it has {counted(candidates, 'usable candidate')}"
        elif _falls_short(intake, quota.min_flow):
            cause = f"its stations have capacity for {number(intake)}"
        elif _falls_short(supply, quota.min_flow):
            cause = f"all the wells together give {number(supply)}"
        else:
            continue
        key = f"station_groups.{name}"
        yield Problem(key, f"Group {name} must {demand}, but {cause}. Lower {key}.")


def _capacity_problems(built: FieldNetwork, reach: Reach, is_servable: Bools) -> Iterator[Problem]:
    """Yields a problem for each region whose stations cannot take what its wells must give."""
    sites = built.field.sites
    rates = np.array([well.rate for well in sites.wells])
    is_required = built.network.source_required
    for region in np.unique(reach.well_regions[is_servable]):
        is_here = is_servable & (reach.well_regions == region)
        demand = rates[is_here & is_required].sum()
        for name, quota in sites.well_groups.items():
            members = members_of(name, sites.wells)
            members = members[is_servable[members]]
            # A group that has members elsewhere might meet its quota there.
            if is_here[members].all():
                smallest_choice = np.sort(rates[members])[: quota.count].sum()
                already_counted = rates[members[is_required[members]]].sum()
                demand += max(max(smallest_choice, quota.min_flow) - already_counted, 0)

        stations = np.flatnonzero(reach.station_regions == region)
        capacity = reach.intake[stations].sum()
        if _falls_short(capacity, demand):
            yield Problem(
                "layers.stations",
                f"Station capacity is short by {number(demand - capacity)}: the wells to be built "
                f"give at least {number(demand)}, and the stations in their reach "
                f"({listed([sites.stations[n].id for n in stations])}) can take "
                f"{number(capacity)}."
                + (
                    _short_inlets(built, reach, stations)
                    or " Raise a capacity, or add a candidate station."
                ),
            )


def _short_inlets(built: FieldNetwork, reach: Reach, numbers: Ints) -> str:
    """Returns sentences on those of some stations that their inlets limit, or nothing."""
    stations = built.field.sites.stations
    limited = [stations[n] for n in numbers if reach.by_inlets[n] < stations[n].room]
    if not limited:
        return ""
    rules = built.field.rules.flow_lines
    counts = listed([f"{s.id} has {counted(s.inlets or 0, 'inlet')}" for s in limited])
    if not rules.is_shared:
        return f" There are too few inlets: {counts}, and each well needs one. Add inlets."
    if rules.max_flow == np.inf:
        return f" There are too few inlets: {counts}. Add inlets."
    return (
        f" There are too few inlets: {counts}, and a line holds at most "
        f"{number(rules.max_flow)}. Add inlets, or a larger size of line."
    )
