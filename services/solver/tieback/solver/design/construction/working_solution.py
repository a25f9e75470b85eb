"""Wraps the tables of a solution for Python: builds them, loads `Flows` and reads `Flows` back."""

from collections.abc import Sequence

import numpy as np

from tieback.model.arrays import Floats, Ints, first_of_each, starts_of
from tieback.model.network import ANY_GATE, FlowNetwork, Flows, Group, Route
from tieback.runtime.compiled import Record, Table, kernel, table
from tieback.solver.common.heap import new_heap
from tieback.solver.design.construction.a_star import PATH_SETTINGS, reset_settings
from tieback.solver.design.construction.insertion import insert_sources
from tieback.solver.design.construction.journal import (
    apply_flow,
    checkpoint,
    refresh_lane,
    roll_back,
    set_route,
)
from tieback.solver.design.construction.side_constraints import side_tables
from tieback.solver.design.construction.state import (
    ARC,
    CHANGE,
    COUNTERS,
    GROUP,
    NODE,
    NONE,
    PENDING_FLOW,
    SOURCE,
    STEP,
    State,
)
from tieback.solver.design.flows import join_charges, priced_flows

_LEAST_SCRATCH_ROWS = 2**20


class WorkingSolution:
    """A solution that can be changed in place. It starts with no flow, and is for one thread.

    An "arc" here is a number in the network. A "row" is the arc's place in `state.arcs`.

    Attributes:
        network: The network that it solves.
        state: The tables that the compiled loops work on. Loading or compacting may replace it.
        path_settings: One row of `PATH_SETTINGS`, for those loops to use.
        row_of_arc: The row of each arc.
    """

    def __init__(self, network: FlowNetwork, seed: int = 0) -> None:
        self.network = network
        self._arc_of_row = np.argsort(network.arc_tail, kind="stable")
        self.row_of_arc = np.empty_like(self._arc_of_row)
        self.row_of_arc[self._arc_of_row] = np.arange(network.arcs)
        self.state = _new_state(network, self._arc_of_row, self.row_of_arc, seed)
        self.path_settings = table(1, PATH_SETTINGS)
        if network.side_constraints:
            self.set_closed(np.flatnonzero(network.side_constraints.arc_is_bound_only), True)

    @property
    def cost(self) -> float:
        """The cost, without the charges of arcs that are built only because a group demands it."""
        return float(self.state.counters["cost"][0])

    @property
    def work(self) -> int:
        """Roughly the number of nodes that have been searched so far."""
        return int(self.state.counters["work"][0])

    def flow_on(self, arcs: Ints) -> Ints:
        """Returns the flow on each of these arcs."""
        flow: Ints = self.state.arcs["flow"][self.row_of_arc[arcs]]
        return flow

    def set_relaxed_use(self, use: Floats) -> None:
        """Tells the search how much of each arc a relaxation builds."""
        self.state.arcs["relaxed_use"] = use[self._arc_of_row].clip(0, 1)

    def set_closed(self, arcs: Ints, closed: bool) -> Ints:
        """Closes arcs to further flow or opens them again, and returns their rows."""
        rows = self.row_of_arc[arcs]
        self.state.arcs["closed"][rows] = closed
        _add_flows(self.state, rows, np.zeros_like(rows))  # This refreshes their charges.
        return rows

    def insert(
        self,
        source: int,
        heuristic: Floats,
        weight: float,
        *,
        may_split: bool,
        companions: Sequence[int] = (),
    ) -> tuple[bool, Ints]:
        """Adds a source by its cheapest path, or changes nothing if it finds no way.

        Args:
            source: A source that is not chosen yet.
            heuristic: For each node, an estimate of the cost from there to the sink.
            weight: The factor on the heuristic, for each unit of the source's amount.
            may_split: Whether the flow may divide beyond its gate.
            companions: Further such sources on the same node, which take the same path.

        Returns:
            Whether the source was added, and the rows whose flow was changed. After a failure
            those are the rows that were tried.
        """
        self.compact_routes()
        sources = np.array([source, *companions], dtype=np.int64)
        changes = _insert(self.state, heuristic, self.path_settings, sources, weight, may_split)
        rows = self.state.journal["arc"][:changes].astype(np.int64)
        is_chosen = self.state.sources["length"][source] != NONE
        return is_chosen, rows[rows != NONE]

    def load(self, flows: Flows) -> None:
        """Replaces the solution by `flows`."""
        state = self.state
        change = -state.arcs["flow"]
        change[self.row_of_arc[flows.arcs]] += flows.amounts
        rows = np.flatnonzero(change)
        _add_flows(state, rows, change[rows])
        self._store_routes({route.source: self.row_of_arc[route.arcs] for route in flows.routes})

        is_chosen = state.sources["length"] != NONE
        for totals, group in zip(state.source_groups, self.network.source_groups, strict=True):
            members = group.members[is_chosen[group.members]]
            totals["count"] = len(members)
            totals["flow"] = self.network.source_amount[members].sum()
        used = state.arcs[self.row_of_arc[flows.arcs]]
        state.counters["cost"] = (used["paid"] + used["flow"] * used["unit_cost"]).sum()
        state.counters["cost"] += self.network.source_cost[is_chosen].sum()
        state.counters["cost"] += join_charges(self.network, flows.arcs[flows.amounts > 0])

    def flows(self) -> Flows:
        """Returns a copy of the solution, priced afresh."""
        routes = [Route(source, self._arc_of_row[rows]) for source, rows in self._routes().items()]
        return priced_flows(self.network, self.state.arcs["flow"][self.row_of_arc], routes)

    def compact_routes(self) -> None:
        """Drops the routes that are no longer used, once `state.route_arcs` is half full."""
        if 2 * self.state.counters["route_arcs"][0] > len(self.state.route_arcs):
            self._store_routes(self._routes())

    def _routes(self) -> dict[int, Ints]:
        """Returns the rows of the route of each chosen source."""
        spans = self.state.sources[["start", "length"]].tolist()
        return {
            source: self.state.route_arcs[start : start + length]
            for source, (start, length) in enumerate(spans)
            if length != NONE
        }

    def _store_routes(self, routes: dict[int, Ints]) -> None:
        """Replaces all routes, and leaves `state.route_arcs` at most a quarter full."""
        rows = np.concatenate([np.empty(0, dtype=np.int64), *routes.values()])
        if 4 * len(rows) > len(self.state.route_arcs):
            self.state = self.state._replace(route_arcs=np.empty(8 * len(rows), dtype=np.int64))
        self.state.route_arcs[: len(rows)] = rows
        self.state.counters["route_arcs"] = len(rows)
        lengths = np.array([len(route) for route in routes.values()])
        sources = self.state.sources
        sources["length"] = NONE
        sources["length"][list(routes)] = lengths
        sources["start"][list(routes)] = np.cumsum(lengths) - lengths


