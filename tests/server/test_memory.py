"""The server reads a request only when it has room, and lets go of it however the call ends."""

import re
import subprocess
from contextlib import suppress

import grpc
import psutil
import pytest
import yaml

from running_server import PROGRAMS, ROOT, Server
from shelflist.client import Client, Overloaded
from shelflist.model import Problem
from shelflist.v1 import shelflist_pb2 as pb
from shelflist.v1.problems import fill_problem
from shelflist.v1.shelflist_pb2_grpc import ShelfServiceStub
from waiting import wait_until

MIB = 2**20
SOLVE = "/shelflist.v1.ShelfService/Solve"


@pytest.fixture(scope="module")
def tight():
    with Server("--max-message", 16, "--max-request-memory", 48, "--searches", 1, "--queue", 9) as running:
        yield running


@pytest.fixture
def channel(tight):
    with tight.channel() as opened:
        yield opened
    wait_until(lambda: not tight.metric("shelflist_request_bytes"))


def padded(problem, mebibytes):
    return Problem(problem.products, problem.buyers, name="x" * mebibytes * MIB)


def test_large_calls_past_the_allowance_are_refused_and_small_ones_answered(tight, channel, hard_problem, drinks):
    request = pb.SolveRequest(options={"time_limit": 3600})
    fill_problem(request.problem, padded(hard_problem, 15))
    calls = [ShelfServiceStub(channel).Solve.future(request, timeout=60) for _ in range(6)]
    wait_until(lambda: sum(call.done() for call in calls) == 4)
    assert {call.code() for call in calls if call.done()} == {grpc.StatusCode.RESOURCE_EXHAUSTED}
    with Client(tight.address, retries=0) as client:
        assert client.solve(drinks).status == "optimal"
        with pytest.raises(Overloaded, match="memory for requests"):
            client.solve(padded(drinks, 15))
    for call in calls:
        call.cancel()


@pytest.mark.parametrize("ending", ["invalid", "deadline", "cancelled", "cancelled batch"])
def test_no_request_outlives_its_call(tight, channel, hard_problem, ending):
    stub, process = ShelfServiceStub(channel), psutil.Process(tight.process.pid)
    request = (pb.BatchRequest if "batch" in ending else pb.SolveRequest)(options={"time_limit": 3600})
    fill_problem(request.problem, padded(hard_problem, 15))
    if ending == "invalid":
        request.problem.products[0].profit = "much"
    before = process.memory_info().rss
    for _ in range(4):
        wait_until(lambda: not tight.metric("shelflist_calls_running") + tight.metric("shelflist_searches_running"))
        if "cancelled" in ending:
            call = stub.Batch(iter([request])) if "batch" in ending else stub.Solve.future(request)
            wait_until(lambda: tight.metric("shelflist_searches_running"))
            call.cancel()
        else:
            with suppress(grpc.RpcError):
                stub.Solve(request, timeout=0.15 if ending == "deadline" else 30)
    assert wait_until(lambda: process.memory_info().rss < before + 14 * MIB, 5)
    assert "error" not in {entry["level"] for entry in tight.entries()}


def test_large_replies_do_not_pile_up_for_a_batch_that_is_not_read(tight, channel):
    first = pb.BatchRequest(problem={"products": [{"id": "p" * MIB, "profit": "1"}]})
    process = psutil.Process(tight.process.pid)
    before = process.memory_info().rss
    call = ShelfServiceStub(channel).Batch(iter([first, *[pb.BatchRequest(same_problem=True)] * 149]), timeout=60)
    next(call)
    readings = []
    wait_until(lambda: readings.append(process.memory_info().rss // MIB) or readings[-20:] == readings[-1:] * 20)
    assert max(readings) < before // MIB + 64
    assert sum(len(response.solution.shelf) for response in call) == 149


def test_there_must_be_room_for_a_request_beside_the_one_being_read():
    words = [PROGRAMS / "shelflist-server", "--listen", "127.0.0.1:0", "--max-request-memory", "511"]
    done = subprocess.run(words, capture_output=True, text=True, timeout=30)
    assert (done.returncode, "twice --max-message" in done.stderr) == (2, True)


def test_the_deployment_files_allow_the_memory_that_their_settings_need():
    compose = yaml.safe_load((ROOT / "deploy/compose.yaml").read_text())["services"]["shelflist"]
    pod = yaml.safe_load((ROOT / "deploy/kubernetes/deployment.yaml").read_text())["spec"]["template"]["spec"]
    (container,) = pod["containers"]
    flags = [flag for flag in container["args"] if "/secrets/" not in flag]
    for file, limit, given, environment in [
        ("compose.yaml", compose["mem_limit"], [], compose["environment"] | {"SHELFLIST_SERVER_TOKEN": "t"}),
        ("kubernetes/deployment.yaml", container["resources"]["limits"]["memory"], flags, {}),
    ]:
        with Server(*given, env=environment) as server:
            needed = server.started["most_memory_mib"]
        assert needed <= 1024 * int(re.fullmatch(r"(\d+)(g|Gi)", limit)[1])
        assert f"{needed:,} MiB" in (ROOT / "deploy" / file).read_text()
