"""Runs a service with health checks and reflection until it is told to stop."""

import logging
import signal
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import grpc
from grpc_health.v1 import health, health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha import reflection

from tieback.model.errors import BadInputError
from tieback.runtime.channels import MESSAGE_LIMITS
from tieback.runtime.interceptor import ErrorInterceptor

log = logging.getLogger(__name__)

GRACE_SECONDS = 5.0
_THREADS = 128  # every watcher of a job holds one


@dataclass(frozen=True)
class Service:
    name: str
    register: Callable[[grpc.Server], None]
    drain: Callable[[], None] = lambda: None


class Server:
    """A service that is listening."""

    def __init__(self, service: Service, address: str) -> None:
        self._service = service
        self._health = health.HealthServicer()
        self._server = grpc.server(
            ThreadPoolExecutor(_THREADS),
            interceptors=[ErrorInterceptor()],
            # By default a second server on the same port would silently take half of the calls.
            options=[*MESSAGE_LIMITS, ("grpc.so_reuseport", 0)],
        )
        service.register(self._server)
        health_pb2_grpc.add_HealthServicer_to_server(self._health, self._server)
        names = [service.name, health.SERVICE_NAME, reflection.SERVICE_NAME]
        reflection.enable_server_reflection(names, self._server)
        try:
            port = self._server.add_insecure_port(address)
        except RuntimeError:
            raise BadInputError(f"Cannot listen on {address}. Is it in use?") from None
        is_socket = address.startswith("unix:")
        self.address = address if is_socket else f"{address.rpartition(':')[0]}:{port}"
        self._health.set(service.name, health_pb2.HealthCheckResponse.SERVING)
        self._server.start()

    def stop(self, grace: float = GRACE_SECONDS) -> None:
        self._health.enter_graceful_shutdown()
        self._service.drain()
        self._server.stop(grace).wait()


def serve(service: Service, address: str, on_ready: Callable[[], None] = lambda: None) -> None:
    """Serves until SIGTERM or SIGINT."""
    logging.basicConfig(level=logging.INFO, format="%(asctime)s %(levelname)s %(message)s")
    stop = threading.Event()
    for number in (signal.SIGTERM, signal.SIGINT):
        signal.signal(number, lambda *_: stop.set())
    server = Server(service, address)
    log.info("%s is listening on %s", service.name, server.address)
    on_ready()
    # A signal may land on any thread, and then only a timed wait lets its handler run.
    while not stop.wait(0.2):
        pass
    server.stop()
    log.info("%s has stopped", service.name)
