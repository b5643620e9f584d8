"""The examples in the docs run, and their links lead somewhere."""

import re
import shlex
import subprocess
import sys

import pytest

from invented_logs import grid, on_planogram
from running_server import ENVIRONMENT, ROOT, command

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def test_the_python_examples_run(server):
    code = "\n".join(re.findall(r"```python\n(.*?)```", (ROOT / "docs/api.md").read_text("utf-8"), re.S))
    code = code.replace("127.0.0.1:50051", server.address)
    done = subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True, timeout=120)
    assert (done.returncode, done.stderr) == (0, "")
    assert "optimal" in done.stdout


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            assert f"# {anchor.replace('-', ' ')}\n" in linked.read_text("utf-8").lower()


@pytest.mark.parametrize("name", ["planner.md", "integrating.md"])
def test_a_starting_pages_commands_print_what_it_shows(name, server, tmp_path):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    page = (ROOT / "docs" / name).read_text("utf-8").replace("127.0.0.1:50051", server.address)
    examples = re.findall(r"```sh\nshelflist ([^`]*)\n```\n[^`#]*```text\n([^`]*)```", page)
    assert len(examples) == page.count("```sh")
    for words, shown in examples:
        # A long limit keeps a busy machine from cutting the searches short, and the proof changes none of these lines.
        unhurried = ["--time-limit", "600", "--shelves-only"] if words.startswith("plan") else []
        asked = command(*shlex.split(words), *unhurried)
        printed = subprocess.run(
            asked, cwd=tmp_path, env=ENVIRONMENT, capture_output=True, text=True, check=True
        ).stdout
        pieces = [piece.strip() for line in shown.splitlines() for piece in line.split("…")]
        assert [piece for piece in pieces if piece not in printed] == []


def test_the_scan_that_the_contributors_page_adds_works():
    (code,) = re.findall(r"```python\n(.*?)```", (ROOT / "docs/contributing.md").read_text("utf-8"), re.S)
    exec(code, names := {})
    assert names["SCAN"].turns(on_planogram(grid([1] * 6, across=3)).today) == [0, 1, 2, 3, 4, 5]
