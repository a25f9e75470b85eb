"""Chooses what to branch on: the most fractional decision, weighted by the money that it concerns.

There are three kinds of decision: whether a gate or an arc just behind one carries flow, whether a
source is chosen, and which of several arcs a source takes. The children of a branch always cover
all of its solutions, so the choice affects only how fast the bound rises.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from tieback.model.arrays import Floats, Ints
from tieback.model.network import ANY_GATE
from tieback.solver.design.bound.dual_tables import leaf_of, rows_of
from tieback.solver.design.bound.lagrangian import Decisions, Relaxation

_NOISE = 0.03  # Smoothing blurs the relaxed solution, so a value this near 0 or 1 counts as whole.
_SOURCES_PER_GATE = 2  # Deciding a gate concerns its charge, and the cost of this many sources.
# Closing a little-used gate only moves its flow to the next, so several are decided at once.
_LITTLE_USE = 0.35
# To confirm a much-used arc changes the bound little, so that too is done for several at once.
_MUCH_USE = 0.8
_MOST_GATES_AT_ONCE = 3
# The part of a source's cost that depends on its gate, and on the arc by which it reaches the gate.
_GATE_IMPORTANCE = 0.7
_APPROACH_IMPORTANCE = 0.2


class _Candidate(NamedTuple):
    """A way to branch. The one with the highest score, in money, is taken."""

    score: float
    children: list[Decisions]


class _Alternatives(NamedTuple):
    """Rows of a source's multipliers, of whose arcs its route takes at most one."""

    source: int
    importance: float
    rows: Ints
    arcs: Ints


