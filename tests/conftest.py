import shutil
from importlib import resources

import pytest

from tests.support.files import FORMULA, MARKUP
from tests.support.processes import serving
from tieback.client import Client


@pytest.fixture(scope="session")
def gateway():
    """The address of a real gateway, with its three services."""
    with serving("all") as (_, address):
        yield address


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
