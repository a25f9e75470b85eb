"""What to build, and where."""

import math
from dataclasses import dataclass, field
from enum import StrEnum, auto

from shapely import LineString

from tieback.model.criteria import Criteria
from tieback.model.field import Site, Station
from tieback.model.study import LineKind, SiteStatus

PIPELINE_CROSSINGS = "pipeline crossings"  # their item in the bill of quantities
PAD_PIPES = "pad pipes"  # likewise


class Work(StrEnum):
    """What is done to a corridor: it is built, used as it is, or widened.

    Where lines are shared, reuse is flow in the existing line itself, beyond a tie-in. Widening is
    a new line beside the existing one.
    """

    NEW = auto()
    REUSE = auto()
    WIDEN = auto()


@dataclass(frozen=True)
class PlannedWell(Site):
    """A well that is built, and the station that takes its flow."""

    rate: float
    cost: float
    group: str
    station: str
    depth: float | None = None
    revenue: float | None = None
    pad: str = ""


@dataclass(frozen=True)
class PlannedStation(Site):
    """A station that is built or gets new flow.

    `via_existing` is the part of its inflow that leaves by existing transfer lines. `tier` is the
    capacity that is chosen, if the station has tiers.
    """

    status: SiteStatus
    cost: float
    inflow: float
    via_existing: float
    tier: float | None = None

    @classmethod
    def of(cls, station: Station, inflow: float, via_existing: float) -> "PlannedStation":
        """Returns a plan's entry for a station, at the price of the tier that this inflow needs."""
        tier = station.tier_for(inflow)
        return cls(
            station.id,
            station.x,
            station.y,
            station.status,
            station.cost_for(inflow),
            inflow,
            via_existing,
            tier.up_to if tier and tier.up_to < math.inf else None,
        )


@dataclass(frozen=True)
class Corridor:
    """A run of pipes side by side, or one shared line, from a site or junction to the next.

    The last three fields describe the size of a new shared line, if the study has sizes.
    """

    line: LineString
    kind: LineKind
    work: Work
    flow: float
    cost: float = 0.0
    capacity: float | None = None
    size_name: str = ""
    size_up_to: float | None = None
    diameter_mm: float | None = None

    @property
    def size(self) -> float:
        """The new flow that it is built for."""
        return self.flow if self.capacity is None else self.capacity


@dataclass(frozen=True)
class Manifold(Site):
    """Where the wells that are built on a pad join. Its id is the pad's."""

    wells: int
    flow: float
    cost: float


@dataclass(frozen=True)
class Tee(Site):
    """A place away from the sites where shared lines join. Three lines into one need two tees."""

    kind: LineKind
    count: int
    flow: float
    cost: float


@dataclass(frozen=True)
class TieIn(Site):
    """A place where new flow enters an existing line, which takes it on to `target`.

    `line_flow` and `line_size` are those of the fullest stretch on the way there, with all the
    plan's flow in it. `fullness` is their ratio.
    """

    kind: LineKind
    flow: float
    cost: float
    target: str
    line_flow: float
    line_size: float
    fullness: float


@dataclass(frozen=True)
class Crossing:
    """A place where a corridor passes under a road."""

    x: float
    y: float
    kind: LineKind
    work: Work
    flow: float
    cost: float
    length_m: float = 0.0


@dataclass(frozen=True)
class PipelineCrossing:
    """A place where a new corridor, of this kind and flow, crosses an existing one."""

    x: float
    y: float
    kind: LineKind
    flow: float
    cost: float


@dataclass(frozen=True)
class Sizing:
    """A pipe's diameter, and what the fluid does in it."""

    diameter_mm: float
    velocity: float
    friction_bar: float
    head_bar: float
    needs_pump: bool
    boost_bar: float
    sized_cost: float


