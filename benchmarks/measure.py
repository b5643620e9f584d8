"""Timing whole processes, and the servers that benchmarks talk to."""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

PROGRAMS = Path(sys.executable).parent


class Usage(NamedTuple):
    seconds: float
    mebibytes: float


def run(*words: object, repeats: int = 1) -> Usage:
    """The fastest of some runs. A small launcher starts each, because a child inherits its parent's peak memory."""
    launch = [sys.executable, __file__, *map(str, words)]
    return min(Usage(*json.loads(subprocess.check_output(launch))) for _ in range(repeats))


def printed_json(*words: object) -> tuple[Any, Usage]:
    """Runs `shelflist` once, and returns what it printed beside what it used."""
    with tempfile.NamedTemporaryFile() as output:
        usage = run("sh", "-c", 'exec "$@" > "$0"', output.name, PROGRAMS / "shelflist", *words, "--json")
        return json.load(output), usage


def shelflist(*words: object, repeats: int = 1) -> Usage:
    return run(PROGRAMS / "shelflist", *words, repeats=repeats)


@contextmanager
def started(*words: object, **settings: Any) -> Iterator[subprocess.Popen[str]]:
    with subprocess.Popen(list(map(str, words)), text=True, **settings) as process:
        try:
            yield process
        finally:
            process.terminate()


@contextmanager
def server(*flags: object) -> Iterator[tuple[str, subprocess.Popen[str]]]:
    words = PROGRAMS / "shelflist-server", "--listen", "127.0.0.1:0", "--log-level", "error", *flags
    with started(*words, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        assert process.stdout is not None
        yield process.stdout.readline().split()[-1], process


def table(header: Sequence[str], rows: Sequence[Sequence[object]]) -> str:
    return "\n".join(f"| {' | '.join(map(str, row))} |" for row in [header, ["---"] * len(header), *rows]) + "\n"


def _launch(words: Sequence[str]) -> None:
    began = time.perf_counter()
    with subprocess.Popen(words, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as process:
        complaints = process.stderr.read() if process.stderr else ""
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"{' '.join(words)} failed:\n{complaints}")
    print(json.dumps([time.perf_counter() - began, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)]))


if __name__ == "__main__":
    _launch(sys.argv[1:])
