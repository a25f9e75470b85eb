"""Checks the costs and quantities that a plan states against those of its lines."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from tieback.geometry.audit.tolerances import COST, DISTANCE
from tieback.model.arrays import Floats
from tieback.model.plan import Plan
from tieback.model.wording import number


def cost_faults(stated: Plan, priced: Plan) -> Iterator[str]:
    """Yields the first way in which the stated costs are wrong, and a wrong count of crossings.

    Args:
        stated: The plan as it was given.
        priced: The same plan, priced anew from its lines.
    """

    def is_off(cost: float) -> bool:
        return not abs(cost - priced.cost) <= COST * priced.cost  # so that NaN is off too

    wells = sum(well.cost for well in stated.wells)
    stations = sum(station.cost for station in stated.stations)
    corridors = sum(corridor.cost for corridor in stated.corridors)
    roads = sum(road.cost for road in stated.access_roads)
    fittings = sum(manifold.cost for manifold in stated.manifolds)
    fittings += sum(tee.cost for tee in stated.tees) + sum(joint.cost for joint in stated.tie_ins)
    true_cost = number(priced.cost)
    if is_off(stated.cost):
        yield f"The plan states a cost of {number(stated.cost)}, but costs {true_cost}."
    elif is_off(sum(stated.cost_breakdown.parts().values())):
        yield f"The cost breakdown does not add up to {true_cost}."
    elif is_off(wells + stations + corridors + roads + fittings):
        yield f"The costs of the sites and corridors do not add up to {true_cost}."
    else:
        yield from _quantity_faults(stated, priced)

    listed, drawn = len(stated.crossings), len(priced.crossings)
    if listed != drawn:
        yield f"The plan lists {listed} crossings, but its corridors have {drawn}."


def _quantity_faults(stated: Plan, priced: Plan) -> Iterator[str]:
    listed, due = _quantities_by_heading(stated), _quantities_by_heading(priced)
    slack = np.array([0, DISTANCE, COST * priced.cost, 0])
    for heading in {**due, **listed}:
        if not np.allclose(listed[heading], due[heading], rtol=COST, atol=slack):
            yield f"The quantities of {heading} are not those of the plan as drawn."


def _quantities_by_heading(plan: Plan) -> dict[str, Floats]:
    """Returns the count, length, cost and sized cost under each heading, and zeros under others."""
    totals: dict[str, Floats] = defaultdict(lambda: np.zeros(4))
    for row in plan.quantities:
        size = f"of {number(row.diameter_mm)} mm" if row.diameter_mm else None
        heading = " ".join(filter(None, (row.work, row.kind, row.item, row.size, size)))
        totals[heading] += (row.count, row.length_m, row.cost, row.sized_cost)
    return totals
