"""Measures how soon a server and a client each notice that the other has stopped responding during a call.

A process suspended by SIGSTOP simulates a lost machine.
"""

import json
import random
import signal
import subprocess
import tempfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

import psutil

import measure
from families import grocery
from shelflist.client import Client, Unavailable
from shelflist.files import read_problem
from shelflist.model import Options

_ONE_CORE = "--cores-per-search", 1


def silent_client(problem: Path) -> float:
    """Suspends a client in the middle of a call, and returns the seconds until the server stops solving its query."""
    with measure.server(*_ONE_CORE) as (address, server):
        workers = psutil.Process(server.pid).children()

        def searching() -> bool:
            before = sum(worker.cpu_times().user for worker in workers)
            time.sleep(0.25)
            return sum(worker.cpu_times().user for worker in workers) > before

        words = measure.PROGRAMS / "shelflist", "solve", problem, "--server", address, "--time-limit", 300
        with measure.started(*words, stdout=subprocess.DEVNULL) as client:
            while not searching():
                pass
            client.send_signal(signal.SIGSTOP)
            began = time.monotonic()
            while searching():
                pass
            client.kill()
            return time.monotonic() - began - 0.25


def silent_server(problem: Path) -> float:
    """Freezes a server in the middle of a call, and returns the seconds until the client's call fails."""
    with measure.server(*_ONE_CORE) as (address, server), Client(address, retries=0) as client:
        stopped_at: list[float] = []

        def freeze() -> None:
            server.send_signal(signal.SIGSTOP)
            stopped_at.append(time.monotonic())

        threading.Timer(0.5, freeze).start()
        with suppress(Unavailable):
            client.solve(read_problem(problem), Options(300))
        server.kill()
        return time.monotonic() - stopped_at[0]


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor() as threads:
        problem = Path(folder, "hard.json")
        problem.write_text(json.dumps(grocery(random.Random(0), 120, 1200)))
        runs = {"Client": threads.submit(silent_client, problem), "Server": threads.submit(silent_server, problem)}
        lines = [[name, f"{run.result():.1f} s"] for name, run in runs.items()]
    print(measure.table(["Silent peer", "Given up after"], lines))


if __name__ == "__main__":
    main()