@kernel
def _add_flows(state: State, rows: Ints, amounts: Ints) -> None:
    for i in range(len(rows)):
        apply_flow(state, rows[i], amounts[i])
        refresh_lane(state.arcs, state.steps, rows[i])


@kernel
def _insert(
    state: State,
    heuristic: Floats,
    path_settings: Table,
    numbers: Ints,
    weight: float,
    may_split: bool,
) -> int:
    """Inserts sources of one node, and returns how many entries this wrote to the journal."""
    counters = state.counters[0]
    counters.changes = 0
    before = checkpoint(counters)
    settings = path_settings[0]
    reset_settings(settings)
    settings.heuristic_weight = weight
    settings.may_split = may_split

    pending: Record = state.pending[0]
    pending.amount = 0
    pending.first_source = NONE
    for number in numbers:
        set_route(state, number, 0, 0)
        source = state.sources[number]
        source.next_pending = pending.first_source
        pending.node = source.node
        pending.amount += source.amount
        pending.first_source = number
    is_inserted = insert_sources(state, heuristic, settings, pending)
    changes: int = counters.changes
    if not is_inserted or counters.violations:
        roll_back(state, before)
    return changes


def _new_state(network: FlowNetwork, arc_of_row: Ints, row_of_arc: Ints, seed: int) -> State:
    first_source, next_at_node = _source_lists(network)
    heads = network.arc_head[arc_of_row]
    groups = _group_table((*network.source_groups, *network.arc_groups))
    scratch_rows = max(_LEAST_SCRATCH_ROWS, 2 * network.nodes)
    random_state = np.random.default_rng(seed).integers(1, 2**63)  # Xorshift never leaves 0.
    counters = table(1, COUNTERS, sink=network.sink, random=random_state)
    counters["has_side_constraints"] = network.side_constraints is not None
    side_arcs, side_nodes, limits, links, conflicts = side_tables(network, arc_of_row)
    return State(
        counters=counters,
        arcs=_arc_table(network, arc_of_row),
        steps=_step_table(network),
        nodes=table(
            network.nodes + 1,
            NODE,
            first_arc=starts_of(network.arc_tail, network.nodes),
            first_source=first_source,
            mixes=np.append(network.node_mixes, True),
        ),
        in_start=starts_of(heads, network.nodes),
        in_arc=np.argsort(heads, kind="stable"),
        sources=_source_table(network, row_of_arc, next_at_node),
        source_groups=groups[: len(network.source_groups)],
        arc_groups=groups[len(network.source_groups) :],
        members=_group_members(network, row_of_arc),
        route_arcs=np.empty(2 * scratch_rows, dtype=np.int64),
        journal=table(scratch_rows, CHANGE),
        pending=table(len(network.source_node) + network.nodes, PENDING_FLOW),
        listed_nodes=np.empty(scratch_rows, dtype=np.int64),
        path=np.empty(network.nodes, dtype=np.int64),
        heap=new_heap(network.nodes),
        side_arcs=side_arcs,
        side_nodes=side_nodes,
        limits=limits,
        links=links,
        conflicts=conflicts,
    )


