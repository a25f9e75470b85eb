"""Builds the image and plans the example through Compose. `make test-compose` runs it."""

import os
import shutil
import subprocess
import uuid

import docker
import pytest

from tests.support.cluster import ROOT, eventually, make_secrets
from tieback.client import Client


@pytest.mark.skipif(not os.environ.get("WITH_CONTAINER_ENGINE"), reason="needs a container engine")
def test_the_image_plans_the_example_through_compose(example, tmp_path):
    def compose(*arguments):
        environment = os.environ | {"TIEBACK_IMAGE": name, "TIEBACK_PUBLISH": "127.0.0.1:"}
        command = ["docker", "compose", "--project-name", name, *arguments]
        subprocess.run(command, cwd=tmp_path, env=environment, check=True)

    def containers(service):
        labels = [f"com.docker.compose.project={name}", f"com.docker.compose.service={service}"]
        return engine.containers.list(filters={"label": labels})

    engine, name = docker.from_env(), f"tieback-test-{uuid.uuid4().hex[:8]}"
    engine.images.build(path=str(ROOT), dockerfile="deploy/Dockerfile", tag=name, rm=True)
    shutil.copy(ROOT / "deploy/compose.yaml", tmp_path)
    secrets = make_secrets(tmp_path / "secrets", "localhost", "ann")
    try:
        compose("up", "--detach")
        (gateway,), (solver,) = containers("tieback-gateway"), containers("tieback-solver")
        eventually(lambda: all(b"is listening" in server.logs() for server in (gateway, solver)))
        assert solver.exec_run("id -u").output.strip() == b"10001"
        address = f"127.0.0.1:{gateway.ports['7400/tcp'][0]['HostPort']}"
        token = (secrets / "ann.token").read_text()
        with Client(address, token=token, tls=secrets / "gateway-ca.crt") as client:
            client.plan(example, iterations=500).save(tmp_path / "plan")
            assert client.verify(example, tmp_path / "plan").faults == ()
    finally:
        compose("down", "--volumes")
        engine.images.remove(name)
