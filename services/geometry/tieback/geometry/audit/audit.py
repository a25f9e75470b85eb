"""All the checks together."""

from dataclasses import astuple, replace

import numpy as np
import shapely

from tieback.geometry.audit import tolerances
from tieback.geometry.audit.corridors import ground_faults, size_faults
from tieback.geometry.audit.flows import flow_faults, pipe_faults
from tieback.geometry.audit.sites import site_faults
from tieback.geometry.drawing.pricing import price_plan
from tieback.model.errors import BadInputError
from tieback.model.field import Field
from tieback.model.plan import Plan, Verdict
from tieback.model.wording import number


def audit_plan(field: Field, plan: Plan) -> Verdict:
    _check_numbers(plan)
    priced = price_plan(field, _at_study_prices(field, plan))
    faults = [
        *site_faults(field.sites, plan),
        *flow_faults(field.sites, plan),
        *pipe_faults(field.sites, plan),
        *ground_faults(field, plan),
        *size_faults(field, plan),
        *_cost_faults(plan, priced),
    ]
    return Verdict(tuple(dict.fromkeys(faults)), priced.cost)


def _check_numbers(plan: Plan) -> None:
    rows: list[object] = [*plan.wells, *plan.stations, *plan.corridors, *plan.pipes]
    for name, value in (item for row in rows for item in vars(row).items()):
        numbers = shapely.get_coordinates(value) if name == "line" else value
        if not isinstance(value, str) and not (np.size(numbers) and np.isfinite(numbers).all()):
            raise BadInputError(f"The plan has a {name} that is missing or infinite.")


def _at_study_prices(field: Field, plan: Plan) -> Plan:
    wells = {well.id: well.cost for well in field.sites.wells}
    stations = {station.id: station.cost for station in field.sites.stations}
    return replace(
        plan,
        wells=tuple(replace(w, cost=wells.get(w.id, w.cost)) for w in plan.wells),
        stations=tuple(replace(s, cost=stations.get(s.id, s.cost)) for s in plan.stations),
    )


def _cost_faults(stated: Plan, priced: Plan) -> list[str]:
    def is_off(cost: float) -> bool:
        return not abs(cost - priced.cost) <= tolerances.COST * priced.cost

    sites = sum(well.cost for well in stated.wells) + sum(s.cost for s in stated.stations)
    faults, true_cost = [], number(priced.cost)
    if is_off(stated.cost):
        faults.append(f"The plan states a cost of {number(stated.cost)}, but costs {true_cost}.")
    elif is_off(sum(astuple(stated.cost_breakdown))):
        faults.append(f"The cost breakdown does not add up to {true_cost}.")
    elif is_off(sites + sum(corridor.cost for corridor in stated.corridors)):
        faults.append(f"The costs of the sites and corridors do not add up to {true_cost}.")
    if len(stated.crossings) != len(priced.crossings):
        listed, drawn = len(stated.crossings), len(priced.crossings)
        faults.append(f"The plan lists {listed} crossings, but its corridors have {drawn}.")
    return faults
