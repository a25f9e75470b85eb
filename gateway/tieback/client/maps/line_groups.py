"""Sorts a plan's corridors into the entries of a legend, for the picture and for the report."""

from dataclasses import dataclass

from tieback.client.maps import palette
from tieback.model.plan import Corridor, Plan, Work
from tieback.model.study import LineKind

_MOST_SIZES = 6  # that get an entry each
# The widths of sizes have to be told apart, so they spread further than those by flow.
_SPREAD_OF_SIZES = 1.5


@dataclass(frozen=True)
class LineGroup:
    """Corridors of one kind and work that have flow, and perhaps of one size.

    Attributes:
        noun: What one of them is called.
        size: The words for their size, or nothing.
        work: Their work.
        corridors: The corridors.
        extra_widths: How much wider than the least each is drawn. The busiest has about 1.
    """

    noun: str
    size: str
    work: Work
    corridors: list[Corridor]
    extra_widths: list[float]

    def label(self, *, plural: bool = False) -> str:
        return self.noun + "s" * plural + (f", {self.size}" if self.size else "")


def line_groups(plan: Plan, kind: LineKind) -> list[LineGroup]:
    """Returns the groups of one kind by their work, and within that from the smallest size up."""
    of_kind = [corridor for corridor in plan.corridors if corridor.kind is kind]
    most_flow = max((corridor.flow for corridor in of_kind), default=1)
    in_use = {corridor.size_up_to for corridor in of_kind if corridor.size_up_to}
    has_tie_ins = any(tie_in.kind is kind for tie_in in plan.tie_ins)

    groups: dict[tuple[Work, str], LineGroup] = {}
    with_flow = [corridor for corridor in of_kind if corridor.flow]
    for corridor in sorted(with_flow, key=lambda c: (list(Work).index(c.work), c.size_up_to or 0)):
        noun = f"{palette.WORK_NAMES[corridor.work]} {kind} corridor"
        size = ""
        extra_width = 0.0 if in_use else corridor.flow / most_flow
        if corridor.size_up_to:
            extra_width = _SPREAD_OF_SIZES * palette.size_share(corridor.size_up_to, in_use)
            if corridor.work is Work.NEW:
                noun = f"New {kind} line"
                size = palette.size_label(corridor.size_name, corridor.size_up_to)
                size = size if len(in_use) <= _MOST_SIZES else "wider by size"
        elif corridor.work is Work.REUSE and has_tie_ins:
            noun = f"Tied-in {kind} line"
        key = corridor.work, size
        group = groups.setdefault(key, LineGroup(noun, size, corridor.work, [], []))
        group.corridors.append(corridor)
        group.extra_widths.append(extra_width)
    return list(groups.values())
