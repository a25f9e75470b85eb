"""Checks the sizes of shared line that a study offers, and puts them in order."""

from collections import Counter
from dataclasses import replace

from tieback.geometry.intake.findings import Findings
from tieback.model.study import LineSize
from tieback.model.wording import listed

# Each size adds a step to every arc of the network.
MOST_SIZES = 40


def read_sizes(given: tuple[LineSize, ...], key: str, findings: Findings) -> tuple[LineSize, ...]:
    """Returns the sizes that are the cheapest for some flow, from the smallest up, with names.

    Args:
        given: The sizes in any order. Their numbers must be in range.
        key: Their dotted key in the study.
        findings: Takes the problems, and a warning about sizes that would never be built.
    """
    if len(given) > MOST_SIZES:
        findings.setting(key, f"has {len(given):,} sizes; the limit is {MOST_SIZES}.")
        return ()
    named = [replace(size, name=size.name.strip() or f"{size.up_to:.12g}") for size in given]
    useful: list[LineSize] = []
    for size in sorted(named, key=lambda size: (-size.up_to, size.per_km)):
        # Of two sizes at one price, the smaller is the one to build wherever it is enough.
        if not useful or (size.per_km <= useful[-1].per_km and size.up_to < useful[-1].up_to):
            useful.append(size)
    if useless := [size.name for size in named if size not in useful]:
        findings.warn(
            f"{key}: no line is built in {listed(useless)}, since another size holds as much and "
            "costs no more."
        )
    for name, times in Counter(size.name for size in useful).items():
        if times > 1:
            findings.setting(key, f"has {times} sizes named '{name}'. Give each its own name.")
    return tuple(reversed(useful))
