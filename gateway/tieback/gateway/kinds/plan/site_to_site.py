"""Finds a plan of lines from site to site for a field whose lines may also join elsewhere.

Few inlets force the shared lines to be nearly full. The search on the mesh then finds a poor plan
or none, while the search on trees does well. Its plan keeps all the rules of the field, so the
straightener can take it as another start, and add the tees that pay.
"""

from dataclasses import dataclass, replace

from tieback.gateway.backends.timeline import Timeline
from tieback.gateway.jobs.context import Context
from tieback.gateway.kinds.common.flow_search import FlowSearch
from tieback.gateway.kinds.plan import calls
from tieback.model.errors import CancelledError, ImpossibleError, OutOfTimeError
from tieback.model.options import Method, SolveOptions
from tieback.v1.field_pb2 import Field
from tieback.v1.mesh_pb2 import Mesh
from tieback.v1.plan_pb2 import Plan
from tieback.v1.study_pb2 import JUNCTIONS_SITES

_TIME_SHARE = 0.4  # of the time for searching
_LEAST_GAP = 0.002  # No bound is reported, so none is worth proving more closely.


@dataclass(frozen=True)
class SiteToSite:
    """A traced plan whose flow lines meet only at sites, and its cost."""

    plan: Plan
    cost: float


def find_site_to_site(context: Context, field: Field, mesh: Mesh) -> SiteToSite | None:
    """Returns such a plan, or None if the field has no use for one or none is found in time."""
    if not _is_worthwhile(field, context.options):
        return None
    restricted = Field()
    restricted.CopyFrom(field)
    restricted.rules.flow_lines.junctions = JUNCTIONS_SITES
    seconds = _TIME_SHARE * context.seconds_left()
    clock = Timeline.unreported()
    caller = replace(
        context.searching, timeline=clock, seconds_left=lambda: seconds - clock.elapsed
    )
    options = replace(context.options, replicas=1, gap=max(context.options.gap, _LEAST_GAP))
    try:
        # A mesh that has the links of transfer lines cannot be given those of flow lines as well.
        earlier = None if mesh.HasField("site_links") else mesh
        meshed = calls.meshed_field(restricted, calls.build_mesh(caller, restricted, earlier))
        search = FlowSearch(caller, calls.build_network(caller, meshed), options)
        search.run(runners_up=0)
    except (CancelledError, ImpossibleError, OutOfTimeError):
        return None
    if not search.has_solution:
        return None
    (plan,) = calls.trace_plans(context.finishing, meshed, [search.best.flows])
    return SiteToSite(plan, search.best.flows.cost)


def _is_worthwhile(field: Field, options: SolveOptions) -> bool:
    rules, sites = field.rules, field.sites
    is_shared_anywhere = (
        rules.flow_lines.is_shared and rules.flow_lines.junctions != JUNCTIONS_SITES
    )
    has_inlets = any(station.HasField("inlets") for station in sites.stations)
    # Links are fixed before the search, so they cannot make way for the transfer lines.
    allows_links = rules.share_corridors or not sites.HasField("plant")
    return options.method is Method.AUTO and is_shared_anywhere and has_inlets and allows_links
