"""Writes the report on a pipeline plan."""

from collections.abc import Sequence
from pathlib import Path

from tieback.client.maps.palette import CRITERION_NAMES, WORK_NAMES, size_label
from tieback.client.report import assumptions, charts, trade_offs
from tieback.client.report.page import write_page
from tieback.client.report.plan_layers import plan_map_data
from tieback.model.field import Field
from tieback.model.job import Result, scope_of_bound
from tieback.model.plan import Plan, Work


def write_report(
    file: Path, result: Result, field: Field, picture: bytes, alternatives: Sequence[Result] = ()
) -> None:
    """Writes the report on a plan.

    Args:
        file: Where it goes.
        result: The plan, and how it was found.
        field: The field that was planned.
        picture: The map as a PNG. It may be empty.
        alternatives: The plans to compare, of which the first is `result`. There may be none.
    """
    plan = result.plan
    plans = [alternative.plan for alternative in alternatives]
    criteria = [other.criteria for other in plans if other.criteria]
    # The search and its bound know nothing of access roads, which are added afterwards.
    cost_without_roads = plan.cost - (plan.cost_breakdown.access_roads or 0)
    write_page(
        file,
        "plan",
        result.name,
        result.warnings,
        map_data=plan_map_data(plans or [plan], field, result.weak_points),
        picture=picture,
        result=result,
        plan=plan,
        field=field,
        new_stations=[station.id for station in plan.new_stations],
        criterion_names=CRITERION_NAMES,
        criteria_rows=trade_offs.criteria_rows(criteria) if criteria else [],
        trade_offs=trade_offs.scatter_charts(criteria) if criteria else [],
        sketches=trade_offs.sketches(plans),
        lengths={work: _corridor_metres(plan, work) for work in Work},
        work_names=WORK_NAMES,
        scope_of_bound=scope_of_bound(result, field),
        size_labels={
            c.size_name: size_label(c.size_name, c.size_up_to)
            for c in plan.corridors
            if c.size_up_to
        },
        cost_parts=charts.cost_parts(plan),
        loads=charts.station_loads(plan, field),
        convergence=charts.convergence(
            result.history, result.seconds, cost_without_roads, result.mesh.bound
        ),
        prices=assumptions.prices(field),
        settings=assumptions.settings(field),
    )


def _corridor_metres(plan: Plan, work: Work) -> float:
    return float(sum(corridor.line.length for corridor in plan.corridors if corridor.work is work))
