"""The kind of job that turns a study into a plan of pipes."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from tieback.client.connection import Connection
from tieback.client.kind import Description, JobRequest, Kind, TitledTable, path_if_saved
from tieback.client.maps.palette import size_label
from tieback.client.options import Overrides, StrPath
from tieback.client.plan_format import ALTERNATIVES, GEOPACKAGE, MAP, QUANTITIES, REPORT, SUMMARY
from tieback.client.studies import study_message
from tieback.client.writing.exports.formats import FILES, chosen_formats
from tieback.client.writing.folder import save_plan
from tieback.model.criteria import CRITERIA
from tieback.model.errors import BadInputError
from tieback.model.field import Field
from tieback.model.job import Result, scope_of_bound
from tieback.model.plan import Plan, Work
from tieback.model.study import LineKind
from tieback.model.wording import counted, length, listed, money
from tieback.runtime.codec import decode, vars_of
from tieback.runtime.private import BACKENDS
from tieback.v1 import gateway_pb2 as api
from tieback.v1.study_pb2 import Study

_MOST_NAMES = 12  # of wells or of stations, on one line of the terminal


@dataclass(frozen=True)
class PlanResult(Result):
    """A plan, and how good it is known to be.

    Attributes:
        plan: What to build: its wells, stations, corridors, pipes, crossings and fittings, and
            their costs.
        status: "optimal" if no plan on the mesh is cheaper by more than 0.01%, or else "feasible".
        name: The study's name.
        crs: The coordinate system of the plan's shapes.
        mesh: The `cost`, `bound` and `gap` of the search on the mesh, before straightening.
        seconds: The time that each stage took, and that until the "first_plan" and the "total".
        warnings: What the user should know, such as repairs of the input.
        history: The events at which the cost or the bound improved.
        candidates: For a plan that survives a failure, the number of candidate corridors, and else
            0. The bound then holds only for plans that are made of these.
        weak_points: The worst 100 of the existing network with this plan added. It is None for a
            network of over 3,000 lines, and for all alternatives but the first.
        alternatives: If several plans were asked for, all of them, with this one first.
    """

    _field: Field = field(repr=False)  # for the map and the report
    alternatives: tuple["PlanResult", ...] = ()

    @property
    def cost(self) -> float:
        """The cost of the plan as it is drawn, in the study's money."""
        return self.plan.cost

    def save(self, folder: StrPath, *, formats: Iterable[str] = ()) -> None:
        """Writes the plan folder, in place of any plan in it.

        Args:
            folder: Where it goes. It need not exist.
            formats: Exports to add, of "geojson", "shapefile", "kml", "dxf" and "xlsx", or "all".

        Raises:
            BadInputError: If a format is unknown, the folder cannot be written in, or a file that
                is not Tieback's would be overwritten. The folder is then as it was. Also if the
                plan's coordinate system rules a format out, but then the rest has been saved.
        """
        chosen = chosen_formats(formats)
        refused = save_plan(Path(folder), self, self._field, chosen, self.alternatives)
        if refused:
            raise BadInputError(
                f"The plan is saved in {folder}, but not as {' or '.join(refused)}: its coordinate "
                "system is a site grid, which has no longitude and latitude."
            )


@dataclass(frozen=True)
class PlanRequest(JobRequest[PlanResult]):
    """Asks for a plan of pipes, as `Client.plan` does.

    Attributes:
        study: A study file, or the folder of a `study.toml`.
        overrides: Values that replace the study's, by dotted key.
    """

    study: StrPath
    overrides: Overrides = None

    def _kind(self) -> Kind[PlanResult]:
        return KIND

    def _read(self, connection: Connection) -> Study:
        return study_message(connection, self.study, self.overrides)


def _decode_result(response: api.GetResultResponse) -> PlanResult:
    planned_field = decode(response.field, Field)

    def with_field(message: api.Result) -> PlanResult:
        return PlanResult(**vars_of(decode(message, Result)), _field=planned_field)

    alternatives = tuple(map(with_field, response.alternatives))
    return replace(with_field(response.result), alternatives=alternatives)


