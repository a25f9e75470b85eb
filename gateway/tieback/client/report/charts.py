"""Works out the report's charts, as numbers for the templates to draw.

Every length and position is a percentage of its chart. Heights run from the top down, as in SVG.
"""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

from matplotlib.ticker import MaxNLocator

from tieback.model.field import Field
from tieback.model.job import Progress
from tieback.model.plan import Plan
from tieback.model.study import SiteStatus
from tieback.model.wording import number

# A part of the cost that is not listed here is shown under its own name.
_PART_NAMES = {
    "corridors": "New corridors",
    "widening": "Widening",
    "crossings": "Road crossings",
    "pipeline_crossings": "Crossings of existing lines",
    "tie_ins": "Tie-ins",
}
_ROUND_STEPS = [1, 2, 5, 10]
_SHORTEST_RUN = 0.1  # seconds; it keeps the time axis from having no length

# The first bounds are far too low to be worth the room. So the cost axis ends a little below the
# final bound: by a share of the range above it, and by at least a share of the highest cost.
_ROOM_OF_RANGE = 0.4
_ROOM_OF_COST = 0.01


@dataclass(frozen=True)
class CostPart:
    """One part of a plan's cost.

    Attributes:
        share: Its fraction of the whole, from 0 to 1.
        bar: The length of its bar. The largest part has 100.
    """

    name: str
    cost: float
    share: float
    bar: float


@dataclass(frozen=True)
class StationLoad:
    """The load of a station before and after the plan. All stations' bars have one scale.

    Attributes:
        wells: The number of new wells that it takes.
        capacity: Its capacity, or None if it has no limit.
    """

    name: str
    is_new: bool
    wells: int
    before: float
    after: float
    capacity: float | None
    before_bar: float
    added_bar: float
    capacity_bar: float


@dataclass(frozen=True)
class Convergence:
    """The best cost and the bound over the time of a search.

    Attributes:
        cost: The `points` of an SVG polyline.
        bound: The same for the bound.
        final_height: The height of the saved plan's cost.
        time_ticks: The position and the text of each tick on the time axis.
        cost_ticks: The same for the cost axis.
    """

    cost: str
    bound: str
    final_height: float
    time_ticks: list[tuple[float, str]]
    cost_ticks: list[tuple[float, str]]


def cost_parts(plan: Plan) -> list[CostPart]:
    """Returns the parts of the cost that are not zero, the largest first."""
    costs = {key: cost for key, cost in plan.cost_breakdown.parts().items() if cost}
    return [
        CostPart(
            name=_PART_NAMES.get(key, key.replace("_", " ").capitalize()),
            cost=cost,
            share=cost / plan.cost,
            bar=100 * cost / max(costs.values()),
        )
        for key, cost in sorted(costs.items(), key=lambda item: -item[1])
    ]


def station_loads(plan: Plan, field: Field) -> list[StationLoad]:
    """Returns the loads of the stations that exist or are built, by falling new inflow."""
    inflows = {station.id: station.inflow for station in plan.stations}
    wells = Counter(well.station for well in plan.wells)
    stations = [
        station
        for station in field.sites.stations
        if station.id in inflows or station.status is SiteStatus.EXISTING
    ]
    stations.sort(key=lambda station: -inflows.get(station.id, 0))

    capacities = {s.id: s.capacity_for(inflows.get(s.id, 0)) for s in stations}
    sizes = list(capacities.values())
    sizes += [station.load + inflows.get(station.id, 0) for station in stations]
    largest = max(filter(math.isfinite, sizes), default=0)
    scale = 100 / (largest or 1)

    loads = []
    for station in stations:
        added = inflows.get(station.id, 0)
        capacity = capacities[station.id] if math.isfinite(capacities[station.id]) else None
        loads.append(
            StationLoad(
                name=station.id,
                is_new=station.status is SiteStatus.CANDIDATE,
                wells=wells[station.id],
                before=station.load,
                after=station.load + added,
                capacity=capacity,
                before_bar=station.load * scale,
                added_bar=added * scale,
                capacity_bar=(capacity or 0) * scale,
            )
        )
    return loads


def convergence(
    history: Sequence[Progress], seconds: Mapping[str, float], final_cost: float, final_bound: float
) -> Convergence:
    """Returns the chart of a search.

    Args:
        history: The job's progress, in order.
        seconds: The job's timings, whose "total" is the end of the time axis.
        final_cost: The cost of the saved plan. After straightening it may lie below the bound.
        final_bound: The best bound that was proven.
    """
    end = max(seconds.get("total", 0), _SHORTEST_RUN)
    costs = [(event.seconds, event.cost) for event in history if event.cost is not None]
    bounds = [(event.seconds, event.bound) for event in history if event.bound]

    highest = max([final_cost, *(cost for _, cost in costs)]) or 1.0
    lowest = min(final_cost, final_bound)
    room = max(_ROOM_OF_RANGE * (highest - lowest), _ROOM_OF_COST * highest)
    levels = MaxNLocator(5, steps=_ROUND_STEPS).tick_values(max(lowest - room, 0), highest)
    times = MaxNLocator(6, steps=_ROUND_STEPS).tick_values(0, end)

    def height(cost: float) -> float:
        return float(100 * (levels[-1] - max(cost, levels[0])) / (levels[-1] - levels[0]))

    def step_line(values: list[tuple[float, float]]) -> str:
        """Returns the corners of a line on which each value holds until the next one's time."""
        corners = []
        for (start, value), (stop, _) in pairwise([*values, (end, math.nan)]):
            corners += [f"{100 * time / end:.2f},{height(value):.2f}" for time in (start, stop)]
        return " ".join(corners)

    return Convergence(
        cost=step_line(costs),
        bound=step_line(bounds),
        final_height=height(final_cost),
        time_ticks=[(100 * time / end, f"{time:g} s") for time in times if 0 <= time <= end],
        cost_ticks=[(height(level), number(level)) for level in levels],
    )
