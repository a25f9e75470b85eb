"""Bounds a design by the cheapest one that need not survive.

Every design carries its everyday flow, so it is a solution of a fixed-charge flow problem on the
same links, and costs no less there. That problem's Lagrangian bound takes far less time than the
first rounds of cuts, and on a large network it is all that there is time for.
"""

import numpy as np

from tieback.model.arrays import Floats
from tieback.model.network import FlowNetwork, Group
from tieback.model.survival import Design, SurvivalNetwork
from tieback.solver.common.record import Record
from tieback.solver.design.bound.lagrangian import Relaxation, Schedule

_SCHEDULE = Schedule(100, step_size=(1, 0.1), smoothing=(0.1, 0.01))
_MOST_MULTIPLIERS = 1_000_000


def raise_to_floor(network: SurvivalNetwork, best: Record[Design]) -> None:
    """Offers `best` that bound. It does nothing unless flow starts unmixed, as a well's does."""
    plain = _plain_network(network)
    if plain is None:
        return
    is_certain = network.site_is_required & (network.site_amount == 0)
    certain_cost = float(network.site_cost[is_certain].sum())
    for bound in Relaxation(plain, _MOST_MULTIPLIERS).improve(_SCHEDULE):
        best.raise_bound(certain_cost + bound)
        if best.is_over or bound == np.inf:
            return


def _plain_network(network: SurvivalNetwork) -> FlowNetwork | None:
    """Returns the problem without failures, clashes and pins, or None if it has no such form."""
    two_way = np.flatnonzero(network.link_is_two_way)
    link = np.concatenate([np.arange(network.links), two_way])
    tail = np.concatenate([network.link_tail, network.link_head[two_way]])
    head = np.concatenate([network.link_head, network.link_tail[two_way]])
    mixes = network.node_mixes

    groups = network.site_groups
    is_source = network.site_is_required & (network.site_amount > 0)
    for group in groups:
        is_source[group.members] = True
    sources = np.flatnonzero(is_source)
    amounts = network.site_amount[sources]
    members = np.concatenate([sources[:0], *(group.members for group in groups)])
    are_groups_apart = len(np.unique(members)) == len(members)
    starts_unmixed = len(sources) and amounts.all() and not mixes[network.site_node[sources]].any()
    if not (starts_unmixed and are_groups_apart and (mixes[head] >= mixes[tail]).all()):
        return None

    back_steps = np.flatnonzero(network.link_is_two_way[network.step_link])
    steps = np.concatenate([np.arange(len(network.step_link)), back_steps])
    back_arcs = network.links + two_way.searchsorted(network.step_link[back_steps])
    charges = network.step_charge + _site_charges(network)[network.step_link]
    return FlowNetwork(
        node_mixes=mixes,
        sink=network.sink,
        arc_tail=tail,
        arc_head=head,
        arc_unit_cost=network.link_unit_cost[link],
        arc_lane=link,
        step_arc=np.concatenate([network.step_link, back_arcs]),
        step_capacity=network.step_capacity[steps],
        step_charge=charges[steps],
        source_node=network.site_node[sources],
        source_amount=amounts,
        source_cost=network.site_cost[sources],
        source_groups=tuple(
            Group(sources.searchsorted(group.members), group.min_count, group.min_flow)
            for group in groups
        ),
    )


def _site_charges(network: SurvivalNetwork) -> Floats:
    """Returns the cost of each optional site without flow, on one link that cannot do without it.

    That is the first one-way link into a node of the site, which for a station is its gate.
    """
    is_optional = ~network.site_is_required & (network.site_amount == 0)
    links = np.flatnonzero(~network.link_is_two_way)
    sites = network.node_site[network.link_head[links]]
    needs_site = np.isin(sites, np.flatnonzero(is_optional))
    charged_sites, first = np.unique(sites[needs_site], return_index=True)
    charges = np.zeros(network.links)
    charges[links[needs_site][first]] = network.site_cost[charged_sites]
    return charges