def _save_and_describe(result: PlanResult, folder: Path, formats: Sequence[str]) -> Description:
    result.save(folder, formats=formats)
    plan = result.plan
    wells = [well.id for well in plan.wells]
    stations = [station.id for station in plan.new_stations]
    roads = length(sum(road.line.length for road in plan.access_roads))
    # A format with several files keeps them in a folder, which stands for them all.
    exports = [folder / Path(FILES[name][0]).parts[0] for name in formats]
    facts = {
        "Cost": _cost_in_words(plan),
        "Gap": _gap_in_words(result),
        "Wells": f"{len(wells)}: {listed(wells, most=_MOST_NAMES)}",
        "New stations": listed(stations, most=_MOST_NAMES) or "none",
        "Corridors": _corridors_in_words(plan),
        "Sizes": _sizes_in_words(plan),
        "Fittings": _fittings_in_words(plan),
        "Crossings": _crossings_in_words(plan),
        "Access roads": f"{roads}; the gap leaves them out" if plan.plans_access else "",
        "Sized pipes": _sizing_in_words(plan) if plan.sizings else "",
        "Plan": f"{folder / GEOPACKAGE}, {folder / SUMMARY}, {folder / QUANTITIES}",
        "Also as": ", ".join(map(str, exports)),
        "Map": path_if_saved(folder, MAP),
        "Report": path_if_saved(folder, REPORT),
    }
    return Description(result.name, facts, _tables_of_alternatives(result, folder))


def _cost_in_words(plan: Plan) -> str:
    costs = plan.cost_breakdown.parts()
    parts = [f"{name.replace('_', ' ')} {money(cost)}" for name, cost in costs.items() if cost]
    return money(plan.cost) + (f" ({', '.join(parts)})" if parts else "")


def _gap_in_words(result: PlanResult) -> str:
    bound = money(result.mesh.bound)
    if result.candidates:
        corridors = f"{result.candidates:,} candidate corridors"
        claim = f"no plan that survives, of the {corridors}, costs less than {bound}"
    elif scope_of_bound(result, result._field) == "links":
        claim = f"no plan of these lines from site to site costs less than {bound}"
    else:
        caveat = "lines off the mesh, such as straightened ones, may"
        claim = f"no plan on this mesh costs less than {bound}; {caveat}"
    return f"{result.mesh.gap:.2%}, {result.status}: {claim}"


def _corridors_in_words(plan: Plan) -> str:
    def km(work: Work) -> str:
        metres = sum(corridor.line.length for corridor in plan.corridors if corridor.work is work)
        return f"{metres / 1000:,.1f} km"

    return f"{km(Work.NEW)} new, {km(Work.REUSE)} reused, {km(Work.WIDEN)} widened"


def _sizes_in_words(plan: Plan) -> str:
    metres: dict[str, float] = defaultdict(float)
    for corridor in sorted(plan.corridors, key=lambda c: (c.kind, c.size_up_to or 0)):
        if corridor.size_up_to:
            kind = " transfer" if corridor.kind is LineKind.TRANSFER else ""
            metres[size_label(corridor.size_name, corridor.size_up_to) + kind] += (
                corridor.line.length
            )
    return listed([f"{length(total)} of {name}" for name, total in metres.items()])


def _fittings_in_words(plan: Plan) -> str:
    tees = sum(tee.count for tee in plan.tees)
    counts = {"manifold": len(plan.manifolds), "tee": tees, "tie-in": len(plan.tie_ins)}
    words = ", ".join(counted(count, noun) for noun, count in counts.items() if count)
    if plan.tie_ins:
        fullest = max(tie_in.fullness for tie_in in plan.tie_ins)
        words += f"; an existing line becomes up to {fullest:.0%} full"
    return words


def _crossings_in_words(plan: Plan) -> str:
    counts = [f"{len(plan.crossings)} of roads", f"{len(plan.pipe_crossings)} of pipes"]
    if plan.counts_pipeline_crossings:
        counts.append(f"{len(plan.pipeline_crossings)} of existing lines")
    return ", ".join(counts)


def _sizing_in_words(plan: Plan) -> str:
    cost = money(sum(sizing.sized_cost for sizing in plan.sizings))
    pumps = counted(sum(sizing.needs_pump for sizing in plan.sizings), "pump")
    return f"{cost} beside the cost; {pumps}"


def _tables_of_alternatives(result: PlanResult, folder: Path) -> list[TitledTable]:
    """Returns one table of their criteria, or none if there are no alternatives."""
    plans = [other.plan.criteria for other in result.alternatives if other.plan.criteria]
    rows = [(number, *map(criteria.text, CRITERIA)) for number, criteria in enumerate(plans, 1)]
    title = f"Alternatives, in {folder / ALTERNATIVES}"
    return [TitledTable(title, ("plan", *CRITERIA), rows)] if rows else []


KIND = Kind(
    subject="study",
    outcome="result",
    services=BACKENDS,
    default_options={},
    result_type=PlanResult,
    decode_result=_decode_result,
    save=_save_and_describe,
    has_exports=True,
)
