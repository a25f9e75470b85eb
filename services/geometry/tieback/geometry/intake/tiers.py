"""Checks prices that rise in tiers, and reads them from an attribute of a road or a station."""

import math
import re
from itertools import pairwise

from tieback.geometry.intake.records import NUMBER, Record
from tieback.model.study import Tier
from tieback.model.study.keys import keys_of

_TIER = re.compile(rf"\s*(?:(?P<up_to>{NUMBER})\s*:)?\s*(?P<price>{NUMBER})\s*", re.I | re.A)


def tier_fault(tiers: tuple[Tier, ...]) -> str | None:
    """Returns what is wrong with a list of tiers, or None if it is sound."""
    keys = keys_of(Tier)
    if not all(keys["price"].admits(tier.price) for tier in tiers):
        return "has a price out of range. Give numbers from 0 to 1e15."
    if not all(keys["up_to"].admits(tier.up_to) for tier in tiers):
        return "has a limit that is not above 0."
    if any(lower.up_to >= upper.up_to for lower, upper in pairwise(tiers)):
        return "must be listed by rising limit, and only the last may have none."
    if any(lower.price > upper.price for lower, upper in pairwise(tiers)):
        return "has a price that falls as the flow rises. Leave out the dearer tier."
    return None


def read_tiers(record: Record, name: str = "crossing_tiers") -> tuple[Tier, ...]:
    """Returns the tiers in an attribute, which are written as `5: 300; 10: 450`."""
    text = record.text(name)
    if not text:
        return ()
    found = [_TIER.fullmatch(part) for part in text.removesuffix(";").split(";")]
    tiers = tuple(Tier(float(f["price"]), float(f["up_to"] or math.inf)) for f in found if f)
    if len(tiers) < len(found):
        record.problem(f"{name} is '{text}'. Write limits and prices as in '5: 300; 10: 450'.")
    elif fault := tier_fault(tiers):
        record.problem(f"{name} {fault}")
    return tiers


def read_station_tiers(record: Record) -> tuple[Tier, ...]:
    """Returns a station's `tiers`. A column of that name may also hold something else."""
    text = record.text("tiers")
    if text and ":" not in text:
        record.warn(
            f"tiers is '{text}', and is ignored. Write capacities and prices as in '10: 500'.",
            "stations have tiers without a capacity, as in '10: 500', so those are ignored",
        )
        return ()
    return read_tiers(record, "tiers")
