"""Simulated annealing: damages a design at some place, has it repaired, and keeps it or not."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from tieback.model.arrays import Bools, Floats, Ints
from tieback.model.network import Group
from tieback.model.survival import NONE, Design, SurvivalNetwork, Weakness
from tieback.solver.survival.mender import Draft, Mender

_WARMTH = (0.25, 0.01)  # from and to, in what a built link costs on average
_NOISE = 0.35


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
        current = start or self.best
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
                draft = self._mend(*self._damaged(current))
                current = draft if draft and draft.score <= allowed else current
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

    def _damaged(self, draft: Draft) -> tuple[Ints, Bools, Floats]:
        network, random = self._network, self._random
        capacities, chosen, bias = draft.capacities.copy(), draft.chosen, self._bias()
        built, kind = np.flatnonzero((capacities > 0) & self._network.is_paid), random.random()
        if not len(built):
            return capacities, self._swapped(chosen), bias
        link = random.choice(draft.clashing if len(draft.clashing) and kind < 0.5 else built)
        if kind > 0.9 and network.site_groups:
            chosen = self._swapped(chosen)
            for node in network.site_node[chosen != draft.chosen]:
                capacities[self._around(node, built, int(random.integers(6)))] = 0
        elif kind > 0.7:  # the repair then shows which of them need their capacity
            some = self._around(network.link_tail[link], built, int(random.integers(2, 30)))
            capacities[some] = np.maximum(
                capacities[some] - self._unit * random.integers(0, 3, len(some)), 1
            )
        else:
            node = self._ends[random.integers(2), link]
            capacities[self._around(node, built, int(12 ** random.random()) - 1)] = 0
            capacities[link], bias[link] = 0, np.inf if random.random() < 0.6 else bias[link]
            if kind > 0.35:
                self._offer_link(capacities, node, draft.capacities[link])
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
        for _ in range(count):
            if len(options := np.flatnonzero(is_reached[ends].any(axis=0) & ~found)):
                n = options[self._random.integers(len(options))]
                found[n] = is_reached[ends[:, n]] = True
        return built[found]

    def _bias(self) -> Floats:
        return np.exp(self._random.normal(0, _NOISE * self._random.random(), self._network.links))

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
