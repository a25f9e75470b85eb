"""Straightens one plan: first its lines and junctions, and then its shape."""

import time

from tieback.geometry.routes import RoutedPlan
from tieback.geometry.straightening.grafting import Graft, apply_graft
from tieback.geometry.straightening.loading import Draft
from tieback.geometry.straightening.prospects import find_grafts
from tieback.geometry.straightening.rails import Rails
from tieback.geometry.straightening.relaxing import Relaxer
from tieback.geometry.straightening.scene import Setting

# Gains, in metres' worth, below which settling is not followed up.
_ROUGH, _FINE = 1.0, 0.02


class Search:
    def __init__(self, setting: Setting, rails: Rails, routed: RoutedPlan) -> None:
        self._draft = Draft(setting, rails, routed)
        self._layout = self._draft.layout
        self._relaxer = Relaxer(self._layout, rails)
        self._tried: set[tuple[int, ...]] = set()

    def straighten(self, deadline: float) -> None:
        self._relaxer.pull_taut()
        self._relaxer.relax_all(_ROUGH, deadline)
        self._layout.settle_accounts()

    def regraft(self, deadline: float) -> None:
        """Until no graft pays."""
        has_gained = True
        while has_gained and time.monotonic() < deadline:
            has_gained = False
            for graft in find_grafts(self._layout, self._draft.intakes):
                if time.monotonic() > deadline:
                    break
                if graft.is_current and graft.name not in self._tried:
                    self._tried.add(graft.name)
                    has_gained |= self._try(graft)
            self._layout.settle_accounts()

    def polish(self, deadline: float) -> None:
        self._relaxer.relax_all(_FINE, deadline, leaps=True)
        self._layout.settle_accounts()

    def finish(self) -> RoutedPlan:
        return self._draft.finish()

    def _try(self, graft: Graft) -> bool:
        layout, mark = self._layout, self._layout.mark()
        nodes = apply_graft(layout, graft)
        if nodes is None:
            layout.roll_back(mark)
            return False
        self._relaxer.relax(nodes, _ROUGH)
        return layout.keep_if_cheaper(mark, least_gain=_ROUGH / 2)
