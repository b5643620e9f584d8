"""Whatever the checker lets a certificate say must be true of every shelf that obeys the constraints."""

import itertools
import random
from contextlib import suppress
from fractions import Fraction

import pytest

from brute_force import all_shelves, allows, chooser, pricer, random_document
from certified import stated
from shelflist.checker.verify import Group, Part, Refused

BLOCKS = [{"kind": "block", "products": ["p1", "p0"]}, {"kind": "block", "products": ["p3", "p2", "p4"]}]
CONSTRAINTS = {
    "none": [],
    "order": [{"kind": "order", "products": ["p2", "p0", "p3"]}, {"kind": "apart", "products": ["p1", "p2"]}],
    "apart": [{"kind": "apart", "products": ["p0", "p3"]}, {"kind": "block", "products": ["p1", "p2"]}],
    "a block": BLOCKS[1:],
    "two blocks": BLOCKS,
    "moves": [{"kind": "moves", "max": 2}],
    "changes": [{"kind": "changes", "max": 3}, {"kind": "places", "products": ["p0", "p1"], "places": [1, 2, 5]}],
}
KINDS = set("triangle choice walk order block apart beside left right place sides changes moves passes".split())  # noqa: SIM905


def problem_with(constraints, seed=0, products=5):
    """One buyer takes the first of a set from each end, and one from each end has a cycle through nearly all."""
    rng = random.Random(seed)
    document = random_document(rng, products=products, buyers=1)
    ids = [product["id"] for product in document["products"]]
    for side, size in ("left", products), ("right", products - 1):
        ranking = rng.sample(ids, size)
        document["buyers"] += [
            {"rule": "satisficing", "enters": side, "accepts": rng.sample(ids, 4), "weight": 2},
            {"rule": "successive", "enters": side, "ranking": ranking, "beats": [[ranking[-1], ranking[0]]]},
        ]
    return document | {"constraints": constraints, "current_shelf": ["p2", "p0", "p4", "p3", "p1", *ids[5:]]}


def true_facts(document, facts, shelf):
    """Answers each question that has been asked, from the shelf alone."""
    number = {product["id"]: index for index, product in enumerate(document["products"])}
    order, today = [number[p] for p in shelf], [number[p] for p in document["current_shelf"]]
    runs = (run for size in range(len(order), 0, -1) for run in itertools.combinations(today, size))
    staying = next(run for run in runs if list(run) == [p for p in order if p in run])

    def answer(question, answers):
        match question:
            case Group() if len(next(iter(answers))) > 1:
                return tuple(product for product in order if product in question.candidates)
            case Group():
                return (number[chooser(document["buyers"][[*facts.problem.groups.values()].index(question)])(shelf)],)
            case ("order", a, b):
                return min(a, b, key=order.index)
            case ("place", a):
                return order.index(a) + 1
            case ("move", a):
                passed = sum((order.index(p) < order.index(a)) - (today.index(p) < today.index(a)) for p in staying)
                return "nowhere" if a in staying else "right" if passed > 0 else "left"
        return "yes"

    return {answers[answer(question, answers)] for question, answers in facts.answers.items()}


def all_names(size, buyers):
    """Yields names that the checker should allow, and many that it should not."""
    products = range(-1, size + 1)
    yield from (["changes"], ["moves"])
    for a in products:
        yield from (["left", a], ["right", a], ["place", a, [0, 2, 2]], ["place", a, list(range(size))])
        for b in products:
            yield ["passes", a, b]
            yield from ([kind, index, a, b] for kind in ("order", "apart") for index in range(-1, 3))
            yield ["beside", a, b]
            yield from (["choice", buyer, a, b] for buyer in range(buyers))
            for c in range(size):
                yield from (["triangle", a, b, c], ["sides", a, b, c + 1], ["block", 0, a, b, c], ["block", 1, a, b, c])
    rng = random.Random(0)
    for buyer, length, _ in itertools.product(range(buyers), range(2, size + 1), range(12)):
        yield ["walk", buyer, rng.sample(range(size), length)]


def allowed_inequalities(part):
    allowed = []
    for name in all_names(part.facts.problem.size, len(part.facts.problem.groups)):
        with suppress(Refused, LookupError):
            allowed.append((name, *part.facts.inequality(name)))
    return allowed


