import json
import subprocess
import sys

SCRIPT = """
import logging, threading, warnings
from tieback.runtime.logs import start_logging
from tieback.runtime.scope import Scope, entering
start_logging("solver")
with entering(Scope("job-1", "ann")):
    logging.getLogger("tieback.x").info("two\\nlines", extra={"count": 2})
thread = threading.Thread(target=int, args=["hunter2"])
thread.start(), thread.join()
warnings.warn("careful")
raise KeyError("hunter2")
"""


def test_every_line_is_json_and_no_error_is_quoted():
    log = subprocess.run([sys.executable, "-c", SCRIPT], capture_output=True, text=True).stderr
    first, *others = map(json.loads, log.splitlines())
    assert (
        first.items() >= {"job": "job-1", "owner": "ann", "count": 2, "service": "solver"}.items()
    )
    assert [record.get("error") for record in others] == ["ValueError", None, "KeyError"]
    assert "hunter2" not in log
