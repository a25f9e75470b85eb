"""The public API, as a client in any language sees it."""

import grpc
import pytest

from tests.support.fields import make_study, random_study
from tieback.runtime.codec import pack
from tieback.v1 import gateway_pb2 as api
from tieback.v1 import options_pb2
from tieback.v1.gateway_pb2_grpc import GatewayServiceStub

Code = grpc.StatusCode


class Api:
    def __init__(self, channel, token=None):
        self._stub = GatewayServiceStub(channel)
        self._headers = [("authorization", f"Bearer {token}")] if token else []

    def __getattr__(self, method):
        request, call = getattr(api, f"{method}Request"), getattr(self._stub, method)
        return lambda **fields: call(pack(request, **fields), timeout=200, metadata=self._headers)

    def create(self, study=None, key="", method="METHOD_GREEDY", **options):
        options = options_pb2.SolveOptions(method=method, **options)
        return self.CreateJob(
            study=study or make_study(), options=options, idempotency_key=key
        ).job.id

    def create_endless(self):
        return self.create(random_study(0), method="METHOD_AUTO", time_limit=200, iterations=10**12)

    def events(self, job_id, after=0):
        return [reply.progress for reply in self.WatchJob(job_id=job_id, after_sequence=after)]

    def wait_for_a_plan(self, job_id):
        next(reply for reply in self.WatchJob(job_id=job_id) if reply.progress.HasField("cost"))

    def result(self, job_id):
        self.events(job_id)
        return self.GetResult(job_id=job_id).result

    def code_of(self, method, **fields):
        with pytest.raises(grpc.RpcError) as caught:
            reply = getattr(self, method)(**fields)
            next(reply, None) if isinstance(reply, grpc.Call) else None
        return caught.value.code()
