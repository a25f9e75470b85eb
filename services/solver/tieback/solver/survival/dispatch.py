"""The everyday flow of a design: the least flow times length that its capacities allow."""

from dataclasses import replace

import numpy as np
from ortools.graph.python import min_cost_flow

from tieback.model.arrays import Ints
from tieback.model.network import Route
from tieback.model.survival import Design, SurvivalNetwork

_LENGTH_STEPS = 1e6


def dispatched(network: SurvivalNetwork, design: Design, paths: Ints | None) -> Design:
    """`paths`, by site and link, are those of sites that are not alike. They are kept."""
    n, sites = network, design.sites[network.site_amount[design.sites] > 0]
    is_piped, piped = ~n.node_mixes[n.link_tail], sites[~n.node_mixes[n.site_node[sites]]]
    supplies, flows = np.zeros(n.nodes, dtype=np.int64), design.flows
    np.add.at(supplies, n.site_node[sites], n.site_amount[sites])
    if paths is None and len(piped):
        # In whole sites. Behind the gates that may not fit, and then the flow stays as it is.
        amount = n.site_amount[piped[0]]
        whole = _shortest_flow(n, design.capacities // amount, supplies // amount)
        flows = flows if whole is None or (supplies % amount).any() else whole * amount

    fixed = flows * is_piped
    np.add.at(supplies, n.link_head, fixed)
    np.subtract.at(supplies, n.link_tail, fixed)
    mixed = _shortest_flow(n, design.capacities * ~is_piped, supplies)
    assert mixed is not None
    left, routes, flows = fixed.copy(), [], mixed
    for site in piped.tolist():
        links, signs = _walk(n, site, left if paths is None else paths[site] * n.site_amount[site])
        flows[links] += signs * n.site_amount[site]
        routes.append(Route(site, links))
    return replace(design, flows=flows, routes=tuple(routes))


def _shortest_flow(n: SurvivalNetwork, capacities: Ints, supplies: Ints) -> Ints | None:
    solver = min_cost_flow.SimpleMinCostFlow()
    # At least 1, so that no flow runs in a circle for free.
    costs = 1 + np.rint(n.link_length * _LENGTH_STEPS / (n.link_length.max(initial=0) or 1))
    there, back = (
        solver.add_arcs_with_capacity_and_unit_cost(tail, head, room, costs.astype(np.int64))
        for tail, head, room in (
            (n.link_tail, n.link_head, capacities),
            (n.link_head, n.link_tail, capacities * n.link_is_two_way),
        )
    )
    balance = supplies - supplies.sum() * (np.arange(n.nodes) == n.sink)
    solver.set_nodes_supplies(np.arange(n.nodes), balance)
    if solver.solve() != solver.OPTIMAL:
        return None
    return np.asarray(solver.flows(there) - solver.flows(back), dtype=np.int64)


def _walk(n: SurvivalNetwork, site: int, left: Ints) -> tuple[Ints, Ints]:
    """Takes one site's flow off `left`. Returns its links, without loops, and their signs."""
    nodes, links, signs = [n.site_node[site]], list[int](), list[int]()
    while not n.node_mixes[nodes[-1]]:
        leads_on = np.where(left > 0, n.link_tail, n.link_head) == nodes[-1]
        links.append(link := int(np.flatnonzero(leads_on & (left != 0))[0]))
        signs.append(int(np.sign(left[link])))
        left[link] -= signs[-1] * n.site_amount[site]
        nodes.append(n.link_head[link] if signs[-1] > 0 else n.link_tail[link])
        first_visit = nodes.index(nodes[-1])
        del nodes[first_visit + 1 :], links[first_visit:], signs[first_visit:]
    return np.array(links, dtype=np.int64), np.array(signs, dtype=np.int64)
