"""The six RPCs on a real server."""

import random
import shutil
import subprocess
from dataclasses import replace

import grpc
import pytest
from google.protobuf import descriptor_pool
from google.rpc import error_details_pb2, status_pb2
from grpc_reflection.v1alpha import reflection_pb2
from grpc_reflection.v1alpha.proto_reflection_descriptor_database import ProtoReflectionDescriptorDatabase

from brute_force import random_variant
from running_server import ROOT
from shelflist import solver
from shelflist.model import Options, Problem, Query
from shelflist.v1 import shelflist_pb2 as pb
from shelflist.v1.problems import fill_problem, read_problem
from shelflist.v1.shelflist_pb2_grpc import ShelfServiceStub


@pytest.fixture
def stub(server):
    with server.channel() as channel:
        yield ShelfServiceStub(channel)


def timeless(result):
    return replace(result, seconds=0)


def test_remote_results_equal_embedded_ones(client, drinks):
    documents = [random_variant(random.Random(seed)) for seed in range(40)]
    for problem in [drinks, *map(Problem.from_dict, documents)]:
        fill_problem(message := pb.Problem(), problem)
        assert read_problem(message) == problem
        solution, shelf = solver.solve(problem), [product.id for product in problem.products]
        assert timeless(client.solve(problem)) == timeless(solution)
        for wanted in (solution.profit or 0, (solution.profit or 0) + 1):
            assert timeless(client.decide(problem, wanted)) == timeless(solver.decide(problem, wanted))
        assert timeless(client.evaluate(problem, shelf)) == timeless(solver.evaluate(problem, shelf))
        assert client.classify(problem) == solver.classify(problem)


@pytest.mark.parametrize("engine", ["pysat", "z3"])
def test_a_named_engine_answers_through_the_server(client, drinks, engine):
    solution = client.solve(drinks, Options(60, engine))
    assert (solution.profit, solution.status) == (solver.solve(drinks).profit, "optimal")
    assert engine in solution.method


def test_solve_stream_sends_improvements(client, hard_problem):
    seen = []
    final = client.solve(hard_problem, Options(1), on_progress=seen.append)
    gaps = [solution.gap for solution in [*seen, final]]
    assert len(set(gaps)) > 2
    assert gaps == sorted(gaps, reverse=True)


def test_bad_input_is_invalid_argument_with_field_violations(stub):
    problem = pb.Problem(products=[{"id": "cola", "profit": "1,5"}], buyers=[{"rule": 9, "accepts": ["kola"]}] * 30)
    with pytest.raises(grpc.RpcError) as raised:
        stub.Solve(pb.SolveRequest(problem=problem), timeout=30)
    assert raised.value.code() == grpc.StatusCode.INVALID_ARGUMENT
    status = status_pb2.Status.FromString(dict(raised.value.trailing_metadata())["grpc-status-details-bin"])
    bad = error_details_pb2.BadRequest()
    assert status.details[0].Unpack(bad)
    fields = [violation.field for violation in bad.field_violations]
    assert fields[:3] == ["problem.products[0].profit", "problem.buyers[0].rule", "problem.buyers[0].accepts[0]"]
    assert len(fields) == 20


@pytest.mark.parametrize("payload", [b"", b"\xff\xff"])
@pytest.mark.parametrize("rpc", ["Solve", "Decide", "Evaluate", "Classify"])
def test_an_empty_or_garbled_message_is_invalid_argument(server, rpc, payload):
    with server.channel() as channel, pytest.raises(grpc.RpcError) as raised:
        channel.unary_unary(f"/shelflist.v1.ShelfService/{rpc}")(payload, timeout=30)
    assert raised.value.code() == grpc.StatusCode.INVALID_ARGUMENT


def test_a_bad_query_of_a_batch_costs_only_itself(stub, drinks):
    fill_problem(problem := pb.Problem(), drinks)
    requests = [
        pb.BatchRequest(id="too early", same_problem=True),
        pb.BatchRequest(id="solve", problem=problem),
        pb.BatchRequest(id="bad", same_problem=True, min_profit="much"),
        pb.BatchRequest(id="decide", same_problem=True, min_profit="1"),
        pb.BatchRequest(id="evaluate", same_problem=True, shelf={"products": drinks.current_shelf}),
    ]
    responses = {response.id: response for response in stub.Batch(iter(requests), timeout=60)}
    outcomes = [responses[request.id].WhichOneof("outcome") for request in requests]
    assert outcomes == ["error", "solution", "error", "decision", "evaluation"]
    assert responses["bad"].error.violations[0].path == "min_profit"


