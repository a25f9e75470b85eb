"""Lists a network's weak points, the worst first."""

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np
import shapely
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order

from tieback.graph.weak_points.cuts import find_cuts
from tieback.graph.weak_points.rerouting import Rerouting
from tieback.model.arrays import starts_of
from tieback.model.weak_points import Breach, LaidNetwork, WeakPoint, WeakPoints
from tieback.model.wording import counted, listed, number, place
from tieback.runtime.scope import stop_if_unwanted

_NAMED = 20  # wells, for each weak point
_MOST_WORK = 12_000_000  # arcs looked at in rerouting: a few seconds
_DIGITS = 9  # of the production, to which a loss is rounded


class _Found(NamedTuple):
    failure: Breach
    links: list[int]  # corridors; or the station's own
    lost: float
    cut_off: Sequence[Sequence[int]]  # runs of sources


def find_weak_points(network: LaidNetwork, most: int = 0) -> WeakPoints:
    """With `most`, only so many of the worst."""
    analysis = _Analysis(network)
    production = float(analysis.rates.sum())
    digits = _DIGITS - int(np.ceil(np.log10(production or 1)))
    found = [*analysis.stations(), *analysis.corridors()]
    found.sort(key=lambda f: (-round(f.lost, digits), f.failure is Breach.PAIR))
    lines, names = shapely.from_wkb(list(network.lines)), network.node_names
    middles = shapely.get_coordinates(
        shapely.line_interpolate_point(lines, 0.5, normalized=True)
    ).tolist()
    ends = [shapely.get_coordinates(shapely.get_point(lines, end)).tolist() for end in (0, -1)]
    nodes = network.link_tail.tolist(), network.link_head.tolist()

    def name_of(link: int) -> str:
        return " to ".join(
            names[at[link]] or place(*xy[link]) for at, xy in zip(nodes, ends, strict=True)
        )

    def described(f: _Found) -> WeakPoint:
        wells = tuple(
            network.source_names[n] for n in islice((n for run in f.cut_off for n in run), _NAMED)
        )
        facts = round(f.lost, digits), sum(map(len, f.cut_off)), wells
        if f.failure is Breach.STATION:
            station = network.stations[f.links[0] - len(lines)]
            return WeakPoint(f.failure, station.id, station.x, station.y, *facts, ())
        x, y = middles[f.links[0]]
        name = " and ".join(map(name_of, dict.fromkeys((f.links[0], f.links[-1]))))
        return WeakPoint(f.failure, name, x, y, *facts, tuple(lines[n] for n in f.links))

    points = tuple(map(described, found[: most or None]))
    return WeakPoints(points, production, network.crs, tuple(analysis.warnings()))


class _Analysis:
    def __init__(self, network: LaidNetwork) -> None:
        self._network, self._rerouting, self._skipped = network, Rerouting(network), 0
        self.rates = network.source_rate * self._rerouting.is_delivered

    def stations(self) -> Iterator[_Found]:
        n, corridors = self._network, len(self._network.lines)
        for link in range(corridors, corridors + len(n.stations)):
            stop_if_unwanted()
            own = n.link_tail[link], n.link_head[link]
            is_down = np.isin(n.link_tail, own) | np.isin(n.link_head, own)
            back = np.flatnonzero(~is_down[:corridors])
            tails = np.append(n.link_head[~is_down], n.link_tail[back])
            heads = np.append(n.link_tail[~is_down], n.link_head[back])
            upstream = csr_array((np.ones(len(tails)), (tails, heads)), (n.nodes, n.nodes))
            served = breadth_first_order(upstream, n.sink, return_predecessors=False)
            cut_off = np.flatnonzero(~np.isin(n.source_node, served) & (self.rates > 0))
            lost = self._lost(np.flatnonzero(is_down).tolist(), self.rates[cut_off].sum())
            yield _Found(Breach.STATION, [link], lost, [cut_off.tolist()])

    def corridors(self) -> Iterator[_Found]:
        n, corridors, flows = self._network, len(self._network.lines), abs(self._rerouting.flows)
        cuts = find_cuts(n.nodes, n.link_tail.tolist(), n.link_head.tolist(), n.sink)
        place_of = np.zeros(n.nodes, dtype=np.int64)
        place_of[cuts.order] = np.arange(len(cuts.order))
        sources = np.flatnonzero(self.rates)
        sources = sources[np.argsort(place_of[n.source_node[sources]], kind="stable")]
        first = starts_of(place_of[n.source_node[sources]], n.nodes).tolist()
        so_far = np.append(0, np.cumsum(self.rates[sources])).tolist()

        def behind(*links: int) -> tuple[float, list[Sequence[int]]]:
            runs = [(first[places.start], first[places.stop]) for places in cuts.behind(*links)]
            return sum(so_far[b] - so_far[a] for a, b in runs), [sources[a:b].data for a, b in runs]

        for link in (link for link in cuts.bridges if link < corridors):
            yield _Found(Breach.CORRIDOR, [link], *behind(link))
        for edges in cuts.classes:
            # The two nearest the sink cut off all that any other two do.
            if len(links := [link for link in edges if link < corridors]) > 1:
                rate, cut_off = behind(links[0], links[-1])
                yield _Found(Breach.PAIR, links, self._lost([links[0], links[-1]], rate), cut_off)
        others = np.setdiff1d(np.flatnonzero(flows[:corridors]), cuts.bridges)
        for link in others[np.argsort(-flows[others], kind="stable")].tolist():
            if (lost := self._lost([link], 0.0)) > 10.0**-_DIGITS * so_far[-1]:
                yield _Found(Breach.CORRIDOR, [link], lost, [])

    def warnings(self) -> Iterator[str]:
        n, rerouting = self._network, self._rerouting
        if not len(n.source_rate):
            yield "No existing well or pipeline has any flow, so nothing can be lost."
        if len(stranded := np.flatnonzero(~rerouting.is_delivered)):
            names, flow = (
                [n.source_names[s] for s in stranded],
                number(n.source_rate[stranded].sum()),
            )
            yield f"A flow of {flow} reaches no station, and is left out: {listed(names, most=4)}."
        if rerouting.overloaded:
            yield (
                f"The wells give more than {counted(rerouting.overloaded, 'corridor')} or stations "
                "are said to hold. Those are taken to be just full; check flow, size and rate."
            )
        if self._skipped:
            yield (
                f"The network is too large to reroute after {counted(self._skipped, 'failure')}. "
                "Those count only the production that they cut off."
            )

    def _lost(self, links: list[int], cut_off: float) -> float:
        if self._rerouting.work < _MOST_WORK:
            return self._rerouting.lost(links)
        self._skipped += 1
        return float(cut_off)
