"""Load, deadlines, cancellation, dying workers and shutdown."""

import json
import random
import signal
import subprocess
from concurrent.futures import ThreadPoolExecutor

import grpc
import psutil
import pytest

from families import one_sided
from running_server import PROGRAMS, Server, command
from shelflist.client import Client, DeadlineExceeded, Overloaded, TooLarge, Unavailable
from shelflist.model import Options, Problem, Query
from shelflist.server.telemetry import Telemetry
from shelflist.v1 import shelflist_pb2 as pb
from shelflist.v1.problems import fill_problem
from shelflist.v1.shelflist_pb2_grpc import ShelfServiceStub
from waiting import gone, wait_until

AN_HOUR = Options(3600)


@pytest.fixture
def small():
    with Server("--searches", 1, "--queue", 1, "--drain-timeout", 2, "--max-message", 1) as running:
        yield running


def start_search(server, channel, problem, **options):
    """A SolveStream call that has sent its first shelf."""
    request = pb.SolveStreamRequest(options={"time_limit": 3600, **options})
    fill_problem(request.problem, problem)
    call = ShelfServiceStub(channel).SolveStream(request, timeout=100)
    wait_until(lambda: server.metric("shelflist_searches_running"))
    return call


def test_a_deadline_is_met_with_a_shelf(client, hard_problem):
    assert client.solve(hard_problem, AN_HOUR, timeout=1.5).status == "feasible"


def test_a_batch_meets_its_deadline_too(server, hard_problem):
    request = pb.BatchRequest(id="q", options={"time_limit": 3600})
    fill_problem(request.problem, hard_problem)
    with server.channel() as channel:
        (response,) = ShelfServiceStub(channel).Batch(iter([request]), timeout=2)
    assert response.solution.status == pb.STATUS_FEASIBLE


def test_a_deadline_too_short_for_any_answer_is_a_typed_error(client, hard_problem):
    with pytest.raises(DeadlineExceeded):
        client.solve(hard_problem, timeout=0.001)


def test_the_operator_caps_the_time(hard_problem):
    with Server(env={"SHELFLIST_SERVER_MAX_TIME_LIMIT": "0.2"}) as capped, Client(capped.address) as client:
        assert client.solve(hard_problem, AN_HOUR).status == "feasible"


def test_a_busy_server_answers_cheap_calls_and_refuses_past_its_queue(small, hard_problem, drinks):
    with small.channel() as channel, Client(small.address, retries=0) as client, ThreadPoolExecutor() as threads:
        running = start_search(small, channel, hard_problem)
        queued = threads.submit(client.solve, hard_problem, AN_HOUR, timeout=4)
        wait_until(lambda: small.metric("shelflist_searches_queued"))
        with pytest.raises(Overloaded) as refused:
            client.solve(hard_problem)
        assert refused.value.retry_after > 0
        assert client.is_serving()
        assert client.solve(Problem.from_dict(one_sided(random.Random(0), 50, 500))).fast_path
        assert client.evaluate(drinks).shelf == drinks.current_shelf
        assert queued.result().status == "feasible"
        assert running.is_active()


def test_the_client_retries_until_there_is_room(hard_problem):
    with Server("--searches", 1, "--queue", 0) as server, server.channel() as channel, ThreadPoolExecutor() as threads:
        running = start_search(server, channel, hard_problem)
        with Client(server.address) as client:
            patient = threads.submit(client.solve, hard_problem, Options(0.1))
            wait_until(lambda: server.metric('shelflist_calls_total{code="RESOURCE_EXHAUSTED"'))
            running.cancel()
            assert patient.result().status == "feasible"


@pytest.mark.parametrize("engine", ["ENGINE_AUTO", "ENGINE_Z3"])
def test_cancelling_frees_the_slot_and_the_cores(small, hard_problem, engine):
    def cpu_seconds():
        return sum(sum(each.cpu_times()[:2]) for worker in small.workers() for each in (worker, *worker.children()))

    with small.channel() as channel:
        idle = cpu_seconds()
        call = start_search(small, channel, hard_problem, engine=engine)
        wait_until(lambda: cpu_seconds() > idle + 0.5)
        call.cancel()
        wait_until(lambda: not small.metric("shelflist_searches_running"))
    readings = []
    wait_until(lambda: readings.append(cpu_seconds()) or readings[-10:] == readings[-1:] * 10)
    assert small.metric('shelflist_calls_total{code="CANCELLED"') == 1


def test_a_killed_worker_yields_the_best_so_far_and_is_replaced(small, hard_problem, drinks):
    with small.channel() as channel, Client(small.address) as client:
        call = start_search(small, channel, hard_problem)
        first = next(call)
        killed = small.workers()
        for worker in killed:
            worker.kill()
        *_, last = call
        assert last.final
        assert float(last.solution.profit) >= float(first.solution.profit)
        assert client.solve(drinks).status == "optimal"
    wait_until(lambda: len(set(small.workers()) - set(killed)) == len(killed))


def kill_workers_together(server):
    """The server is paused meanwhile, or it could pass one query from victim to victim, and blame the query."""
    process = psutil.Process(server.process.pid)
    process.suspend()
    try:
        workers = server.workers()
        for worker in workers:
            worker.kill()
        wait_until(lambda: all(each.status() == psutil.STATUS_ZOMBIE and each.num_threads() == 1 for each in workers))
    finally:
        process.resume()


