"""Checks a certificate against a problem file: python verify.py PROBLEM CERTIFICATE

A certificate is a proof that no shelf earns more than some bound. A buyer's *candidates* are the products that she may
end up taking. Her *loss* is how much less her choice earns the shop than her most profitable candidate would.

Each *part* of a certificate proves a least total loss for some buyers, by contradiction and case splits. It supposes a
shelf on which those buyers lose less, and rules out *facts* about that shelf, such as "a is left of b", until every
case is impossible. The checker builds every inequality itself, from the problem. The certificate only selects the
inequalities and gives their multipliers.

Totals of money are integers, in units of 10⁻¹⁸. docs/certificates.md describes the format.
"""

import argparse
import gzip
import json
import sys
import zlib
from bisect import bisect_left
from collections import Counter, defaultdict, deque
from collections.abc import Callable, Collection, Container, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from decimal import ROUND_HALF_EVEN, Context, Decimal
from functools import cached_property, reduce
from itertools import accumulate, chain, count, pairwise, permutations
from math import gcd
from operator import add
from pathlib import Path
from typing import Any, NamedTuple

HEADER = ["shelflist certificate", 1]
MAX_LINE_BYTES, MAX_BYTES, MAX_TERMS, MAX_DEPTH = 2**24, 2**30, 10_000_000, 100_000
LARGEST_LISTED_CYCLE = 6
_FIELDS_OF_KIND = {"order": "products", "block": "products", "apart": "products", "moves": "max", "changes": "max"}
_FIELDS_OF_KIND |= {"position": "products min max", "places": "products places"}
_DIGITS = Context(prec=400, rounding=ROUND_HALF_EVEN)
_MALFORMED = (ArithmeticError, AttributeError, LookupError, RecursionError, TypeError, ValueError)


class Refused(Exception):
    """Means that the certificate proves nothing about this problem, or that the checker cannot read the problem."""


def require(holds: object, complaint: str) -> None:
    if not holds:
        raise Refused(complaint)


def millionths(amount: object) -> int:
    require("_" not in str(amount), "an amount is not a decimal number")
    return int(Decimal(str(amount)).quantize(Decimal("1e-6"), context=_DIGITS).scaleb(6, _DIGITS))


def whole(number: Any) -> int:
    require(type(number) in (int, Decimal) and 0 <= number < 2**63 and number == int(number), "expected 0, 1, 2, …")
    return int(number)


def money_text(amount: int) -> str:
    return format(Decimal(amount).scaleb(-18, _DIGITS).normalize(_DIGITS), "f")


def fields_of(item: dict[str, Any], names: str) -> dict[str, Any]:
    """Returns a copy of the JSON object `item` without the fields whose value is null or an empty list.

    Raises Refused if a remaining field is not among the space-separated `names`, since it might change the problem.
    """
    given = {name: value for name, value in item.items() if value not in (None, [])}
    require(given.keys() <= set(names.split()), f"a field is none of: {names}")
    return given


def numbered(ids: list[str], number: dict[str, int]) -> list[int]:
    require(type(ids) is list and len(set(ids)) == len(ids), "expected a list of different products")
    return [number[product] for product in ids]


@dataclass(frozen=True)
class Preference:
    ranking: tuple[int, ...]
    beats: frozenset[tuple[int, int]]

    @cached_property
    def rank(self) -> dict[int, int]:
        return {product: rank for rank, product in enumerate(self.ranking)}

    def prefers(self, a: int, b: int) -> bool:
        return (a, b) in self.beats or ((b, a) not in self.beats and self.rank[a] < self.rank[b])

    def held_after(self, walk: Iterable[int]) -> int:
        return reduce(lambda held, met: met if self.prefers(met, held) else held, walk)


