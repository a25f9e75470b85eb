"""What to build, and where."""

from dataclasses import dataclass, field
from enum import StrEnum, auto

from shapely import LineString

from tieback.model.field import Site
from tieback.model.study import LineKind, SiteStatus


class Work(StrEnum):
    NEW = auto()
    REUSE = auto()
    WIDEN = auto()


@dataclass(frozen=True)
class PlannedWell(Site):
    rate: float
    cost: float
    group: str
    station: str


@dataclass(frozen=True)
class PlannedStation(Site):
    status: SiteStatus
    cost: float
    inflow: float
    via_existing: float


@dataclass(frozen=True)
class Corridor:
    line: LineString
    kind: LineKind
    work: Work
    flow: float
    cost: float = 0.0


@dataclass(frozen=True)
class Crossing:
    x: float
    y: float
    kind: LineKind
    work: Work
    flow: float
    cost: float


@dataclass(frozen=True)
class Pipe:
    line: LineString
    kind: LineKind
    source: str
    target: str
    flow: float


@dataclass(frozen=True)
class CostBreakdown:
    wells: float = 0.0
    stations: float = 0.0
    corridors: float = 0.0
    widening: float = 0.0
    pipes: float = 0.0
    crossings: float = 0.0


@dataclass(frozen=True)
class Plan:
    wells: tuple[PlannedWell, ...] = ()
    stations: tuple[PlannedStation, ...] = ()
    corridors: tuple[Corridor, ...] = ()
    crossings: tuple[Crossing, ...] = ()
    pipes: tuple[Pipe, ...] = ()
    cost: float = 0.0
    cost_breakdown: CostBreakdown = field(default_factory=CostBreakdown)


@dataclass(frozen=True)
class Verdict:
    """The faults found in a plan, and its cost recomputed from its lines."""

    faults: tuple[str, ...]
    cost: float