def _arc_table(network: FlowNetwork, arc_of_row: Ints) -> Table:
    first_step = network.step_start[arc_of_row]
    return table(
        network.arcs,
        ARC,
        head=network.arc_head[arc_of_row],
        tail=network.arc_tail[arc_of_row],
        step_capacity=network.step_capacity[first_step],
        entry_charge=network.step_charge[first_step],
        unit_cost=network.arc_unit_cost[arc_of_row],
        next_in_lane=_next_in_lane(network.arc_lane[arc_of_row]),
        first_step=first_step,
        last_step=network.step_start[arc_of_row + 1] - 1,
    )


def _step_table(network: FlowNetwork) -> Table:
    count = len(network.step_arc)
    steps = table(count, STEP, capacity=network.step_capacity, charge=network.step_charge)
    steps["modules"][network.last_step] = network.most_modules
    steps["module_capacity"][network.last_step] = network.module_capacity
    return steps


def _next_in_lane(lanes: Ints) -> Ints:
    """Returns for each row the next row of its lane, and for the last of a lane the first."""
    order = np.argsort(lanes, kind="stable")
    is_first = first_of_each(lanes[order])
    is_last = np.roll(is_first, -1)
    following = np.roll(order, -1)
    following[is_last] = order[is_first]
    next_row = np.empty_like(order)
    next_row[order] = following
    return next_row


def _source_lists(network: FlowNetwork) -> tuple[Ints, Ints]:
    """Returns the first source on each node, and the next source on each source's node."""
    first_source = np.full(network.nodes + 1, NONE)
    next_at_node = np.full(len(network.source_node), NONE)
    for source, node in enumerate(network.source_node.tolist()):
        next_at_node[source] = first_source[node]
        first_source[node] = source
    return first_source, next_at_node


def _source_table(network: FlowNetwork, row_of_arc: Ints, next_at_node: Ints) -> Table:
    group_of = np.full(len(network.source_node), NONE)
    for number, group in enumerate(network.source_groups):
        group_of[group.members] = number
    return table(
        len(network.source_node),
        SOURCE,
        amount=network.source_amount,
        cost=network.source_cost,
        node=network.source_node,
        group=group_of,
        gate=np.where(network.pins == ANY_GATE, NONE, row_of_arc[network.pins]),
        length=NONE,
        next_at_node=next_at_node,
    )


def _group_table(groups: tuple[Group, ...]) -> Table:
    sizes = np.array([len(group.members) for group in groups], dtype=np.int64)
    return table(
        len(groups),
        GROUP,
        start=np.cumsum(sizes) - sizes,
        end=np.cumsum(sizes),
        min_count=[group.min_count for group in groups],
        min_flow=[group.min_flow for group in groups],
    )


def _group_members(network: FlowNetwork, row_of_arc: Ints) -> Ints:
    members = [group.members for group in network.source_groups]
    for group in network.arc_groups:
        # A group that needs more gates than carry flow builds the cheapest, so those come first.
        charges = network.step_charge[network.step_start[group.members]]
        members.append(row_of_arc[group.members[np.argsort(charges)]])
    return np.concatenate([np.empty(0, dtype=np.int64), *members])