class Group(NamedTuple):
    """Stands for buyers who make the same choice on every shelf.

    `candidates` are the products that these buyers may end up taking. Without a `cycle`, the buyers take the first
    candidate that they meet. A `cycle` is a preference that is not transitive. With one, the buyers pick up the first
    candidate, swap the product in hand for each later candidate that beats it, and take the one held at the end.
    """

    from_left: bool
    candidates: frozenset[int]
    cycle: Preference | None = None

    def taken(self, left_to_right: Sequence[int]) -> int:
        walk = left_to_right if self.from_left else left_to_right[::-1]
        return self.cycle.held_after(walk) if self.cycle else walk[0]


def group_of(item: dict[str, Any], number: dict[str, int]) -> Group:
    own_fields = "ranking beats"
    if item["rule"] == "satisficing":
        own_fields = "accepts" if item.get("accepts") else "ranking beats threshold"
    buyer = fields_of(item, f"id rule enters weight {own_fields}")
    from_left = {"left": True, "right": False}[buyer.get("enters", "left")]
    if "accepts" in buyer:
        return Group(from_left, frozenset(numbered(buyer["accepts"], number)))
    beats = frozenset((a, b) for a, b in (numbered(pair, number) for pair in buyer.get("beats", [])))
    require(not any((b, a) in beats for a, b in beats), "a preference contradicts itself")
    preference = Preference(tuple(numbered(buyer.get("ranking", []), number)), beats)
    named = set(chain(preference.ranking, *beats))
    if buyer["rule"] == "satisficing":
        threshold = number[buyer["threshold"]]
        better = [p for p in named - {threshold} if threshold not in named or preference.prefers(p, threshold)]
        return Group(from_left, frozenset([threshold, *better]))
    # The top cycle is the smallest set of products that each beat every product outside it. Any walk ends with a
    # member in hand, and whatever beats a member is a member too.
    top = [preference.held_after(named)]
    for member in top:
        named.discard(member)
        winners = [product for product in named if preference.prefers(product, member)]
        top += winners
        named.difference_update(winners)
    require(buyer["rule"] == "successive" or (buyer["rule"], len(top)) == ("rational", 1), "a buyer follows no rule")
    # Of three products in a cycle, she keeps the last that she meets.
    return Group(not from_left, frozenset(top)) if len(top) <= 3 else Group(from_left, frozenset(top), preference)


