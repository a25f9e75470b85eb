"""Child processes that cannot outlive their parent, however it dies.

The parent holds the child's standard input open, and the child ends when that closes.
"""

import os
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import IO

_CHILD = "TIEBACK_CHILD"


def start_child(
    module: str, *arguments: str, log: IO[bytes] | int | None = subprocess.DEVNULL
) -> subprocess.Popen[bytes]:
    """Runs a module in a fresh interpreter: a fork is not safe once gRPC is running.

    Its standard error goes to `log`, or with None to that of this process.
    """
    quiet = {"GRPC_VERBOSITY": "NONE", "OPENBLAS_NUM_THREADS": "1", _CHILD: "1"}
    return subprocess.Popen(
        # -P, so that a user's own `numpy.py` in the working folder is not imported.
        [sys.executable, "-P", "-m", module, *arguments],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=log,
        env=quiet | dict(os.environ),
        # Out of the terminal's reach, because Ctrl-C is the first parent's to handle.
        start_new_session=_CHILD not in os.environ,
    )


def stop_child(child: subprocess.Popen[bytes]) -> None:
    """Ends a child together with its own children, which share its process group."""
    if child.returncode is None:  # once it is reaped, its number may be another's
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(child.pid, signal.SIGKILL)
        child.kill()
    child.wait()
    for pipe in filter(None, (child.stdin, child.stdout)):
        with suppress(BrokenPipeError):  # input that the child never read
            pipe.close()


def end_with_parent(clean_up: Callable[[], None] = lambda: None) -> None:
    """To be called in the child, once it has read all of its input."""

    def wait() -> None:
        while os.read(sys.stdin.fileno(), 4096):
            pass
        clean_up()
        os._exit(0)

    threading.Thread(target=wait, daemon=True).start()
