import signal

import grpc
import pytest
from grpc_health.v1 import health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha.proto_reflection_descriptor_database import (
    ProtoReflectionDescriptorDatabase,
)

from tests.support.processes import serving, tieback
from tieback.model.errors import Problem, TiebackError, faulty_study
from tieback.runtime.serving import Server, Service
from tieback.runtime.status import from_rpc_error


@pytest.mark.parametrize("service", ["geometry", "graph", "solver", "gateway"])
def test_every_server_has_health_and_reflection_and_stops_on_sigterm(service):
    name = f"tieback.v1.{service.title()}Service"
    with serving(service) as (process, address), grpc.insecure_channel(address) as channel:
        for asked in ("", name):
            request = health_pb2.HealthCheckRequest(service=asked)
            reply = health_pb2_grpc.HealthStub(channel).Check(request, timeout=30)
            assert reply.status == reply.SERVING
        reflected = ProtoReflectionDescriptorDatabase(channel)
        assert name in reflected.get_services()
        assert reflected.FindFileContainingSymbol(name).service[0].method
        process.send_signal(signal.SIGTERM)
        assert process.wait(60) == 0


def test_a_port_in_use_is_refused(gateway):
    done = tieback("serve", "graph", "--listen", gateway)
    assert (done.returncode, "in use" in done.stderr) == (2, True)


def error_from(raised):
    def fail(request, context):
        raise raised

    handler = grpc.method_handlers_generic_handler(
        "tieback.Test", {"Fail": grpc.unary_unary_rpc_method_handler(fail)}
    )
    server = Server(
        Service("tieback.Test", lambda s: s.add_generic_rpc_handlers([handler])), "127.0.0.1:0"
    )
    with grpc.insecure_channel(server.address) as channel, pytest.raises(grpc.RpcError) as caught:
        channel.unary_unary("/tieback.Test/Fail")(b"", timeout=30)
    server.stop(0)
    return from_rpc_error(caught.value, "the test")


def test_many_problems_are_cut_to_fit_a_status():
    error = error_from(faulty_study(Problem("key", f"{n} " + "é" * 200) for n in range(500)))
    assert error.problems[0].message.startswith("0 é")
    assert error.problems[-1].message == f"{501 - len(error.problems)} more"


def test_a_crash_tells_the_caller_no_details():
    error = error_from(KeyError("secret"))
    assert type(error) is TiebackError
    assert "secret" not in str(error)
