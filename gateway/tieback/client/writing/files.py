"""Writes files so that a failure leaves what was there before."""

import shutil
import signal
import threading
import uuid
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

from tieback.model.errors import BadInputError


@contextmanager
def staging_in(parent: Path) -> Iterator[Path]:
    """A scratch folder from which files can be moved into `parent` in one step."""
    staging = parent / f".tieback-{uuid.uuid4().hex[:8]}"
    try:
        staging.mkdir(parents=True)
        yield staging
    except OSError as error:
        raise BadInputError(f"Cannot write in {parent}: {error.strerror or error}.") from None
    finally:
        shutil.rmtree(staging, ignore_errors=True)


@contextmanager
def replacing(file: Path) -> Iterator[IO[bytes]]:
    with staging_in(file.parent) as staging:
        with (staging / "new").open("wb") as out:
            yield out
        (staging / "new").replace(file)


def move_together(names: Sequence[str], staging: Path, folder: Path) -> None:
    """Gives `folder` the staged files of these names, or none, and no older file of such a name."""
    old = staging / ".old"
    old.mkdir()
    moves = [(folder / name, old / name) for name in reversed(names) if (folder / name).exists()]
    moves += [(staging / name, folder / name) for name in names if (staging / name).exists()]
    done: list[tuple[Path, Path]] = []
    with _uninterrupted():
        try:
            for source, target in moves:
                target.parent.mkdir(parents=True, exist_ok=True)
                source.replace(target)
                done.append((source, target))
        except OSError:
            for source, target in reversed(done):
                target.replace(source)
            raise
        finally:
            subfolders = {above for name in names for above in Path(name).parents[:-1]}
            for subfolder in sorted(subfolders, reverse=True):
                with suppress(OSError):  # unless it is empty
                    (folder / subfolder).rmdir()


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Puts off Ctrl-C and SIGTERM. Python handles them in the main thread only."""
    is_main = threading.current_thread() is threading.main_thread()
    numbers = (signal.SIGINT, signal.SIGTERM) if is_main else ()
    caught: list[int] = []
    before = {n: signal.signal(n, lambda number, _: caught.append(number)) for n in numbers}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
        if caught:
            signal.raise_signal(caught[0])
