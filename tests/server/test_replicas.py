"""One client, several servers."""

import signal
import socket
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from running_server import Server, resolve_names_to
from shelflist.client import Client, Unavailable, replicas
from shelflist.model import InvalidInput, Options, Query
from waiting import wait_until


@pytest.fixture(scope="module")
def other():
    with Server("--searches", 1, "--quick-workers", 1, "--read-timeout", 1) as running:
        yield running


@pytest.fixture
def dead():
    """Two addresses at which nothing listens."""
    with socket.socket() as first, socket.socket() as second:
        for each in (first, second):
            each.bind(("127.0.0.1", 0))
        yield [f"127.0.0.1:{each.getsockname()[1]}" for each in (first, second)]


def answered(*servers):
    return [server.metric("shelflist_queries_total") for server in servers]


def test_a_few_hard_queries_are_shared_among_the_addresses_of_a_name(server, other, hard_problem, monkeypatch):
    resolve_names_to(monkeypatch, [server.address, other.address])
    before = answered(server, other)
    with Client("shelflist.test:1") as client:
        replies = list(client.batch(Query(str(n), hard_problem, options=Options(0.1)) for n in range(4)))
    assert sorted(reply.id for reply in replies if reply.result.shelf) == ["0", "1", "2", "3"]
    assert answered(server, other) == [count + 2 for count in before]


def test_a_replica_that_is_stuck_holds_back_only_a_few_queries(server, other, drinks):
    other.process.send_signal(signal.SIGSTOP)
    try:
        with Client(f"{other.address},{server.address}") as client:
            replies = client.batch(Query(str(n), drinks) for n in range(100))
            first = [next(replies).id for _ in range(92)]
            other.process.send_signal(signal.SIGCONT)
            assert len({*first, *(reply.id for reply in replies)}) == 100
    finally:
        other.process.send_signal(signal.SIGCONT)


def test_a_replica_that_joins_a_name_gets_work(server, other, dead, drinks, monkeypatch):
    resolve_names_to(monkeypatch, addresses := [server.address, dead[0]])
    monkeypatch.setattr(replicas, "_SECONDS_BETWEEN_LOOKUPS", 0)
    with Client("shelflist.test:1", retries=0) as client:
        assert client.solve(drinks).status == "optimal"
        addresses[0], before = other.address, answered(server, other)
        assert client.solve(drinks).status == "optimal"
        assert client.addresses().count(server.address) == 0
    assert answered(server, other) == [before[0], before[1] + 1]


def test_calls_from_several_threads_go_to_the_least_busy_replica(server, other, hard_problem):
    before = answered(server, other)
    with Client(f"{server.address}, {other.address}") as client, ThreadPoolExecutor(2) as threads:
        list(threads.map(client.solve, [hard_problem] * 2, [Options(0.2)] * 2))
    assert answered(server, other) == [count + 1 for count in before]


def test_dead_replicas_cost_no_retry_unless_all_are_dead(server, dead, drinks):
    with Client(",".join([*dead, server.address]), retries=0) as client:
        assert client.solve(drinks).status == "optimal"
        assert len(list(client.batch(Query(str(n), drinks) for n in range(30)))) == 30
    with Client(",".join(dead), retries=0) as client:
        with pytest.raises(Unavailable):
            client.solve(drinks)
        with pytest.raises(Unavailable):
            list(client.batch([Query("q", drinks)]))


def test_a_batch_whose_source_pauses_outlives_the_end_of_its_idle_stream(other, drinks):
    go_on, ended = threading.Event(), 'shelflist_calls_total{code="UNAVAILABLE",rpc="Batch"}'

    def source():
        yield Query("before", drinks)
        go_on.wait(60)
        yield Query("after", drinks)

    with Client(other.address, retries=0) as client, ThreadPoolExecutor(1) as thread:
        ids = thread.submit(lambda: [reply.id for reply in client.batch(source())])
        wait_until(lambda: other.metric(ended))
        threading.Timer(0.3, go_on.set).start()
        assert ids.result() == ["before", "after"]


def test_every_listed_address_is_checked():
    with pytest.raises(InvalidInput, match="expected HOST:PORT"):
        Client("127.0.0.1:1,127.0.0.1")
    with pytest.raises(InvalidInput, match=r"shelflist\.test:1 unencrypted"):
        Client("127.0.0.1:1,shelflist.test:1", token="secret")
