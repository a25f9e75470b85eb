"""Merges the sources that must all take one route, such as the wells of a pad.

Required sources on one confluent node never part. As one large source they give the search less to
move, and the bound knows that their flow needs a large size of line all the way.
"""

from dataclasses import replace

import numpy as np

from tieback.model.arrays import Ints, sum_by
from tieback.model.network import Finding, FlowNetwork, Flows, Route
from tieback.model.options import SolveOptions
from tieback.solver.design.incumbent import Incumbent


def merged_numbers(network: FlowNetwork) -> Ints | None:
    """Returns the number of each source once they are merged, or None if none would be."""
    if not network.routes_never_part:
        return None
    count = len(network.source_node)
    own_key = np.where(network.source_required, -1, np.arange(count))
    keys = np.column_stack([network.source_node, network.pins, own_key])
    distinct, numbers = np.unique(keys, axis=0, return_inverse=True)
    return numbers.reshape(-1) if len(distinct) < count else None


class MergedSources:
    """The network of the merged sources, with a record of its own.

    It has the same solutions at the same costs, so all that its record gets is passed on.

    Args:
        whole: The network with all its sources.
        numbers: What `merged_numbers` has returned for it.
        options: The options of the solve.
        best: The record of the whole network. This starts from its solution and its bound.

    Attributes:
        network: The merged network. Nodes and arcs keep their numbers.
        best: Its record.
    """

    def __init__(
        self, whole: FlowNetwork, numbers: Ints, options: SolveOptions, best: Incumbent
    ) -> None:
        self._numbers = numbers
        self._whole_best = best
        _, first = np.unique(numbers, return_index=True)
        amounts = np.zeros(len(first), dtype=np.int64)
        np.add.at(amounts, numbers, whole.source_amount)
        self.network = replace(
            whole,
            source_node=whole.source_node[first],
            source_amount=amounts,
            source_cost=sum_by(numbers, whole.source_cost, len(first)),
            source_gate=whole.pins[first],
            source_groups=tuple(
                replace(group, members=numbers[group.members]) for group in whole.source_groups
            ),
        )
        in_time = options.within(best.seconds_left)
        self.best = Incumbent(self.network, in_time, self._pass_on, within=best)
        if best.flows:
            arcs = {int(numbers[route.source]): route.arcs for route in best.flows.routes}
            routes = tuple(Route(source, arcs[source]) for source in sorted(arcs))
            self.best.offer(replace(best.flows, routes=routes))
        self.best.raise_bound(best.bound)

    def separated(self, flows: Flows) -> Flows:
        """Returns a solution of the merged network as one of the whole."""
        arcs = {route.source: route.arcs for route in flows.routes}
        sources = enumerate(self._numbers.tolist())
        routes = tuple(Route(source, arcs[merged]) for source, merged in sources if merged in arcs)
        return replace(flows, routes=routes)

    def _pass_on(self, finding: Finding) -> None:
        if shortage := finding.shortage:
            sources = np.flatnonzero(np.isin(self._numbers, shortage.sources))
            self._whole_best.prove_impossible(replace(shortage, sources=tuple(sources.tolist())))
            return
        if finding.flows:
            self._whole_best.offer(self.separated(finding.flows))
        self._whole_best.raise_bound(finding.bound)
