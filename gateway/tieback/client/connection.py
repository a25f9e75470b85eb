"""The line to a gateway: a shared one, or one that is started for this program alone."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import grpc

from tieback.runtime.channels import open_channel
from tieback.runtime.private import PrivateServices
from tieback.runtime.status import from_rpc_error
from tieback.v1.gateway_pb2_grpc import GatewayServiceStub

SHORT_CALL = 30.0  # seconds
LONG_CALL = 600.0  # for calls that carry a study or a plan


class Connection:
    def __init__(self, gateway: str | None) -> None:
        self._private = None if gateway else PrivateServices()
        self._name = f"the gateway at {gateway}" if gateway else "the gateway"
        self._channel = open_channel(
            self._private.address("gateway") if self._private else gateway or ""
        )
        self._stub = GatewayServiceStub(self._channel)

    def prepare(self, backends: Sequence[str]) -> None:
        """Begins to start the private services that the next calls need."""
        if self._private:
            self._private.start([*backends, "gateway"])

    @contextmanager
    def gateway(self) -> Iterator[GatewayServiceStub]:
        """The stub, with its failures raised as Tieback's errors."""
        if self._private:
            self._private.wait()
        try:
            yield self._stub
        except grpc.RpcError as error:
            raise from_rpc_error(error, self._name) from None

    def close(self) -> None:
        self._channel.close()
        if self._private:
            self._private.close()