def test_a_batch_outlives_its_workers(small, drinks):
    with Client(small.address) as client:
        answers = []
        for reply in client.batch(Query(str(number), drinks, number % 100) for number in range(6000)):
            answers.append((int(reply.id), reply.result.answer))
            if len(answers) == 1000:
                kill_workers_together(small)
        best = client.solve(drinks).profit
    assert sorted(answers) == [(number, "yes" if number % 100 <= best else "no") for number in range(6000)]


def test_a_query_past_the_memory_cap_costs_only_itself(drinks):
    large = Problem.from_dict(one_sided(random.Random(0), 1000, 150_000))
    with Server("--max-memory", 100) as capped, Client(capped.address) as client:
        with pytest.raises(TooLarge, match="100 MiB"):
            client.solve(large)
        assert client.solve(drinks).status == "optimal"
        assert capped.metric('shelflist_workers_replaced_total{reason="passed the memory cap"}') == 1
        assert not capped.metric('shelflist_workers_replaced_total{reason="died"}')


def test_an_oversized_message_is_refused(small, drinks):
    large = Problem(drinks.products, drinks.buyers, name="x" * 2**21)
    with Client(small.address) as client:
        with pytest.raises(TooLarge, match="--max-message"):
            client.solve(large)
        replies = client.batch([Query("before", drinks), Query("large", large), Query("after", drinks)])
        assert {reply.id: reply.result is not None for reply in replies} == {
            "before": True,
            "large": False,
            "after": True,
        }
    wait_until(lambda: small.metric('shelflist_oversized_total{rpc="Batch"}') == 2)  # Among the others, and alone.
    assert small.metric('shelflist_oversized_total{rpc="Solve"}') == 1
    assert small.metric('shelflist_calls_total{code="RESOURCE_EXHAUSTED"') == 3
    assert not small.metric('shelflist_calls_total{code="CANCELLED"')
    assert [entry["event"] for entry in small.entries() if entry["level"] != "info"] == ["message too large"] * 3
    assert all("127.0.0.1" in entry["peer"] for entry in small.entries() if "peer" in entry)


def test_the_series_to_alert_on_start_at_zero():
    registry = Telemetry().registry
    for reason in ("died", "raised an error", "did not start"):
        assert registry.get_sample_value("shelflist_workers_replaced_total", {"reason": reason}) == 0


@pytest.mark.parametrize("flag", ["--max-time-limit", "--drain-timeout"])
def test_seconds_must_be_a_number(flag):
    words = [PROGRAMS / "shelflist-server", "--listen", "127.0.0.1:0", flag, "nan"]
    done = subprocess.run(words, capture_output=True, text=True, timeout=30)
    assert (done.returncode, f"{flag}: expected seconds" in done.stderr) == (2, True)


def test_a_batch_whose_client_is_killed_counts_as_cancelled(small, hard):
    """A query must be open: gRPC may tell of the stream's end first, and a batch that owes nothing is then complete."""
    words = command("batch", "-", "--server", small.address, "--time-limit", 3600)
    with subprocess.Popen(words, stdin=subprocess.PIPE, text=True) as batch:
        print(json.dumps({"id": "slow", "problem": hard}), file=batch.stdin, flush=True)
        wait_until(lambda: small.metric("shelflist_searches_running"))
        batch.kill()
    wait_until(lambda: small.metric("shelflist_calls_total"))
    assert small.metric('shelflist_calls_total{code="CANCELLED"') == 1
    assert {entry["level"] for entry in small.entries()} == {"info"}


def test_a_batch_searches_one_problem_in_every_slot(hard_problem):
    with Server("--searches", 2, "--cores-per-search", 1) as server, Client(server.address) as client:
        queries = [Query(str(number), hard_problem, options=Options(1)) for number in range(2)]
        with ThreadPoolExecutor() as threads:
            replies = threads.submit(list, client.batch(queries))
            wait_until(lambda: server.metric("shelflist_searches_running") == 2, 10)
            assert sorted(reply.id for reply in replies.result()) == ["0", "1"]


def test_sigterm_drains(small, hard_problem, drinks):
    with small.channel() as channel, Client(small.address, retries=0) as client:
        call, workers = start_search(small, channel, hard_problem), small.workers()
        small.process.send_signal(signal.SIGTERM)
        wait_until(lambda: not client.is_serving())
        with pytest.raises(Unavailable, match="shutting down"):
            client.solve(drinks)
        *_, last = call
    assert (last.final, last.solution.status, call.code()) == (True, pb.STATUS_FEASIBLE, grpc.StatusCode.OK)
    assert small.process.wait(30) == 0
    assert all(map(gone, workers))


def test_no_worker_outlives_a_killed_server(small, hard_problem):
    with small.channel() as channel:
        call = start_search(small, channel, hard_problem, engine="ENGINE_PYSAT")
        engines = wait_until(lambda: [child for worker in small.workers() for child in worker.children()])
        processes = small.workers() + engines
        small.process.kill()
        assert wait_until(lambda: all(map(gone, processes)))
        call.cancel()
