"""A server from before levels skips their fields, which must not pass for an answer."""

from concurrent.futures import ThreadPoolExecutor

import grpc
import pytest

from shelflist.client import Client, ServiceError
from shelflist.model import Problem, Query
from shelflist.v1.shelflist_pb2_grpc import ShelfServiceServicer, ShelfServiceStub, add_ShelfServiceServicer_to_server

FIXTURE = Problem.from_dict(
    {"products": [{"id": p, "profit": 1} for p in "abc"], "buyers": [], "current_levels": [["a", "b"], ["c"]]}
)


@pytest.fixture
def older(server):
    """It forwards to today's server what an older one would have read."""

    class Older(ShelfServiceServicer):
        def Evaluate(self, request, context):
            request.problem.ClearField("current_levels")
            return ShelfServiceStub(channel).Evaluate(request)

        def Batch(self, requests, context):
            return ShelfServiceStub(channel).Batch(requests)

    with server.channel() as channel:
        forwarder = grpc.server(ThreadPoolExecutor(2))
        add_ShelfServiceServicer_to_server(Older(), forwarder)
        port = forwarder.add_insecure_port("127.0.0.1:0")
        forwarder.start()
        with Client(f"127.0.0.1:{port}") as client:
            yield client
        forwarder.stop(0).wait()


@pytest.mark.parametrize(
    "ask",
    [
        lambda client: client.solve(FIXTURE),
        lambda client: client.solve(FIXTURE, on_progress=print),
        lambda client: client.decide(FIXTURE, 1),
        lambda client: list(client.batch([Query("q", FIXTURE)])),
    ],
    ids=["solve", "stream", "decide", "batch"],
)
def test_a_fixture_is_not_sent_to_a_server_that_would_read_one_row(older, client, drinks, ask):
    with pytest.raises(ServiceError, match="too old for a problem with levels"):
        ask(older)
    assert ask(client)
    assert older.evaluate(drinks).profit == client.evaluate(drinks).profit
