"""Makes the calls of the geometry and graph services that a plan of pipes needs.

geometry.proto and graph.proto state the contract of each.
"""

from collections.abc import Sequence

from tieback.gateway.backends.calling import Caller
from tieback.gateway.kinds.common.failures import raise_if_faulty
from tieback.model.errors import Problem
from tieback.runtime.codec import decode
from tieback.v1 import geometry_pb2, graph_pb2
from tieback.v1.field_pb2 import Field
from tieback.v1.geometry_pb2 import DrawPlanResponse, PrepareFieldResponse
from tieback.v1.graph_pb2 import MeshedField
from tieback.v1.mesh_pb2 import Mesh
from tieback.v1.network_pb2 import FlowNetwork, Flows, Shortage
from tieback.v1.plan_pb2 import Plan, Verdict
from tieback.v1.study_pb2 import Study
from tieback.v1.weak_points_pb2 import WeakPoints


def check_study(
    caller: Caller, study: Study, *, is_for_analysis: bool = False
) -> PrepareFieldResponse:
    """Returns the study's field, or else all of its problems.

    A study that is only analysed, and not planned, needs no candidates.
    """
    request = geometry_pb2.PrepareFieldRequest(study=study, is_for_analysis=is_for_analysis)
    response: PrepareFieldResponse = caller.ask("geometry", "PrepareField", request)
    return response


def prepare_field(
    caller: Caller, study: Study, *, is_for_analysis: bool = False
) -> PrepareFieldResponse:
    """Returns the study's field, or raises BadInputError with all of its problems."""
    response = check_study(caller, study, is_for_analysis=is_for_analysis)
    raise_if_faulty(response.problems)
    return response


def build_mesh(caller: Caller, field: Field, earlier: Mesh | None = None) -> Mesh:
    """Returns the field's mesh. An `earlier` one of the same shape is only surveyed again."""
    request = geometry_pb2.BuildMeshRequest(field=field, earlier=earlier)
    mesh: Mesh = caller.ask("geometry", "BuildMesh", request).mesh
    return mesh


def build_mesh_or_coarse_level(caller: Caller, field: Field) -> tuple[Mesh, bool]:
    """Returns the coarse level if the mesh has one, or else the mesh, and whether it is coarse."""
    request = geometry_pb2.BuildMeshRequest(field=field, may_be_coarse=True)
    response = caller.ask("geometry", "BuildMesh", request)
    return response.mesh, response.is_coarse


def meshed_field(field: Field, mesh: Mesh) -> MeshedField:
    """Returns what the graph service needs of a field, which leaves out its ground."""
    return MeshedField(sites=field.sites, rules=field.rules, mesh=mesh)


def build_network(caller: Caller, meshed: MeshedField) -> FlowNetwork:
    """Returns the flow network, or raises ImpossibleError if plainly no plan exists."""
    request = graph_pb2.BuildNetworkRequest(field=meshed)
    network: FlowNetwork = caller.ask("graph", "BuildNetwork", request).network
    return network


def explain_shortage(caller: Caller, meshed: MeshedField, shortage: Shortage) -> Problem:
    """Returns the solver's proof that no plan exists, in terms of wells and stations."""
    request = graph_pb2.ExplainShortageRequest(field=meshed, shortage=shortage)
    return decode(caller.ask("graph", "ExplainShortage", request).problem, Problem)


def trace_plans(caller: Caller, meshed: MeshedField, flows: Sequence[Flows]) -> Sequence[Plan]:
    """Returns a plan for each solution, with corridors that still follow the mesh."""
    request = graph_pb2.TracePlanRequest(field=meshed, flows=flows)
    plans: Sequence[Plan] = caller.ask("graph", "TracePlan", request).plans
    return plans


def draw_plan(
    caller: Caller, field: Field, plans: Sequence[Plan], seconds: float, tilted: Field | None = None
) -> DrawPlanResponse:
    """Straightens traced plans within `seconds`, and returns the best with its pipes laid.

    If the plans were found for a `tilted` field, they are straightened for that one, and then
    priced for the true `field`.
    """
    request = geometry_pb2.DrawPlanRequest(field=field, plans=plans, seconds=seconds, tilted=tilted)
    response: DrawPlanResponse = caller.ask("geometry", "DrawPlan", request)
    return response


def audit_plan(caller: Caller, field: Field, plan: Plan) -> Verdict:
    """Returns the faults and the cost of a plan, from its drawn lines alone."""
    request = geometry_pb2.AuditPlanRequest(field=field, plan=plan)
    verdict: Verdict = caller.ask("geometry", "AuditPlan", request).verdict
    return verdict


def find_weak_points(
    caller: Caller, field: Field, plan: Plan | None, crs: str, most: int = 0
) -> WeakPoints:
    """Returns the `most` worst weak points, or all for 0, of the existing network and a plan."""
    mapping = geometry_pb2.MapNetworkRequest(field=field, plan=plan, crs=crs)
    network = caller.ask("geometry", "MapNetwork", mapping).network
    ranking = graph_pb2.RankWeakPointsRequest(network=network, most=most)
    found: WeakPoints = caller.ask("graph", "RankWeakPoints", ranking).weak_points
    return found
