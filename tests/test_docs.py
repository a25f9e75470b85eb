"""What the docs show must work."""

import os
import re
import subprocess
import sys
import tomllib
from pathlib import Path

import jsonschema
import pytest

from tests.support.processes import TIEBACK
from tieback.client.schema import study_schema

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", Path(ROOT, page).read_text("utf-8"), re.DOTALL)


def run(script, folder):
    path = f"{Path(TIEBACK).parent}{os.pathsep}{os.environ['PATH']}"
    command, env = ["bash", "-ec", script], os.environ | {"PATH": path}
    done = subprocess.run(command, cwd=folder, env=env, capture_output=True, text=True, timeout=400)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.slow
def test_the_tutorial(tmp_path):
    output = run("".join(blocks("docs/tutorial.md", "sh")), tmp_path)
    assert [names != "none" for names in re.findall(r"New stations (.*)", output)] == [
        False,
        False,
        True,
        False,
        False,
    ]
    assert re.search(r"Sizes .* km of 4 in, .* km of 6 in", output)
    for name in ("check.png", "plan/report.html", "plan/plan.kml", "plan/quantities.xlsx"):
        assert (tmp_path / name).exists()


@pytest.mark.slow
def test_the_readme(example, tmp_path):
    example.unlink()
    assert "0 faults" in run(blocks("README.md", "sh")[1], tmp_path)


@pytest.mark.slow
def test_the_services_page(gateway, example):
    script = blocks("docs/services.md", "sh")[1]  # the fixture has run the first
    run(script.replace("127.0.0.1:7400", gateway), example.parent)
    assert example.with_name("plan").joinpath("report.html").exists()


@pytest.mark.slow
def test_the_page_on_choosing(gateway, tmp_path):
    script = f"export TIEBACK_GATEWAY={gateway}\n" + "".join(blocks("docs/choosing.md", "sh"))
    assert "By outranking" in run(script, tmp_path)


@pytest.mark.parametrize(("page", "said"), [("survival", "0 faults"), ("rigs", "0.00%, optimal")])
@pytest.mark.slow
def test_the_pages_on_failures_and_rigs(gateway, tmp_path, page, said):
    script = f"export TIEBACK_GATEWAY={gateway}\n" + "".join(blocks(f"docs/{page}.md", "sh"))
    assert said in run(script, tmp_path)


@pytest.mark.slow
def test_the_api_page(example, tmp_path):
    example.parent.rename(tmp_path / "demo")
    (script,) = blocks("docs/api.md", "python")
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=True, capture_output=True)
    assert (tmp_path / "demo/plan/report.html").exists()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_settings_targets_and_links_exist(page):
    text, makefile = page.read_text("utf-8"), (ROOT / "Makefile").read_text()
    for block in blocks(page, "toml"):
        jsonschema.validate({"layers": {}} | tomllib.loads(block), study_schema())
    for target in re.findall(r"(?m)(?:^|`)make ([\w-]+)", text):
        assert f"\n{target}:" in makefile
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text):
        linked = page.parent / file if file else page
        assert linked.exists()
        assert not anchor or re.search(
            rf"(?im)^#+ {anchor.replace('-', '.')}$", linked.read_text("utf-8")
        )
