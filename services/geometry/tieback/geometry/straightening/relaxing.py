"""Lets corridors and junctions settle, outwards from where something has changed."""

import math
import time
from collections.abc import Iterable

from tieback.geometry.straightening import junctions
from tieback.geometry.straightening.layout import Layout
from tieback.geometry.straightening.rails import Rails
from tieback.geometry.straightening.runs import Node
from tieback.geometry.straightening.sliding import slide_tap

_MOST_VISITS = 30  # for each node that it starts from


class Relaxer:
    def __init__(self, layout: Layout, rails: Rails) -> None:
        self._layout, self._rails = layout, rails

    def pull_taut(self) -> None:
        """Every corridor between its ends. The fullest go first, and so get the best ground."""
        for run in sorted(self._layout.runs, key=lambda run: -run.cost / max(run.length, 1.0)):
            self._layout.tighten(run)

    def relax_all(self, tolerance: float, deadline: float, *, leaps: bool = False) -> None:
        nodes = [node for run in self._layout.runs for node in (run.tail, run.head)]
        self.relax(nodes, tolerance, deadline, leaps=leaps)

    def relax(
        self,
        nodes: Iterable[Node],
        tolerance: float,
        deadline: float = math.inf,
        *,
        leaps: bool = False,
    ) -> None:
        """A change that gains less than `tolerance` metres' worth is not followed up."""
        layout, waiting = self._layout, dict.fromkeys(nodes)
        for _ in range(_MOST_VISITS * (len(waiting) + 2)):
            if not waiting or time.monotonic() > deadline:
                break
            node = next(iter(waiting))
            del waiting[node]
            mark = layout.mark()
            if node.arms:
                self._visit(node, leaps)
            if layout.gain_since(mark) > tolerance:
                for run in layout.laid_since(mark):
                    waiting[run.tail] = waiting[run.head] = None

    def _visit(self, node: Node, leaps: bool) -> None:
        layout = self._layout
        if joined := layout.tidy(node):
            layout.tighten(joined)
            return
        if node.is_free:
            node = junctions.settle(layout, node)
            node = junctions.leap(layout, node) if leaps else node
        elif not node.is_site and not all(arm.room for arm in node.arms):
            rail = self._rails.under(node)
            node = slide_tap(layout, rail, node) if rail else node
        for arm in node.arms:
            layout.tighten(arm)
        if node.is_site or junctions.absorb(layout, node) is node:
            junctions.split(layout, node)
