"""Shares whole flows out among parallel lines. This is bin packing with variable sizes of bin."""

import math
from collections.abc import Sequence
from itertools import combinations

from tieback.model.field import LineRules
from tieback.model.tariff import FLOW_SLACK

_MOST_SUMS = 5000  # that are kept while two lines are shared out anew
_DIGITS = 9  # to which sums of flows, as shares of a full line, count as equal

_Line = list[int]  # rows of the flows


def pack_lines(flows: Sequence[float], rules: LineRules) -> list[_Line]:
    """Returns the flows of each line, for few lines and then for cheap sizes.

    First fit decreasing gives a start, unless filling one line after another in the given order
    needs no more. Then any two lines are shared out anew, while that pays. The lines come in the
    order of their flows.
    """
    limit = rules.corridor_limit * (1 + FLOW_SLACK / 2)
    in_order = _first_fit(flows, list(range(len(flows))), limit, looks_back=False)
    decreasing = _first_fit(flows, sorted(range(len(flows)), key=lambda n: -flows[n]), limit)
    lines = min(in_order, decreasing, key=len)
    has_gained = True
    while has_gained:
        has_gained = False
        for one, other in combinations(lines, 2):
            if one and other:
                has_gained |= _share_anew(flows, one, other, limit, rules)
    return sorted((sorted(line) for line in lines if line), key=lambda line: sum(line) / len(line))


def _first_fit(
    flows: Sequence[float], order: list[int], limit: float, *, looks_back: bool = True
) -> list[_Line]:
    """Puts each flow into the first line with room. Without `looks_back`, that is next fit."""
    lines: list[_Line] = []
    for n in order:
        for line in lines if looks_back else lines[-1:]:
            if _total(flows, line) + flows[n] <= limit:
                line.append(n)
                break
        else:
            lines.append([n])
    return lines


def _share_anew(
    flows: Sequence[float], one: _Line, other: _Line, limit: float, rules: LineRules
) -> bool:
    """Gives two lines the cheapest division of their flows. Returns whether that is a gain."""
    both = one + other
    total = _total(flows, both)

    def price(part: _Line) -> tuple[int, float]:
        loads = [_total(flows, part), total - _total(flows, part)] if part else [total]
        if max(loads) > limit:
            return 3, math.inf
        return len(loads), sum(map(rules.size_price, loads))

    parts: dict[float, _Line] = {0.0: []}
    for n in both[1:]:
        for part in list(parts.values())[:_MOST_SUMS]:
            parts.setdefault(round(_total(flows, [*part, n]) / limit, _DIGITS), [*part, n])
    best = min(parts.values(), key=price)
    if price(best) >= price(one):
        return False
    one[:] = [n for n in both if n not in best]
    other[:] = best
    return True


def _total(flows: Sequence[float], line: _Line) -> float:
    return math.fsum(flows[n] for n in line)
