"""Adds a network's side constraints to its plain MILP.

They need two further blocks of variables:

- `joins`, for each node that charges for them: how many it pays for;
- `link`, for each link that is in a conflict: whether any of its arcs is built.
"""

import numpy as np

from tieback.model.arrays import Floats, Ints
from tieback.model.network import NO_LIMIT, FlowNetwork, SideConstraints
from tieback.solver.programs.program import ProgramBuilder


class SideRows:
    """The variables and rows of the side constraints. Making one adds them to the program.

    Args:
        builder: The program so far.
        network: The network.
        side: Its side constraints.
        steps: The variable of each step.
        modules: The variable of the modules of each arc that can have some.

    Attributes:
        waivers: The arcs that waive join charges. The caller must see to it that none is built
            without flow.
    """

    def __init__(
        self,
        builder: ProgramBuilder,
        network: FlowNetwork,
        side: SideConstraints,
        steps: Ints,
        modules: Ints,
    ) -> None:
        self._network = network
        self._side = side
        self._steps = steps
        self._arrivals = np.bincount(network.arc_head, minlength=network.nodes)
        self._join_nodes = np.flatnonzero((side.node_join_charge > 0) & (self._arrivals > 1))
        self._joins = builder.variables(
            "joins", side.node_join_charge[self._join_nodes], self._arrivals[self._join_nodes]
        )
        self._links = np.union1d(side.conflict_one, side.conflict_other)
        self._link_use = builder.variables("link", np.zeros(len(self._links)), upper=1)
        self.waivers = np.flatnonzero(
            side.arc_waives_joins & np.isin(network.arc_head, self._join_nodes)
        )
        self._keep_confluence(builder)
        self._count_joins(builder)
        self._keep_limits(builder, modules)
        self._avoid_conflicts(builder)

    def fill(self, values: Floats, built_arcs: Ints) -> None:
        """Gives the two blocks their values in a solution that builds these arcs."""
        network = self._network
        heads = network.arc_head[built_arcs]
        joins = np.maximum(np.bincount(heads, minlength=network.nodes) - 1, 0)
        joins[heads[self._side.arc_waives_joins[built_arcs]]] = 0
        values[self._joins] = joins[self._join_nodes]
        values[self._link_use] = np.isin(self._links, self._side.arc_link[built_arcs])

    def _keep_confluence(self, builder: ProgramBuilder) -> None:
        nodes = np.flatnonzero(self._side.node_is_confluent)
        self._add_steps(builder, builder.rows(len(nodes), upper=1), nodes, self._network.arc_tail)

    def _count_joins(self, builder: ProgramBuilder) -> None:
        """The arcs that are built into a node are at most its joins and one, or are waived."""
        network, nodes = self._network, self._join_nodes
        rows = builder.rows(len(nodes), upper=1)
        builder.add(rows, self._joins, -1)
        waived = self._side.arc_waives_joins * self._arrivals[network.arc_head]
        self._add_steps(builder, rows, nodes, network.arc_head, 1 - waived)

    def _keep_limits(self, builder: ProgramBuilder, modules: Ints) -> None:
        side = self._side
        count = len(side.limit_most_built)
        rows = builder.rows(count, upper=side.limit_most_built)
        self._add_steps(builder, rows, np.arange(count), side.arc_limit)
        limits = side.arc_limit[np.flatnonzero(self._network.most_modules)]
        builder.add(rows[limits[limits != NO_LIMIT]], modules[limits != NO_LIMIT])

    def _avoid_conflicts(self, builder: ProgramBuilder) -> None:
        """A link is in use if a step is built in any of its lanes, and no two in conflict are."""
        network, side = self._network, self._side
        arcs = np.flatnonzero(np.isin(side.arc_link, self._links))
        links_and_lanes = np.column_stack([side.arc_link[arcs], network.arc_lane[arcs]])
        distinct, row_of_arc = np.unique(links_and_lanes, axis=0, return_inverse=True)
        rows = builder.rows(len(distinct), upper=0)
        builder.add(rows, self._use_of(distinct[:, 0]), -1)
        owners = np.full(network.arcs, -1)
        owners[arcs] = row_of_arc
        self._add_steps(builder, rows, np.arange(len(distinct)), owners)

        rows = builder.rows(len(side.conflict_one), upper=1)
        builder.add(rows, self._use_of(side.conflict_one))
        builder.add(rows, self._use_of(side.conflict_other))

    def _use_of(self, links: Ints) -> Ints:
        use: Ints = self._link_use[np.searchsorted(self._links, links)]
        return use

    def _add_steps(
        self,
        builder: ProgramBuilder,
        rows: Ints,
        row_owners: Ints,
        arc_owners: Ints,
        arc_coefficients: Ints | None = None,
    ) -> None:
        """Adds each step to the row that has its arc's owner, if any. `row_owners` is sorted."""
        arcs = self._network.step_arc
        steps = np.flatnonzero(np.isin(arc_owners[arcs], row_owners))
        places = np.searchsorted(row_owners, arc_owners[arcs[steps]])
        coefficients = 1 if arc_coefficients is None else arc_coefficients[arcs[steps]]
        builder.add(rows[places], self._steps[steps], coefficients)
