"""The MILP without the failures: a switch for each step, a capacity and an everyday flow."""

from dataclasses import dataclass

import numpy as np

from tieback.model.arrays import Floats, Ints, first_of_each, sum_by
from tieback.model.survival import NONE, Design, SurvivalNetwork
from tieback.solver.milp.program import ProgramBuilder

_COARSE = 2000  # units of flow in all, up to which whole numbers are worth asking for


@dataclass(frozen=True)
class Point:
    """A solution of the model, or of its relaxation."""

    built: Floats  # by link
    capacities: Floats
    sites: Floats


class Master:
    def __init__(self, network: SurvivalNetwork) -> None:
        n, builder = network, ProgramBuilder()
        self._network, is_coarse = n, n.site_amount.sum() <= _COARSE
        self.scale = 1.0 if is_coarse else float(n.site_amount.max())
        most, is_last = (
            n.link_capacity / self.scale,
            n.step_capacity == n.link_capacity[n.step_link],
        )
        self.steps = builder.variables("step", n.step_charge, 1, n.is_given[n.step_link] & is_last)
        self.sites = builder.variables("site", n.site_cost, 1, n.site_is_required)
        is_priced = bool(is_coarse and n.link_unit_cost.any())
        self.capacities = builder.variables(
            "capacity", n.link_unit_cost * self.scale, most, integer=is_priced
        )
        self._flows = builder.variables(
            "flow", np.zeros(n.links), most, -most * n.link_is_two_way, integer=False
        )

        # Capacity that costs nothing is all there, or cuts would be spent on asking for it.
        rows = builder.rows(n.links, np.where(n.link_unit_cost > 0, -np.inf, 0), 0)
        builder.add(rows, self.capacities)
        builder.add(rows[n.step_link], self.steps, -n.step_capacity / self.scale)
        for sign in (1, -1):
            rows = builder.rows(n.links, lower=0)
            builder.add(rows, self.capacities)
            builder.add(rows, self._flows, sign)
        is_sink = np.arange(n.nodes) == n.sink
        rows = builder.rows(n.nodes, np.where(is_sink, -np.inf, 0), 0)
        builder.add(rows[n.link_tail], self._flows)
        builder.add(rows[n.link_head], self._flows, -1)
        builder.add(rows[n.site_node], self.sites, -n.site_amount / self.scale)
        self._pipes = self._whole_pipes(builder)
        self._restrict(builder)
        self.program = builder.build()

    def point(self, values: Floats) -> Point:
        built = sum_by(self._network.step_link, values[self.steps], self._network.links)
        return Point(built, values[self.capacities] * self.scale, values[self.sites])

    def values(self, design: Design) -> Floats:
        n, values = self._network, np.zeros(len(self.program.cost))
        sizes = np.where(n.is_given, n.link_capacity, design.capacities)
        holds = (n.step_capacity >= sizes[n.step_link]) & ((sizes > 0) | n.is_given)[n.step_link]
        is_paid_for = holds & (first_of_each(n.step_link) | ~np.roll(holds, 1))
        whole = sum_by(n.step_link, 1.0 * is_paid_for * n.step_capacity, n.links)
        values[self.steps], values[self.sites[design.sites]] = is_paid_for, 1
        values[self.capacities] = np.where(n.link_unit_cost > 0, sizes, whole) / self.scale
        values[self._flows] = design.flows / self.scale
        links, amount, pipes = self._pipes
        values[pipes] = design.flows[links] // amount
        return values

    def _whole_pipes(self, builder: ProgramBuilder) -> tuple[Ints, int, Ints]:
        """Until it mixes, everyday flow is a multiple of what all sites' amounts have in common."""
        n, amount = self._network, int(np.gcd.reduce(self._network.site_amount)) or 1
        links = np.flatnonzero(~n.node_mixes[n.link_tail] & (amount > 1))
        most = n.link_capacity[links] // amount
        pipes = builder.variables("pipes", np.zeros(len(links)), most, -most)
        builder.add(rows := builder.rows(len(links), 0, 0), self._flows[links])
        builder.add(rows, pipes, -amount / self.scale)
        return links, amount, pipes

    def _restrict(self, builder: ProgramBuilder) -> None:
        n = self._network

        def add_links(rows: Ints, links: Ints, sign: int = 1) -> None:
            counts = np.diff(n.step_start)[links]
            steps = np.repeat(n.step_start[links] - np.cumsum(counts) + counts, counts)
            builder.add(np.repeat(rows, counts), self.steps[steps + np.arange(len(steps))], sign)

        add_links(builder.rows(n.links, upper=1), np.arange(n.links))
        for site in (n.node_site[n.link_tail], n.node_site[n.link_head]):
            links = np.flatnonzero(site != NONE)
            add_links(rows := builder.rows(len(links), upper=0), links)
            builder.add(rows, self.sites[site[links]], -1)
        links = np.flatnonzero(n.link_after != NONE)
        add_links(rows := builder.rows(len(links), upper=0), links)
        add_links(rows, n.link_after[links], -1)
        add_links(rows := builder.rows(len(n.clash_one), upper=1), n.clash_one)
        add_links(rows, n.clash_other)
        for group in n.site_groups:
            count, flow = builder.rows(2, [group.min_count, group.min_flow / self.scale])
            builder.add(count, self.sites[group.members])
            builder.add(flow, self.sites[group.members], n.site_amount[group.members] / self.scale)
