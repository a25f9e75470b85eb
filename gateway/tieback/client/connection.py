"""Carries calls to a gateway: a shared one, or one that is started for this program alone."""

import re
from collections.abc import Iterator, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

import grpc
from google.protobuf.message import Message

from tieback.model.errors import BadInputError, TiebackError, UnreachableError
from tieback.runtime.addresses import is_local
from tieback.runtime.channels import Dialling
from tieback.runtime.patience import persist
from tieback.runtime.private import PrivateServices
from tieback.runtime.secret_files import TOKEN
from tieback.runtime.status import from_rpc_error
from tieback.runtime.tls import channel_credentials
from tieback.v1.gateway_pb2_grpc import GatewayServiceStub

SHORT_CALL = 30.0  # seconds
LONG_CALL = 600.0  # seconds, for calls that carry a study or a plan

# A gateway that has answered once is waited for. One that never has is more likely a wrong address.
_FIRST_PATIENCE_SECONDS = 3.0
_PATIENCE_SECONDS = 180.0
_TLS_HINT = "If it runs, check that it and you agree on TLS (--tls, --tls-ca)."


class Connection:
    """A channel to a gateway, which raises Tieback's errors in place of gRPC's.

    `Client` documents the arguments. Private services are started only when a call needs them.
    """

    def __init__(
        self,
        gateway: str | None,
        token: str | None,
        tls: bool | str | PathLike[str],
        insecure: bool,
    ) -> None:
        self._headers = _headers(gateway, token, bool(tls) or insecure) if gateway else []
        authority = None if isinstance(tls, bool) else Path(tls)
        dialling = Dialling(channel_credentials(authority) if gateway and tls else None)
        self._private = None if gateway else PrivateServices()
        self._name = f"the gateway at {gateway}" if gateway else "the gateway"
        address = self._private.address("gateway") if self._private else gateway or ""
        self._channel = dialling.open(address)
        self._stub = GatewayServiceStub(self._channel)
        self._has_answered = False

    @property
    def is_private(self) -> bool:
        """Whether the gateway is this program's own, so that its jobs end with the program."""
        return self._private is not None

    def prepare(self, services: Sequence[str]) -> None:
        """Begins to start the private services that the next calls need, and returns at once.

        They then start while the caller reads its files. A shared gateway needs nothing.
        """
        if self._private:
            self._private.configure("geometry", will_plan="solver" in services)
            self._private.start([*services, "gateway"])

    def wait_until_started(self) -> None:
        """Waits until the services that `prepare` has begun to start take calls."""
        if self._private:
            self._private.wait()

    def call(self, method: str, request: Message, seconds: float = SHORT_CALL) -> Any:
        """Returns the response of a method of `GatewayService`, within a deadline of `seconds`.

        Every call of the API is safe to repeat, and is repeated while the gateway is away.
        """

        def attempt() -> Any:
            try:
                return self._invoke(method, request, seconds)
            except grpc.RpcError as error:
                raise self._error(error) from None

        response = persist(attempt, self._patience_seconds)
        self._has_answered = True
        return response

    def stream(self, method: str, request: Message, seconds: float) -> Iterator[Any]:
        """Yields the responses of a method that streams.

        A stream that breaks is not repeated, since only the caller knows where to go on from.
        """
        responses = self._invoke(method, request, seconds)
        try:
            yield from responses
        except grpc.RpcError as error:
            raise self._error(error) from None
        finally:
            responses.cancel()

    def close(self) -> None:
        """Closes the channel, and ends any private services."""
        self._channel.close()
        if self._private:
            self._private.close()

    @property
    def _patience_seconds(self) -> float:
        may_come_back = self._has_answered and not self._private
        return _PATIENCE_SECONDS if may_come_back else _FIRST_PATIENCE_SECONDS

    def _invoke(self, method: str, request: Message, seconds: float) -> Any:
        self.prepare([])
        self.wait_until_started()
        return getattr(self._stub, method)(request, timeout=seconds, metadata=self._headers)

    def _error(self, failure: grpc.RpcError) -> TiebackError:
        error = from_rpc_error(failure, self._name)
        # The gateway's own answer that a service is away names that service, and not the gateway.
        is_silent = isinstance(error, UnreachableError) and self._name in error.message
        if is_silent and not self._has_answered and not self._private:
            return UnreachableError(f"{error.message}. {_TLS_HINT}")
        return error


def _headers(gateway: str, token: str | None, may_leave_machine: bool) -> list[tuple[str, str]]:
    if not token:
        return []
    token = token.strip()
    if not re.fullmatch(TOKEN, token):
        raise BadInputError("The token must be one word of letters and digits, without its owner.")
    if not may_leave_machine and not is_local(gateway):
        raise BadInputError(
            f"The token would travel to {gateway} in the clear. Pass --tls or --tls-ca, or "
            "--insecure on a network that you trust."
        )
    return [("authorization", f"Bearer {token}")]
