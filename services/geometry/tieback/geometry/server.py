"""Offers the geometry service over gRPC. protos/tieback/v1/geometry.proto documents each call.

Each method joins the parts of a request, decodes it, calls one function, and splits the answer into
parts. All but the intake is imported by the methods that need it, since scipy and numba take much
time and memory to load, and `check` does without them.
"""

import hashlib
import time
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from importlib import import_module

import grpc

from tieback.geometry.intake.chords import audit_allowing_chords
from tieback.geometry.intake.data_edges import warn_beyond_data
from tieback.geometry.intake.field import prepare_field
from tieback.geometry.intake.findings import Findings
from tieback.geometry.intake.phases import take_as_built
from tieback.geometry.meshing.reuse import for_mesh, for_survey, mesher_version
from tieback.geometry.primitives.deadline import Deadline
from tieback.geometry.warm_up import compile_in_background, compile_kernels
from tieback.model.errors import BadInputError
from tieback.model.field import Field
from tieback.model.grid import GridPlan, PowerField
from tieback.model.mesh import Mesh
from tieback.model.phase import phase_of
from tieback.model.plan import Plan
from tieback.model.rigs import Campaign, Rota, Shortfall
from tieback.model.study import Study
from tieback.model.sweep import PlannedScenario
from tieback.model.tilt import Tilt
from tieback.runtime.admission import Admission
from tieback.runtime.codec import decode, encode, pack
from tieback.runtime.parts import join, split
from tieback.runtime.private import serve_privately
from tieback.runtime.serving import Service
from tieback.v1 import field_pb2
from tieback.v1 import geometry_pb2 as api
from tieback.v1 import geometry_pb2_grpc as api_grpc

_SLOTS = 4  # calls that are served at once
_LONGEST_LOAD = 1.0  # seconds; a wait for the compiler is not taken from the plan


