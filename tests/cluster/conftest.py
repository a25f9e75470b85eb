"""Deployments of real processes. The tests here cut across the packages."""

from contextlib import ExitStack
from types import SimpleNamespace

import pytest

from benchmarks.servers import servers_in
from tests.support.api import Api
from tests.support.cluster import own_loopback
from tieback.runtime.channels import Dialling


@pytest.fixture(scope="session")
def shared(tmp_path_factory):
    """Services that keep no state, and so can serve one test after another."""
    with servers_in(tmp_path_factory.mktemp("shared"), host := own_loopback()) as servers:
        metrics = ("--metrics-listen", f"{host}:0")
        yield SimpleNamespace(
            geometry=servers.serve("geometry", *metrics),
            graph=servers.serve("graph", *metrics),
            solvers=[servers.serve("solver", "--slots=1", "--threads=1", *metrics) for _ in "ab"],
        )


@pytest.fixture
def start_gateway(shared, servers):
    def start(*arguments, solvers=shared.solvers[:1]):
        metrics = ("--metrics-listen", f"{servers.host}:0")
        return servers.gateway(shared.geometry, shared.graph, solvers, *metrics, *arguments)

    return start


@pytest.fixture
def api_of():
    with ExitStack() as stack:
        yield lambda server: Api(stack.enter_context(Dialling().open(server.address)))
