"""`make lint` holds the API against its baseline. This shows that the check can fail."""

import shutil
import subprocess
import sys
from pathlib import Path

from tests.support.cluster import ROOT


def test_a_renamed_field_breaks_the_api(tmp_path):
    file = shutil.copytree(ROOT / "protos", tmp_path / "protos") / "tieback/v1/gateway.proto"
    file.write_text(file.read_text().replace("int64 after_sequence", "int64 after"))
    buf = Path(sys.executable).parent / "buf"
    command = [buf, "breaking", "protos", "--against", "protos/baseline.binpb"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode != 0, "after_sequence" in done.stdout) == (True, True)
