"""Certificates for the solver's answers. On problems too large for brute force, they are what shows it right."""

import gzip
import math
import random
import threading
from dataclasses import replace
from decimal import Decimal

import pytest

from brute_force import KINDS, best_profit, random_document
from certified import SHAPES, stated
from families import branded, capped, cycles, grocery, on_levels, one_sided
from shelflist.checker import verify as checker
from shelflist.model import InvalidInput, Options, Problem, Solution
from shelflist.solver import certify, decide, solve
from shelflist.solver.certificates import inequalities, making, parts, tree
from shelflist.solver.certificates.programme import Programme
from shelflist.solver.search.clock import Clock
from small_shelves import StopsAfter

PATIENT = Options(time_limit=120)
THREE = ["sku1", "sku2", "sku3"]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "certificate"


def verdict(document, path):
    return checker.verify(stated(document), checker.lines_of(path))


def certified(document, path):
    """Solves and certifies a problem, and requires the file to prove just what the solver says."""
    solution = solve(Problem.from_dict(document), PATIENT, certificate=path, certificate_time_limit=20)
    found = verdict(document, path)
    assert found["status"] == solution.status
    bound = Decimal(found["upper_bound"]) if "upper_bound" in found else None
    assert solution.certified_bound == solution.upper_bound == bound
    return solution


@pytest.mark.parametrize("shape", SHAPES)
def test_small_optima_and_conflicts_are_certified(shape, path):
    for seed in range(20):
        document = random_document(random.Random(seed), KINDS[seed % len(KINDS)], **SHAPES[shape])
        assert certified(document, path).certified_bound == best_profit(document)


def with_constraints(rng, document):
    ids = [product["id"] for product in document["products"]]
    a, b, c, d, e, f, g, h = rng.sample(ids, 8)
    constraints = [
        {"kind": "position", "products": [a, b], "min": 3, "max": 6},
        {"kind": "order", "products": [c, a, d]},
        {"kind": "block", "products": [e, f]},
        {"kind": "block", "products": [f, g]},
        {"kind": "apart", "products": [a, b, h]},
    ]
    return document | {"constraints": constraints}


