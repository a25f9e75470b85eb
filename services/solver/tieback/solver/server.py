"""The solver service over gRPC."""

import math
import queue
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import grpc

from tieback.model.network import Finding, FlowNetwork
from tieback.model.options import Method, SolveOptions
from tieback.runtime.codec import decode, encode
from tieback.runtime.parts import PART_BYTES, join
from tieback.runtime.private import serve_privately
from tieback.runtime.serving import Service
from tieback.solver.incumbent import Incumbent
from tieback.solver.milp.plain import PlainModel
from tieback.solver.search.runners_up import find_runners_up
from tieback.solver.solve import compile_kernels, solve
from tieback.solver.validate import validate
from tieback.v1 import solver_pb2 as api
from tieback.v1 import solver_pb2_grpc as api_grpc

_LAST_WORD_SECONDS = 0.2
_RUNNERS_UP_SECONDS = 1.0


class SolverServicer(api_grpc.SolverServiceServicer):
    def Solve(
        self, parts: Iterator[api.SolveRequest], context: grpc.ServicerContext
    ) -> Iterator[api.SolveResponse]:
        request = join(parts)
        network, options = (
            decode(request.network, FlowNetwork),
            decode(request.options, SolveOptions),
        )
        wanted = request.runners_up if options.method is Method.AUTO else 0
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
            known = search.result()
        if wanted > 0 and best.flows:
            # What the clock has let the threads find is no part of a repeatable search.
            spare = math.inf if options.iterations else _RUNNERS_UP_SECONDS
            known, until = () if options.iterations else known, time.monotonic() + spare

            def has_time() -> bool:
                return context.is_active() and best.seconds_left > 0.5 and time.monotonic() < until

            others = find_runners_up(network, best.flows, known, options.seed, has_time)[:wanted]
            yield encode(Finding(bound=best.bound, runners_up=tuple(others)), api.SolveResponse)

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
