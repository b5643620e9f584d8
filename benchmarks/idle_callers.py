"""Measures how much idle gRPC calls, which send no request, slow down a server's other calls. It needs Linux.

It also measures the server's memory when the idle calls all send at once, and an upload over a high-latency link.
"""

import asyncio
import time
from collections.abc import AsyncIterator, Sequence
from contextlib import AsyncExitStack, asynccontextmanager, suppress
from typing import Any

import grpc

import measure
from bursts import caller, mebibytes, request
from shelflist.v1.transport import SERVICE
from slow_link import slow_link

_OWN_CONNECTION = [("grpc.use_local_subchannel_pool", 1), ("grpc.enable_http_proxy", 0)]


@asynccontextmanager
async def idle_calls(address: str, rpc: str, calls: int, connections: int) -> AsyncIterator[list[Any]]:
    """Yields `calls` open gRPC calls, spread over `connections` connections, that have sent only their headers."""
    async with AsyncExitStack() as stack:
        channels = [grpc.aio.insecure_channel(address, _OWN_CONNECTION) for _ in range(connections)]
        for channel in channels:
            await stack.enter_async_context(channel)
        opened: list[Any] = [channels[n % connections].stream_stream(f"/{SERVICE}/{rpc}")() for n in range(calls)]
        await asyncio.gather(*(call.wait_for_connection() for call in opened))
        yield opened


async def send(calls: Sequence[Any], payload: bytes) -> int:
    """Sends the payload on all the open calls at the same moment, and returns how many of them are answered."""

    async def is_answered(call: Any) -> bool:
        with suppress(grpc.RpcError, asyncio.InvalidStateError):
            await call.write(payload)
            await call.done_writing()
            await call.read()
        return bool(await call.code() == grpc.StatusCode.OK)

    return sum(await asyncio.gather(*map(is_answered, calls)))


async def timed(address: str, rpc: str, size: int) -> str:
    call, began = caller(address, rpc, request(rpc, size)), time.perf_counter()
    code = await asyncio.to_thread(call)
    return f"{time.perf_counter() - began:.2f} s" if code == "OK" else code


async def beside_idle_callers(connections: int) -> list[object]:
    with measure.server() as (address, server), slow_link(address, bytes_a_second=2**20) as narrow:
        async with idle_calls(address, "Solve", 500, connections), idle_calls(address, "Batch", 8, 8):
            times = await asyncio.gather(
                timed(address, "Solve", 0), timed(address, "Batch", 0), timed(narrow, "Solve", 10)
            )
            return [connections, *times, f"{mebibytes(server.pid, 'VmHWM'):,} MiB"]


async def all_waking_at_once(calls: int, size: int) -> str:
    with measure.server() as (address, server):
        async with idle_calls(address, "Solve", calls, calls) as opened:
            await asyncio.sleep(1)
            answered = await send(opened, request("Solve", size))
        peak = mebibytes(server.pid, "VmHWM")
    return f"{calls} idle calls send {size} MiB each at once: {answered} answered, peak {peak:,} MiB"


async def main() -> None:
    header = ["Connections of 500 idle calls", "Tiny call", "New batch", "10 MiB at 1 MiB/s", "Peak memory"]
    print(measure.table(header, [await beside_idle_callers(connections) for connections in (5, 500)]))
    for calls, size in ((40, 100), (200, 20)):
        print(await all_waking_at_once(calls, size))
    for ahead in (256, 4096):
        with measure.server("--send-ahead", ahead) as (address, _), slow_link(address, round_trip=0.08) as distant:
            print(f"100 MiB with a round trip of 80 ms, --send-ahead {ahead}:", await timed(distant, "Solve", 100))


if __name__ == "__main__":
    asyncio.run(main())