class Problem:
    """Holds the content of a problem file.

    A problem with several levels (shelf boards) is read as one with a single level and no constraints. Any order in
    which buyers can meet the products of several levels can also stand on one level, so a bound on the profit of the
    single level holds for the real problem too.
    """

    def __init__(self, document: dict[str, Any], more_constraints: Iterable[dict[str, Any]] = ()) -> None:
        given = fields_of(document, "version name products buyers constraints current_shelf current_levels $schema")
        self.number = {product["id"]: index for index, product in enumerate(given["products"])}
        self.profits = [millionths(product["profit"]) * 10**6 for product in given["products"]]
        self.size = len(self.profits)
        require(given.get("version", 1) == 1 and len(self.number) == self.size, "an id repeats, or the version is new")
        self.groups = {index: group_of(buyer, self.number) for index, buyer in enumerate(document["buyers"])}
        self.weights = Counter[Group]()
        for group, buyer in zip(self.groups.values(), document["buyers"], strict=True):
            weight = millionths(buyer.get("weight", 1))
            self.weights[group] += weight
            require(weight >= 0, "a weight is negative")
        self.ideal = sum(map(self.best, self.weights))
        levels = [level for level in given.get("current_levels", [given.get("current_shelf")]) if level]
        self.is_fixture = len(levels) > 1
        self.today = self.places_on(reduce(add, levels)) if levels else {}
        self.constraints: list[tuple[str, list[int]]] = []
        self.allowed: defaultdict[int, list[Container[int]]] = defaultdict(list)
        self.caps: dict[str, int] = {}
        if not self.is_fixture:
            for item in chain(given.get("constraints", ()), more_constraints):
                self.add_constraint(item["kind"], fields_of(item, f"id kind {_FIELDS_OF_KIND[item['kind']]}"))

    def add_constraint(self, kind: str, given: dict[str, Any]) -> None:
        products = numbered(given.get("products", []), self.number)
        self.constraints.append((kind, products))
        if kind in ("position", "places"):
            span = range(whole(given.get("min", 1)), whole(given.get("max", self.size)) + 1)
            places = span if kind == "position" else set(map(whole, given["places"]))
            for product in products:
                self.allowed[product].append(places)
        elif kind in ("moves", "changes"):
            require(self.today, f"{kind} are counted from a current shelf, and there is none")
            cap = whole(given["max"])
            self.caps[kind] = min(cap, self.caps.get(kind, cap))

    def best(self, group: Group) -> int:
        return self.weights[group] * max(self.profits[product] for product in group.candidates)

    def earned(self, group: Group, place: dict[int, int]) -> int:
        return self.weights[group] * self.profits[group.taken(sorted(group.candidates, key=place.__getitem__))]

    def may_stand(self, product: int, place: int) -> bool:
        return all(place in places for places in self.allowed[product])

    def members(self, index: int, kind: str) -> list[int]:
        found, products = self.constraints[index] if 0 <= index < len(self.constraints) else (None, [])
        require(found == kind, f"the problem has no {kind} constraint at index {index}")
        return products

    def places_on(self, shelf: list[str]) -> dict[int, int]:
        require(Counter(shelf) == Counter(self.number.keys()), "the shelf does not have each product once")
        return dict(zip(numbered(shelf, self.number), count(1)))

    def profit_of(self, shelf: list[str]) -> int:
        """Returns what the shelf earns, in units of 10⁻¹⁸. Refuses a shelf that breaks a constraint."""
        require(not self.is_fixture, "a shelf on several levels cannot be checked")
        place = self.places_on(shelf)
        require(all(self.may_stand(*pair) for pair in place.items()), "the shelf has a product at a forbidden place")
        for index, (kind, products) in enumerate(self.constraints):
            places = [place[product] for product in products]
            steps = {right - left for left, right in pairwise(sorted(places))}
            holds = {"order": places == sorted(places), "block": steps <= {1}, "apart": 1 not in steps}
            require(holds.get(kind, True), f"the shelf breaks constraints[{index}]")
        run_ends: list[int] = []  # For each length, the least last place of a subsequence in today's order.
        for product in self.today:
            length = bisect_left(run_ends, place[product])
            run_ends[length : length + 1] = [place[product]]
        counts = {"moves": self.size - len(run_ends), "changes": len(self.today.items() - place.items())}
        for kind, cap in self.caps.items():
            require(counts[kind] <= cap, f"the shelf has {counts[kind]} {kind}, and {cap} are allowed")
        return sum(self.earned(group, place) for group in self.weights)


