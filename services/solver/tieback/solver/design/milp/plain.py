"""Builds the plain MILP: a flow for each arc, and a switch for each of its steps.

Until it mixes, flow is counted in whole pipes. A pipe is the flow of one source. Sources with the
same amount and the same pin can swap paths, so they form one kind, with one count on each arc. That
keeps every source on a single path. With sources all alike, it is the textbook model.

The blocks of variables, whose names appear in an MPS file, are:

- `pipes`, with the shape (unmixed arcs, kinds): the number of pipes;
- `flow`, for each mixed arc: its flow, in units of the model's scale;
- `step`, for each step: whether it is built;
- `modules`, for each arc that can have some: how many are built;
- `source`, for each source: whether it is chosen.

`side_constraints` adds two more, if the network has such constraints. An arc is mixed if its tail
mixes, so gates are unmixed.
"""

from collections import defaultdict

import numpy as np

from tieback.model.arrays import Floats, Ints, sum_by
from tieback.model.errors import BadInputError
from tieback.model.network import ANY_GATE, FlowNetwork, Flows, Route
from tieback.model.options import MilpSolver
from tieback.solver.design.flows import modules_for, priced_flows, steps_holding
from tieback.solver.design.milp.cut_sets import Separator
from tieback.solver.design.milp.min_cost_flow import cheapest_flow
from tieback.solver.design.milp.side_constraints import SideRows
from tieback.solver.programs.program import ProgramBuilder

MOST_VARIABLES = 20_000_000
_NO_ROW = -1

# For a node and a kind, the arcs by which pipes leave the node, each listed once for each pipe.
_Exits = dict[tuple[int, int], list[int]]


def variable_count(network: FlowNetwork) -> int:
    """Returns the number of variables that the plain MILP would have, without building it."""
    mixed_arcs = int(network.node_mixes[network.arc_tail].sum())
    kind_amounts, _, _ = _kinds_of_pipe(network)
    pipes = (network.arcs - mixed_arcs) * len(kind_amounts)
    modular_arcs = np.count_nonzero(network.most_modules)
    return int(pipes + mixed_arcs + len(network.step_arc) + modular_arcs + len(network.source_node))