def new_part(document, loss=0, *, with_blocks=True):
    problem = stated(document)
    blocks = [index for index, (kind, _) in enumerate(problem.constraints) if kind == "block" and with_blocks]
    return Part(problem, loss, problem.weights, blocks)


def check(document, part, shelves):
    inequalities, price = allowed_inequalities(part), pricer(document)
    for shelf in shelves:
        true = true_facts(document, part.facts, shelf)
        lost = sum(loss for fact, loss in enumerate(part.losses) if fact in true)
        assert Fraction(part.facts.problem.ideal - lost, 10**18) == price(shelf)
        for name, coefficients, limit in inequalities:
            assert sum(map(coefficients.get, true.intersection(coefficients))) <= limit, (name, shelf)
    return {name[0] for name, _, _ in inequalities}


@pytest.mark.parametrize("with_blocks", [True, False])
@pytest.mark.parametrize("constraints", CONSTRAINTS)
def test_every_inequality_holds_on_every_obeying_shelf(constraints, with_blocks):
    document = problem_with(CONSTRAINTS[constraints], seed=len(constraints) + with_blocks)
    shelves = [shelf for shelf in all_shelves(document) if allows(document, shelf)]
    kinds = check(document, new_part(document, with_blocks=with_blocks), shelves)
    given = {constraint["kind"] for constraint in document["constraints"]}
    missing = {"order", "block", "apart", "changes", "moves"} - given
    assert shelves
    assert kinds == KINDS - missing - ({"beside"} if "apart" in missing else set())


def test_the_inequalities_of_long_cycles_hold():
    document, rng = problem_with([], products=8), random.Random(0)
    for buyer in document["buyers"][2::2]:
        buyer["beats"] += [buyer["ranking"][4:1:-2], buyer["ranking"][5:0:-4]]
    shelves = [rng.sample(document["current_shelf"], 8) for _ in range(40)]
    assert "walk" in check(document, new_part(document), shelves)


@pytest.mark.parametrize("constraints", CONSTRAINTS)
def test_no_run_of_steps_loses_a_shelf_that_refutes_the_claim(constraints):
    """A prover takes steps at random. Whenever a chosen shelf lies in the present case, its facts must be possible."""
    document, rng = problem_with(CONSTRAINTS[constraints]), random.Random(constraints)
    shelf = rng.choice([shelf for shelf in all_shelves(document) if allows(document, shelf)])
    part = new_part(document, stated(document).ideal - int(pricer(document)(shelf) * 10**18) + 1)
    named = allowed_inequalities(part)
    for name, _, _ in named:
        part.take(name)
    true = true_facts(document, part.facts, shelf)
    tight = [index for index, (_, terms, limit) in enumerate(named) if sum(terms[fact] for fact in true) == limit]
    suppositions = [(["before", a, b], part.facts.before(a, b)) for a, b in itertools.permutations(range(5), 2)]
    suppositions += [(["at", a, t], fact) for a in range(5) for t, fact in part.facts.at(a).items()]
    suppositions += [(["goes", a, way], fact) for a in range(5) for way, fact in part.facts.goes(a).items()]

    def explore(depth, holds_shelf):
        for _ in range(3):
            numbers = sorted(rng.sample(tight, rng.choice((0, 1, 4))))
            gaps = [number - last for last, number in itertools.pairwise([0, *numbers])]
            part.take(["sum", rng.choice((1, 10**17)), gaps, [rng.randint(0, 30) for _ in gaps]])
            part.take(["follows", rng.sample(tight, 2)])
        assert not holds_shelf or true <= set(itertools.chain(*part.facts.possible))
        if depth:
            name, fact = rng.choice(suppositions)
            part.take(["suppose", *name])
            explore(depth - 1, holds_shelf and fact in true)
            explore(depth - 1, holds_shelf and fact not in true)
            return
        if holds_shelf:
            with pytest.raises(Refused):
                part.take(["impossible"])
        part.keep(0, [])  # Gives up on this case, to see the next.
        still_open.append(part.take(["impossible"]))

    still_open = []
    explore(5, True)
    assert still_open == [True] * 31 + [False]
