"""The solver's view: a fixed-charge flow problem and its solutions."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from tieback.model.arrays import Bools, Floats, Ints, starts_of

ANY_GATE = -1
NO_LIMIT = NO_LINK = -1


def _no_rows() -> Ints:
    return np.empty(0, dtype=np.int64)


@dataclass(frozen=True)
class Group:
    """A quota: the least number of some sources or arcs to choose, and their least flow."""

    members: Ints
    min_count: int = 0
    min_flow: int = 0


@dataclass(frozen=True)
class SideConstraints:
    """Further rules on which arcs are built together. network.proto explains the fields."""

    node_is_confluent: Bools
    node_join_charge: Floats
    arc_waives_joins: Bools
    arc_limit: Ints
    arc_link: Ints
    arc_is_bound_only: Bools
    limit_most_built: Ints
    conflict_one: Ints
    conflict_other: Ints

    @property
    def links(self) -> int:
        """A number that is above that of every link."""
        columns = self.arc_link, self.conflict_one, self.conflict_other
        return 1 + max(int(column.max(initial=NO_LINK)) for column in columns)

    def conflicts_by_link(self) -> tuple[Ints, Ints]:
        """Returns where each link's rows begin, and the link in conflict with it in each row."""
        owners = np.concatenate([self.conflict_one, self.conflict_other])
        others = np.concatenate([self.conflict_other, self.conflict_one])
        return starts_of(owners, self.links), others[np.argsort(owners, kind="stable")]

    def restricted(self, nodes: Ints, arcs: Ints) -> "SideConstraints":
        """Returns the constraints of a network that has only these nodes and arcs, in order."""
        links = self.arc_link[arcs]
        is_kept = np.isin(self.conflict_one, links) & np.isin(self.conflict_other, links)
        return replace(
            self,
            node_is_confluent=self.node_is_confluent[nodes],
            node_join_charge=self.node_join_charge[nodes],
            arc_waives_joins=self.arc_waives_joins[arcs],
            arc_limit=self.arc_limit[arcs],
            arc_link=links,
            arc_is_bound_only=self.arc_is_bound_only[arcs],
            conflict_one=self.conflict_one[is_kept],
            conflict_other=self.conflict_other[is_kept],
        )


@dataclass(frozen=True)
class FlowNetwork:
    """A fixed-charge flow problem: bring the chosen sources' flow to the sink at least cost.

    Flow is counted in whole units. A source's flow keeps to one path until it reaches a node that
    mixes. An arc with flow pays its unit cost for each unit, and the charge of the first of its
    steps that holds that flow. Of the arcs with the same lane, at most one carries flow.
    docs/formulation.md states the problem in full.
    """

    node_mixes: Bools
    sink: int
    arc_tail: Ints
    arc_head: Ints
    arc_unit_cost: Floats
    arc_lane: Ints
    step_arc: Ints
    step_capacity: Ints
    step_charge: Floats
    source_node: Ints
    source_amount: Ints
    source_cost: Floats
    source_groups: tuple[Group, ...] = ()
    arc_groups: tuple[Group, ...] = ()
    source_gate: Ints = field(default_factory=_no_rows)
    arc_modules: Ints = field(default_factory=_no_rows)
    arc_module_capacity: Ints = field(default_factory=_no_rows)
    coarse_arcs: Ints = field(default_factory=_no_rows)
    side_constraints: SideConstraints | None = None

    @property
    def nodes(self) -> int:
        return len(self.node_mixes)

    @property
    def arcs(self) -> int:
        return len(self.arc_tail)

    @cached_property
    def step_start(self) -> Ints:
        """Where each arc's steps begin, and then the number of all steps."""
        return starts_of(self.step_arc, self.arcs)

    @cached_property
    def last_step(self) -> Ints:
        return self.step_start[1:] - 1

    @cached_property
    def most_modules(self) -> Ints:
        """`arc_modules`, with a value for every arc."""
        return self.arc_modules if len(self.arc_modules) else np.zeros(self.arcs, dtype=np.int64)

    @cached_property
    def module_capacity(self) -> Ints:
        """`arc_module_capacity`, with a value for every arc."""
        is_given = len(self.arc_module_capacity)
        return self.arc_module_capacity if is_given else np.zeros(self.arcs, dtype=np.int64)

    @cached_property
    def arc_capacity(self) -> Ints:
        """The most that each arc can carry, with its last step and all its modules."""
        return self.step_capacity[self.last_step] + self.most_modules * self.module_capacity

    @cached_property
    def gates(self) -> Ints:
        """The arcs on which routes end: from a node that does not mix to one that does."""
        return np.flatnonzero(self.node_mixes[self.arc_head] & ~self.node_mixes[self.arc_tail])

    @cached_property
    def pins(self) -> Ints:
        """`source_gate`, with a value for every source."""
        is_given = len(self.source_gate)
        return self.source_gate if is_given else np.full(len(self.source_node), ANY_GATE)

    @cached_property
    def source_required(self) -> Bools:
        """Which sources must be chosen, because they are in no group."""
        required = np.ones(len(self.source_node), dtype=bool)
        for group in self.source_groups:
            required[group.members] = False
        return required

    @cached_property
    def has_links(self) -> bool:
        """Whether any route may take a link, as it does where lines run from site to site."""
        side = self.side_constraints
        is_unmixed = ~self.node_mixes[self.arc_tail]
        return side is not None and bool((side.arc_link[is_unmixed] != NO_LINK).any())

    @cached_property
    def routes_never_part(self) -> bool:
        """Whether side constraints leave only one way on from each node at which routes meet."""
        if self.side_constraints is None:
            return False
        has_choice = np.bincount(self.arc_tail, minlength=self.nodes) > 1
        may_part = has_choice & ~self.node_mixes & ~self.side_constraints.node_is_confluent
        return not may_part.any()

    def least_flow(self, group: Group) -> int:
        """Returns a lower bound on the flow that a group of sources gives in any solution."""
        smallest = np.sort(self.source_amount[group.members])[: group.min_count]
        return max(int(smallest.sum()), group.min_flow)


@dataclass(frozen=True)
class Route:
    """The arcs of one source's path, as far as the first node that mixes."""

    source: int
    arcs: Ints


@dataclass(frozen=True)
class Flows:
    """A solution: the arcs that are paid for, the flow on each, and each source's route."""

    cost: float
    arcs: Ints
    amounts: Ints
    routes: tuple[Route, ...]


@dataclass(frozen=True)
class Shortage:
    """A cut that proves a network infeasible. It is empty if no single cut is to blame."""

    sources: tuple[int, ...] = ()
    arcs: tuple[int, ...] = ()
    missing: int = 0


@dataclass(frozen=True)
class Finding:
    """One step of the solver's progress."""

    flows: Flows | None = None
    bound: float = 0.0
    shortage: Shortage | None = None
    runners_up: tuple[Flows, ...] = ()


def gap_between(cost: float, bound: float) -> float:
    """Returns the relative gap: the share of a cost that lies above a lower bound."""
    return max(0.0, (cost - bound) / cost) if cost > 0 else 0.0
