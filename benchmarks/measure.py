"""Helps the benchmarks to time whole processes, to start a server, and to print a table of results."""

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
    """Runs a command `repeats` times, and returns the time and peak memory of its fastest run.

    A small launcher process starts each run. A direct child would report this process's peak memory as its own.
    """
    launch = [sys.executable, __file__, *map(str, words)]
    return min(Usage(*json.loads(subprocess.check_output(launch))) for _ in range(repeats))


def printed_json(*words: object) -> tuple[Any, Usage]:
    """Runs `shelflist` once with `--json`, and returns the parsed output with the run's time and peak memory."""
    with tempfile.NamedTemporaryFile() as output:
        usage = run("sh", "-c", 'exec "$@" > "$0"', output.name, PROGRAMS / "shelflist", *words, "--json")
        return json.load(output), usage


def shelflist(*words: object, repeats: int = 1) -> Usage:
    return run(PROGRAMS / "shelflist", *words, repeats=repeats)


@contextmanager
def started(*words: object, **settings: Any) -> Iterator[subprocess.Popen[str]]:
    """Starts a command, and terminates it when the block ends."""
    with subprocess.Popen(list(map(str, words)), text=True, **settings) as process:
        try:
            yield process
        finally:
            process.terminate()


@contextmanager
def server(*flags: object) -> Iterator[tuple[str, subprocess.Popen[str]]]:
    """Starts a Shelflist server on a free local port, and yields its address and its process."""
    words = PROGRAMS / "shelflist-server", "--listen", "127.0.0.1:0", "--log-level", "error", *flags
    with started(*words, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        assert process.stdout is not None
        yield process.stdout.readline().split()[-1], process


def table(header: Sequence[str], lines: Sequence[Sequence[object]]) -> str:
    """Returns a Markdown table."""
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in [header, ["---"] * len(header), *lines]) + "\n"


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