class Facts:
    """Gives a number to each *fact*, a statement about an unknown shelf such as "a is left of b".

    Each fact is one answer to a *question*, such as "which of a and b is on the left?". On any shelf, exactly one
    answer to each question is true.
    """

    def __init__(self, problem: Problem, blocks: list[int]) -> None:
        self.problem = problem
        self.answers: dict[Any, dict[Any, int]] = {}
        self.question_of: list[int] = []
        self.possible: list[list[int]] = []
        """For each question about the shelf, the answers (facts) not yet ruled out in the proof's current branch."""
        self.block: dict[int, list[int]] = {}
        """Maps each product in a block (products that must stand side by side) to all the members of that block.

        Only the blocks passed to the constructor are here. When a member is compared with a product outside its block,
        the block's first member stands in for it.
        """
        for members in (problem.members(index, "block") for index in blocks):
            require(self.block.keys().isdisjoint(members), "two of the part's blocks overlap")
            self.block |= dict.fromkeys(members, members)

    def ask(self, question: Hashable, answers: Iterable[Hashable]) -> dict[Any, int]:
        """Returns a dict from each answer to `question` to the number that identifies that answer as a fact.

        A new question is registered first, and its `answers` get the next free numbers.
        """
        if question not in self.answers:
            facts = self.answers[question] = dict(zip(answers, count(len(self.question_of))))
            self.question_of += [len(self.possible)] * len(facts)
            self.possible.append(list(facts.values()))
            require(len(self.question_of) <= MAX_TERMS, f"the part is past the limit of {MAX_TERMS:,} facts")
        return self.answers[question]

    def product(self, number: int) -> int:
        require(type(number) is int and 0 <= number < self.problem.size, "there is no such product")
        return number

    def before(self, a: int, b: int) -> int:
        """Returns the number of the fact "product a is left of product b"."""
        require(self.product(a) != self.product(b), "a product is compared with itself")
        if self.block.get(a) is not self.block.get(b):
            a, b = self.block.get(a, [a])[0], self.block.get(b, [b])[0]
        return self.ask(("order", min(a, b), max(a, b)), (a, b))[a]

    def at(self, a: int) -> dict[int, int]:
        """Returns a dict from each place that product a may take to the number of the fact "a stands at that place"."""
        places = (place for place in range(1, self.problem.size + 1) if self.problem.may_stand(a, place))
        return self.ask(("place", self.product(a)), places)

    def goes(self, a: int) -> dict[str, int]:
        """Returns the numbers of the statements "product a moved left / nowhere / right", keyed by those three words.

        Moves are counted from today's shelf. The products that move "nowhere" are one longest subsequence of the new
        shelf that is still in today's order. Every other product has crossed one of them, leftwards or rightwards.
        """
        return self.ask(("move", self.product(a)), ("left", "nowhere", "right"))

    def outcomes(self, group: Group) -> dict[tuple[int, ...], int]:
        """Maps each possible outcome for a group of buyers to the number of the statement "this outcome happens".

        An outcome is usually a 1-tuple of the product taken. If the group has a cyclic preference among four to six
        products, an outcome is a left-to-right order of all those products.
        """
        is_listed = group.cycle and len(group.candidates) <= LARGEST_LISTED_CYCLE
        return self.ask(group, permutations(group.candidates, len(group.candidates) if is_listed else 1))

    def needing(self, group: Group, a: int, b: int) -> list[int]:
        """Returns the numbers of some statements about the group's choice that can be true only if a is left of b.

        For example, if the buyers come from the left and take the first of a and b that they meet, "they take a" is
        one.
        """
        outcomes, (first, second) = self.outcomes(group), (a, b) if group.from_left else (b, a)
        if len(outcomes) > len(group.candidates):
            return [fact for order, fact in outcomes.items() if order.index(a) < order.index(b)]
        if group.cycle:
            return [outcomes[second,]] if group.cycle.prefers(first, second) else []
        alike = [first] if self.block.get(first) is self.block.get(second) else self.block.get(first, [first])
        return [outcomes[product,] for product in alike if product in group.candidates]

    def inequality(self, name: Sequence[Any]) -> tuple[Counter[int], int]:
        """Builds the inequality that a certificate calls `name`, such as ["triangle", 0, 1, 2].

        Returns a coefficient for each of some facts (statements such as "a is left of b"), and a limit. On any shelf
        that obeys the constraints, the coefficients of the true facts add up to at most the limit. Raises Refused if
        the problem does not justify the inequality.
        """
        problem, before, size = self.problem, self.before, self.problem.size
        match name:
            case ["triangle", a, b, c]:
                return Counter([before(a, b), before(b, c), before(c, a)]), 2
            case ["choice", int(buyer), a, b] if {a, b} <= (group := problem.groups[buyer]).candidates:
                return Counter([before(b, a), *self.needing(group, a, b)]), 1
            case ["walk", int(buyer), [*order]] if set(order) == (group := problem.groups[buyer]).candidates:
                taken = group.taken(order)
                others = [fact for outcome, fact in self.outcomes(group).items() if group.taken(outcome) != taken]
                return Counter([*(before(a, b) for a, b in pairwise(order)), *others]), len(order) - 1
            case ["order", int(index), a, b] if (a, b) in pairwise(problem.members(index, "order")):
                return Counter([before(b, a)]), 0
            case ["block", int(index), a, b, c] if {a, b, c} - set(problem.members(index, "block")) == {b}:
                return Counter([before(a, b), before(b, c)]), 1
            case ["apart", int(index), a, b] if {a, b} <= set(problem.members(index, "apart")):
                outside = [fact for c in range(size) if c not in (a, b) for fact in (before(c, a), before(b, c))]
                return Counter(outside + [before(a, b)] * (size - 1)), 2 * (size - 2)
            case ["beside", int(index), int(place)]:
                members = map(self.at, problem.members(index, "apart"))
                return Counter(at[each] for at in members for each in (place, place + 1) if each in at), 1
            case ["left", a]:
                on_its_right = Counter({fact: size - place for place, fact in self.at(a).items()})
                return on_its_right + Counter(before(c, a) for c in range(size) if c != a), size - 1
            case ["right", a]:
                on_its_left = Counter({fact: place - 1 for place, fact in self.at(a).items()})
                return on_its_left + Counter(before(a, c) for c in range(size) if c != a), size - 1
            case ["place", int(place), list(products)]:
                return Counter({self.at(a)[place] for a in products}), 1
            case ["sides", a, b, int(middle)]:
                early = [fact for place, fact in self.at(a).items() if place <= middle]
                late = [fact for place, fact in self.at(b).items() if place >= middle]
                return Counter([*early, *late, before(b, a)]), 2
            case ["changes"] if "changes" in problem.caps:
                homes = [self.at(a)[home] for a, home in problem.today.items() if home in self.at(a)]
                return Counter(dict.fromkeys(homes, -1)), problem.caps["changes"] - size
            case ["moves"] if "moves" in problem.caps:
                return Counter({self.goes(a)["nowhere"]: -1 for a in range(size)}), problem.caps["moves"] - size
            case ["passes", a, b] if problem.today[a] < problem.today[b]:
                return Counter({before(b, a): 1, self.goes(a)["right"]: -1, self.goes(b)["left"]: -1}), 0
        raise Refused("this is no step, and no inequality of this problem")


