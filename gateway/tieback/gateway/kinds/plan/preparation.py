"""Takes a checked study through its stages of mesh and network."""

import threading
from dataclasses import dataclass
from functools import partial

from prometheus_client import Counter

from tieback.gateway.jobs.context import Context
from tieback.gateway.jobs.store.meshes import KeptMesh
from tieback.gateway.kinds.common.failures import warnings_after
from tieback.gateway.kinds.plan import calls
from tieback.gateway.kinds.plan.head_start import HeadStart
from tieback.model.errors import CancelledError, OutOfTimeError, TiebackError
from tieback.model.job import Stage
from tieback.model.options import Method
from tieback.v1.checkpoint_pb2 import Checkpoint
from tieback.v1.geometry_pb2 import PrepareFieldResponse
from tieback.v1.graph_pb2 import MeshedField
from tieback.v1.mesh_pb2 import Mesh
from tieback.v1.network_pb2 import FlowNetwork, Flows

_MESHES = Counter("tieback_meshes", "Meshes that jobs have needed.", ["source"])


@dataclass
class Prepared:
    """A field that is ready for the search, or whose search has had to end on the coarse level.

    Attributes:
        meshed: The field with its mesh.
        arcs: How many arcs its network has.
        network: That network, or None if no search is to follow.
        is_reused: Whether the mesh comes from an earlier job.
        start: A solution of the network to go on from, if one is known.
        found: The outcome of the search, if none is to follow.
    """

    meshed: MeshedField
    arcs: int
    network: FlowNetwork | None = None
    is_reused: bool = False
    start: Flows | None = None
    found: Checkpoint | None = None


class Preparation:
    """Finds or builds one job's mesh, and stores a new one in the background."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._mesh_writer: threading.Thread | None = None

    def run(self, checked: PrepareFieldResponse, routing_seconds: float) -> Prepared:
        """Returns the prepared field.

        Args:
            checked: The field, with the keys of its mesh.
            routing_seconds: What to leave of the time limit for routing a plan of the coarse level,
                if the whole mesh takes so long.
        """
        context = self._context
        field = checked.field
        context.timeline.begin(Stage.MESH)
        kept = context.memory.meshes.find(checked.mesh_key)
        _MESHES.labels("reused" if kept else "built").inc()
        if kept:
            mesh = kept.mesh
            if kept.survey_key != checked.survey_key:
                mesh = calls.build_mesh(context.preparing, field, earlier=mesh)
            return self._with_network(calls.meshed_field(field, mesh), is_reused=True)

        if not self._suits_head_start(checked):
            return self._with_new_mesh(checked, calls.build_mesh(context.preparing, field))
        mesh, is_coarse = calls.build_mesh_or_coarse_level(context.preparing, field)
        if not is_coarse:
            return self._with_new_mesh(checked, mesh)
        context.reserved_seconds = routing_seconds
        return self._with_head_start(checked, HeadStart(context, calls.meshed_field(field, mesh)))

    def wait_for_mesh_cache(self) -> None:
        """Waits until a new mesh is stored, so that the owner's next job finds it."""
        if self._mesh_writer:
            self._mesh_writer.join()

    def _suits_head_start(self, checked: PrepareFieldResponse) -> bool:
        """Returns whether the job's first search may begin on a part of the mesh, by the clock."""
        options = self._context.options
        is_resumed = self._context.timeline.is_catching_up
        is_timed_search = options.method is Method.AUTO and not options.iterations
        return is_timed_search and not is_resumed and not checked.field.HasField("survival")

    def _with_head_start(self, checked: PrepareFieldResponse, head_start: HeadStart) -> Prepared:
        try:
            mesh = calls.build_mesh(self._context.preparing, checked.field)
            prepared = self._with_new_mesh(checked, mesh)
        except (CancelledError, OutOfTimeError) as error:
            found = head_start.stop()
            if found is None:
                raise
            return self._ending_on_coarse_level(head_start, found, error)
        finally:
            head_start.stop()
        assert prepared.network
        prepared.start = head_start.flows_on(prepared.network)
        return prepared

    def _ending_on_coarse_level(
        self, head_start: HeadStart, found: Checkpoint, error: TiebackError
    ) -> Prepared:
        """Makes the head start the job's whole search, and its mesh the job's mesh."""
        for warning in [*warnings_after(error), _only_coarse(head_start.meshed.mesh)]:
            if warning not in found.warnings:
                found.warnings.append(warning)
        # An attempt that takes the job over sees another network here, and searches afresh.
        self._context.memory.save(found)
        timeline = self._context.timeline
        timeline.begin(Stage.NETWORK)
        timeline.begin(Stage.SOLVE)
        timeline.improve(found.flows.cost, found.bound)
        return Prepared(head_start.meshed, head_start.arcs, found=found)

    def _with_new_mesh(self, checked: PrepareFieldResponse, mesh: Mesh) -> Prepared:
        kept = KeptMesh(mesh, checked.survey_key)
        keep = partial(self._context.memory.meshes.keep, checked.mesh_key, kept)
        self._mesh_writer = threading.Thread(target=keep, daemon=True)
        self._mesh_writer.start()
        return self._with_network(calls.meshed_field(checked.field, mesh), is_reused=False)

    def _with_network(self, meshed: MeshedField, *, is_reused: bool) -> Prepared:
        self._context.timeline.begin(Stage.NETWORK)
        network = calls.build_network(self._context.preparing, meshed)
        return Prepared(meshed, len(network.arc_tail), network, is_reused)


def _only_coarse(mesh: Mesh) -> str:
    return (
        "The job ended before the whole mesh was ready. The plan and its bound are those of a "
        f"coarser mesh of {mesh.cells:,} cells."
    )
