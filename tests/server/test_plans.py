"""Plan and Measure give what the planner gives, and get what the other calls get."""

import json
import random
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import fields, replace

import grpc
import pytest

from invented_logs import category, dear_in_the_middle, on_planogram, planogram_rows, shoppers
from plan_logs import shuffled, with_sway_planted
from running_server import ROOT, Server, shelflist
from shelflist import planner
from shelflist.client import Client, Overloaded
from shelflist.client.errors import typed_error
from shelflist.model import Constraint, InvalidInput, Options
from shelflist.planner import Assumptions, Limits, Reset
from shelflist.planner.scans import SCANS
from shelflist.v1 import plans
from shelflist.v1 import shelflist_pb2 as pb
from shelflist.v1.problems import fill_problem
from shelflist.v1.shelflist_pb2_grpc import ShelfServiceStub
from waiting import wait_until

EXAMPLE = ROOT / "examples/products.csv", ROOT / "examples/purchases.csv"
STEADY = Options(100, seed=7, max_steps=300, shelves_only=True)
ENDLESS = Options(3600, "pysat", formula="cnf")
USUAL = Assumptions()


def timeless(plan):
    return replace(plan, seconds=0, solution=replace(plan.solution, seconds=0))


def in_bays():
    return on_planogram(planogram_rows(random.Random(0), bays=(2, 2), across=3), block_by="brand")


def request_for(category, options=STEADY):
    return plans.plan_request(plans.PlanQuestion(category, USUAL, Limits(), options))


@pytest.fixture(scope="module")
def unprovable():
    return dear_in_the_middle(size=20, count=150, placed=False)


@pytest.fixture(scope="module")
def reset():
    rng = random.Random(0)
    before, after = (category([1] * 8, shoppers(rng, 8, 100)) for _ in range(2))
    return Reset(before, with_sway_planted(shuffled(after, rng), before, 0.5, rng))


@pytest.fixture(scope="module")
def one_slot():
    with Server("--searches", 1, "--queue", 0, "--quick-workers", 1, "--max-message", 1) as running:
        yield running


@pytest.mark.parametrize(
    ("make", "assumptions", "limits"),
    [
        (lambda: planner.read_category(*EXAMPLE, name="Yogurt"), Assumptions("0.2", "0.7"), {"max_moves": 3}),
        (in_bays, Assumptions(scan="eye", eye_level=2), {"max_changes": 4}),
        (lambda: on_planogram(planogram_rows(random.Random(0), bays=(2, 2), across=3)), USUAL, {}),
        (lambda: dear_in_the_middle(placed=False, anonymous={0: 5}), USUAL, {}),
        (lambda: dear_in_the_middle(constraints=[Constraint("position", ("p0", "p1"), 1, 1)]), USUAL, {}),
    ],
    ids=["example", "swaps", "bays", "unplaced", "infeasible"],
)
def test_the_whole_plan_comes_back_as_the_planner_makes_it(client, make, assumptions, limits):
    heard, heard_here = [], []
    remote = client.plan(make(), assumptions, STEADY, on_progress=heard.append, **limits)
    here = planner.plan_category(make(), assumptions, STEADY, on_progress=heard_here.append, **limits)
    assert timeless(remote) == timeless(here)
    assert json.dumps(timeless(remote).to_dict(), sort_keys=True) == json.dumps(
        timeless(here).to_dict(), sort_keys=True
    )
    assert [(each.folds_done, each.cap) for each in heard] == [(each.folds_done, each.cap) for each in heard_here]


@pytest.mark.parametrize(
    "kind",
    [getattr(planner, name) for name in planner.__all__ if name in pb.DESCRIPTOR.message_types_by_name],
    ids=lambda kind: kind.__name__,
)
def test_each_field_of_the_planner_s_values_is_in_the_proto(kind):
    never_sent = {"problem", "by_hand", "planogram_error", "source"}
    assert {field.name for field in fields(kind)} - never_sent <= set(
        getattr(pb, kind.__name__).DESCRIPTOR.fields_by_name
    )


def test_a_measurement_comes_back_as_the_planner_makes_it(server, client, reset):
    before = server.metric('shelflist_calls_total{code="OK",rpc="Measure"}')
    assert client.measure([reset], left_share="0.7") == planner.measure([reset], left_share="0.7")
    assert server.metric('shelflist_calls_total{code="OK",rpc="Measure"}') == before + 1
    with pytest.raises(InvalidInput, match=r"^reset 2: both lists have the same order"):
        client.measure([reset, Reset(reset.before, reset.before)])