def test_a_batch_mixes_cheap_and_hard_queries(client, drinks, hard_problem):
    queries = [Query(str(n), hard_problem if n % 500 == 7 else drinks, None, None, Options(0.2)) for n in range(1500)]
    statuses = sorted((int(reply.id), reply.result.status) for reply in client.batch(queries))
    assert statuses == [(n, "feasible" if n % 500 == 7 else "optimal") for n in range(1500)]


def test_a_batch_reads_only_a_little_ahead(client, drinks):
    read = []
    replies = client.batch(read.append(n) or Query(str(n), drinks, 1) for n in range(1_000_000))
    assert [next(replies).result.answer for _ in range(10)] == ["yes"] * 10
    client.solve(drinks, Options(60, "z3"))  # Time passes, in which nobody takes a reply.
    replies.close()
    assert len(read) < 600


def test_health_reflection_and_metrics(server, client, drinks):
    assert client.is_serving()
    with server.channel() as channel:
        assert "shelflist.v1.ShelfService" in (database := ProtoReflectionDescriptorDatabase(channel)).get_services()
        assert len(database.FindFileContainingSymbol("shelflist.v1.ShelfService").service[0].method) == 8
    series = ['shelflist_call_seconds_count{rpc="Solve"}', "shelflist_queries_total", "shelflist_gap_ratio_count"]
    before = list(map(server.metric, series))
    client.solve(drinks)
    assert [server.metric(name) - was for name, was in zip(series, before, strict=True)] == [1, 1, 1]


@pytest.mark.parametrize("version", ["v1", "v1alpha"])
def test_reflection_describes_every_service_that_it_lists(server, version):
    name = f"grpc.reflection.{version}.ServerReflection"
    with server.channel() as channel:
        method = channel.stream_stream(f"/{name}/ServerReflectionInfo")

        def ask(**question):
            (reply,) = method(iter([reflection_pb2.ServerReflectionRequest(**question).SerializeToString()]), 30)
            return reflection_pb2.ServerReflectionResponse.FromString(reply)

        services = [service.name for service in ask(list_services="").list_services_response.service]
        assert {name, "shelflist.v1.ShelfService", "grpc.health.v1.Health"} <= set(services)
        for service in services:
            pool = descriptor_pool.DescriptorPool()
            pool.AddSerializedFile(
                ask(file_containing_symbol=service).file_descriptor_response.file_descriptor_proto[0]
            )
            method_name = pool.FindServiceByName(service).methods[0].full_name
            assert ask(file_containing_symbol=method_name).HasField("file_descriptor_response")
            assert ask(file_containing_symbol=f"{service}.Nothing").HasField("error_response")


@pytest.mark.skipif(not shutil.which("npm"), reason="needs Node.js")
def test_the_node_example_calls_the_server(server, tmp_path):
    example = tmp_path / "examples/node"
    shutil.copytree(ROOT / "examples/node", example, ignore=shutil.ignore_patterns("node_modules"))
    shutil.copytree(ROOT / "proto", tmp_path / "proto")
    subprocess.run(["npm", "install", "--no-audit", "--no-fund"], cwd=example, check=True, timeout=180)
    done = subprocess.run(["node", "solve.js", server.address], cwd=example, capture_output=True, text=True, timeout=60)
    assert done.stdout == "STATUS_OPTIMAL: lime, soda, cola earns 49.8\n"
    done = subprocess.run(["node", "plan.js", server.address], cwd=example, capture_output=True, text=True, timeout=90)
    advice, _, *places = done.stdout.splitlines()
    assert (advice, {places[0].split()[2], places[3].split()[2]}) == ("ADVICE_RESET", {"lime", "tonic"})
    assert "Lime soda" in (example / "plan.html").read_text()