class Part:
    """Checks one part of a certificate: a proof that these groups of buyers together lose at least `loss`.

    Buyers *lose* the amount by which their choice earns the shop less than their most profitable possible choice. The
    proof must cover every shelf that obeys the constraints.
    """

    def __init__(self, problem: Problem, loss: int, groups: Iterable[Group], blocks: list[int]) -> None:
        self.facts = Facts(problem, blocks)
        self.facts.ask("is there such a shelf?", ["yes"])
        self.losses = [0]
        for group in groups:
            best, weight = problem.best(group), problem.weights[group]
            self.losses += [best - weight * problem.profits[group.taken(each)] for each in self.facts.outcomes(group)]
        self.loss_step = gcd(*self.losses) or 1
        self.most_loss = (loss - 1) // self.loss_step * self.loss_step  # Every loss is a multiple of the step.
        self.inequalities: dict[int, tuple[Counter[int], int]] = {}
        self.terms = 0
        self.undo: list[tuple[int, list[int]]] = []
        self.waiting: list[tuple[int, int]] = []
        """A stack of the proof's case splits whose second branch is still to be checked.

        An item is `len(self.undo)` at the split, and the number of the statement (such as "a is left of b") that the
        first branch supposes true and the second false.
        """

    def take(self, step: list[Any]) -> bool:
        """Checks and applies one line of the proof, or raises Refused. Returns False once this part is fully proved."""
        facts = self.facts
        match step:
            case ["follows", list(numbers)]:
                for coefficients, limit in map(self.inequalities.__getitem__, numbers):
                    self.narrow({facts.question_of[fact] for fact in coefficients}, coefficients, limit)
            case ["sum", int(unit), list(gaps), list(multipliers)]:
                require(all(type(m) is int and m >= 0 for m in (unit, *multipliers)), "a multiplier is not 0, 1, 2, …")
                totals, total_limit = [0] * len(facts.question_of), 0
                for number, multiplier in zip(accumulate(gaps), multipliers, strict=True):
                    coefficients, limit = self.inequalities[number]
                    total_limit += multiplier * limit
                    for fact, coefficient in coefficients.items():
                        totals[fact] += multiplier * coefficient
                self.losses += [0] * (len(totals) - len(self.losses))
                prices = [loss + unit * total for loss, total in zip(self.losses, totals, strict=True)]
                self.narrow(range(len(facts.possible)), prices, self.most_loss + unit * total_limit)
            case ["suppose", "before" | "at" | "goes" as kind, a, b]:
                if kind == "before":
                    fact = facts.before(a, b)
                elif kind == "at":
                    fact = facts.at(a)[b]
                else:
                    fact = facts.goes(a)[b]
                require(len(self.waiting) < MAX_DEPTH, f"cases are nested past the limit of {MAX_DEPTH:,}")
                self.waiting.append((len(self.undo), fact))
                question = facts.question_of[fact]
                self.keep(question, [f for f in facts.possible[question] if f == fact])
            case ["impossible"]:
                require(not all(facts.possible), "this case has not been shown to be impossible")
                if not self.waiting:
                    return False
                length, fact = self.waiting.pop()
                while len(self.undo) > length:
                    question, possible = self.undo.pop()
                    facts.possible[question] = possible
                question = facts.question_of[fact]
                self.keep(question, [f for f in facts.possible[question] if f != fact])
            case _:
                coefficients, _ = self.inequalities[len(self.inequalities)] = facts.inequality(step)
                self.terms += 1 + len(coefficients)
                require(self.terms <= MAX_TERMS, f"the part is past the limit of {MAX_TERMS:,} terms")
        return True

    def narrow(self, questions: Collection[int], prices: list[int] | Counter[int], limit: int) -> None:
        """Rules out statements about the shelf by propagating Σ prices[true answer to q] ≤ limit, for q in `questions`.

        A question, such as "where does product a stand?", has exactly one true answer. An answer is ruled out if the
        sum would exceed `limit` even with the cheapest answer to every other question. If the cheapest answers alone
        exceed `limit`, the proof's current branch is marked impossible.
        """
        possible, price = self.facts.possible, prices.__getitem__
        priced = [sorted(map(price, possible[question])) for question in questions]
        if not all(priced) or (slack := limit - sum(each[0] for each in priced)) < 0:
            self.keep(0, [])  # Question 0 asks whether there is such a shelf at all.
            return
        for question, each in zip(questions, priced, strict=True):
            if each[-1] - each[0] > slack:
                self.keep(question, [fact for fact in possible[question] if prices[fact] - each[0] <= slack])

    def keep(self, question: int, facts: list[int]) -> None:
        if facts != self.facts.possible[question]:
            self.undo.append((question, self.facts.possible[question]))
            self.facts.possible[question] = facts


