"""What a job reports while it runs, and when it has ended."""

from dataclasses import dataclass
from enum import StrEnum, auto

from tieback.model.field import Field
from tieback.model.network import Flows, gap_between
from tieback.model.options import OPTIMAL_GAP
from tieback.model.plan import Plan
from tieback.model.study import LineKind
from tieback.model.weak_points import WeakPoints


class Stage(StrEnum):
    """The stages of a job, in their order. A kind of job may leave some out."""

    CHECK = auto()
    MESH = auto()
    NETWORK = auto()
    SOLVE = auto()
    ROUTE = auto()
    ACCESS = auto()
    ALTERNATIVES = auto()
    DONE = auto()


class JobState(StrEnum):
    """Where a job is in its life. The last three are final."""

    QUEUED = auto()
    RUNNING = auto()
    SUCCEEDED = auto()
    FAILED = auto()
    CANCELLED = auto()


class PlanStatus(StrEnum):
    """Whether a result is proven to be within the wanted gap of the best."""

    OPTIMAL = auto()
    FEASIBLE = auto()


@dataclass(frozen=True)
class Progress:
    """A stage has begun, or the plan or the bound has improved. Costs are those on the mesh.

    Attributes:
        sequence: 1 for a job's first event, and one more for each after it.
        seconds: How much of its time limit the job has used.
        stage: The stage that it is in, which is "done" in its last event.
        cost: The cost of the best solution, or None before the first.
        bound: No solution costs less. It is None until the solver has said anything.
        gap: `(cost - bound) / cost`, or None before the first solution.
        waiting_for: The service for whose free replica the job waits, or else an empty text.
        trials: How many rounds of further searches have ended, for access roads or alternatives.
    """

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
    """The size of the mesh, and the cost, bound and gap of the best plan on it."""

    cells: int
    arcs: int
    cost: float
    bound: float
    gap: float
    reused: bool = False


@dataclass(frozen=True)
class Result:
    """The result of a plan job: the drawn plan, and how it was found."""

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
    """The result of a job that solves a bare `FlowNetwork`."""

    flows: Flows
    status: PlanStatus
    bound: float
    seconds: float


def status_of(cost: float, bound: float, gap: float = OPTIMAL_GAP) -> PlanStatus:
    """Returns OPTIMAL if a cost is within the relative `gap` of its lower bound."""
    return PlanStatus.OPTIMAL if gap_between(cost, bound) <= gap else PlanStatus.FEASIBLE


def scope_of_bound(result: Result, field: Field) -> str:
    """Returns a word for the lines that the bound holds for."""
    if result.candidates:
        return "candidates"
    kinds = {corridor.kind for corridor in result.plan.corridors} or {LineKind.FLOW}
    return "links" if all(field.rules.of(kind).is_site_to_site for kind in kinds) else "mesh"