def test_till_lines_add_up_and_the_report_comes_only_when_asked(server):
    lines = [("Ann", "a", "2"), ("Ann", "b", None), ("Ann", "a", "-1"), ("Bo", "a", "-1"), ("", "b", "2.5")]
    request = pb.PlanRequest(
        category={
            "shelf": {"products": [{"id": "a", "profit": "1"}, {"id": "b", "profit": "2", "name": "Brie"}]},
            "sales": {"purchases": [dict(zip(("household", "product", "units"), line, strict=True)) for line in lines]},
        }
    )
    with server.channel() as channel:
        *_, plain = ShelfServiceStub(channel).Plan(request)
        request.include_report = True
        *_, with_report = ShelfServiceStub(channel).Plan(request)
    till = plain.plan.till
    assert (till.households, till.units, till.units_without_household, till.profit) == (1, "4.5", "2.5", "8")
    assert (plain.final, plain.HasField("report_html"), plain.HasField("problem")) == (True, False, False)
    assert "Brie" in with_report.report_html


def test_our_client_sends_numbers_for_households():
    sent = request_for(planner.read_category(*EXAMPLE)).category.sales.purchases
    assert {row.household for row in sent} == set(map(str, range(1, 241)))


MISTAKES = {
    "category.shelf.products[1].profit": lambda r: setattr(r.category.shelf.products[1], "profit", "much"),
    "category.shelf.buyers": lambda r: r.category.shelf.buyers.add(rule=pb.RULE_RATIONAL, ranking=["p0"]),
    "category.sales.purchases[2].product": lambda r: setattr(r.category.sales.purchases[2], "product", "nothing"),
    "category.sales.purchases[3].units": lambda r: setattr(r.category.sales.purchases[3], "units", "1,5"),
    "category.sales.purchases": lambda r: r.category.ClearField("sales"),
    "category.sales.last_day": lambda r: setattr(r.category.sales, "last_day", "31/12/2025"),
    "category.planogram.spots": lambda r: r.category.planogram.spots.pop(),
    "category.planogram.spots[0].width": lambda r: setattr(r.category.planogram.spots[0], "width", "0"),
    "category.planogram.spots[0].facings": lambda r: setattr(r.category.planogram.spots[0], "facings", -1),
    "category.planogram.spots[0].pinned_to": lambda r: setattr(r.category.planogram.spots[0], "pinned_to", "nothing"),
    "category.planogram.spots[1]": lambda r: setattr(r.category.planogram.spots[1], "x", "1"),
    "assumptions.scan": lambda r: setattr(r.assumptions, "scan", "center"),
    "assumptions.eye_level": lambda r: setattr(r.assumptions, "eye_level", 99),
    "limits.max_moves": lambda r: setattr(r.limits, "max_moves", 3),
    "options.time_limit": lambda r: setattr(r.options, "time_limit", -1),
}


@pytest.mark.parametrize("field", MISTAKES)
def test_a_mistake_is_reported_at_its_field_and_no_household_is_named(server, field):
    request = request_for(in_bays())
    request.limits.swap = True
    for row in request.category.sales.purchases:
        row.household = f"card-{row.household}"
    MISTAKES[field](request)
    with server.channel() as channel, pytest.raises(grpc.RpcError) as failure:
        list(ShelfServiceStub(channel).Plan(request))
    error = typed_error(failure.value, server.address)
    assert [violation.path for violation in error.violations] == [field]
    assert "card-" not in str(error) + server.log()


def test_the_client_reports_a_mistake_in_the_planner_s_own_words(client):
    rows = planogram_rows(random.Random(0))
    rows[1]["x"] = 1
    for given, assumptions in [(on_planogram(rows), USUAL), (in_bays(), Assumptions(eye_level=99))]:
        with pytest.raises(InvalidInput) as here:
            planner.plan_category(given, assumptions, swap=True)
        with pytest.raises(InvalidInput) as remote:
            client.plan(given, assumptions, swap=True)
        assert remote.value.violations == here.value.violations


def test_a_deadline_is_met_with_a_plan(client, unprovable):
    plan = client.plan(unprovable, USUAL, ENDLESS, timeout=5)
    assert plan.solution.status == "feasible" and plan.held_out_gain is not None


def test_with_no_time_for_the_test_there_is_still_a_shelf():
    with Server("--quick-workers", 1, "--max-time-limit", 0.001) as server, Client(server.address) as client:
        plan = client.plan(dear_in_the_middle(), USUAL, max_changes=4)
    assert plan.solution.shelf and (plan.verdict, plan.advice) == ("untested", "keep")


