"""The pytest plugin behind `make mutants`. It runs tests against each wrong edit in a fork, until one fails.

settings.toml says which modules are edited and which tests must notice. Verdicts are stored, so a run goes on where the
last one stopped. An edit that no test has noticed meets only tests that are new or changed.
"""

import contextlib
import hashlib
import importlib
import json
import os
import signal
import time
import tomllib
from collections import Counter
from fnmatch import fnmatch
from pathlib import Path
from typing import Any

import pytest
from _pytest.runner import runtestprotocol

from mutation.mutants import Mutant, mutants_of

SETTINGS = tomllib.loads(Path(__file__).with_name("settings.toml").read_text())
_STORE = Path("out/mutants.json")
_STALLED_SECONDS = 10


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.addoption("--modules", default="*", help="names or patterns, such as 'search.*,results'")
    parser.addoption("--seconds", type=float, default=float("inf"), help="start no mutant after this long")


@pytest.hookimpl(tryfirst=True)
def pytest_runtestloop(session: pytest.Session) -> bool:
    if session.testsfailed:
        pytest.exit("some tests could not be collected", 1)
    deadline, patterns = time.monotonic() + session.config.option.seconds, session.config.option.modules.split(",")
    _STORE.parent.mkdir(exist_ok=True)
    trials, total = _Trials(json.loads(_STORE.read_text()) if _STORE.exists() else {}), Counter[str]()
    for name, module in SETTINGS["modules"].items():
        if not any(fnmatch(name, pattern) for pattern in patterns):
            continue
        tests, counts = _selected(session, module["tests"]), Counter[str]()
        spared = SETTINGS["spared"] + module.get("spared", [])
        source = importlib.import_module(module.get("path", f"shelflist.solver.{name}"))
        for mutant in mutants_of(source, SETTINGS["operators"], spared):
            if trials.verdict(mutant, tests) == "untried" and time.monotonic() < deadline:
                trials.run(mutant, tests)
                _STORE.with_suffix(".new").write_text(json.dumps(trials.records))
                _STORE.with_suffix(".new").replace(_STORE)
            counts[verdict := trials.verdict(mutant, tests)] += 1
            if verdict == "survived":
                print(mutant)
        print(f"{name}: {_tally(counts)}", flush=True)
        total += counts
    print(f"In all: {_tally(total)}")
    return True


class _Trials:
    def __init__(self, records: dict[str, dict[str, Any]]) -> None:
        self.records = records
        """For each mutant, the tests that it passed, and the one that ended it."""
        self._seconds: dict[pytest.Item, float] = {}
        self._kills = Counter[tuple[str, pytest.Item]]()

    def verdict(self, mutant: Mutant, tests: dict[pytest.Item, str]) -> str:
        record = self.records.get(mutant.key, {"passed": []})
        return record.get("end") or ("survived" if set(tests.values()) <= set(record["passed"]) else "untried")

    def run(self, mutant: Mutant, tests: dict[pytest.Item, str]) -> None:
        record = self.records.setdefault(mutant.key, {"passed": []})
        waiting = [test for test, version in tests.items() if version not in record["passed"]]
        for test in waiting:
            self._run_unmutated(test)
        waiting.sort(key=lambda test: (-self._kills[mutant.function, test], self._seconds[test]))
        passed, status = self._in_a_fork(mutant, waiting)
        record["passed"] += [tests[test] for test in waiting[:passed]]
        if passed < len(waiting):
            self._kills[mutant.function, waiting[passed]] += 1
            hung = -status in (signal.SIGPROF, signal.SIGALRM)
            record |= {"end": "timed out" if hung else "killed", "by": waiting[passed].nodeid}

    def _run_unmutated(self, test: pytest.Item) -> None:
        """Runs the test once on the unedited code, so that every fork inherits its imports and its caches."""
        if test not in self._seconds:
            started = time.process_time()
            if not _passes(test):
                pytest.exit(f"{test.nodeid} fails without any mutant", 1)
            self._seconds[test] = time.process_time() - started

    def _in_a_fork(self, mutant: Mutant, tests: list[pytest.Item]) -> tuple[int, int]:
        """Runs the tests against the mutant in a child process. Returns how many passed, and the exit code."""
        reading, writing = os.pipe()
        if not (child := os.fork()):
            try:
                mutant.apply()
                os.write(writing, b"!")
                for test in tests:
                    signal.setitimer(signal.ITIMER_PROF, 0.3 + 3 * self._seconds[test])
                    signal.setitimer(signal.ITIMER_REAL, _STALLED_SECONDS + 10 * self._seconds[test])
                    if not _passes(test):
                        break
                    os.write(writing, b".")
            finally:
                os._exit(0)
        os.close(writing)
        try:
            status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        except KeyboardInterrupt:
            with contextlib.suppress(ProcessLookupError):
                os.kill(child, signal.SIGKILL)
            raise
        with open(reading, "rb") as pipe:
            if not (progress := pipe.read()):
                pytest.exit(f"could not apply {mutant}", 1)
        return progress.count(b"."), status


def _selected(session: pytest.Session, names: list[str]) -> dict[pytest.Item, str]:
    """Returns the tests whose ids contain one of the names, each with a hash that changes when its file does."""
    for name in names:
        if not any(name in test.nodeid for test in session.items):
            pytest.exit(f"settings.toml names {name}, which matches no test", 1)
    return {
        test: hashlib.sha256(test.nodeid.encode() + test.path.read_bytes()).hexdigest()[:8]
        for test in session.items
        if any(name in test.nodeid for name in names)
    }


def _passes(test: pytest.Item) -> bool:
    return all(report.passed for report in runtestprotocol(test, log=False))


def _tally(counts: Counter[str]) -> str:
    return ", ".join(
        [f"{counts.total()} mutants", *(f"{count} {verdict}" for verdict, count in sorted(counts.items()))]
    )
