"""Runs the real command."""

import argparse
import re
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

from tieback.cli.commands import serve
from tieback.cli.environment import fill_from_environment
from tieback.cli.server_settings import gateway_settings_of, listening_of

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


def server_settings(*flags):
    """What `tieback serve` makes of them and of the environment, without serving."""
    serve.add_arguments(parser := argparse.ArgumentParser())
    fill_from_environment(arguments := parser.parse_args(flags))
    is_gateway = arguments.service == "gateway"
    return listening_of(arguments), gateway_settings_of(arguments) if is_gateway else None
