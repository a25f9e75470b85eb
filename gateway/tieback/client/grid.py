"""A designed power network, as the client returns it."""

from dataclasses import dataclass
from os import PathLike
from pathlib import Path

from tieback.client.writing.grid_folder import save_grid
from tieback.model.grid import GridOutcome
from tieback.model.network import gap_between


@dataclass(frozen=True)
class GridResult(GridOutcome):
    """Its `bound` holds for all networks of the candidate lines."""

    @property
    def cost(self) -> float:
        return self.plan.cost

    @property
    def gap(self) -> float:
        return gap_between(self.cost, self.bound)

    def save(self, folder: str | PathLike[str]) -> None:
        """Writes its layers, map and report: all of them, or none."""
        save_grid(Path(folder), self)