def verify(problem: Problem, lines: Iterable[bytes]) -> dict[str, Any]:
    """Checks a certificate's lines, and returns what they prove as the dict that `verify --json` prints.

    Raises Refused at the first bad line, or if the certificate ends too early.
    """
    bound: int | None = problem.ideal
    part, ended, number, counted, shown = None, False, 0, set[Group](), dict[str, Any]()
    for number, line in enumerate(lines, start=1):
        try:
            require(len(line) <= MAX_LINE_BYTES, f"the line is past the limit of {MAX_LINE_BYTES:,} bytes")
            match json.loads(line):
                case step if number == 1:
                    require(step == HEADER, f"a certificate for this checker starts with {json.dumps(HEADER)}")
                case step if part:
                    part = part if part.take(step) else None
                case ["shelf", list(shelf)] if number == 2:
                    shown = {"shelf": shelf, "profit": money_text(problem.profit_of(shelf))}
                case ["cap", "moves" | "changes" as kind, int(cap)] if not ended:
                    require(problem.caps.get(kind, problem.size) <= cap, f"it was made with --max-{kind} {cap}")
                case ["part", int(loss), list(buyers), list(blocks)] if not ended:
                    groups = {problem.groups[buyer] for buyer in buyers}
                    require(counted.isdisjoint(groups), "a buyer's loss is counted in two parts")
                    counted |= groups
                    part = Part(problem, loss, groups, blocks)
                    # A part without buyers has no loss, so proving one shows that no shelf obeys the constraints.
                    bound = None if bound is None or (loss > 0 and not groups) else bound - loss
                case ["end", claim] if not ended:
                    proved, ended = None if bound is None else money_text(bound), True
                    require(claim == proved, f"the steps give the bound {proved}, which is not the one claimed")
                case _:
                    raise Refused("this is no step that can stand here")
        except (Refused, *_MALFORMED) as error:
            reason = error if isinstance(error, Refused) else "the step is damaged, or names what does not exist"
            raise Refused(f"line {number}, {line[:60].decode(errors='replace').strip()!a}: {reason}") from None
    require(ended, f"the certificate breaks off after line {number}")
    if bound is None:
        return {"status": "infeasible", "caps": problem.caps}
    status = "bounded"
    if shown:
        status = "optimal" if shown["profit"] == money_text(bound) else "feasible"
    scope = {"caps": problem.caps, "free_row": problem.is_fixture}
    return {"status": status, "upper_bound": money_text(bound), **shown, **scope}


