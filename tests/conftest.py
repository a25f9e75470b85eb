import os
import shutil
from importlib import resources

import pytest

from benchmarks.servers import servers_in
from tests.support.cluster import own_loopback
from tests.support.files import FORMULA, MARKUP
from tests.support.postgres import running_postgres
from tieback.client import Client


def pytest_configure():
    # A developer's own gateway, token or store must never be what the tests run against.
    for name in [name for name in os.environ if name.startswith("TIEBACK_")]:
        del os.environ[name]


@pytest.fixture(scope="session")
def gateway(tmp_path_factory):
    """The address of a real gateway, with its three services."""
    with servers_in(tmp_path_factory.mktemp("gateway")) as servers:
        yield servers.serve("all").address


@pytest.fixture
def servers(tmp_path):
    with servers_in(tmp_path, own_loopback()) as servers:
        yield servers


@pytest.fixture(scope="session")
def postgres():
    with running_postgres() as postgres:
        yield postgres


@pytest.fixture
def client(gateway):
    with Client(gateway) as client:
        yield client


@pytest.fixture
def example(tmp_path):
    """The path of a fresh copy of the bundled study."""
    shutil.copytree(str(resources.files("tieback.cli") / "example"), tmp_path / "field")
    return tmp_path / "field" / "study.toml"


@pytest.fixture
def hostile(client, example):
    """A plan of the example in which every name would do harm if it were not kept as text."""
    wells = example.with_name("wells.csv")
    wells.write_text(
        wells.read_text().replace("\nF1,", f"\n{MARKUP},").replace("\nF2,", f"\n{FORMULA},")
    )
    stations = example.with_name("stations.csv")
    stations.write_text(stations.read_text().replace("\nWest,", f"\n{MARKUP},"))
    return client.plan(
        example,
        method="greedy",
        overrides={"name": MARKUP + "\x07", "layers.pipelines.columns.station": ""},
    )