@pytest.mark.parametrize("tested", [False, True], ids=["during the test", "during the proof"])
def test_stopping_gives_the_plan_so_far_and_frees_the_slot(one_slot, unprovable, reset, tested):
    stop, heard = threading.Event(), []
    options = ENDLESS if tested else Options(3600, max_steps=10**12)
    with Client(one_slot.address, retries=0) as client, ThreadPoolExecutor(1) as thread:
        running = thread.submit(client.plan, unprovable, USUAL, options, on_progress=heard.append, stop=stop)
        try:
            wait_until(lambda: one_slot.metric("shelflist_searches_running"))
            wait_until(lambda: not tested or any(each.folds_done == each.folds for each in heard))
            with pytest.raises(Overloaded):
                client.measure([reset])
            assert not running.done()
        finally:
            stop.set()
        plan = running.result()
    assert plan.solution.shelf and (plan.held_out_gain is not None) == tested
    wait_until(lambda: not one_slot.metric("shelflist_searches_running"))


def test_a_worker_that_dies_after_the_test_still_yields_the_plan_and_its_report(one_slot, unprovable):
    request = request_for(unprovable, ENDLESS)
    request.include_report = True
    with one_slot.channel() as channel:
        responses = ShelfServiceStub(channel).Plan(request, timeout=100)
        early = next(response for response in responses if response.HasField("plan"))
        for worker in one_slot.workers():
            worker.kill()
        *_, last = responses
    assert (last.final, last.plan.held_out_gain) == (True, early.plan.held_out_gain)
    assert "<html" in last.report_html


def test_a_plan_moves_to_another_server_when_its_own_is_killed(server):
    options, before = replace(STEADY, max_steps=2000), server.metric("shelflist_queries_total")
    with Server("--quick-workers", 1) as doomed, Client(f"{doomed.address},{server.address}", retries=0) as client:
        plan = client.plan(dear_in_the_middle(20), USUAL, options, on_progress=lambda _: doomed.process.kill())
    assert timeless(plan) == timeless(planner.plan_category(dear_in_the_middle(20), USUAL, options))
    assert server.metric("shelflist_queries_total") == before + 1


def test_sales_too_large_to_send_are_planned_here_with_the_searches_on_the_server(one_slot):
    large = category([1, 3, 2], [{0: 1}] * 90_000 + [{0: 1, 1: 1}] * 20)
    with Client(one_slot.address) as client:
        assert client.plan(large, USUAL, STEADY).till.households == 90_020
    assert one_slot.metric('shelflist_oversized_total{rpc="Plan"}') == 1


def test_scans_come_back_in_the_planners_order_and_a_newer_servers_come_last():
    newer = [f"scan {number}" for number in range(6)]
    planned = planner.plan_category(dear_in_the_middle(), USUAL, STEADY)
    response = pb.PlanResponse(plan=plans.plan_fields(replace(planned, by_scan=dict.fromkeys([*newer, *SCANS], "1"))))
    fill_problem(response.problem, planned.problem)
    measured = pb.MeasureResponse(measurement={"by_scan": {scan: {"finding": 1} for scan in [*newer, *SCANS]}})
    assert list(plans.read_plan(response).by_scan) == [*SCANS, *newer]
    assert list(plans.read_measurement(measured).by_scan) == [*SCANS, *newer]


def test_the_commands_make_one_call_each(tmp_path):
    plan = "plan", "--products", EXAMPLE[0], "--purchases", EXAMPLE[1], "--json", "--seed", 3, "--time-limit", 60
    plan += "--max-changes", 4, "--max-steps", 500, "--shelves-only"
    after = tmp_path / "after.csv"
    after.write_text(EXAMPLE[0].read_text().replace(",0.21,1,1,", ",0.21,1,9,"))
    measure = "measure", "--before", *EXAMPLE, "--after", after, EXAMPLE[1], "--json"
    with Server("--quick-workers", 1) as server:
        remote = [json.loads(shelflist(*words, "--server", server.address).stdout) for words in (plan, measure)]
        assert [entry["rpc"] for entry in server.entries() if entry["event"] == "call"] == ["Plan", "Measure"]
    assert remote[0]["held_out_gain"] == json.loads(shelflist(*plan).stdout)["held_out_gain"]
    assert remote[1] == json.loads(shelflist(*measure).stdout)
