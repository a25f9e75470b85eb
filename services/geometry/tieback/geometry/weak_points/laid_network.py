"""Makes one flow network of a field's existing pipelines, stations and wells.

The flow lines and the transfer lines are two graphs. Each station is a link from the first to the
second, and the plant is a link from the second to the sink.
"""

import math
from collections import Counter, defaultdict
from typing import NamedTuple

import numpy as np
import shapely
from scipy.cluster.hierarchy import DisjointSet

from tieback.geometry.weak_points.noding import LineGraph, node_pipelines
from tieback.model.field import Field, Sites, Station, Well
from tieback.model.study import LineKind, SiteStatus
from tieback.model.weak_points import LaidNetwork
from tieback.model.wording import place

_Link = tuple[int, int, float]  # the tail, the head and the capacity


class _Source(NamedTuple):
    name: str
    node: int
    rate: float


def laid_network(field: Field) -> LaidNetwork:
    """Returns what exists of a field as a network. Its candidates take no part."""
    sites = field.sites
    wells = sites.at_manifolds(sites.existing_wells)
    stations = tuple(s for s in sites.stations if s.status is SiteStatus.EXISTING)
    flow_sites = [*stations, *wells]
    transfer_sites = [*stations, *sites.plants]
    flow = node_pipelines(field.ground.pipelines, LineKind.FLOW, flow_sites, 0)
    transfer = node_pipelines(
        field.ground.pipelines, LineKind.TRANSFER, transfer_sites, flow.next_node
    )
    sink = transfer.next_node

    # Without a plant the flow ends at the stations, so no transfer line can lose any.
    runs = flow.runs + transfer.runs if sites.plant else flow.runs
    links = [(run.tail, run.head, run.capacity) for run in runs]
    for n, station in enumerate(stations):
        links.append((flow.site_nodes[n], transfer.site_nodes[n], station.capacity))
    links += _links_to_sink(sites, stations, transfer)
    tail, head, capacity = np.reshape(links, (-1, 3)).T

    names = [""] * (sink + 1)
    named = zip(flow.site_nodes + transfer.site_nodes, flow_sites + transfer_sites, strict=True)
    for node, site in reversed(list(named)):  # so that the first site at a node names it
        names[node] = site.id
    sources = _sources(flow, names, stations, wells)
    return LaidNetwork(
        crs=field.crs,
        nodes=sink + 1,
        link_tail=tail.astype(np.int64),
        link_head=head.astype(np.int64),
        link_capacity=capacity,
        lines=tuple(shapely.to_wkb([shapely.linestrings(run.xy) for run in runs])),
        stations=stations,
        node_names=tuple(names),
        source_names=tuple(source.name for source in sources),
        source_node=np.array([source.node for source in sources], dtype=np.int64),
        source_rate=np.array([source.rate for source in sources], dtype=np.float64),
    )


def _links_to_sink(sites: Sites, stations: tuple[Station, ...], transfer: LineGraph) -> list[_Link]:
    """Returns the plant's link, and one for each station that no drawn line joins to the plant.

    Such a station's flow gets away today, even though the line that it takes is not on the map.
    """
    sink = transfer.next_node
    outlets = transfer.site_nodes[: len(stations)]
    if not sites.plant:
        return [(outlet, sink, math.inf) for outlet in outlets]

    plant = transfer.site_nodes[-1]
    joined = DisjointSet(range(sink))
    for run in transfer.runs:
        joined.merge(run.tail, run.head)
    links = [
        (outlet, sink, station.load + station.spare)
        for station, outlet in zip(stations, outlets, strict=True)
        if not joined.connected(outlet, plant)
    ]
    return [*links, (plant, sink, math.inf)]


def _sources(
    flow: LineGraph, names: list[str], stations: tuple[Station, ...], wells: tuple[Well, ...]
) -> list[_Source]:
    """Returns the wells on the lines, the lines' loose ends, and the loads that no line brings."""
    degree: Counter[int] = Counter()
    arriving: dict[int, float] = defaultdict(float)
    for run in flow.runs:
        for node in (run.tail, run.head):
            degree[node] += 1
            arriving[node] += run.flow

    inlets = flow.site_nodes[: len(stations)]
    well_nodes = flow.site_nodes[len(stations) :]
    sources = [
        _Source(well.id, node, well.rate)
        for well, node in zip(wells, well_nodes, strict=True)
        if degree[node] or node in inlets
    ]
    for run in flow.runs:
        for node, xy in ((run.tail, run.xy[0]), (run.head, run.xy[-1])):
            if degree[node] == 1 and not names[node]:
                sources.append(_Source(f"the line from {place(*xy)}", node, run.flow))
    for station, node in zip(stations, inlets, strict=True):
        explained = sum(source.rate for source in sources if source.node == node) + arriving[node]
        sources.append(_Source(f"the other load of {station.id}", node, station.load - explained))
    return [source for source in sources if source.rate > 0]
