"""Straightens several plans, and goes on with the best of them for as long as there is time."""

from dataclasses import replace
from functools import cached_property

from tieback.geometry.laying.uncrossing import uncross
from tieback.geometry.plans.bundles import divide_bundles, has_bundles
from tieback.geometry.plans.pricing import price_plan
from tieback.geometry.plans.routes import RoutedPlan, cut_at_junctions
from tieback.geometry.primitives.deadline import Deadline
from tieback.geometry.straightening.layout.conversion import PlanLayout
from tieback.geometry.straightening.network_moves.spreading import spread_bundles
from tieback.geometry.straightening.preparation.existing_pipelines import ExistingPipelines
from tieback.geometry.straightening.preparation.prepared_field import PreparedField
from tieback.geometry.straightening.search import LocalSearch
from tieback.model.field import Field
from tieback.model.study import LineKind

_SCREENING_SHARE = 0.5  # of the time, for finding out which plans are the best on the ground
_POLISH_SHARE = 0.1  # of the time, kept for the last descent
_BUNDLE_SHARE = 0.3  # of the time that is left, for straightening bundles as single lines
_FINALISTS = 2  # plans that get the pairs of exchanges
_SAME_COST = 1e-5  # plans whose costs differ by less than this part are taken to be the same


class Straightener:
    """Takes the plans of one field off the mesh. All the plans that it returns are priced.

    Args:
        field: The field.
        plans: The plans on the mesh, with the cheapest first. They may have bundles.
    """

    def __init__(self, field: Field, plans: list[RoutedPlan]) -> None:
        self._field = field
        self._plans = plans
        self._cheapest = self._priced(divide_bundles(field.rules, plans[0]))

    @cached_property
    def on_mesh(self) -> RoutedPlan:
        """The cheapest plan as it is, but with the corridors of each bundle side by side."""
        if not has_bundles(self._field.rules, self._plans[0]):
            return self._cheapest
        return self._priced(self._side_by_side(self._plans[0]))

    def straighten(self, deadline: Deadline) -> list[RoutedPlan]:
        """Lowers the cost of the plans by local search.

        The cheapest plan on the mesh is not always the cheapest on the ground. So each plan gets a
        short search while there is time, and the best few results get a longer one. The first is
        straightened even if the deadline has passed.

        Returns:
            At least one plan, with the cheapest first. A plan may break a rule that the search
            found no way to keep, so the caller has to check them.
        """
        before_polish = deadline.share(1 - _POLISH_SHARE)
        results: list[RoutedPlan] = []
        for plan in self._plans:
            if has_bundles(self._field.rules, plan):
                plan = self._with_straight_bundles(plan, deadline)
            search = self._search(uncross(self._field.sites, plan, deadline))
            search.descend(before_polish)
            search.exchange(before_polish)
            results.append(self._polished(search, deadline))
            # Another plan is begun only if, at the same pace, it too would end within the share.
            if deadline.share(_SCREENING_SHARE * len(results) / (len(results) + 1)).has_passed:
                break

        for finalist in _distinct_by_cost(results)[:_FINALISTS]:
            if not before_polish.has_passed:
                search = self._search(finalist)
                search.exchange_in_pairs(before_polish)
                results.append(self._polished(search, deadline))

        if min(routed.plan.cost for routed in results) > self._cheapest.plan.cost:
            # The search has been misled, or has paid to keep a rule. It may be cheaper to reshape
            # each corridor once and move nothing else, which is what a search without time does.
            no_time = Deadline(0)
            search = self._search(self.on_mesh)
            search.descend(no_time)
            results.append(self._polished(search, no_time))
        return sorted(results, key=lambda routed: routed.plan.cost)

    def layout_on_mesh(self) -> PlanLayout:
        """Returns `on_mesh` as a layout, for a caller that makes moves of its own."""
        return PlanLayout(self._prepared, self._pipelines, self.on_mesh)

    @cached_property
    def _prepared(self) -> PreparedField:
        return PreparedField(self._field, self._cheapest.plan.cost)

    @cached_property
    def _pipelines(self) -> ExistingPipelines:
        return ExistingPipelines(self._field)

    def _search(self, routed: RoutedPlan, *, allows_bundles: bool = False) -> LocalSearch:
        return LocalSearch(self._prepared, self._pipelines, routed, allows_bundles=allows_bundles)

    def _with_straight_bundles(self, routed: RoutedPlan, deadline: Deadline) -> RoutedPlan:
        """Straightens each bundle as one line, and only then lays its corridors side by side.

        Once they are side by side they are in each other's way, and can hardly be moved together.
        """
        own = deadline.rest().share(_BUNDLE_SHARE)
        search = self._search(routed, allows_bundles=True)
        search.descend(own)
        if LineKind.FLOW not in routed.shared:
            # An exchange would count on filling each corridor, which whole lines seldom do.
            search.exchange(own)
        search.polish(own)
        return self._side_by_side(search.finish())

    def _side_by_side(self, routed: RoutedPlan) -> RoutedPlan:
        divided = divide_bundles(self._field.rules, routed)
        plan_layout = PlanLayout(self._prepared, self._pipelines, divided)
        spread_bundles(plan_layout.layout)
        return cut_at_junctions(plan_layout.to_plan())

    def _polished(self, search: LocalSearch, deadline: Deadline) -> RoutedPlan:
        """Ends a search, and returns its plan at the true prices."""
        search.polish(deadline)
        return self._priced(cut_at_junctions(search.finish()))

    def _priced(self, routed: RoutedPlan) -> RoutedPlan:
        return replace(routed, plan=price_plan(self._field, routed.plan, is_draft=True))


def _distinct_by_cost(plans: list[RoutedPlan]) -> list[RoutedPlan]:
    """Returns one plan for each cost, with the cheapest first."""
    kept: list[RoutedPlan] = []
    for routed in sorted(plans, key=lambda routed: routed.plan.cost):
        if not kept or routed.plan.cost > kept[-1].plan.cost * (1 + _SAME_COST):
            kept.append(routed)
    return kept
