"""Runs the services that one program starts for its own use, on sockets closed to other users."""

import faulthandler
import json
import logging
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from tieback.model.errors import TiebackError, UnreachableError
from tieback.runtime.children import end_with_parent, start_child, stop_child
from tieback.runtime.logs import start_logging
from tieback.runtime.serving import Listening, Service, serve

log = logging.getLogger(__name__)
# When the services are closed, what each has logged is passed on here, at the level DEBUG.
service_logs = logging.getLogger(f"{__name__}.service_logs")

BACKENDS = ("geometry", "graph", "solver")

_LONGEST_FOLDER = 70  # a socket's whole path may have about 100 bytes
_REVIVAL_SECONDS = 5.0  # between starts of a service that keeps ending


class PrivateServices:
    """Services in child processes, whose sockets and logs lie in one temporary folder.

    Args:
        settings: The keyword arguments of each service, by its name. They travel as JSON.
        log_style: A format and a level, with which the services log to this process's standard
            error. Without it, each logs to a file in the folder.
    """

    def __init__(
        self,
        settings: Mapping[str, Mapping[str, object]] | None = None,
        log_style: tuple[str, str] | None = None,
    ) -> None:
        is_short_enough = len(tempfile.gettempdir().encode()) <= _LONGEST_FOLDER
        parent = None if is_short_enough else "/tmp"
        self._folder = Path(tempfile.mkdtemp(prefix="tieback-", dir=parent))
        self._settings = dict(settings or {})
        self._log_style = log_style
        self._children: dict[str, subprocess.Popen[bytes]] = {}
        self._started_at: dict[str, float] = {}
        self._listening: set[str] = set()

    def address(self, name: str) -> str:
        """Returns the address on which a service listens, or will once it is started."""
        return socket_in(self._folder, name)

    def configure(self, name: str, **settings: object) -> None:
        """Replaces the keyword arguments with which a service will be started."""
        self._settings[name] = settings

    def start(self, names: Iterable[str]) -> None:
        """Starts those not yet started, and returns at once so that the caller can go on."""
        for name in names:
            if name not in self._children:
                self._children[name] = self._start_one(name)
                self._started_at[name] = time.monotonic()

    def wait(self) -> None:
        """Waits until all that were started are listening.

        Raises:
            UnreachableError: If one has ended instead. The message quotes the end of its log.
        """
        for name, child in self._children.items():
            if name in self._listening:
                continue
            # A service prints one line when it is ready. Its output is empty if it ends before.
            if not (child.stdout and child.stdout.readline()):
                raise UnreachableError(f"The {name} service did not start: {self._last_line(name)}")
            self._listening.add(name)

    def revive(self) -> None:
        """Restarts the services that have ended."""
        for name, child in list(self._children.items()):
            is_due = time.monotonic() > self._started_at[name] + _REVIVAL_SECONDS
            if is_due and child.poll() is not None:
                log.warning("The %s service ended with %s; starting it", name, child.returncode)
                stop_child(self._children.pop(name))
                self.start([name])

    def close(self) -> None:
        """Stops all services, passes their logs on to `service_logs`, and removes the folder."""
        while self._children:
            name, child = self._children.popitem()
            stop_child(child)
            self._pass_on_log(name)
        shutil.rmtree(self._folder, ignore_errors=True)

    def _start_one(self, name: str) -> subprocess.Popen[bytes]:
        module = f"tieback.{name}.server"
        # `serve_privately` reads this in the child.
        argument = json.dumps(
            [name, str(self._folder), self._settings.get(name, {}), self._log_style]
        )
        if self._log_style:
            return start_child(module, argument, log=None)
        with self._log_file(name).open("wb") as file:
            return start_child(module, argument, log=file)

    def _last_line(self, name: str) -> str:
        file = self._log_file(name)
        lines = file.read_text(errors="replace").splitlines() if file.exists() else []
        return lines[-1] if lines else "it ended without a message"

    def _pass_on_log(self, name: str) -> None:
        with suppress(OSError):  # a service that logs to standard error has no file
            if text := self._log_file(name).read_text(errors="replace").strip():
                service_logs.debug("The %s service logged:\n%s", name, text)

    def _log_file(self, name: str) -> Path:
        return self._folder / f"{name}.log"


def serve_privately(make_service: Callable[[Path, dict[str, Any]], Service]) -> None:
    """Serves until the parent has gone. It is the main function of a private service's process.

    Args:
        make_service: Makes the service, from the folder of the sockets and from its settings.
    """
    name, folder, settings, log_style = json.loads(sys.argv[1])
    end_with_parent(clean_up=lambda: shutil.rmtree(folder, ignore_errors=True))
    if log_style:
        start_logging(name, *log_style)
    else:
        # This log is a file that only the user whose data it may quote can read.
        start_logging(name, "text", "warning", with_tracebacks=True)
        faulthandler.enable()
    try:
        service = make_service(Path(folder), settings)
        address = socket_in(Path(folder), name)
        serve(service, Listening(address), on_ready=lambda: print("ready", flush=True))
    except TiebackError as error:
        log.error("%s", error.message)
        sys.exit(1)


def socket_in(folder: Path, name: str) -> str:
    """Returns the address of a service's socket in a folder."""
    return f"unix:{folder / name}"
