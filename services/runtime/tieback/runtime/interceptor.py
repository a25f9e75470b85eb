"""Turns whatever a handler raises into a status, so that no traceback reaches a caller."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import grpc

from tieback.model.errors import TiebackError
from tieback.runtime.status import to_status

log = logging.getLogger(__name__)


class ErrorInterceptor(grpc.ServerInterceptor):
    def intercept_service(
        self, continuation: Callable[[grpc.HandlerCallDetails], Any], details: Any
    ) -> Any:
        handler = continuation(details)
        if handler is None or not details.method.startswith("/tieback."):
            return handler
        style = "_".join(
            "stream" if streams else "unary"
            for streams in (handler.request_streaming, handler.response_streaming)
        )
        behaviour = getattr(handler, style)

        def answer(request: Any, context: grpc.ServicerContext) -> Any:
            with _reported(details.method, context):
                return behaviour(request, context)

        def stream(request: Any, context: grpc.ServicerContext) -> Iterator[Any]:
            with _reported(details.method, context):
                yield from behaviour(request, context)

        return handler._replace(**{style: stream if handler.response_streaming else answer})


@contextmanager
def _reported(method: str, context: grpc.ServicerContext) -> Iterator[None]:
    try:
        yield
    except TiebackError as error:
        context.abort_with_status(to_status(error))
    except Exception as error:
        if not context.is_active():  # the caller has left, which is what broke the handler
            raise
        log.exception("%s failed", method)
        failure = TiebackError(f"Internal error in {method}: {type(error).__name__}.")
        context.abort_with_status(to_status(failure))
