"""Takes a study through its stages: check, mesh, network, solve and route."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

from tieback.gateway.backends.calling import LONGEST_CALL
from tieback.gateway.jobs.context import Context
from tieback.gateway.jobs.kind import Kind
from tieback.gateway.kinds.common.failures import explaining_timeouts, warnings_after
from tieback.gateway.kinds.common.flow_search import search_with_checkpoints
from tieback.gateway.kinds.plan import calls
from tieback.gateway.kinds.plan.further_searches import FurtherSearches, first_plan_share
from tieback.gateway.kinds.plan.preparation import Preparation, Prepared
from tieback.gateway.kinds.plan.site_to_site import SiteToSite, find_site_to_site
from tieback.gateway.kinds.plan.survival import plan_survivable
from tieback.gateway.kinds.plan.trials import Trials
from tieback.model.errors import CancelledError, ImpossibleError, OutOfTimeError, TiebackError
from tieback.model.job import MeshSummary, PlanStatus, Stage, status_of
from tieback.model.network import gap_between
from tieback.runtime.codec import pack
from tieback.v1 import gateway_pb2 as api
from tieback.v1.checkpoint_pb2 import Checkpoint, Trial
from tieback.v1.field_pb2 import Field
from tieback.v1.geometry_pb2 import DrawPlanResponse
from tieback.v1.plan_pb2 import Plan
from tieback.v1.study_pb2 import JUNCTIONS_SITES, Study
from tieback.v1.weak_points_pb2 import WeakPoints

_ROUTING_SHARE = 0.25  # the most of the first plan's time that is reserved for routing it
# Straightening gets at most so many seconds for every so many candidate wells.
_STRAIGHTENING_SECONDS = 11.0
_STRAIGHTENING_WELLS = 400
_PLAIN_DRAWING_SECONDS = 0.5  # for a plan that is not straightened
_HURRIED_DRAWING_SECONDS = 1.0  # for a job that has been cancelled
# Other good solutions are straightened too, unless the field has more candidate wells than this.
_RUNNERS_UP = 4
_MOST_WELLS_FOR_RUNNERS_UP = 2 * _STRAIGHTENING_WELLS
_MOST_LINES_FOR_WEAK_POINTS = 3000
_WEAK_POINTS_IN_RESULT = 100


def plan_study(context: Context, study: Study) -> api.GetResultResponse:
    """Returns the cheapest plan that is found in time, with its field and any alternatives."""
    preparation = Preparation(context)
    with explaining_timeouts(context):
        try:
            return _Planning(context).run(study, preparation)
        finally:
            preparation.wait_for_mesh_cache()


class _Planning:
    def __init__(self, context: Context) -> None:
        self._context = context
        self._timeline = context.timeline

    def run(self, study: Study, preparation: Preparation) -> api.GetResultResponse:
        context = self._context
        timeline = self._timeline
        timeline.begin(Stage.CHECK)
        checked = calls.prepare_field(context.preparing, study)
        field = checked.field
        for_routing = min(_drawing_seconds(field), _ROUTING_SHARE * context.options.time_limit)
        prepared = preparation.run(checked, for_routing)
        mesh = prepared.meshed.mesh

        trials = Trials(context.cancellable, context.finishing, context.options, field, mesh)
        if field.HasField("survival"):
            timeline.begin(Stage.SOLVE)
            found = plan_survivable(context, trials)
        else:
            found = self._first_plan(field, prepared, for_routing)
        prepared.network = None  # It is large, and no later step needs it.

        chosen = self._search_further(trials, found)
        weak_points = self._weak_points(field, chosen[0].plan)
        timeline.end()

        results = []
        for trial in chosen:
            cost = max(trial.mesh_cost, found.bound)
            gap = gap_between(cost, found.bound)
            # The bound leaves out access roads, so it proves nothing of a plan that has some.
            has_roads = bool(trial.plan.access_roads)
            result = pack(
                api.Result,
                plan=trial.plan,
                status=PlanStatus.FEASIBLE if has_roads else status_of(cost, found.bound),
                name=field.name,
                crs=field.crs,
                mesh=MeshSummary(
                    mesh.cells, prepared.arcs, cost, found.bound, gap, prepared.is_reused
                ),
                seconds=timeline.seconds,
                history=timeline.history,
                warnings=[*field.warnings, *found.warnings, *trial.warnings],
                candidates=found.candidates,
                weak_points=weak_points if trial is chosen[0] else None,
            )
            results.append(result)
        alternatives = results if context.options.alternatives > 1 else []
        return api.GetResultResponse(result=results[0], field=field, alternatives=alternatives)

    def _first_plan(self, field: Field, prepared: Prepared, for_routing: float) -> Checkpoint:
        """Returns the checkpoint of the cheapest flows, with its `leader` drawn."""
        context = self._context
        best = prepared.found
        site_to_site = None
        if best is None:
            self._timeline.begin(Stage.SOLVE)
            for_routing = self._reserve_time(field)
            site_to_site = find_site_to_site(context, field, prepared.meshed.mesh)
            try:
                best = self._search(field, prepared, for_routing)
            except (CancelledError, ImpossibleError, OutOfTimeError) as error:
                if site_to_site is None:
                    raise
                best = self._without_mesh_plan(site_to_site, error)

        self._timeline.begin(Stage.ROUTE)
        if not best.HasField("leader"):
            traced, cost = self._trace(prepared, best, site_to_site)
            drawn = self._draw(field, traced, context.seconds_left() + for_routing)
            leader = Trial(
                plan=drawn.plan, flows=best.flows, mesh_cost=cost, warnings=drawn.warnings
            )
            best.leader.CopyFrom(leader)
        return best

    def _without_mesh_plan(self, site_to_site: SiteToSite, error: TiebackError) -> Checkpoint:
        """Returns the outcome of a search on the mesh that has ended with at most a bound."""
        bound = min(self._timeline.now.bound or 0.0, site_to_site.cost)
        self._timeline.improve(site_to_site.cost, bound)
        warnings = warnings_after(error) if isinstance(error, CancelledError) else []
        return Checkpoint(bound=bound, warnings=warnings)

    def _trace(
        self, prepared: Prepared, best: Checkpoint, site_to_site: SiteToSite | None
    ) -> tuple[list[Plan], float]:
        """Returns the plans to straighten, the cheapest first, and the cost for the gap."""
        if site_to_site and not best.HasField("flows"):
            return [site_to_site.plan], site_to_site.cost
        solutions = [best.flows, *best.runners_up]
        traced = list(calls.trace_plans(self._context.finishing, prepared.meshed, solutions))
        if site_to_site:
            traced.insert(0 if site_to_site.cost < best.flows.cost else 1, site_to_site.plan)
        return traced, best.flows.cost

    def _reserve_time(self, field: Field) -> float:
        """Keeps time from the search for all that follows, and returns the part for routing."""
        context = self._context
        timeline = self._timeline
        # Tracing sends the mesh and builds the network once more.
        routing_seconds = timeline.seconds[Stage.NETWORK] + _drawing_seconds(field)
        spent = sum(timeline.seconds[stage] for stage in (Stage.CHECK, Stage.MESH, Stage.NETWORK))
        remaining = context.options.time_limit - spent
        share = first_plan_share(field, context.options)
        for_routing = min(routing_seconds, _ROUTING_SHARE * share * remaining)
        context.reserved_seconds = for_routing + (1 - share) * remaining
        return for_routing

    def _search(self, field: Field, prepared: Prepared, for_routing: float) -> Checkpoint:
        """Returns the cheapest flows on the mesh."""
        context = self._context
        is_small = len(field.sites.wells) <= _MOST_WELLS_FOR_RUNNERS_UP
        runners_up = _RUNNERS_UP if field.routing.straighten and is_small else 0
        explain = partial(calls.explain_shortage, context.finishing, prepared.meshed)
        assert prepared.network
        search = partial(
            search_with_checkpoints, context, prepared.network, explain, runners_up, prepared.start
        )
        try:
            return search()
        except OutOfTimeError:
            if first_plan_share(field, context.options) == 1:
                raise
            # One plan is better than none, so it gets the time of the further searches too.
            context.reserved_seconds = for_routing
            return search()

    def _draw(self, field: Field, traced: Sequence[Plan], seconds_left: float) -> DrawPlanResponse:
        """Draws the best of the traced plans. After a cancel it draws only the first, in haste."""
        context = self._context
        # A count of iterations promises the same plan on a slower machine, so it lifts the cap.
        seconds = seconds_left
        if not context.options.iterations:
            seconds = min(seconds_left, _drawing_seconds(field))
        try:
            caller = replace(context.cancellable, seconds_left=lambda: seconds + LONGEST_CALL)
            return calls.draw_plan(caller, field, traced, seconds)
        except CancelledError:
            hurried = min(seconds, _HURRIED_DRAWING_SECONDS)
            return calls.draw_plan(context.finishing, field, traced[:1], hurried)

    def _search_further(self, trials: Trials, found: Checkpoint) -> list[Trial]:
        """Adds access roads and alternatives, and returns the plans, the cheapest first."""
        memory = self._context.memory
        # A job that keeps losing its gateway only gets what no plan can do without.
        time_limit = 0 if memory.interruption else self._context.options.time_limit
        # A survivable plan's checkpoint holds the solver's design, which `found` must not replace.
        save = (lambda _: None) if trials.field.HasField("survival") else memory.save
        return FurtherSearches(trials, found, save, time_limit).run()

    def _weak_points(self, field: Field, plan: Plan) -> WeakPoints | None:
        """Returns weak points for the report, unless they would delay the plan or they fail."""
        if len(field.ground.pipelines) + len(plan.corridors) <= _MOST_LINES_FOR_WEAK_POINTS:
            with suppress(TiebackError):
                caller = self._context.cancellable
                return calls.find_weak_points(
                    caller, field, plan, field.crs, _WEAK_POINTS_IN_RESULT
                )
        return None


def _drawing_seconds(field: Field) -> float:
    """Returns the most time that drawing a plan of this field is given."""
    rules = [field.rules.flow_lines]
    if field.sites.HasField("plant"):
        rules.append(field.rules.transfer_lines)
    is_all_fixed = all(of_kind.junctions == JUNCTIONS_SITES for of_kind in rules)
    if is_all_fixed or not field.routing.straighten:
        return _PLAIN_DRAWING_SECONDS
    return _STRAIGHTENING_SECONDS * max(len(field.sites.wells) / _STRAIGHTENING_WELLS, 1)


KIND = Kind(subject="study", job_name=lambda study: study.name, run=plan_study)
