"""What a job reports while it runs, and when it has ended."""

from dataclasses import dataclass
from enum import StrEnum, auto

from tieback.model.network import Flows, gap_between
from tieback.model.options import OPTIMAL_GAP
from tieback.model.plan import Plan
from tieback.model.weak_points import WeakPoints


class Stage(StrEnum):
    CHECK = auto()
    MESH = auto()
    NETWORK = auto()
    SOLVE = auto()
    ROUTE = auto()
    ACCESS = auto()
    ALTERNATIVES = auto()
    DONE = auto()


class JobState(StrEnum):
    QUEUED = auto()
    RUNNING = auto()
    SUCCEEDED = auto()
    FAILED = auto()
    CANCELLED = auto()


class PlanStatus(StrEnum):
    OPTIMAL = auto()
    FEASIBLE = auto()


@dataclass(frozen=True)
class Progress:
    """A stage has begun, or the plan or the bound has improved. Costs are those on the mesh."""

    sequence: int
    seconds: float
    stage: Stage
    cost: float | None = None
    bound: float | None = None
    gap: float | None = None
    waiting_for: str = ""
    trials: int = 0


@dataclass(frozen=True)
class MeshSummary:
    cells: int
    arcs: int
    cost: float
    bound: float
    gap: float
    reused: bool = False


@dataclass(frozen=True)
class Result:
    plan: Plan
    status: PlanStatus
    name: str
    crs: str
    mesh: MeshSummary
    seconds: dict[str, float]
    warnings: tuple[str, ...]
    history: tuple[Progress, ...]
    candidates: int
    weak_points: WeakPoints | None


@dataclass(frozen=True)
class Solution:
    flows: Flows
    status: PlanStatus
    bound: float
    seconds: float


def status_of(cost: float, bound: float, gap: float = OPTIMAL_GAP) -> PlanStatus:
    return PlanStatus.OPTIMAL if gap_between(cost, bound) <= gap else PlanStatus.FEASIBLE
