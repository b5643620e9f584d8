"""The whole embedded pipeline."""

import random
import subprocess
import sys
import threading
from decimal import Decimal

import pytest

from brute_force import KINDS, POLYNOMIAL_KINDS, allows, best_profit, obeys, pricer, random_document
from families import cycles, grocery
from shelflist.model import Options, Problem, Query
from shelflist.solver import Session, batch, classify, decide, solve
from shelflist.solver.search.tuning import Tuning

ENGINES = ["auto", "pysat", "z3"]
TINY = Decimal("1e-12")


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("kind", KINDS)
def test_solve_and_decide_agree_with_brute_force(kind, engine):
    for seed in range(25 if engine == "auto" else 5):
        document = random_document(random.Random(seed), kind)
        problem, options = Problem.from_dict(document), Options(60, engine)
        solution = solve(problem, options)
        assert solution.status == "optimal"
        assert solution.profit == solution.upper_bound == pricer(document)(solution.shelf) == best_profit(document)
        assert decide(problem, solution.profit + TINY, options).answer == "no"
        witness = decide(problem, solution.profit, options)
        assert (witness.answer, pricer(document)(witness.shelf)) == ("yes", solution.profit)
        if engine != "auto" or kind in POLYNOMIAL_KINDS:
            assert solution.fast_path == (engine == "auto")


@pytest.mark.parametrize("engine", ENGINES)
def test_constraints_give_the_best_obeying_shelf_or_a_minimal_conflict(engine):
    statuses = set()
    for seed in range(120 if engine == "auto" else 40):
        shape = {"levels": (0, 0, 2)[seed % 3], "moves": (None, None, 1, 2)[seed % 4]}
        document = random_document(random.Random(seed), constraints=1 + seed % 5, **shape)
        problem, rules, best = Problem.from_dict(document), document["constraints"], best_profit(document)
        solution = Session(problem, Tuning(least_pricing_seconds=60)).solve(Options(60, engine))
        statuses.add(solution.status)
        if best is None:
            conflict = [rules[index] for index in solution.conflict]
            assert best_profit(document | {"constraints": conflict}) is None
            assert solution.conflict_is_minimal
            for dropped in range(len(conflict)):
                rest = conflict[:dropped] + conflict[dropped + 1 :]
                assert best_profit(document | {"buyers": [], "constraints": rest}) is not None
            assert decide(problem, -(10**6), Options(60, engine)).answer == "no"
        else:
            assert allows(document, solution.shelf)
            assert solution.profit == solution.upper_bound == best
            cost = solution.constraint_cost
            assert cost.exact
            assert cost.at_least == cost.at_most == best_profit(document | {"constraints": []}) - best
            assert decide(problem, solution.profit + TINY, Options(60, engine)).answer == "no"
    assert statuses == {"optimal", "infeasible"}


@pytest.mark.parametrize("count", [4, 20])
def test_independent_components_add_up(count):
    parts = [cycles(random.Random(seed), 9, 14) for seed in range(count)]
    best = sum(solve(Problem.from_dict(part), Options(60, "pysat")).profit for part in parts)
    whole = Problem(
        [p | {"id": f"{n}{p['id']}"} for n, part in enumerate(parts) for p in part["products"]],
        [
            buyer | {"beats": [[f"{n}{a}", f"{n}{b}"] for a, b in buyer["beats"]]}
            for n, part in enumerate(parts)
            for buyer in part["buyers"]
        ],
    )
    assert len(classify(whole).component_sizes) >= count
    assert solve(whole, Options(60)).upper_bound == best
    assert [decide(whole, profit, Options(60)).answer for profit in (best, best + TINY)] == ["yes", "no"]


@pytest.mark.parametrize("workers", [1, 4])
def test_any_number_of_workers_proves_the_same_optimum(workers):
    problem = Problem.from_dict(grocery(random.Random(3), 26, 400))
    solution = solve(problem, Options(60, workers=workers, seed=workers))
    assert (solution.status, solution.profit) == ("optimal", solve(problem, Options(60, workers=2)).profit)


@pytest.mark.parametrize("engine", ENGINES)
def test_running_out_of_time_gives_a_shelf_and_a_true_bound_and_never_no(hard, engine):
    problem = Problem.from_dict(hard)
    reachable = solve(problem, Options(0.5)).profit
    solution = solve(problem, Options(0.2, engine))
    assert solution.status == "feasible"
    assert solution.profit == pricer(hard)(solution.shelf) < solution.upper_bound
    assert solution.upper_bound >= reachable
    assert decide(problem, reachable, Options(0.001, engine)).answer == "unknown"


def test_progress_only_improves_and_stop_ends_the_search(hard):
    seen, stop = [], threading.Event()

    def watch(solution):
        seen.append(solution)
        if len(seen) == 4:
            stop.set()

    final = solve(Problem.from_dict(hard), Options(3600), on_progress=watch, stop=stop)
    assert len(seen) >= 4
    profits, bounds = [s.profit for s in [*seen, final]], [s.upper_bound for s in [*seen, final]]
    assert profits == sorted(profits)
    assert bounds == sorted(bounds, reverse=True)


def test_the_answer_is_never_worse_than_the_current_shelf(hard):
    good = solve(Problem.from_dict(hard), Options(0.3))
    for engine in ENGINES:
        solution = solve(Problem.from_dict(hard | {"current_shelf": good.shelf}), Options(0.001, engine))
        assert solution.current_profit == good.profit
        assert solution.gain >= 0


def test_products_stay_where_they_are_when_moving_them_gains_nothing():
    products = [{"id": product, "profit": profit} for profit, product in enumerate("abcde")]
    buyers = [{"rule": "satisficing", "accepts": ["b", "c"]}]
    assert solve(Problem(products, buyers, current_shelf=list("dabce"))).shelf == tuple("dacbe")
    assert solve(Problem(products, buyers, current_shelf=list("acdbe"))).shelf == tuple("acdbe")


