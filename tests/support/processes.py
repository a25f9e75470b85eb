"""Runs the real command."""

import re
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

TIEBACK = str(Path(sys.executable).parent / "tieback")


def tieback(*arguments, **options):
    command = [TIEBACK, *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, text=True, timeout=300, **options)
    assert "Traceback" not in done.stderr
    return done


@contextmanager
def running(*arguments, **options):
    command = [TIEBACK, *map(str, arguments)]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, **pipes, **options) as process:
        try:
            yield process
        finally:
            process.kill()


def wait_for(process, pattern):
    """Reads standard error up to a line that matches."""
    seen = []
    for text in process.stderr:
        seen.append(text)
        if match := re.search(pattern, text):
            return match
    raise AssertionError(f"It ended without printing {pattern!r}:\n{''.join(seen)}")


@contextmanager
def serving(service, *arguments):
    with running("serve", service, "--listen", "127.0.0.1:0", *arguments) as process:
        yield process, wait_for(process, r"listening on (\S+)")[1]
