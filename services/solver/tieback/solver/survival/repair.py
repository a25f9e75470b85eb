"""Turns any capacities into a design that survives: adds what is lacking, drops what is idle."""

import numpy as np

from tieback.model.survival import NONE
from tieback.runtime.compiled import helper, kernel
from tieback.solver.survival.moving import cheapest_way, count_built, move_excess, price, send
from tieback.solver.survival.tables import Tables


@kernel
def repair(t: Tables, may_lose: int) -> tuple[float, int]:
    """For the chosen sites. Returns the cost and the number of clashes, or infinity if stuck."""
    terms = t.terms[0]
    terms.stuck = NONE
    _count_all(t)
    if not _route_everyday(t):
        return np.inf, 0
    for n in range(len(t.sites)):
        feed = t.links[terms.links + n]
        feed.most = feed.capacity = feed.everyday = t.sites[n].amount * t.sites[n].is_chosen
    spill = t.links[len(t.links) - 1]
    spill.most = spill.capacity = may_lose

    # A link that is built for one failure may be part of another, which must then be tried again.
    opened = -1
    while opened != terms.opened:
        opened = terms.opened
        if not _mend_failures(t):
            return np.inf, 0
    for link in t.links[: terms.links]:
        link.capacity = link.used
    for link in t.links[: terms.links]:
        if link.capacity and link.after != NONE:
            t.links[link.after].capacity = max(t.links[link.after].capacity, 1)
    _count_all(t)
    cost, clashes = 0.0, 0
    for link in t.links[: terms.links]:
        cost += price(t.steps, link, link.capacity)
        clashes += link.clashes if link.capacity else 0
    for site in t.sites:
        cost += site.cost if site.is_chosen or site.users else 0.0
    return cost, clashes // 2


@helper
def _count_all(t: Tables) -> None:
    for site in t.sites:
        site.users = 0
    for link in t.links:
        link.clashes = 0
    for n in range(t.terms[0].links):
        if t.links[n].capacity:
            count_built(t, n)


@helper
def _route_everyday(t: Tables) -> bool:
    terms, nodes = t.terms[0], t.nodes
    for n in range(len(t.links)):
        t.links[n].flow, t.links[n].is_down = 0, n >= terms.links
    for node in nodes:
        node.excess = 0
    for n in t.site_order:
        site = t.sites[n]
        if not (site.is_chosen and site.amount):
            continue
        for link in range(0 if terms.may_swap else terms.links):
            t.paths[n * terms.links + link] = 0
        outlet = site.node
        nodes[outlet].excess += site.amount
        nodes[terms.sink].excess -= site.amount
        if not nodes[outlet].mixes:
            at = cheapest_way(t, site.node, site.amount, n)
            if at == NONE:
                return False
            while at != site.node:  # back to the last place where the way enters mixing nodes
                way = t.ways[nodes[at].way]
                before = t.links[way.link].tail if way.sign > 0 else t.links[way.link].head
                outlet = at if outlet == site.node and not nodes[before].mixes else outlet
                at = before
            if not _fits_whole(t, site.node, outlet, site.amount):
                return False
            send(t, site.node, outlet, site.amount, n)
        if not _move_mixed(t, outlet):
            return False
    for link in t.links:
        link.everyday, link.is_down = link.flow, False
    return True


@helper
def _fits_whole(t: Tables, start: int, end: int, amount: int) -> bool:
    while end != start:
        way = t.ways[t.nodes[end].way]
        link = t.links[way.link]
        if way.sign * link.flow + amount > (link.most if way.sign > 0 or link.is_two_way else 0):
            return False
        end = link.tail if way.sign > 0 else link.head
    return True


@helper
def _move_mixed(t: Tables, start: int) -> bool:
    """It may not push other sites' flow back off their paths."""
    for link in t.links[: t.terms[0].links]:
        link.is_down = not t.nodes[link.tail].mixes
    is_moved = move_excess(t, start)
    for link in t.links[: t.terms[0].links]:
        link.is_down = False
    return is_moved


@helper
def _mend_failures(t: Tables) -> bool:
    links = t.links
    for link in links:
        link.used = abs(link.everyday)
    for n in range(len(t.names)):
        t.names[n] = 0
    for failure in range(len(t.member_start) - 1):
        members, name, matters = (
            t.members[t.member_start[failure] : t.member_start[failure + 1]],
            0,
            False,
        )
        for n in members:
            name += links[n].key if links[n].capacity else 0
            matters |= links[n].everyday != 0
        if not (matters and _is_new(t, name)):
            continue
        for link in links:
            link.flow = link.everyday
        for n in members:
            t.nodes[links[n].tail].excess += links[n].flow
            t.nodes[links[n].head].excess -= links[n].flow
            links[n].flow, links[n].is_down = 0, True
        for n in members:
            if not (move_excess(t, links[n].tail) and move_excess(t, links[n].head)):
                t.terms[0].stuck = failure
                return False
        for link in links:
            link.used, link.is_down = max(link.used, abs(link.flow)), False
    return True


@helper
def _is_new(t: Tables, name: int) -> bool:
    at = name % len(t.names)
    while t.names[at] and t.names[at] != name:
        at = (at + 1) % len(t.names)
    is_new = not t.names[at]
    t.names[at] = name
    return is_new
