"""Simulated annealing: damages a design at some place, has it repaired, and keeps it or not."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from tieback.model.arrays import Bools, Floats, Ints
from tieback.model.network import Group
from tieback.model.survival import NONE, Design, SurvivalNetwork, Weakness
from tieback.solver.survival.mender import Draft, Mender

_WARMTH = (1.0, 0.04)  # from and to, in what a built link costs on average
_NOISE = 0.6
_RING = 3.0
_LARGE, _TIDYING = 0.12, 20  # the share of large changes, and the small ones after each


class Search:
    def __init__(
        self,
        network: SurvivalNetwork,
        seed: int,
        offer: Callable[[float, Callable[[], Design]], None],
    ) -> None:
        self._network, self._offer, self._mender = network, offer, Mender(network)
        self._random = np.random.default_rng(seed)
        self._ends = np.array([network.link_tail, network.link_head])
        self._is_usable = np.ones(len(network.site_node), dtype=bool)
        self._unit = int(np.gcd.reduce(network.site_amount)) or 1
        self.best: Draft | None = None
        self.weakness = Weakness()

    def begin(self, capacities: Ints, wished: Bools) -> bool:
        """Repairs a start. Returns False if that proves that no design exists."""
        network, nothing = self._network, np.zeros_like(capacities)
        if self._mend(capacities, self._topped_up(wished | network.site_is_required)):
            return True
        self.weakness = self._mender.weakness()
        if network.fraction < 1 and network.site_groups:
            return True  # further sites would allow a larger loss
        if not self._mender.mend(nothing, network.site_is_required):
            self.weakness = self._mender.weakness()
            return self.weakness.failure == NONE  # everyday paths may only be badly packed
        for site in np.flatnonzero(~network.site_is_required & (network.site_amount > 0)):
            everything = np.zeros_like(wished)
            everything[site] = True
            self._is_usable[site] = self._survives_alone(everything)
        self._mend(capacities, self._topped_up(wished & self._is_usable | network.site_is_required))
        return True

    def cycle(self, start: Draft | None, moves: int) -> Iterator[None]:
        """Without a start it begins from nothing."""
        current = start
        for done in range(moves):
            if current is None:
                chosen = self._topped_up(self._network.site_is_required)
                current = self._mend(
                    np.zeros(self._network.links, dtype=np.int64), chosen, self._bias()
                )
            else:
                warmth = _WARMTH[0] * (_WARMTH[1] / _WARMTH[0]) ** (done / moves)
                scale = current.cost / max(
                    int(np.count_nonzero(current.capacities[self._network.is_paid])), 1
                )
                allowed = current.score - warmth * scale * math.log(1 - self._random.random())
                current = self._step(current, allowed) or current
            yield

    def _mend(self, capacities: Ints, chosen: Bools, bias: Floats | float = 1.0) -> Draft | None:
        if any(self._falls_short(group, chosen) for group in self._network.site_groups):
            return None
        draft = self._mender.mend(capacities, chosen, bias)
        if draft and (self.best is None or draft.score < self.best.score):
            self.best = draft
        if draft and not len(draft.clashing):
            self._offer(draft.cost, lambda: self._mender.design(draft))
        return draft

    def _survives_alone(self, site: Bools) -> bool:
        return bool(self._mender.mend(np.zeros(self._network.links, dtype=np.int64), site))

    def _step(self, current: Draft, allowed: float) -> Draft | None:
        """A large change is tidied up by small ones before it is judged."""
        if self._random.random() >= _LARGE:
            draft = self._mend(*self._nicked(current, self._built(current)))
        else:
            draft = self._mend(*self._shaken(current))
            for _ in range(_TIDYING):
                if not draft or draft.score <= allowed:
                    break
                changed = self._built(draft) & (draft.capacities != current.capacities)
                tidied = self._mend(
                    *self._nicked(draft, changed if changed.any() else self._built(draft))
                )
                draft = tidied if tidied and tidied.score < draft.score else draft
        return draft if draft and draft.score <= allowed else None

    def _built(self, draft: Draft) -> Bools:
        return (draft.capacities > 0) & self._network.is_paid

    def _nicked(self, draft: Draft, among: Bools) -> tuple[Ints, Bools, Floats]:
        """At one of some links."""
        network, random, built = self._network, self._random, np.flatnonzero(self._built(draft))
        capacities, bias, kind = draft.capacities.copy(), self._bias(), random.random()
        if not among.any():
            return capacities, self._swapped(draft.chosen), bias
        link = random.choice(
            draft.clashing if len(draft.clashing) and kind < 0.5 else np.flatnonzero(among)
        )
        node = self._ends[random.integers(2), link]
        if (
            kind > 0.75 and network.link_unit_cost.any()
        ):  # the repair shows which need their capacity
            some = self._around(node, built, int(random.integers(2, 30)))
            less = self._unit * random.integers(0, 3, len(some))
            capacities[some] = np.maximum(capacities[some] - less, 1)
        else:
            capacities[self._around(node, built, int(8 ** random.random()) - 1)] = 0
            capacities[link], bias[link] = 0, np.inf if random.random() < 0.6 else bias[link]
            for _ in range(random.integers(3)):
                self._offer_link(capacities, node, draft.capacities[link])
        return capacities, draft.chosen, bias

    def _shaken(self, draft: Draft) -> tuple[Ints, Bools, Floats]:
        """With other sites, or without much of one region."""
        network, random, built = self._network, self._random, np.flatnonzero(self._built(draft))
        capacities, chosen, bias = draft.capacities.copy(), draft.chosen, self._bias()
        nodes, size, kind = (
            random.choice(network.site_node, 1),
            int(random.integers(4, 25)),
            random.random(),
        )
        optional = np.flatnonzero(
            (network.site_amount == 0) & ~network.site_is_required & (network.site_cost > 0)
        )
        if kind < 0.5 and network.site_groups:
            chosen = self._swapped(chosen)
            nodes, size = network.site_node[chosen != draft.chosen], int(random.integers(6))
        elif kind > 0.8 and len(optional):
            own = (network.node_site[self._ends] == random.choice(optional)).any(axis=0)
            nodes = random.choice(self._ends[:, own].ravel(), 1) if own.any() else nodes
            if capacities[own].any():
                capacities[own], bias[own] = 0, np.inf
            else:  # it then seems to be paid for
                capacities[own & ~network.is_paid], bias[own] = 1, 0.5 * bias[own]
        for node in nodes:
            capacities[self._around(node, built, size)] = 0
        return capacities, chosen, bias

    def _offer_link(self, capacities: Ints, node: int, capacity: int) -> None:
        """Builds one near a node for nothing, in place of those that clash with it."""
        network = self._network
        near = self._ends[:, (self._ends == node).any(axis=0)].ravel()
        link = self._random.choice(
            np.flatnonzero((self._ends == self._random.choice(near)).any(axis=0))
        )
        capacities[network.clash_one[network.clash_other == link]] = 0
        capacities[network.clash_other[network.clash_one == link]] = 0
        capacities[link] = max(capacities[link], capacity)

    def _around(self, node: int, built: Ints, count: int) -> Ints:
        """So many built links, grown at random from a node."""
        is_reached, found = (
            np.zeros(self._network.nodes, dtype=bool),
            np.zeros(len(built), dtype=bool),
        )
        is_reached[node], ends = True, self._ends[:, built]
        if not (ends == node).any():
            is_reached[self._ends[:, (self._ends == node).any(axis=0)]] = True
        for _ in range(count):
            if len(options := np.flatnonzero(is_reached[ends].any(axis=0) & ~found)):
                n = options[self._random.integers(len(options))]
                found[n] = is_reached[ends[:, n]] = True
        return built[found]

    def _bias(self) -> Floats:
        bias = np.exp(self._random.normal(0, _NOISE * self._random.random(), self._network.links))
        # A second circuit is always the cheapest mending, and would never let a ring close.
        bias[self._network.link_after != NONE] *= 1 + _RING * self._random.random()
        return bias

    def _swapped(self, chosen: Bools) -> Bools:
        if not (groups := self._network.site_groups):
            return chosen
        members, chosen = groups[self._random.integers(len(groups))].members, chosen.copy()
        if len(own := members[chosen[members] & ~self._network.site_is_required[members]]):
            chosen[self._random.choice(own)] = False
        return self._topped_up(chosen)

    def _topped_up(self, chosen: Bools) -> Bools:
        chosen = chosen.copy()
        for group in self._network.site_groups:
            for site in self._random.permutation(group.members[self._is_usable[group.members]]):
                chosen[site] |= self._falls_short(group, chosen)
        return chosen

    def _falls_short(self, group: Group, chosen: Bools) -> bool:
        own = group.members[chosen[group.members]]
        return len(own) < group.min_count or self._network.site_amount[own].sum() < group.min_flow
