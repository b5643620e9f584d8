"""Measures a server's memory under bursts of large requests, and how long a small call waits. It needs Linux."""

import re
import sys
import time
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path
from typing import Any

import grpc

import measure
from shelflist.v1 import shelflist_pb2 as pb
from shelflist.v1.transport import SERVICE

DOCUMENTED = {"OK", "INVALID_ARGUMENT", "RESOURCE_EXHAUSTED"}


def request(rpc: str, mebibytes: int, profit: str = "1") -> bytes:
    """Returns a serialised request of about `mebibytes` MiB.

    The size comes from a long problem name, so the problem itself is trivial to solve.
    """
    problem = pb.Problem(name="x" * mebibytes * 2**20, products=[pb.Product(id="a", profit=profit)])
    return bytes(getattr(pb, f"{rpc}Request")(problem=problem).SerializeToString())


def caller(address: str, rpc: str, payload: bytes) -> Callable[[], str]:
    """Returns a function that sends the payload on a new connection and returns the gRPC status name, such as "OK"."""

    def call() -> str:
        own_connection = [("grpc.use_local_subchannel_pool", 1), ("grpc.enable_http_proxy", 0)]
        with grpc.insecure_channel(address, own_connection) as channel:
            try:
                method: Any = channel.unary_stream(f"/{SERVICE}/{rpc}")
                list(method(payload, timeout=60))
            except grpc.RpcError as error:
                return error.code().name
        return "OK"

    return call


def mebibytes(pid: int, field: str) -> int:
    return int(re.findall(rf"{field}:\s+(\d+)", Path(f"/proc/{pid}/status").read_text())[0]) // 1024


def burst(name: str, rpc: str, payload: bytes, calls: int, at_once: int) -> list[object]:
    with measure.server() as (address, process), ThreadPoolExecutor(at_once) as threads:
        before, small, slowest = mebibytes(process.pid, "VmRSS"), caller(address, "Solve", request("Solve", 0)), 0.0
        large = [threads.submit(caller(address, rpc, payload)) for _ in range(calls)]
        while wait(large, 0.2).not_done:
            began = time.perf_counter()
            if (code := small()) != "OK":
                sys.exit(f"{name}: a small call ended with {code}")
            slowest = max(slowest, time.perf_counter() - began)
        time.sleep(2)
        memory = [before, mebibytes(process.pid, "VmHWM"), mebibytes(process.pid, "VmRSS")]
    codes = Counter(call.result() for call in large)
    if set(codes) - DOCUMENTED:
        sys.exit(f"{name}: {dict(codes)}")
    endings = ", ".join(f"{count} {code}" for code, count in sorted(codes.items()))
    return [name, endings, *(f"{amount:,} MiB" for amount in memory), f"{slowest:.1f} s"]


def main() -> None:
    lines = [
        burst("14 calls of 180 MiB at once", "Solve", request("Solve", 180), 14, 14),
        burst("40 invalid calls of 50 MiB in turn", "Solve", request("Solve", 50, "much"), 40, 1),
        burst("14 batches of 180 MiB at once", "Batch", request("Batch", 180), 14, 14),
    ]
    print(measure.table(["Burst", "Statuses", "Before", "Peak", "2 s after", "Slowest small call"], lines))


if __name__ == "__main__":
    main()