class BranchingRules:
    """Reads the relaxed solution of one relaxation, and proposes branches."""

    def __init__(self, relaxation: Relaxation) -> None:
        self._relaxation = relaxation
        self._network = relaxation.network
        paths = relaxation.path_commodities
        self._arcs_with_paths = np.array([path.arc for path in paths], dtype=np.int64)
        self._alternatives = list(self._find_alternatives())

    def root(self) -> Decisions:
        """Returns what holds in every solution: pinned sources use their gates, and no other."""
        network = self._network
        barred: list[int] = []
        for source, _, rows, arcs in self._alternatives:
            if (gate := network.pins[source]) != ANY_GATE:
                barred += rows[np.isin(arcs, network.gates) & (arcs != gate)].tolist()
        gates = sorted(set(network.pins.tolist()) - {ANY_GATE})
        return Decisions(arcs=dict.fromkeys(gates, True), barred=tuple(barred))

    def children(self, decisions: Decisions) -> list[Decisions]:
        """Divides the branch that the relaxation has just worked on, if anything is fractional."""
        costs = np.nan_to_num(self._relaxation.source_costs(), posinf=0)
        candidates = [self._on_source(decisions, costs), *self._on_routes(decisions, costs)]
        if len(self._network.gates) > 1:
            candidates.append(self._on_gates(decisions, costs))
        best = max(candidates, key=lambda candidate: candidate.score)
        return best.children if best.score > 0 else []

    def _on_gates(self, decisions: Decisions, costs: Floats) -> _Candidate:
        """Branches on whether a gate, or an arc just behind one, carries flow."""
        network = self._network
        arcs = np.union1d(network.gates, self._arcs_with_paths)
        is_undecided = ~np.isin(arcs, list(decisions.arcs))
        use = self._relaxation.use_of_arcs()[arcs] * is_undecided
        charges = network.step_charge[network.step_start[arcs]]
        # Even an arc in full use is worth deciding in the end, for then its path commodities count.
        gains_paths = (use > _NOISE) & np.isin(arcs, self._arcs_with_paths)
        fractionality = _fractionality(use) + _NOISE * gains_paths
        scores = fractionality * (charges + _SOURCES_PER_GATE * costs.mean())

        # Arcs whose use leans the same way as that of the top one are decided together with it.
        top = scores.argmax()
        is_likely_used = bool(use[top] > _MUCH_USE)
        if is_likely_used:
            alike = np.flatnonzero((use > _MUCH_USE) & gains_paths & (arcs != arcs[top]))
            alike = np.append(top, alike[np.argsort(-scores[alike])])
        elif use[top] < _LITTLE_USE and charges[top]:
            alike = np.flatnonzero((use < _LITTLE_USE) & (charges > 0) & is_undecided)
            alike = alike[np.argsort(-use[alike])]
        else:
            alike = np.array([top])
        chosen = arcs[alike[:_MOST_GATES_AT_ONCE]].tolist()
        # Either all of the chosen arcs go the likely way, or one is the first that does not.
        cases = [dict.fromkeys(chosen, is_likely_used)]
        cases += [
            {**dict.fromkeys(chosen[:n], is_likely_used), arc: not is_likely_used}
            for n, arc in enumerate(chosen)
        ]
        children = [replace(decisions, arcs={**decisions.arcs, **case}) for case in cases]
        return _Candidate(scores.max(), children)

    def _on_source(self, decisions: Decisions, costs: Floats) -> _Candidate:
        """Branches on whether an optional source is chosen."""
        is_optional = ~self._network.source_required
        scores = _fractionality(self._relaxation.source_use) * is_optional * costs
        scores[list(decisions.sources)] = 0
        source = int(scores.argmax())
        cases = [{**decisions.sources, source: is_chosen} for is_chosen in (False, True)]
        return _Candidate(scores.max(), [replace(decisions, sources=case) for case in cases])

    def _on_routes(self, decisions: Decisions, costs: Floats) -> Iterator[_Candidate]:
        """Branches by barring either a source's most used alternative, or all its others."""
        multipliers = self._relaxation.dual.multipliers
        for source, importance, rows, arcs in self._alternatives:
            distinct_arcs, alternative = np.unique(arcs, return_inverse=True)
            if len(distinct_arcs) < 2:
                continue
            is_allowed = multipliers["parent"][rows] >= 0
            uses = np.bincount(alternative, multipliers["use"][rows] * is_allowed)
            fractionality = min(uses.max(), uses.sum() - uses.max())
            if fractionality > _NOISE:
                is_most_used = alternative == uses.argmax()
                cases = rows[is_most_used].tolist(), rows[~is_most_used].tolist()
                children = [replace(decisions, barred=(*decisions.barred, *case)) for case in cases]
                yield _Candidate(importance * fractionality * costs[source], children)

    def _find_alternatives(self) -> Iterator[_Alternatives]:
        """Yields, for each source, its gates and then the arcs into the tail of each gate."""
        network = self._network
        dual = self._relaxation.dual
        if len(network.gates) <= 1:
            return
        unmixed_nodes = (~network.node_mixes).sum()
        for source in range(len(network.source_node)):
            leaf = leaf_of(dual, source)
            region_nodes = dual.first_label[leaf + 1] - dual.first_label[leaf]
            # A bar holds only within the region. With a small one, a path could go round it.
            if not leaf or region_nodes < unmixed_nodes:
                continue
            span = rows_of(dual, leaf)
            rows = np.arange(span.start, span.stop)
            step_arcs = self._relaxation.step_arcs[dual.multipliers["step_arc"][rows]]
            arcs = step_arcs["arc"]
            is_gate = np.isin(arcs, network.gates)
            yield _Alternatives(source, _GATE_IMPORTANCE, rows[is_gate], arcs[is_gate])
            for node in np.unique(network.arc_tail[network.gates]):
                enters = step_arcs["head"] == node
                yield _Alternatives(source, _APPROACH_IMPORTANCE, rows[enters], arcs[enters])


def _fractionality(values: Floats) -> Floats:
    """Returns how far each value lies from both 0 and 1, or 0 if that is only noise."""
    distance = np.minimum(values, 1 - values)
    return np.where(distance > _NOISE, distance, 0.0)
