"""The solver service over gRPC."""

import queue
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import grpc

from tieback.model.network import Finding, FlowNetwork
from tieback.model.options import SolveOptions
from tieback.runtime.codec import decode, encode
from tieback.runtime.parts import PART_BYTES, join
from tieback.runtime.private import serve_privately
from tieback.runtime.serving import Service
from tieback.solver.incumbent import Incumbent
from tieback.solver.milp.plain import PlainModel
from tieback.solver.solve import compile_kernels, solve
from tieback.solver.validate import validate
from tieback.v1 import solver_pb2 as api
from tieback.v1 import solver_pb2_grpc as api_grpc

_LAST_WORD_SECONDS = 0.1


class SolverServicer(api_grpc.SolverServiceServicer):
    def Solve(
        self, parts: Iterator[api.SolveRequest], context: grpc.ServicerContext
    ) -> Iterator[api.SolveResponse]:
        request = join(parts)
        network, options = (
            decode(request.network, FlowNetwork),
            decode(request.options, SolveOptions),
        )
        del request
        validate(network)
        findings: queue.Queue[Finding | None] = queue.Queue()
        # Receiving a large network takes a while, which only the call's deadline has counted.
        seconds = min(options.time_limit, context.time_remaining() - _LAST_WORD_SECONDS)
        best = Incumbent(network, options.within(seconds), findings.put)
        if not context.add_callback(best.stop):
            return
        with ThreadPoolExecutor(1) as pool:
            search = pool.submit(solve, network, options, best)
            search.add_done_callback(lambda _: findings.put(None))
            for finding in iter(findings.get, None):
                yield encode(finding, api.SolveResponse)
            search.result()

    def WriteMps(
        self, parts: Iterator[api.WriteMpsRequest], context: grpc.ServicerContext
    ) -> Iterator[api.WriteMpsResponse]:
        from tieback.solver.milp.mathopt import to_mps  # slow to load, and seldom needed here

        network = decode(join(parts).network, FlowNetwork)
        validate(network)
        data = to_mps(PlainModel(network).program).encode()
        for start in range(0, len(data), PART_BYTES):
            yield api.WriteMpsResponse(data=data[start : start + PART_BYTES])


def service() -> Service:
    compile_kernels()
    register = partial(api_grpc.add_SolverServiceServicer_to_server, SolverServicer())
    return Service("tieback.v1.SolverService", register)


if __name__ == "__main__":
    serve_privately(lambda _: service())
