"""An older server skips the fields that it does not know, which must not pass for an answer."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import grpc
import pytest

from invented_logs import dear_in_the_middle
from shelflist.client import Client, ServiceError
from shelflist.model import Options, Problem, Query
from shelflist.planner import Assumptions, Reset, measure, plan_category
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

        def Solve(self, request, context):
            assert not (request.options.max_steps or request.options.shelves_only or request.options.start)
            return ShelfServiceStub(channel).Solve(request)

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


def test_newer_options_and_constraints_are_not_sent_to_a_server_that_would_skip_them(older, drinks):
    with pytest.raises(ServiceError, match="too old for the option max_steps"):
        older.solve(drinks, Options(max_steps=10))
    with pytest.raises(ServiceError, match="too old for the option start"):
        list(older.batch([Query("q", drinks, options=Options(start=drinks.current_shelf))]))
    with pytest.raises(ServiceError, match="too old for a changes constraint"):
        older.decide(drinks.with_max_changes(2), 1)


@pytest.mark.parametrize(("limits", "searches_sent"), [({}, 1), ({"max_changes": 2}, 0)], ids=["sliding", "swapping"])
def test_a_plan_sends_it_the_searches_that_it_can_take(older, server, limits, searches_sent):
    question = dear_in_the_middle(), Assumptions(), Options(100)
    before = server.metric('shelflist_calls_total{code="OK",rpc="Solve"}')
    remote, here = older.plan(*question, **limits), plan_category(*question, **limits)
    assert (remote.held_out_gain, remote.solution.profit) == (here.held_out_gain, here.solution.profit)
    assert server.metric('shelflist_calls_total{code="OK",rpc="Solve"}') == before + searches_sent


def test_a_measurement_is_made_without_it(older):
    before = dear_in_the_middle()
    reset = Reset(before, replace(before, shelf=replace(before.shelf, current_shelf=before.shelf.current_shelf[::-1])))
    assert older.measure([reset], left_share="0.7") == measure([reset], left_share="0.7")
