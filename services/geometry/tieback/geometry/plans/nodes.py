"""Finds the nodes of a plan's corridors of one kind: the places at which they start and end."""

from dataclasses import dataclass, field

import numpy as np
import shapely

from tieback.model.field import Site, Sites, positions
from tieback.model.plan import Plan
from tieback.model.study import LineKind

SAME_PLACE = 0.05  # metres within which two ends are one node


@dataclass(eq=False)
class PlanNode:
    """A site, or a place at which corridors meet.

    Attributes:
        x: Its easting.
        y: Its northing.
        arriving: The rows of the plan's corridors that end here.
        leaving: The rows of those that start here.
        sources: The flow of each site that gives some here, by its id.
        sinks: The ids of the stations or the plant that take flow here.
    """

    x: float
    y: float
    arriving: list[int] = field(default_factory=list)
    leaving: list[int] = field(default_factory=list)
    sources: dict[str, float] = field(default_factory=dict)
    sinks: list[str] = field(default_factory=list)

    @property
    def is_site(self) -> bool:
        return bool(self.sources or self.sinks)


class PlanNodes:
    """The nodes of one kind of line, from the drawn lines alone.

    Attributes:
        all: The nodes, with those of the sites first.
        tails: The node at which each corridor of the kind starts, by its row in the plan.
        heads: The node at which it ends.
    """

    def __init__(self, sites: Sites, plan: Plan, kind: LineKind) -> None:
        sources, flows, sinks = _terminals(sites, plan, kind)
        rows = [row for row, corridor in enumerate(plan.corridors) if corridor.kind is kind]
        ends = [plan.corridors[row].line.coords[end][:2] for end in (0, -1) for row in rows]
        xy = np.vstack([positions(sources, sinks), np.reshape(ends, (-1, 2))])

        # Of the points that nearly coincide, the first stands for all.
        points = shapely.points(xy)
        point, near = shapely.STRtree(points).query(points, "dwithin", SAME_PLACE)
        first = np.arange(len(xy))
        np.minimum.at(first, point, near)
        by_first = {n: PlanNode(*xy[n].tolist()) for n in np.unique(first).tolist()}
        nodes = iter([by_first[n] for n in first.tolist()])

        self.all = list(by_first.values())
        for source, flow in zip(sources, flows, strict=True):
            next(nodes).sources[source.id] = flow
        for sink in sinks:
            next(nodes).sinks.append(sink.id)
        self.tails = {row: next(nodes) for row in rows}
        self.heads = {row: next(nodes) for row in rows}
        for row in rows:
            self.tails[row].leaving.append(row)
            self.heads[row].arriving.append(row)


def _terminals(
    sites: Sites, plan: Plan, kind: LineKind
) -> tuple[list[Site], list[float], list[Site]]:
    """Returns the sites at which a kind of line starts, their flows, and those at which it ends."""
    if kind is LineKind.FLOW:
        rates = [well.rate for well in plan.wells]
        return list(sites.at_manifolds(plan.wells)), rates, list(plan.stations)
    sent = [station.inflow - station.via_existing for station in plan.stations]
    return list(plan.stations), sent, list(sites.plants)
