"""Runs a service with health checks, metrics and reflection until it is told to stop."""

import logging
import signal
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import grpc
import prometheus_client
from grpc_health.v1 import health, health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha import reflection

from tieback.model.errors import BadInputError
from tieback.runtime.addresses import address_of, host_and_port, is_socket
from tieback.runtime.admission import THREADS, Admission
from tieback.runtime.channels import KEEPALIVE_SECONDS, MAX_MESSAGE_BYTES, keepalive_options
from tieback.runtime.interceptor import Authenticate, Doorman
from tieback.runtime.memory import Sweeper

log = logging.getLogger(__name__)

DRAIN_SECONDS = 5.0
_LAST_WORD_SECONDS = 2.0  # for calls that have been told to end


@dataclass(frozen=True)
class Service:
    name: str
    register: Callable[[grpc.Server], None]
    admission: Admission
    authenticate: Authenticate | None = None
    start: Callable[[], None] = lambda: None  # once it listens
    # Gets the seconds that work may go on for, and returns when it has ended or been handed over.
    drain: Callable[[float], None] | None = None


@dataclass(frozen=True)
class Listening:
    address: str
    credentials: grpc.ServerCredentials | None = None
    health_address: str | None = None  # in the clear, since Kubernetes' probes speak no TLS
    metrics_address: str | None = None
    max_request_bytes: int = MAX_MESSAGE_BYTES
    keepalive: float = KEEPALIVE_SECONDS
    drain_seconds: float = DRAIN_SECONDS


class Server:
    """A service that is listening."""

    def __init__(self, service: Service, listening: Listening) -> None:
        self._service, self._listening = service, listening
        self._health = health.HealthServicer()
        self._health.set(service.name, health_pb2.HealthCheckResponse.SERVING)
        self._server = self._new_server(THREADS, Doorman(service.admission, service.authenticate))
        service.register(self._server)
        names = [service.name, health.SERVICE_NAME, reflection.SERVICE_NAME]
        reflection.enable_server_reflection(names, self._server)
        self.address = _bind(self._server, listening.address, listening.credentials)
        self.other_addresses: dict[str, str] = {}
        self._probes = self._new_server(4) if listening.health_address else None
        if self._probes and listening.health_address:
            self.other_addresses["health"] = _bind(self._probes, listening.health_address)
            self._probes.start()
        if listening.metrics_address:
            self.other_addresses["metrics"] = _serve_metrics(listening.metrics_address)
        self._server.start()
        service.start()

    def stop(self) -> None:
        """Takes no new calls, and gives the work in hand its time."""
        seconds = self._listening.drain_seconds
        self._health.enter_graceful_shutdown()
        stopped = self._server.stop(seconds + _LAST_WORD_SECONDS * bool(self._service.drain))
        if self._service.drain:
            self._service.drain(seconds)
        stopped.wait()
        if self._probes:
            self._probes.stop(0)

    def _new_server(self, threads: int, *interceptors: grpc.ServerInterceptor) -> grpc.Server:
        largest = self._listening.max_request_bytes if interceptors else 4096
        options = [
            ("grpc.max_receive_message_length", largest),
            *keepalive_options(self._listening.keepalive),
            # By default a second server on the same port would silently take half of the calls.
            ("grpc.so_reuseport", 0),
        ]
        server = grpc.server(ThreadPoolExecutor(threads), None, list(interceptors), options)
        health_pb2_grpc.add_HealthServicer_to_server(self._health, server)
        return server


def serve(
    service: Service,
    listening: Listening,
    on_ready: Callable[[], None] = lambda: None,
    meanwhile: Callable[[], None] = lambda: None,
) -> None:
    """Serves until SIGTERM or SIGINT."""
    stop = threading.Event()
    for number in (signal.SIGTERM, signal.SIGINT):
        signal.signal(number, lambda *_: stop.set())
    sweeper, server = Sweeper(), Server(service, listening)
    log.info("%s is listening on %s", service.name, server.address, extra=server.other_addresses)
    on_ready()
    # A signal may land on any thread, and then only a timed wait lets its handler run.
    while not stop.is_set():
        meanwhile()
        sweeper.sweep_if_due()
        time.sleep(0.1)
    log.info("%s is draining", service.name)
    server.stop()
    log.info("%s has stopped", service.name)


def _bind(
    server: grpc.Server, address: str, credentials: grpc.ServerCredentials | None = None
) -> str:
    try:
        if credentials:
            port = server.add_secure_port(address, credentials)
        else:
            port = server.add_insecure_port(address)
    except RuntimeError:
        raise _unusable(address) from None
    return address if is_socket(address) else address_of(host_and_port(address)[0], port)


def _serve_metrics(address: str) -> str:
    try:
        host, port = host_and_port(address)
        return address_of(host, prometheus_client.start_http_server(port, host)[0].server_port)
    except (OSError, ValueError):
        raise _unusable(address) from None


def _unusable(address: str) -> BadInputError:
    return BadInputError(f"Cannot listen on {address}. Is it in use, or not this machine's?")
