"""Searches the coarse level of a large mesh while the rest of that mesh is being built."""

import contextvars
import logging
import threading
from dataclasses import replace

import numpy as np

from tieback.gateway.backends.cancellation import Cancellation
from tieback.gateway.backends.timeline import Timeline
from tieback.gateway.jobs.context import Context
from tieback.gateway.kinds.common.flow_search import FlowSearch
from tieback.gateway.kinds.plan import calls
from tieback.model.errors import OutOfTimeError, TiebackError
from tieback.model.job import Progress
from tieback.v1.checkpoint_pb2 import Checkpoint
from tieback.v1.graph_pb2 import MeshedField
from tieback.v1.network_pb2 import FlowNetwork, Flows, Route

log = logging.getLogger(__name__)


class HeadStart:
    """A search in a thread of its own. It begins at once, unless no solver is free.

    The coarse level is part of the whole mesh, so its plans are reported as the job's progress.
    Its bound is not, because that does not hold for the whole mesh. Nor is a failure, because the
    whole mesh may have a way where the coarse level has none.

    Attributes:
        meshed: The field on the coarse level.
        arcs: How many arcs its network has, once that is built.
    """

    def __init__(self, context: Context, meshed: MeshedField) -> None:
        self.meshed = meshed
        self.arcs = 0
        self._context = context
        self._search: FlowSearch | None = None
        self._ending = Cancellation(
            lambda: OutOfTimeError("The head start is over."), context.searching.cancellation
        )
        self._thread = threading.Thread(
            target=contextvars.copy_context().run, args=[self._run], daemon=True
        )
        self._thread.start()

    def stop(self) -> Checkpoint | None:
        """Ends the search, and returns its best flows and bound, or None if it has no flows."""
        self._ending.cancel()
        self._thread.join()
        return self._search.best if self._search and self._search.has_solution else None

    def flows_on(self, whole: FlowNetwork) -> Flows | None:
        """Ends the search, and returns its best flows as a solution of the whole network."""
        best = self.stop()
        # The counts can differ only if replicas of different releases have built the two.
        if best is None or len(whole.coarse_arcs) != self.arcs:
            return None
        arc_in_whole = np.array(whole.coarse_arcs)
        flows = best.flows
        routes = [
            Route(source=route.source, arcs=arc_in_whole.take(route.arcs).tolist())
            for route in flows.routes
        ]
        arcs = arc_in_whole.take(flows.arcs).tolist()
        return Flows(cost=flows.cost, arcs=arcs, amounts=flows.amounts, routes=routes)

    def _run(self) -> None:
        context = self._context
        own_clock = Timeline(self._report)
        caller = replace(context.searching, cancellation=self._ending, timeline=own_clock)
        # One thread leaves a core to the mesh, where the services share a machine.
        options = replace(context.options, threads=1, replicas=1)
        try:
            network = calls.build_network(caller, self.meshed)
            self.arcs = len(network.arc_tail)
            if call := caller.open_spare("solver", "Solve"):
                self._search = FlowSearch(caller, network, options)
                self._search.run(runners_up=0, call=call)
        except TiebackError as error:
            log.info("The coarse level gave no plan: %s", type(error).__name__)

    def _report(self, event: Progress) -> None:
        timeline = self._context.timeline
        if event.cost != timeline.now.cost and event.cost is not None:
            timeline.improve(event.cost, 0.0)