class GeometryServicer(api_grpc.GeometryServiceServicer):
    """The calls of the geometry service. It keeps no state between them."""

    def PrepareField(
        self, parts: Iterator[api.PrepareFieldRequest], context: grpc.ServicerContext
    ) -> Iterator[api.PrepareFieldResponse]:
        request = join(parts)
        study = decode(request.study, Study)
        try:
            field = prepare_field(study, is_for_analysis=request.is_for_analysis)
        except BadInputError as error:
            return split(pack(api.PrepareFieldResponse, problems=error.problems))
        response = pack(api.PrepareFieldResponse, field=field)
        if not request.is_for_analysis:
            response.mesh_key = _key(for_mesh(field))
            response.survey_key = _key(for_survey(field))
        return split(response)

    def BuildMesh(
        self, parts: Iterator[api.BuildMeshRequest], context: grpc.ServicerContext
    ) -> Iterator[api.BuildMeshResponse]:
        from tieback.geometry.meshing.mesh import build_coarse_mesh, build_mesh, resurveyed

        request = join(parts)
        field = decode(request.field, Field)
        if request.HasField("earlier"):
            mesh = resurveyed(decode(request.earlier, Mesh), field)
        elif request.may_be_coarse and (coarse := build_coarse_mesh(field)):
            return split(pack(api.BuildMeshResponse, mesh=coarse, is_coarse=True))
        else:
            mesh = build_mesh(field)
        if field.rules.has_site_links and mesh.site_links is None:
            from tieback.geometry.links.site_links import with_site_links

            compile_kernels()
            mesh = with_site_links(field, mesh)
        return split(pack(api.BuildMeshResponse, mesh=mesh))

    def DrawPlan(
        self, parts: Iterator[api.DrawPlanRequest], context: grpc.ServicerContext
    ) -> Iterator[api.DrawPlanResponse]:
        from tieback.geometry.plans.bundles import divide_bundles
        from tieback.geometry.plans.pricing import at_study_prices, price_plan
        from tieback.geometry.plans.routes import route_pipes

        request = join(parts)
        deadline = _deadline(request.seconds, context)
        from tieback.geometry.drawing.drawing import draw_plan, draw_survivable

        field = decode(request.field, Field)
        plans = [decode(plan, Plan) for plan in request.plans]
        if not plans:
            raise BadInputError("The request has no plan to draw.")
        guide = decode(request.tilted, Field) if request.HasField("tilted") else None
        if field.survival and not guide:
            plan, warnings = draw_survivable(field, plans[0], deadline)
        else:
            plan, warnings = draw_plan(replace(field, survival=None), plans, deadline, guide)
        all_warnings = [*warnings, *warn_beyond_data(field, plan)]
        cost = 0.0
        if guide:
            on_mesh = divide_bundles(
                guide.rules, route_pipes(plans[0], field.rules.shared_kinds)
            ).plan
            cost = price_plan(field, at_study_prices(field, on_mesh)).cost
        return split(pack(api.DrawPlanResponse, plan=plan, warnings=all_warnings, mesh_cost=cost))

    def AuditPlan(
        self, parts: Iterator[api.AuditPlanRequest], context: grpc.ServicerContext
    ) -> Iterator[api.AuditPlanResponse]:
        from tieback.geometry.audit.audit import audit_plan

        request = join(parts)
        field = decode(request.field, Field)
        plan = decode(request.plan, Plan)
        verdict = audit_allowing_chords(audit_plan, field, plan)
        return split(pack(api.AuditPlanResponse, verdict=verdict))

    def TiltField(
        self, parts: Iterator[api.TiltFieldRequest], context: grpc.ServicerContext
    ) -> Iterator[api.TiltFieldResponse]:
        from tieback.geometry.alternatives.scalarisation import tilted
        from tieback.geometry.meshing.mesh import resurveyed

        request = join(parts)
        given = decode(request.field, Field)
        field = tilted(given, decode(request.tilt, Tilt))
        surveyed = None
        if field.ground.roads != given.ground.roads or field.ground.zones != given.ground.zones:
            surveyed = resurveyed(decode(request.mesh, Mesh), field).survey
        return split(pack(api.TiltFieldResponse, field=field, survey=surveyed))

    def PoseAccess(
        self, parts: Iterator[api.PoseAccessRequest], context: grpc.ServicerContext
    ) -> Iterator[api.PoseAccessResponse]:
        from tieback.geometry.access.posing import pose_access

        request = join(parts)
        field = decode(request.field, Field)
        plan = decode(request.plan, Plan)
        posed = pose_access(field, decode(request.mesh, Mesh), plan)
        return split(pack(api.PoseAccessResponse, field=posed))

    def DrawAccess(
        self, parts: Iterator[api.DrawAccessRequest], context: grpc.ServicerContext
    ) -> Iterator[api.DrawAccessResponse]:
        request = join(parts)
        deadline = _deadline(request.seconds, context)
        from tieback.geometry.access.drawing import draw_access

        plan = decode(request.plan, Plan)
        traced = decode(request.traced, Plan)
        drawn = draw_access(decode(request.field, Field), plan, traced, deadline)
        return split(pack(api.DrawAccessResponse, plan=drawn))

    def MeasureDifferences(
        self, parts: Iterator[api.MeasureDifferencesRequest], context: grpc.ServicerContext
    ) -> Iterator[api.MeasureDifferencesResponse]:
        from tieback.geometry.plans.similarity import difference

        request = join(parts)
        plan = decode(request.plan, Plan)
        found = [difference(plan, decode(o, Plan), request.cell_size) for o in request.others]
        return split(api.MeasureDifferencesResponse(differences=found))

    def ComparePlans(
        self, parts: Iterator[api.ComparePlansRequest], context: grpc.ServicerContext
    ) -> Iterator[api.ComparePlansResponse]:
        from tieback.geometry.sweep.flips import compare_plans

        scenarios = [decode(scenario, PlannedScenario) for scenario in join(parts).scenarios]
        if not scenarios:
            raise BadInputError("The request has no plan to compare.")
        return split(pack(api.ComparePlansResponse, comparison=compare_plans(scenarios)))

    def MakeOffer(
        self, parts: Iterator[api.MakeOfferRequest], context: grpc.ServicerContext
    ) -> Iterator[api.MakeOfferResponse]:
        request = join(parts)
        compile_kernels()
        from tieback.geometry.survival.offer import make_offer

        field = decode(request.field, Field)
        offer = make_offer(field, decode(request.mesh, Mesh), decode(request.plain, Plan))
        return split(pack(api.MakeOfferResponse, offer=offer))

    def MapNetwork(
        self, parts: Iterator[api.MapNetworkRequest], context: grpc.ServicerContext
    ) -> Iterator[api.MapNetworkResponse]:
        from tieback.geometry.weak_points.laid_network import laid_network

        request = join(parts)
        field = decode(request.field, Field)
        findings = Findings()
        if request.HasField("plan"):
            phase = phase_of("The plan", request.crs, decode(request.plan, Plan))
            field = take_as_built(field, phase, findings)
            findings.raise_if_any()
        return split(pack(api.MapNetworkResponse, network=laid_network(field)))

    def PrepareGrid(
        self, parts: Iterator[api.PrepareGridRequest], context: grpc.ServicerContext
    ) -> Iterator[api.PrepareGridResponse]:
        from tieback.geometry.grid.intake import prepare_grid

        study = decode(join(parts).study, Study)
        try:
            return split(pack(api.PrepareGridResponse, field=prepare_grid(study)))
        except BadInputError as error:
            return split(pack(api.PrepareGridResponse, problems=error.problems))

    def OfferLines(
        self, parts: Iterator[api.OfferLinesRequest], context: grpc.ServicerContext
    ) -> Iterator[api.OfferLinesResponse]:
        from tieback.geometry.grid.candidates import offer_lines

        offer = offer_lines(decode(join(parts).field, PowerField))
        return split(pack(api.OfferLinesResponse, offer=offer))

    def PriceGrid(
        self, parts: Iterator[api.PriceGridRequest], context: grpc.ServicerContext
    ) -> Iterator[api.PriceGridResponse]:
        from tieback.geometry.grid.audit import audit_grid
        from tieback.geometry.grid.pricing import price_grid

        request = join(parts)
        field = decode(request.field, PowerField)
        plan = decode(request.plan, GridPlan)
        verdict = audit_grid(field, plan)
        return split(pack(api.PriceGridResponse, plan=price_grid(field, plan), verdict=verdict))

    def PrepareCampaign(
        self, parts: Iterator[api.PrepareCampaignRequest], context: grpc.ServicerContext
    ) -> Iterator[api.PrepareCampaignResponse]:
        from tieback.geometry.rigs.intake import prepare_campaign

        campaign = prepare_campaign(decode(join(parts).campaign, Campaign))
        return split(pack(api.PrepareCampaignResponse, campaign=campaign))

    def ConfirmRota(
        self, parts: Iterator[api.ConfirmRotaRequest], context: grpc.ServicerContext
    ) -> Iterator[api.ConfirmRotaResponse]:
        from tieback.geometry.rigs.audit import confirm, explain

        request = join(parts)
        campaign = decode(request.campaign, Campaign)
        if request.HasField("shortfall"):
            raise explain(campaign, decode(request.shortfall, Shortfall))
        schedule = confirm(campaign, decode(request.rota, Rota))
        return split(pack(api.ConfirmRotaResponse, schedule=schedule))


def _deadline(seconds: float, context: grpc.ServicerContext) -> Deadline:
    """Compiles or loads the inner loops, and returns the deadline of the work that follows."""
    began = time.monotonic()
    compile_kernels()
    return Deadline(seconds - min(time.monotonic() - began, _LONGEST_LOAD), context.is_active)


def _key(field: Field) -> str:
    """Returns a digest under which the gateway can keep the mesh or the survey of a field."""
    data = encode(field, field_pb2.Field).SerializeToString(deterministic=True)
    return hashlib.sha256(mesher_version() + data).hexdigest()


def service(slots: int | None = None, *, will_plan: bool = True) -> Service:
    """Returns the service, ready to be served, and starts to compile its inner loops.

    Args:
        slots: How many calls are served at once.
        will_plan: Whether meshes are likely to be asked for. The mesher is then loaded at once, so
            that the first job does not spend its time on that.
    """
    compile_in_background()
    if will_plan:
        import_module("tieback.geometry.meshing.mesh")
    register = partial(api_grpc.add_GeometryServiceServicer_to_server, GeometryServicer())
    return Service("tieback.v1.GeometryService", register, Admission(slots or _SLOTS))


if __name__ == "__main__":
    serve_privately(lambda _, settings: service(**settings))
