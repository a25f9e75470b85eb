import shutil
from importlib import resources

import pytest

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