def with_swaps(rng, document):
    today = rng.sample([product["id"] for product in document["products"]], len(document["products"]))
    places = range(1, len(today) + 1)
    constraints = [
        {"kind": "places", "products": [product], "places": sorted({place, *rng.sample(places, len(today) // 2)})}
        for place, product in enumerate(today, start=1)
    ]
    return document | {"current_shelf": today, "constraints": [*constraints, {"kind": "changes", "max": 4}]}


def with_fine_weights(rng, document, digits):
    buyers = [buyer | {"weight": f"{rng.randrange(10**digits)}e-6"} for buyer in document["buyers"]]
    return document | {"buyers": buyers}


def side_by_side(*documents):
    """Joins problems that have no product in common."""
    joined = {"products": [], "buyers": []}
    for prefix, document in enumerate(documents):
        joined["products"] += [product | {"id": f"{prefix}{product['id']}"} for product in document["products"]]
        joined["buyers"] += [b | {"accepts": [f"{prefix}{p}" for p in b["accepts"]]} for b in document["buyers"]]
    return joined


LARGE = {
    "chain": lambda rng: grocery(rng, 22, 300),
    "store": lambda rng: grocery(rng, 60, 40),
    "brands": lambda rng: branded(grocery(rng, 36, 300)),
    "constraints": lambda rng: with_constraints(rng, grocery(rng, 14, 80)),
    "moves": lambda rng: capped(rng, grocery(rng, 20, 150), 3),
    "swaps": lambda rng: with_swaps(rng, with_fine_weights(rng, grocery(rng, 12, 50), 7)),
    "cycles": lambda rng: cycles(rng, 13, 14),
    "huge weights": lambda rng: with_fine_weights(rng, grocery(rng, 14, 60), 30),
}


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("family", LARGE)
def test_optima_beyond_brute_force_are_certified(family, seed, path):
    assert certified(LARGE[family](random.Random(seed)), path).status == "optimal"
    assert b'"sum"' in path.read_bytes()


def test_a_long_cycle_is_certified(path):
    ids = list("abcdefg")
    buyer = {"rule": "successive", "ranking": ids, "beats": [["g", "a"], ["e", "b"]]}
    document = {
        "products": [
            {"id": product, "profit": profit} for product, profit in zip(ids, [1, 5, 2, 9, 3, 7, 4], strict=True)
        ],
        "buyers": [buyer, buyer | {"enters": "right"}],
    }
    assert certified(document, path).certified_bound == best_profit(document)
    assert b'"walk"' in path.read_bytes()


def test_a_bound_that_creeps_towards_a_whole_loss_has_stalled():
    document = grocery(random.Random(0), 6, 20)
    task = parts.constrained_task(problem := stated(document))
    programme = Programme(problem, task, Clock(math.inf))
    growing, most = tree.Tree(programme, 6 * programme.loss_step), 5 * programme.loss_step // programme.tick
    creeping = [most - most // rounds for rounds in range(1, 1000)]
    assert [growing._has_stalled(growing._root, creeping[:rounds]) for rounds in (20, 999)] == [False, True]


def test_the_fast_path_needs_no_steps(path):
    assert certified(one_sided(random.Random(0), 2000, 2000), path).fast_path
    assert len(path.read_bytes().splitlines()) == 3


def test_each_component_has_a_part_of_its_own(path):
    rng = random.Random(0)
    document = side_by_side(*(grocery(rng, 10, 100) for _ in range(8)))
    optimum = certified(document, path).profit
    assert path.read_bytes().count(b'"part"') >= 8
    decision = decide(Problem.from_dict(document), optimum + Decimal("0.001"), PATIENT, certificate=path)
    assert (decision.answer, decision.certified_bound, verdict(document, path)["status"]) == ("no", optimum, "bounded")


@pytest.mark.parametrize(
    "constraints",
    [
        [{"kind": "position", "products": ["sku1"], "max": 2}, {"kind": "places", "products": ["sku1"], "places": [5]}],
        [{"kind": "position", "products": [f"sku{number}" for number in range(12)], "min": 5, "max": 15}],
        [{"kind": "order", "products": ids} for ids in (["sku1", "sku2", "sku3", "sku4"], ["sku4", "sku1"])],
        [{"kind": kind, "products": ["sku7", "sku9"]} for kind in ("block", "apart")],
        [{"kind": "block", "products": ["sku0", other]} for other in THREE],
        [{"kind": "apart", "products": THREE}, {"kind": "position", "products": THREE, "min": 20, "max": 23}],
        [{"kind": "apart", "products": [f"sku{number}" for number in range(21)]}],
        [{"kind": "order", "products": ["sku30", "sku20", "sku10"]}, {"kind": "moves", "max": 1}],
        [{"kind": "position", "products": ["sku30", "sku20"], "max": 5}, {"kind": "changes", "max": 3}],
    ],
    ids=lambda constraints: "-".join(constraint["kind"] for constraint in constraints),
)
def test_a_conflict_on_a_long_shelf_is_certified(constraints, path):
    document = grocery(random.Random(0), 40, 30)
    document |= {"constraints": constraints, "current_shelf": [product["id"] for product in document["products"]]}
    assert certified(document, path).status == "infeasible"


def test_a_fixture_gets_the_bound_of_an_unconstrained_level(path):
    rng = random.Random(0)
    single = grocery(rng, 9, 100)
    fixture = on_levels(rng, branded(single), 3) | {"constraints": [{"kind": "moves", "max": 1}]}
    solution = solve(Problem.from_dict(fixture), PATIENT, certificate=path)
    assert solution.upper_bound < solution.certified_bound == solve(Problem.from_dict(single), PATIENT).profit
    assert verdict(fixture, path)["free_row"]


@pytest.fixture(scope="module")
def solved():
    document = grocery(random.Random(3), 20, 500)
    return document, (problem := Problem.from_dict(document)), solve(problem, PATIENT)


def test_a_certificate_that_is_stopped_proves_a_weaker_bound(solved, path):
    document, problem, solution = solved
    bounds = []
    for looks in 0, 16, 40, 10**6:
        bounds.append(certify(problem, solution, path, 600, stop=StopsAfter(looks)).certified_bound)
        assert Decimal(verdict(document, path)["upper_bound"]) == bounds[-1]
    assert bounds == sorted(bounds, reverse=True)
    assert len(set(bounds)) >= 3
    assert bounds[-1] == solution.profit


def test_a_conflict_that_is_not_proved_in_time_leaves_a_bound(path):
    document = grocery(random.Random(0), 6, 9) | {
        "constraints": [{"kind": "position", "products": ["sku0", "sku1"], "max": 1}]
    }
    problem, stop = Problem.from_dict(document), threading.Event()
    stop.set()
    solution = certify(problem, solve(problem), path, stop=stop)
    assert (solution.status, verdict(document, path)["status"]) == ("infeasible", "bounded")
    assert solution.certified_bound is not None


@pytest.mark.parametrize(
    ("module", "limit", "value", "is_weaker"),
    [
        (making, "_MOST_STORED_NUMBERS", 1, True),
        (parts, "_MOST_TERMS", 1500, True),
        (inequalities, "_LARGEST_SCOPE", 5, True),
        (tree, "_MOST_SNAPSHOT_BYTES", -1, False),
    ],
)
def test_a_limit_of_size_only_weakens_the_bound(solved, path, monkeypatch, module, limit, value, is_weaker):
    _, problem, solution = solved
    monkeypatch.setattr(module, limit, value)
    bound = certify(problem, solution, path, 600, stop=StopsAfter(2000)).certified_bound
    assert bound > solution.profit if is_weaker else bound == solution.profit


def test_a_wrong_answer_is_an_internal_error_and_leaves_the_earlier_file(path):
    problem = Problem.from_dict(
        grocery(random.Random(1), 8, 80) | {"constraints": [{"kind": "apart", "products": ["sku0", "sku1"]}]}
    )
    solution = solve(problem)
    path.write_text("earlier")
    for wrong in [
        Solution(status="unknown", upper_bound=solution.profit - Decimal("0.001")),
        Solution(status="infeasible", conflict=(0,)),
        replace(solution, profit=solution.profit - 1),
        replace(solution, shelf=tuple(f"sku{number}" for number in range(8))),
    ]:
        with pytest.raises(RuntimeError, match="internal error"):
            certify(problem, wrong, path)
    assert (path.read_text(), list(path.parent.iterdir())) == ("earlier", [path])


def test_a_name_that_ends_in_gz_is_gzipped(drinks, tmp_path):
    for name in "plain", "zipped.gz":
        solve(drinks, certificate=str(tmp_path / name))
    assert gzip.decompress((tmp_path / "zipped.gz").read_bytes()) == (tmp_path / "plain").read_bytes()


def test_a_request_that_cannot_be_met_is_refused_before_the_search(hard_problem, tmp_path):
    with pytest.raises(InvalidInput, match="certificate: cannot write"):
        solve(hard_problem, PATIENT, certificate=tmp_path / "missing" / "certificate")
    with pytest.raises(InvalidInput, match="certificate_time_limit: expected seconds"):
        decide(hard_problem, 0, PATIENT, certificate=tmp_path / "certificate", certificate_time_limit=0)
