"""Real servers as processes on loopback, each with its log in a file."""

import json
import os
import subprocess
import sys
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import psutil

_START_SECONDS = 300  # the first start on a machine compiles


class Server:
    """`tieback ARGUMENTS`, begun at once. Its address is known once it listens."""

    process: psutil.Popen
    _greeting: dict[str, Any]
    _log_start: int

    def __init__(self, log: Path, arguments: list[str], environment: Mapping[str, str]) -> None:
        self.log, self._arguments, self._environment = log, arguments, environment
        self._start()

    @property
    def address(self) -> str:
        return str(self.greeting["message"].split()[-1])

    @property
    def greeting(self) -> dict[str, Any]:
        """The record in which it says where it listens."""
        deadline = time.monotonic() + _START_SECONDS
        while not self._greeting:
            if self.process.poll() is not None or time.monotonic() > deadline:
                raise RuntimeError(f"The server did not start:\n{self.log.read_text()}")
            time.sleep(0.02)
            with suppress(ValueError):
                records = self.records(self._log_start)
                greetings = (r for r in records if " is listening on " in r["message"])
                self._greeting = next((r for r in greetings if "on unix:" not in r["message"]), {})
        return self._greeting

    def records(self, start: int = 0) -> list[dict[str, Any]]:
        return [json.loads(line) for line in self.log.read_bytes()[start:].split(b"\n")[:-1]]

    def kill(self) -> None:
        with suppress(psutil.NoSuchProcess):
            self.process.kill()
        self.process.wait()

    def restart(self) -> None:
        """On the same address, and without waiting for it to listen."""
        self._arguments = [*self._arguments, "--listen", self.address]
        self.kill()
        self._start()

    def _start(self) -> None:
        self._greeting = {}
        with self.log.open("ab") as log:
            self._log_start = log.tell()
            command = [sys.executable, "-m", "tieback.cli", *self._arguments]
            self.process = psutil.Popen(
                command,
                stdout=log,
                stderr=subprocess.STDOUT,
                env={**os.environ, **self._environment},
            )


class Servers:
    def __init__(self, folder: Path, host: str = "127.0.0.1") -> None:
        self.folder, self.host = folder, host
        self.started: list[Server] = []

    def run(self, *arguments: object, **environment: object) -> Server:
        log = self.folder / f"server-{len(self.started)}.log"
        settings = {"XDG_STATE_HOME": self.folder, **environment}
        texts = {name: str(value) for name, value in settings.items()}
        self.started.append(Server(log, list(map(str, arguments)), texts))
        return self.started[-1]

    def serve(self, service: str, *arguments: object, **environment: object) -> Server:
        return self.run("serve", service, "--listen", f"{self.host}:0", *arguments, **environment)

    def gateway(
        self, geometry: Server, graph: Server, solvers: list[Server], *arguments: object
    ) -> Server:
        solver = ",".join(solver.address for solver in solvers)
        backends = ["--geometry", geometry.address, "--graph", graph.address, "--solver", solver]
        return self.serve("gateway", *backends, *arguments)


@contextmanager
def servers_in(folder: Path, host: str = "127.0.0.1") -> Iterator[Servers]:
    servers = Servers(folder, host)
    try:
        yield servers
    finally:
        for server in servers.started:
            server.kill()
