"""Services that one program starts for its own use, on sockets closed to other users."""

import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterable
from pathlib import Path

from tieback.model.errors import UnreachableError
from tieback.runtime.children import end_with_parent, start_child, stop_child
from tieback.runtime.serving import Service, serve

BACKENDS = ("geometry", "graph", "solver")

_LONGEST_FOLDER = 70  # a socket's whole path may have about 100 bytes


class PrivateServices:
    def __init__(self) -> None:
        parent = None if len(tempfile.gettempdir().encode()) <= _LONGEST_FOLDER else "/tmp"
        self._folder = Path(tempfile.mkdtemp(prefix="tieback-", dir=parent))
        self._children: dict[str, subprocess.Popen[bytes]] = {}
        self._listening: set[str] = set()

    def address(self, name: str) -> str:
        return _address(self._folder, name)

    def start(self, names: Iterable[str]) -> None:
        """Returns at once, so that the caller can do other work while they load."""
        for name in names:
            if name not in self._children:
                with self._log(name).open("wb") as log:
                    module = f"tieback.{name}.server"
                    self._children[name] = start_child(module, name, str(self._folder), log=log)

    def wait(self) -> None:
        """Until all that were started are listening."""
        for name, child in self._children.items():
            if name not in self._listening and not (child.stdout and child.stdout.readline()):
                lines = self._log(name).read_text(errors="replace").splitlines()
                cause = lines[-1] if lines else "it ended without a message"
                raise UnreachableError(f"The {name} service did not start: {cause}")
            self._listening.add(name)

    def close(self) -> None:
        while self._children:
            stop_child(self._children.popitem()[1])
        shutil.rmtree(self._folder, ignore_errors=True)

    def _log(self, name: str) -> Path:
        return self._folder / f"{name}.log"


def serve_privately(make_service: Callable[[dict[str, str]], Service]) -> None:
    """The main function of such a service. `make_service` gets the backends' addresses."""
    name, folder = sys.argv[1], Path(sys.argv[2])
    end_with_parent(clean_up=lambda: shutil.rmtree(folder, ignore_errors=True))
    service = make_service({backend: _address(folder, backend) for backend in BACKENDS})
    serve(service, _address(folder, name), on_ready=lambda: print("ready", flush=True))


def _address(folder: Path, name: str) -> str:
    return f"unix:{folder / name}"
