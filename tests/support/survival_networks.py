"""Survival networks that are small enough for exhaustive search."""

from itertools import combinations, product

import numpy as np

from tieback.graph.survival.links import Links
from tieback.model.network import Group
from tieback.model.survival import NONE, SurvivalNetwork


def tiny_network(seed):
    """Three sites and a junction round the sink, with seven of their ten possible links."""
    random, links = np.random.default_rng(seed), Links()
    for tail, head in random.permutation(list(combinations(range(5), 2)))[:7]:
        charge = float(random.integers(5, 30))
        steps = (
            [(1, 0.0), (3, charge)]
            if random.random() < 0.2
            else [(int(random.integers(2, 4)), charge)]
        )
        links.add(
            tail, head, steps, length=1.0, unit_cost=float(random.integers(0, 4)) * (seed % 2)
        )
    has_choice = seed % 3 == 0
    return SurvivalNetwork(
        node_mixes=np.ones(5, dtype=bool),
        node_site=np.array([0, 1, 2, 3, NONE]),
        sink=4,
        **links.columns(),
        site_node=np.arange(4),
        site_amount=np.array([1, 1, 1, 0]),
        site_cost=random.integers(0, 9, 4).astype(float),
        site_is_required=np.array([True, not has_choice, not has_choice, False]),
        site_gate=np.full(4, NONE),
        site_groups=(Group(np.array([1, 2]), 1),) * has_choice,
        member_failure=np.append(np.arange(7), [7, 7]),
        member_link=np.append(np.arange(7), [0, 1]),
        clash_one=np.array([2]),
        clash_other=np.array([3]),
        fraction=(1.0, 1.0, 1.0, 0.6)[seed % 4],
    )


def costs_if_surviving(n, capacities, chosen):
    """For rows of capacities. By every cut, and so without any code of the solver."""
    supply = n.site_amount * chosen
    is_sound = (capacities[:, n.clash_one] * capacities[:, n.clash_other] == 0).all(axis=1)
    for side in map(np.array, product([False, True], repeat=4)):
        leaving = np.append(side, False)[n.link_tail] != np.append(side, False)[n.link_head]
        is_sound &= capacities @ leaving >= supply @ side
        for failure in range(8):
            left = leaving & ~np.isin(np.arange(7), n.member_link[n.member_failure == failure])
            is_sound &= capacities @ left + supply @ ~side >= n.fraction * supply.sum() - 1e-9
    for site in np.flatnonzero(~chosen):
        is_sound &= ~capacities[:, (n.link_tail == site) | (n.link_head == site)].any(axis=1)
    costs = capacities @ n.link_unit_cost + n.site_cost @ chosen
    for link in range(7):
        sizes, charges = n.step_capacity[n.step_link == link], n.step_charge[n.step_link == link]
        costs += charges[np.searchsorted(sizes, capacities[:, link])] * (capacities[:, link] > 0)
    return np.where(is_sound, costs, np.inf)
