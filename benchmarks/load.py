"""Load-tests a server with 64 clients that send easy, hard and invalid queries, and checks each answer.

Meanwhile, one of the server's worker processes is killed every few seconds.
"""

import argparse
import contextlib
import random
import statistics
import sys
import threading
import time
from collections import Counter, defaultdict
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from typing import Any

import grpc
import psutil
from grpc_health.v1 import health_pb2, health_pb2_grpc

import measure
from families import grocery, one_sided
from shelflist.model import Options, Problem
from shelflist.model.choice import profit_of
from shelflist.solver import solve
from shelflist.v1 import shelflist_pb2 as pb
from shelflist.v1.problems import fill_problem
from shelflist.v1.shelflist_pb2_grpc import ShelfServiceStub

CLIENTS, SECONDS_BETWEEN_KILLS = 64, 3
MIX = {"easy": 75, "invalid": 10, "hard": 5, "health": 10}
UNDER_STRAIN = {"RESOURCE_EXHAUSTED", "UNAVAILABLE"}
ALLOWED = {"easy": {"OK", "UNAVAILABLE"}, "hard": {"OK", *UNDER_STRAIN}, "invalid": {"INVALID_ARGUMENT", "UNAVAILABLE"}}


class Case:
    """A request to send again and again, with a solution found beforehand to check the answers against."""

    def __init__(self, document: dict[str, Any], time_limit: float) -> None:
        self.problem = Problem.from_dict(document)
        self.known = solve(self.problem, Options(2))
        self.request = pb.SolveRequest(options=pb.Options(time_limit=time_limit))
        fill_problem(self.request.problem, self.problem)

    def is_right(self, solution: pb.Solution) -> bool:
        assert self.known.profit is not None and self.known.upper_bound is not None
        profit, bound = Decimal(solution.profit), Decimal(solution.upper_bound)
        if self.known.status == "optimal":
            return profit == bound == self.known.profit
        consistent = profit <= self.known.upper_bound and bound >= self.known.profit
        return consistent and profit == profit_of(self.problem, solution.shelf)


class Load:
    def __init__(self, address: str) -> None:
        rng = random.Random(0)
        self._address = address
        easy = [one_sided(rng, 20, 30) for _ in range(5)] + [grocery(rng, 8, 30) for _ in range(5)]
        self._cases = {"easy": [Case(each, 10) for each in easy], "hard": [Case(grocery(rng, 100, 800), 0.5)]}
        self.calls: list[tuple[str, str, float]] = []
        self.done = threading.Event()

    def client(self, seed: int) -> None:
        rng = random.Random(seed)
        own_connection = [("grpc.use_local_subchannel_pool", 1), ("grpc.enable_http_proxy", 0)]
        with grpc.insecure_channel(self._address, own_connection) as channel:
            service, health = ShelfServiceStub(channel), health_pb2_grpc.HealthStub(channel)
            while not self.done.is_set():
                (kind,) = rng.choices(list(MIX), list(MIX.values()))
                case = rng.choice(self._cases[kind]) if kind in self._cases else None
                began, code, response = time.perf_counter(), "OK", None
                try:
                    if kind == "health":
                        health.Check(health_pb2.HealthCheckRequest(), timeout=30)
                    else:
                        response = service.Solve(
                            case.request if case else pb.SolveRequest(problem=pb.Problem()), timeout=30
                        )
                except grpc.RpcError as error:
                    code = error.code().name
                seconds = time.perf_counter() - began
                wrong = case is not None and response is not None and not case.is_right(response.solution)
                self.calls.append((kind, "WRONG" if wrong else code, seconds))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=int, default=60, help="30 or more")
    seconds_of_load = parser.parse_args().seconds
    rng, seen, memory = random.Random(0), set(), []
    with measure.server() as (address, process), ThreadPoolExecutor(CLIENTS) as threads:
        load, parent = Load(address), psutil.Process(process.pid)
        began = time.monotonic()
        clients = [threads.submit(load.client, seed) for seed in range(CLIENTS)]
        try:
            for _ in range(seconds_of_load // SECONDS_BETWEEN_KILLS):
                time.sleep(SECONDS_BETWEEN_KILLS)
                seen.update(parent.children(recursive=True))
                workers = parent.children()
                memory.append((parent.memory_info().rss / 2**20, sum(w.memory_info().rss for w in workers) / 2**20))
                with contextlib.suppress(psutil.NoSuchProcess):
                    rng.choice(workers).kill()
        finally:
            load.done.set()
        for client in clients:
            client.result()
        elapsed = time.monotonic() - began
        seen.update(parent.children(recursive=True))
    left_behind = [each for each in psutil.wait_procs(seen, timeout=3)[1] if each.status() != psutil.STATUS_ZOMBIE]

    latencies = defaultdict(list)
    for kind, code, seconds in load.calls:
        latencies[kind, code].append(1000 * seconds)
    lines = [
        [
            *key,
            f"{len(times):,}",
            f"{statistics.median(times):.0f} ms",
            f"{sorted(times)[len(times) * 99 // 100]:.0f} ms",
        ]
        for key, times in sorted(latencies.items())
    ]
    print(measure.table(["Query", "Status", "Calls", "p50", "p99"], lines))
    print(
        f"{len(load.calls) / elapsed:,.0f} calls a second; {len(memory)} workers killed; {len(left_behind)} left over"
    )
    for index, name in enumerate(("Server", "Workers")):
        early, late = (statistics.median(sample[index] for sample in part) for part in (memory[2:7], memory[-5:]))
        print(f"{name}: {early:.0f} MiB early, {late:.0f} MiB late")
    faults = Counter((kind, code) for kind, code, _ in load.calls if code not in ALLOWED.get(kind, {"OK"}))
    if faults or left_behind:
        sys.exit(f"faults: {dict(faults)}")


if __name__ == "__main__":
    main()
