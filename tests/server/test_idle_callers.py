"""Callers that send nothing, or read nothing, cost the others nothing."""

import asyncio
import time

import grpc
import pytest

from bursts import caller, mebibytes, request
from idle_callers import idle_calls, send
from running_server import Server
from shelflist.server.reading_room import MOST_WAITING, ReadingRoom
from shelflist.v1 import shelflist_pb2 as pb
from shelflist.v1.problems import fill_problem
from shelflist.v1.shelflist_pb2_grpc import ShelfServiceStub
from slow_link import slow_link
from waiting import wait_until

SMALL = "--searches", 1, "--quick-workers", 1, "--max-message", 16, "--max-request-memory", 64, "--max-batches", 2


@pytest.fixture(scope="module")
def small():
    with Server(*SMALL, "--idle-timeout", 0.3) as running:
        yield running
        assert [entry for entry in running.entries() if entry["level"] == "error"] == []


@pytest.fixture(scope="module")
def roomy():
    """It has as few places as `small`, but the memory that 100 connections take does not pass for an upload."""
    with Server("--searches", 1, "--quick-workers", 1, "--max-message", 64, "--max-request-memory", 256) as running:
        yield running
        assert [entry for entry in running.entries() if entry["level"] == "error"] == []


async def ending(address, rpc, size=0):
    return await asyncio.to_thread(caller(address, rpc, request(rpc, size)))


@pytest.mark.parametrize("connections", [1, 100])
def test_beside_idle_calls_others_are_answered_and_the_idle_may_still_send(roomy, connections):
    async def scene():
        with slow_link(roomy.address, bytes_a_second=2**20) as narrow:
            async with idle_calls(roomy.address, "Solve", 100, connections) as idle:
                assert await asyncio.gather(ending(roomy.address, "Solve"), ending(narrow, "Solve", 1)) == ["OK", "OK"]
                assert await send(idle, request("Solve", 0)) == 100

    asyncio.run(scene())


def test_idle_calls_that_all_wake_stay_within_the_memory_for_requests():
    async def scene(server):
        async with idle_calls(server.address, "Solve", 40, 40) as idle:
            await asyncio.to_thread(wait_until, lambda: server.metric("shelflist_requests_arriving") == 40)
            assert 0 < await send(idle, request("Solve", 15)) < 40

    with Server(*SMALL) as server:
        before = mebibytes(server.process.pid, "VmRSS")
        asyncio.run(scene(server))
        assert mebibytes(server.process.pid, "VmHWM") - before < 64 + 2 * 16 + 40 * 15 / 8


def test_only_the_longest_idle_batch_gives_way_to_a_new_one(small):
    async def scene():
        async with idle_calls(small.address, "Batch", 1, 1) as (older,):
            await asyncio.sleep(0.1)
            async with idle_calls(small.address, "Batch", 1, 1) as (newer,):
                await asyncio.to_thread(wait_until, lambda: small.metric("shelflist_calls_running") == 2)
                assert await ending(small.address, "Batch") == "OK"
                assert await older.code() == grpc.StatusCode.UNAVAILABLE
                assert await send([newer], request("Batch", 0)) == 1

    asyncio.run(scene())


def test_a_batch_whose_replies_are_not_read_gives_way_too(small):
    queries = [pb.BatchRequest(problem={"products": [{"id": "p" * 2**20, "profit": "1"}]})]
    queries += [pb.BatchRequest(same_problem=True)] * 99
    with small.channel() as channel:
        unread = [ShelfServiceStub(channel).Batch(iter(queries), timeout=60) for _ in range(2)]
        for call in unread:
            next(call)
        assert wait_until(lambda: caller(small.address, "Batch", request("Batch", 0))() == "OK")


def test_a_batch_at_work_keeps_its_place(small, hard_problem):
    query = pb.BatchRequest(options={"time_limit": 3600})
    fill_problem(query.problem, hard_problem)
    wait_until(lambda: not small.metric("shelflist_calls_running"))
    with small.channel() as channel:
        working = [ShelfServiceStub(channel).Batch(iter([query]), timeout=60) for _ in range(2)]
        wait_until(lambda: small.metric("shelflist_searches_running"))
        time.sleep(0.5)  # Longer than --idle-timeout.
        assert caller(small.address, "Batch", request("Batch", 0))() == "RESOURCE_EXHAUSTED"
        assert not any(call.done() for call in working)


@pytest.mark.parametrize(("rpc", "code"), [("Solve", "DEADLINE_EXCEEDED"), ("Batch", "UNAVAILABLE")])
def test_no_call_stays_idle_for_ever(rpc, code):
    async def scene(server):
        async with idle_calls(server.address, rpc, 1, 1) as (call,):
            assert (await asyncio.wait_for(call.code(), 30)).name == code

    with Server(*SMALL, "--read-timeout", 0.2) as server:
        asyncio.run(scene(server))


def test_an_idle_call_does_not_hold_up_a_shutdown():
    async def scene(server):
        async with idle_calls(server.address, "Solve", 1, 1) as (call,):
            await asyncio.to_thread(wait_until, lambda: server.metric("shelflist_requests_arriving"))
            server.process.terminate()
            assert await asyncio.wait_for(call.code(), 30) == grpc.StatusCode.UNAVAILABLE

    with Server(*SMALL, "--drain-timeout", 3600) as server:
        asyncio.run(scene(server))
        assert server.process.wait(30) == 0


def test_when_memory_is_tight_a_flood_from_one_connection_is_turned_away_first():
    async def scene():
        memory = [0]
        room = ReadingRoom(1600, places=lambda: 2, memory=lambda: memory[0])
        upload = room.enter("modest")
        flood = [room.enter("greedy") for _ in range(10)]
        await flood[-1].allowed
        await asyncio.sleep(0.05)
        memory[0] = 101
        await flood[-2].refused
        assert list(room.open) == [upload, flood[-1]]
        patient = room.enter("another")
        later = [room.enter("greedy") for _ in range(MOST_WAITING)]
        assert [read for read in [upload, patient, *later] if read.refused.done()] == [later[0]]

    asyncio.run(asyncio.wait_for(scene(), 30))
