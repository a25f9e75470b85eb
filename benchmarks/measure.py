"""Runs the real command and measures it from outside."""

import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import psutil

_SAMPLE_SECONDS = 0.25


@dataclass(frozen=True)
class Run:
    code: int
    output: str
    seconds: float
    gigabytes: float  # the peak of all its processes together
    first_plan_gigabytes: float  # the same, up to the first plan
    stage_gigabytes: dict[str, float]


def run_tieback(*arguments: object) -> Run:
    began, peaks, early_peak = time.monotonic(), {"start": 0.0}, 0.0
    with tempfile.TemporaryDirectory() as folder:
        out, log = Path(folder, "out"), Path(folder, "log")
        command = [sys.executable, "-m", "tieback.cli", *map(str, arguments)]
        with out.open("w") as stdout, log.open("w") as stderr:
            process = psutil.Popen(command, stdout=stdout, stderr=stderr)
        while process.poll() is None:
            with suppress(psutil.Error):
                used = sum(
                    p.memory_info().rss for p in [process, *process.children(recursive=True)]
                )
                stage = _stage(progress := log.read_text())
                early_peak = early_peak if "cost" in progress else max(early_peak, used / 1e9)
                peaks[stage] = max(peaks.get(stage, 0.0), used / 1e9)
            with suppress(psutil.TimeoutExpired, subprocess.TimeoutExpired):
                process.wait(_SAMPLE_SECONDS)
        return Run(
            process.returncode,
            out.read_text(),
            time.monotonic() - began,
            max(peaks.values()),
            early_peak,
            peaks,
        )


def plan(
    study: Path, *arguments: object, settings: Sequence[str] = ()
) -> tuple[Run, dict[str, Any] | None]:
    """The run, and its summary if it gave a plan. A plan that fails `verify` is an error."""
    with tempfile.TemporaryDirectory() as folder:
        run = run_tieback("plan", study, "-o", folder, *arguments, *settings)
        if run.code == 4:
            return run, None
        if run.code or (verdict := run_tieback("verify", study, folder, *settings)).code:
            raise SystemExit(f"{study}: {verdict.output if not run.code else f'exit {run.code}'}")
        return run, json.loads(Path(folder, "summary.json").read_text())


def print_row(*cells: object, is_header: bool = False) -> None:
    """One row of a Markdown table."""
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)
    if is_header:
        print("|" + "---|" * len(cells))


def _stage(log: str) -> str:
    words = {
        "checking": "check",
        "meshing": "mesh",
        "building": "network",
        "solving": "solve",
        "routing": "route",
    }
    return next((words[word] for word in reversed(log.split()) if word in words), "start")