class PlainModel:
    """The program of a network, and the conversions between its variables and `Flows`.

    Args:
        network: The network.
        solver: The solver that the program is scaled for.

    Attributes:
        program: The MILP.
        separator: Finds the cuts that a relaxed solution of it breaks.

    Raises:
        BadInputError: The program would have more than `MOST_VARIABLES` variables.
    """

    def __init__(self, network: FlowNetwork, solver: MilpSolver = MilpSolver.HIGHS) -> None:
        if (count := variable_count(network)) > MOST_VARIABLES:
            raise BadInputError(
                f"The plain MILP would have {count:,} variables; the limit is {MOST_VARIABLES:,}. "
                "Use the auto method, a larger mesh.cell_size, or fewer different rates."
            )
        self._network = network
        self._kind_amounts, self._kind_pins, self._kind_of = _kinds_of_pipe(network)
        is_mixed = network.node_mixes[network.arc_tail]
        self._unmixed_arcs = np.flatnonzero(~is_mixed)
        self._mixed_arcs = np.flatnonzero(is_mixed)
        # CP-SAT needs whole numbers. The others need numbers near 1, for their tolerances' sake.
        needs_whole_flows = solver is MilpSolver.CP_SAT
        self._scale = 1.0 if needs_whole_flows else float(self._kind_amounts.max(initial=1))

        builder = ProgramBuilder()
        pipe_costs = network.arc_unit_cost[self._unmixed_arcs, None] * self._kind_amounts
        self._pipes = builder.variables("pipes", pipe_costs, upper=self._most_pipes())
        self._flow = builder.variables(
            "flow",
            network.arc_unit_cost[self._mixed_arcs] * self._scale,
            upper=network.arc_capacity[self._mixed_arcs] / self._scale,
            integer=needs_whole_flows,
        )
        self._steps = builder.variables("step", network.step_charge, upper=1)
        self._modular_arcs = np.flatnonzero(network.most_modules)
        self._modules = builder.variables(
            "modules",
            network.step_charge[network.last_step[self._modular_arcs]],
            upper=network.most_modules[self._modular_arcs],
        )
        self._sources = builder.variables(
            "source", network.source_cost, upper=1, lower=network.source_required
        )
        self._conserve_pipes(builder)
        self._conserve_mixed_flow(builder)
        self._limit_flows_and_lanes(builder)
        self._tie_modules_to_steps(builder)
        self._meet_groups(builder)
        self._side_rows = self._add_side_constraints(builder)
        self.program = builder.build()
        self.separator = Separator(network, self._steps, self._modules, self._sources)

    def values(self, flows: Flows) -> Floats:
        """Returns a solution as a value for each variable."""
        flow = np.zeros(self._network.arcs, dtype=np.int64)
        flow[flows.arcs] = flows.amounts
        values = np.zeros(len(self.program.cost))
        values[self._flow] = flow[self._mixed_arcs] / self._scale
        values[self._steps[steps_holding(self._network, flows.arcs, flows.amounts)]] = 1
        modular_flow = flow[self._modular_arcs]
        values[self._modules] = modules_for(self._network, self._modular_arcs, modular_flow)
        for route in flows.routes:
            places = np.searchsorted(self._unmixed_arcs, route.arcs)
            values[self._pipes[places, self._kind_of[route.source]]] += 1
            values[self._sources[route.source]] = 1
        if self._side_rows:
            self._side_rows.fill(values, flows.arcs)
        return values

    def flows(self, values: Floats) -> Flows | None:
        """Rounds values of the variables to flows, or returns None if those do not reach the sink.

        Rounding may break other rules, so the caller must check the result.
        """
        network = self._network
        rounded = np.rint(values).astype(np.int64)
        sources = np.flatnonzero(rounded[self._sources])
        built_steps = np.flatnonzero(rounded[self._steps])
        modules = np.zeros(network.arcs, dtype=np.int64)
        modules[self._modular_arcs] = rounded[self._modules]
        pipes = self._pipes_from_steps(sources, built_steps, modules)
        exits = self._exits(rounded[self._pipes] if pipes is None else pipes)

        flow = np.zeros(network.arcs, dtype=np.int64)
        routes = []
        for source in sources.tolist():
            arcs = self._take_route(source, exits)
            if arcs is None:
                return None
            flow[arcs] += network.source_amount[source]
            routes.append(Route(source, arcs))

        # The solver's own mixed flow is only nearly exact, so it is found anew on the built steps.
        supplies = np.zeros(network.nodes, dtype=np.int64)
        np.add.at(supplies, network.arc_head[network.gates], flow[network.gates])
        is_mixed = network.node_mixes[network.arc_tail[network.step_arc[built_steps]]]
        mixed_flow = cheapest_flow(network, supplies, built_steps[is_mixed], modules)
        return None if mixed_flow is None else priced_flows(network, flow + mixed_flow, routes)

    def use_of_arcs(self, relaxed: Floats) -> Floats:
        """Returns how much of each arc a relaxed solution builds."""
        return sum_by(self._network.step_arc, relaxed[self._steps], self._network.arcs)

    def _pipes_from_steps(self, sources: Ints, built_steps: Ints, modules: Ints) -> Ints | None:
        """Works out the pipes from the built steps, if sources are all alike. Else returns None.

        A relaxation that ignores its flow variables gives nothing but the steps.
        """
        network, amounts = self._network, self._kind_amounts
        if len(amounts) != 1 or network.arc_groups or (network.pins != ANY_GATE).any():
            return None
        sources_at_node = np.bincount(network.source_node[sources], minlength=network.nodes)
        flow = cheapest_flow(network, sources_at_node * amounts, built_steps, modules)
        if flow is None or (flow[self._unmixed_arcs] % amounts).any():
            return None
        return flow[self._unmixed_arcs, None] // amounts

    def _exits(self, pipes: Ints) -> _Exits:
        exits: _Exits = defaultdict(list)
        for place, kind in np.argwhere(pipes > 0):
            arc = self._unmixed_arcs[place]
            exits[self._network.arc_tail[arc], kind] += [arc] * pipes[place, kind]
        return exits

    def _take_route(self, source: int, exits: _Exits) -> Ints | None:
        """Follows one pipe from a source to a gate, and removes it from `exits`."""
        network = self._network
        nodes = [network.source_node[source]]
        arcs: list[int] = []
        while not network.node_mixes[nodes[-1]]:
            leaving = exits[nodes[-1], self._kind_of[source]]
            if not leaving:
                return None
            arcs.append(leaving.pop())
            nodes.append(network.arc_head[arcs[-1]])
            # If the pipe has come back to a node, the loop is left out.
            first_visit = nodes.index(nodes[-1])
            del nodes[first_visit + 1 :]
            del arcs[first_visit:]
        return np.array(arcs, dtype=np.int64)

    def _most_pipes(self) -> Ints:
        """Returns the upper limits of `pipes`. They keep a pinned kind out of other gates."""
        network, arcs = self._network, self._unmixed_arcs
        fitting = network.arc_capacity[arcs, None] // self._kind_amounts
        most: Ints = np.minimum(fitting, np.bincount(self._kind_of))
        is_other_gate = np.isin(arcs, network.gates)[:, None] & (arcs[:, None] != self._kind_pins)
        most[is_other_gate & (self._kind_pins != ANY_GATE)] = 0
        return most

    def _conserve_pipes(self, builder: ProgramBuilder) -> None:
        """At each unmixed node, the pipes of a kind that leave are those that enter or start."""
        network, mixes = self._network, self._network.node_mixes
        shape = int((~mixes).sum()), len(self._kind_amounts)
        rows = builder.rows(shape[0] * shape[1], lower=0, upper=0).reshape(shape)
        place = np.cumsum(~mixes) - 1  # This numbers the unmixed nodes.
        tails = network.arc_tail[self._unmixed_arcs]
        heads = network.arc_head[self._unmixed_arcs]
        is_gate = mixes[heads]
        builder.add(rows[place[tails]], self._pipes)
        builder.add(rows[place[heads[~is_gate]]], self._pipes[~is_gate], -1)
        builder.add(rows[place[network.source_node], self._kind_of], self._sources, -1)

    def _conserve_mixed_flow(self, builder: ProgramBuilder) -> None:
        """At each mixing node but the sink, the flow that leaves is the flow that enters."""
        network = self._network
        nodes = np.setdiff1d(np.flatnonzero(network.node_mixes), network.sink)
        row_of_node = np.full(network.nodes, _NO_ROW)
        row_of_node[nodes] = builder.rows(len(nodes), lower=0, upper=0)
        self._add_flow_terms(builder, row_of_node[network.arc_tail])
        self._add_flow_terms(builder, row_of_node[network.arc_head], sign=-1)

    def _limit_flows_and_lanes(self, builder: ProgramBuilder) -> None:
        """An arc's flow fits what it has built, and each lane has at most one built step."""
        network = self._network
        arc_rows = builder.rows(network.arcs, upper=0)
        self._add_flow_terms(builder, arc_rows)
        builder.add(arc_rows[network.step_arc], self._steps, -network.step_capacity / self._scale)
        module_capacity = network.module_capacity[self._modular_arcs]
        builder.add(arc_rows[self._modular_arcs], self._modules, -module_capacity / self._scale)
        lanes, lane_of_arc = np.unique(network.arc_lane, return_inverse=True)
        lane_rows = builder.rows(len(lanes), upper=1)
        builder.add(lane_rows[lane_of_arc[network.step_arc]], self._steps)

    def _tie_modules_to_steps(self, builder: ProgramBuilder) -> None:
        """Only an arc with a built step has modules, so they too keep to the lanes."""
        network, arcs = self._network, self._modular_arcs
        rows = builder.rows(len(arcs), upper=0)
        builder.add(rows, self._modules)
        steps = np.flatnonzero(network.most_modules[network.step_arc])
        owners = network.step_arc[steps]
        builder.add(
            rows[np.searchsorted(arcs, owners)], self._steps[steps], -network.most_modules[owners]
        )

    def _meet_groups(self, builder: ProgramBuilder) -> None:
        """Each group has at least its count of members, and at least its flow."""
        network, scale = self._network, self._scale
        for group in network.source_groups:
            count_row, flow_row = builder.rows(2, lower=[group.min_count, group.min_flow / scale])
            members = self._sources[group.members]
            builder.add(count_row, members)
            builder.add(flow_row, members, network.source_amount[group.members] / scale)
        for group in network.arc_groups:
            count_row, flow_row = builder.rows(2, lower=[group.min_count, group.min_flow / scale])
            builder.add(count_row, self._steps[np.isin(network.step_arc, group.members)])
            pipes = self._pipes[np.searchsorted(self._unmixed_arcs, group.members)]
            builder.add(flow_row, pipes, self._kind_amounts / scale)

    def _add_side_constraints(self, builder: ProgramBuilder) -> SideRows | None:
        network = self._network
        if network.side_constraints is None:
            return None
        side = SideRows(builder, network, network.side_constraints, self._steps, self._modules)
        # An arc waives join charges only while it has flow, so it needs a unit to be built.
        row_of_arc = np.full(network.arcs, _NO_ROW)
        row_of_arc[side.waivers] = builder.rows(len(side.waivers), lower=0)
        self._add_flow_terms(builder, row_of_arc)
        steps = np.flatnonzero(np.isin(network.step_arc, side.waivers))
        builder.add(row_of_arc[network.step_arc[steps]], self._steps[steps], -1 / self._scale)
        return side

    def _add_flow_terms(self, builder: ProgramBuilder, row_of_arc: Ints, sign: int = 1) -> None:
        """Adds each arc's scaled flow to its row, unless that is `_NO_ROW`."""
        rows = row_of_arc[self._unmixed_arcs]
        has_row = rows != _NO_ROW
        flow_per_pipe = sign * self._kind_amounts / self._scale
        builder.add(rows[has_row, None], self._pipes[has_row], flow_per_pipe)
        rows = row_of_arc[self._mixed_arcs]
        has_row = rows != _NO_ROW
        builder.add(rows[has_row], self._flow[has_row], sign)


def _kinds_of_pipe(network: FlowNetwork) -> tuple[Ints, Ints, Ints]:
    """Returns the amount of each kind, the pin of each kind, and the kind of each source."""
    amounts_and_pins = np.column_stack([network.source_amount, network.pins])
    kinds, kind_of = np.unique(amounts_and_pins, axis=0, return_inverse=True)
    return kinds[:, 0], kinds[:, 1], kind_of
