"""Finds the sites that stand where no corridor can reach them."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import shapely

from tieback.geometry.free_ground import EDGE_TOLERANCE, FreeGround
from tieback.geometry.intake.sites import Entry, S
from tieback.model.field import Ground, Plant, positions
from tieback.model.wording import place


@dataclass(frozen=True)
class Siting:
    ground: Ground
    free: FreeGround | None  # without it, a site may stand anywhere

    def usable(self, entries: list[Entry[S]], is_needed: Callable[[S], bool]) -> tuple[S, ...]:
        """Leaves out, with a warning, the unusable sites that a plan can do without."""
        causes = self._causes(entries)
        for n, cause in causes.items():
            # With not one of them usable, something is wrong with the whole layer.
            if is_needed(entries[n].site) or len(causes) == len(entries):
                entries[n].record.problem(f"{cause}.")
            else:
                entries[n].record.warn(f"{cause}; as it is, the plan leaves it out.")
        return tuple(entry.site for n, entry in enumerate(entries) if n not in causes)

    def check_plant(self, plant: Entry[Plant], has_spare_lines: bool) -> None:
        for cause in self._causes([plant]).values():
            if has_spare_lines and plant.is_located:
                plant.record.warn(f"{cause}; as it is, only existing transfer lines reach it.")
            else:
                plant.record.problem(f"{cause}.")

    def _causes(self, entries: list[Entry[S]]) -> dict[int, str]:
        """By position in `entries`: why the site cannot be used, and what would help."""
        xy = positions(entry.site for entry in entries)
        located = np.flatnonzero([entry.is_located for entry in entries])
        causes = {
            n: "it has no position. Give it coordinates"
            for n, entry in enumerate(entries)
            if not entry.is_located and entry.record.is_placed
        }
        for n in located[~self.free.admits_sites(xy[located])].tolist() if self.free else ():
            if self.ground.boundary.dwithin(shapely.Point(xy[n]), EDGE_TOLERANCE):
                cause = "inside an obstacle or its clearance. Move it or redraw the obstacle"
            else:
                cause = "outside the boundary. Check its coordinates or widen the boundary"
            causes[n] = f"it lies at {place(*xy[n])}, {cause}"
        return dict(sorted(causes.items()))
