import random
import shutil
from collections import defaultdict

import pytest
from playwright.sync_api import sync_playwright

from families import grocery
from running_server import ROOT, Server
from shelflist.client import Client
from shelflist.files import read_problem
from shelflist.model import Problem

HOW_TO_GET = {
    "Chromium": "Install it with `apt install chromium`, or put `chromium` or `google-chrome` on the PATH.",
    "Node.js": "Install it with `apt install npm` or `brew install node`.",
    "cvc5": "Install it with `.venv/bin/pip install cvc5`.",
}


@pytest.fixture(scope="session")
def server():
    with Server() as running:
        yield running


@pytest.fixture
def client(server):
    with Client(server.address) as connected:
        yield connected


@pytest.fixture(scope="session")
def drinks():
    return read_problem(ROOT / "examples/drinks.json")


@pytest.fixture(scope="session")
def hard():
    """A problem file's content that no method proves within minutes."""
    return grocery(random.Random(0), 120, 1200)


@pytest.fixture(scope="session")
def hard_problem(hard):
    return Problem.from_dict(hard)


@pytest.fixture(scope="module")
def browser():
    chromium = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
    if chromium is None:
        pytest.skip("needs Chromium on the PATH")
    with sync_playwright() as playwright:
        quiet = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
        yield playwright.chromium.launch(executable_path=chromium, args=quiet)


def pytest_terminal_summary(terminalreporter):
    """Says which tests did not run, and what each needs."""
    skipped = defaultdict(list)
    for report in terminalreporter.stats.get("skipped", []):
        skipped[report.longrepr[2].removeprefix("Skipped: ")].append(report.nodeid.partition("[")[0])
    if skipped:
        terminalreporter.section("these tests did not run", yellow=True)
    for reason, tests in skipped.items():
        advice = "".join(f" {how}" for need, how in HOW_TO_GET.items() if need in reason)
        terminalreporter.line(f"{len(tests)} skipped: {reason}.{advice}")
        for test in dict.fromkeys(tests):
            terminalreporter.line(f"    {test}")
