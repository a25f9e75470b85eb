"""A solution under construction."""

import numpy as np

from tieback.model.arrays import Ints
from tieback.model.network import FlowNetwork, Flows, Route
from tieback.solver.flows import priced_flows
from tieback.solver.graph import FREE_LANE, Graph, empty_load


class Design:
    def __init__(self, network: FlowNetwork, graph: Graph) -> None:
        self.network, self.graph = network, graph
        self.load = empty_load(graph)
        self.routes: dict[int, Ints] = {}

    def add_flow(self, arcs: Ints, amount: int) -> None:
        """A negative amount takes flow off again."""
        self.load.flow[arcs] += amount
        self.load.lane_user[self.graph.lane[arcs]] = np.where(self.load.flow[arcs], arcs, FREE_LANE)

    def room_on(self, arcs: Ints) -> int:
        """What a path takes before one of its arcs needs a further step than its next unit does."""
        flow, step = self.load.flow[arcs], self.graph.step_start[arcs]
        while (full := self.graph.step_capacity[step] <= flow).any():
            step = step + full
        return int((self.graph.step_capacity[step] - flow).min())

    def flows(self) -> Flows:
        routes = [Route(source, arcs) for source, arcs in sorted(self.routes.items())]
        return priced_flows(self.network, self.load.flow, routes)