@dataclass(frozen=True)
class Pipe:
    """One pipe, in its own place within its corridors.

    A shared line is a pipe for each of its corridors, so its ends may be manifolds, tees and
    tie-ins too.
    """

    line: LineString
    kind: LineKind
    source: str
    target: str
    flow: float
    sizing: Sizing | None = None


@dataclass(frozen=True)
class PipeCrossing:
    """A place where two pipes cross or touch, other than a site at which both end."""

    x: float
    y: float
    first: str
    second: str


@dataclass(frozen=True)
class AccessRoad:
    """A new road, from a site or junction towards the existing roads."""

    line: LineString
    crossings: int = 0
    cost: float = 0.0


@dataclass(frozen=True)
class Quantity:
    """One row of the bill of quantities."""

    item: str
    kind: LineKind | None = None
    work: Work | None = None
    diameter_mm: float | None = None
    count: int = 0
    length_m: float = 0.0
    cost: float = 0.0
    sized_cost: float = 0.0
    size: str = ""


@dataclass(frozen=True)
class CostBreakdown:
    """A plan's cost by what it buys. A part is None if the plan does not count it."""

    wells: float = 0.0
    stations: float = 0.0
    corridors: float = 0.0
    widening: float = 0.0
    pipes: float = 0.0
    crossings: float = 0.0
    access_roads: float | None = None
    pipeline_crossings: float | None = None
    manifolds: float | None = None
    tees: float | None = None
    tie_ins: float | None = None

    def parts(self) -> dict[str, float]:
        return {name: cost for name, cost in vars(self).items() if cost is not None}


@dataclass(frozen=True)
class Plan:
    """What to build and where, with its costs."""

    wells: tuple[PlannedWell, ...] = ()
    stations: tuple[PlannedStation, ...] = ()
    corridors: tuple[Corridor, ...] = ()
    crossings: tuple[Crossing, ...] = ()
    pipes: tuple[Pipe, ...] = ()
    cost: float = 0.0
    cost_breakdown: CostBreakdown = field(default_factory=CostBreakdown)
    pipe_crossings: tuple[PipeCrossing, ...] = ()
    quantities: tuple[Quantity, ...] = ()
    access_roads: tuple[AccessRoad, ...] = ()
    criteria: Criteria | None = None
    pipeline_crossings: tuple[PipelineCrossing, ...] = ()
    manifolds: tuple[Manifold, ...] = ()
    tees: tuple[Tee, ...] = ()
    tie_ins: tuple[TieIn, ...] = ()

    @property
    def new_stations(self) -> list[PlannedStation]:
        return [station for station in self.stations if station.status is SiteStatus.CANDIDATE]

    @property
    def plans_access(self) -> bool:
        """Whether its study asks for access roads. It may still need none."""
        return self.cost_breakdown.access_roads is not None

    @property
    def counts_pipeline_crossings(self) -> bool:
        """Whether its crossings of existing lines were counted. Release 0.1.0 did not do that."""
        return self.cost_breakdown.pipeline_crossings is not None

    @property
    def pad_pipes(self) -> list[Pipe]:
        """The pipes from wellheads to their manifolds, which run in no corridor."""
        ends = {(well.id, well.pad) for well in self.wells if well.pad}
        flow_pipes = (pipe for pipe in self.pipes if pipe.kind is LineKind.FLOW)
        return [pipe for pipe in flow_pipes if (pipe.source, pipe.target) in ends]

    @property
    def corridor_pipes(self) -> list[Pipe]:
        """All pipes but `pad_pipes`."""
        on_pads = set(map(id, self.pad_pipes))
        return [pipe for pipe in self.pipes if id(pipe) not in on_pads]

    @property
    def sizings(self) -> list[Sizing]:
        return [pipe.sizing for pipe in self.pipes if pipe.sizing]


@dataclass(frozen=True)
class Verdict:
    """What an audit has found of a plan.

    Attributes:
        faults: A sentence for each fault. There are none if the plan keeps every rule.
        cost: Its cost, worked out again from its lines.
    """

    faults: tuple[str, ...]
    cost: float