def test_a_current_shelf_changes_no_optimum():
    for seed in range(100):
        rng = random.Random(seed)
        document = random_document(rng, buyers=3, constraints=seed % 3)
        current = rng.sample([product["id"] for product in document["products"]], len(document["products"]))
        assert solve(Problem.from_dict(document | {"current_shelf": current})).profit == best_profit(document)


def test_blocks_and_pins_on_a_large_shelf(hard):
    ids = [product["id"] for product in hard["products"]]
    rules = [{"kind": "block", "products": ids[start : start + 9]} for start in range(0, 120, 12)]
    rules += [{"kind": "position", "products": [ids[i]], "min": 120 - i, "max": 120 - i} for i in (3, 22, 50, 71, 119)]
    solution = solve(Problem.from_dict(hard | {"constraints": rules}), Options(3))
    assert obeys(solution.shelf, rules)
    assert solution.profit <= solution.upper_bound <= solution.constraint_cost.unconstrained_upper_bound
    assert not solution.constraint_cost.exact


@pytest.mark.parametrize("engine", ENGINES)
def test_a_conflict_on_a_large_shelf_is_said_in_the_planners_words(engine):
    names = ["cola", "lime", "soda", *(f"other{number}" for number in range(60))]
    products = [{"id": name, "profit": 1, "brand": "Fizz" if len(name) == 4 else None} for name in names]
    rules = [
        {"kind": "position", "products": ["cola"], "min": 1, "max": 1},
        {"kind": "apart", "products": names[10:20]},
        {"kind": "block", "products": names[:3]},
        {"kind": "position", "products": ["lime"], "min": 9, "max": 9},
    ]
    solution = solve(Problem(products, [], rules), Options(60, engine))
    assert (solution.status, solution.conflict) == ("infeasible", (0, 2, 3))
    assert (
        solution.explanation == "Fizz must stand together, but cola is pinned to place 1 and lime is pinned to place 9"
    )


def test_too_many_products_for_their_places_is_seen_by_counting():
    ids = [str(number) for number in range(200)]
    rule = {"kind": "position", "products": ids[:41], "min": 11, "max": 50}
    assert solve(Problem([{"id": p, "profit": 1} for p in ids], [], [rule])).conflict == (0,)


def test_money_is_exact():
    buyers = [{"rule": "rational", "ranking": [product]} for product in "ab"]
    problem = Problem([{"id": "a", "profit": 0.1}, {"id": "b", "profit": 0.2}], buyers)
    assert [decide(problem, profit).answer for profit in ("0.3", "0.3000000000000001")] == ["yes", "no"]


def test_later_thresholds_are_answered_from_what_is_known():
    session = Session(Problem.from_dict(grocery(random.Random(2), 30, 80)))
    assert session.needs_search(Options())
    best = session.solve(Options(60)).profit
    assert not session.needs_search(Options(), best + 1)
    assert [session.decide(best + step, Options(1e-9)).answer for step in (-1, 0, TINY)] == ["yes", "yes", "no"]


def test_batch_replies_in_order():
    problem = Problem.from_dict(random_document(random.Random(1)))
    best = solve(problem)
    queries = [Query("a", problem, best.profit + 1), Query("b", problem), Query("c", problem, shelf=best.shelf)]
    no, solved, evaluated = batch(queries)
    assert (no.id, no.result.answer) == ("a", "no")
    assert solved.result.profit == evaluated.result.profit == best.profit


def run_script(tmp_path, document, code):
    script = tmp_path / "script.py"
    script.write_text(
        f"import sys\nfrom shelflist.model import *\nfrom shelflist.solver import *\n"
        f"problem = Problem.from_dict({document!r})\n{code}"
    )
    return subprocess.run([sys.executable, script], capture_output=True, text=True, timeout=60, check=True).stdout


def test_the_fast_path_imports_no_solver(tmp_path):
    code = "print(solve(problem).fast_path, [m for m in sys.modules if m in ('pysat', 'z3') or 'kernels' in m])"
    assert run_script(tmp_path, random_document(random.Random(0), "satisficing-right"), code) == "True []\n"


def test_an_engine_works_from_a_script_without_a_main_guard(tmp_path):
    code = "print(solve(problem, Options(60, 'pysat')).status)"
    assert run_script(tmp_path, random_document(random.Random(0)), code) == "optimal\n"


@pytest.mark.parametrize(
    ("kind", "theorem"),
    [("rational", 1), ("satisficing-left", 2), ("satisficing-right", 2), ("top-1", 5), ("top-3-left", 6)],
)
def test_classify_names_the_polynomial_class(kind, theorem):
    found = classify(Problem.from_dict(random_document(random.Random(0), kind)))
    assert (found.complexity, found.theorems, found.hard_buyers) == ("polynomial", (theorem,), ())


def test_classify_names_only_the_buyers_in_conflict():
    products = [{"id": product, "profit": profit} for product, profit in zip("abcd", (4, 3, 2, 1), strict=True)]
    accepts = [("left", "ab"), ("left", "cd"), ("right", "cd"), ("right", "b")]
    found = classify(Problem(products, [{"rule": "satisficing", "enters": s, "accepts": list(a)} for s, a in accepts]))
    assert (found.complexity, found.hard_buyers, found.component_sizes) == ("np-hard", (1, 2), (2,))


def test_a_profit_past_the_ideal_is_refuted_by_that_alone(drinks):
    session = Session(drinks)
    session.solve()
    decision = session.decide(10**9)
    assert (decision.answer, decision.method) == ("no", "ideal profit")