def lines_of(path: Path) -> Iterator[bytes]:
    """Yields the lines of a certificate file, plain or gzipped. The path "-" is standard input."""

    def pieces(read: Callable[[int], bytes]) -> Iterator[bytes]:
        total = 0
        while piece := read(MAX_LINE_BYTES + 1):
            total += len(piece)
            require(total <= MAX_BYTES, f"its text is past the limit of {MAX_BYTES:,} bytes")
            yield piece

    with open(0 if str(path) == "-" else path, "rb") as raw:
        file = gzip.GzipFile(fileobj=raw) if raw.peek(1).startswith(b"\x1f") else raw
        try:
            if raw.seekable():  # A quick first pass saves checking a long file that must fail at its end.
                ending = b"".join(deque(pieces(file.read), maxlen=2))[-1000:]
                require(b'"end"' in ending, 'it has no "end" line, so it is cut short or is not a certificate')
                file.seek(0)
            yield from pieces(file.readline)
        except (gzip.BadGzipFile, EOFError, zlib.error) as error:
            raise Refused(f"the compressed file is damaged: {error}") from None


def read_problem(text: bytes, **caps: int | None) -> Problem:
    """Parses the text of a problem file, or raises ValueError.

    The keywords `moves` and `changes` add the same constraints as `--max-moves` and `--max-changes` do in `solve`.
    """

    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        require(len(dict(pairs)) == len(pairs), "a key repeats")
        return dict(pairs)

    try:
        document = json.loads(text, parse_float=Decimal, object_pairs_hook=unique)
        return Problem(document, [{"kind": kind, "max": cap} for kind, cap in caps.items() if cap is not None])
    except (Refused, *_MALFORMED) as error:
        raise ValueError(f"the problem cannot be read ({error!a:.200})") from None


def main() -> int:
    parser = argparse.ArgumentParser(description="Prints what a certificate proves about a problem, as JSON.")
    parser.add_argument("problem", type=Path)
    parser.add_argument("certificate", type=Path)
    parser.add_argument("--max-moves", type=int)
    parser.add_argument("--max-changes", type=int)
    given = parser.parse_args()
    try:
        problem = read_problem(given.problem.read_bytes(), moves=given.max_moves, changes=given.max_changes)
        print(json.dumps(verify(problem, lines_of(given.certificate))))
    except (Refused, OSError, ValueError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 5 if isinstance(error, Refused) else 2
    return 0


if __name__ == "__main__":
    sys.exit(main())
