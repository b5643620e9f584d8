"""Chooses the inequalities for one part of a certificate: some from the start, and others once they are violated.

Each inequality gets a *pace*, which is the step size for its Lagrange multiplier. A pace is a fraction of the profit
that depends on the inequality's variables. The paces affect only how soon a bound is reached. They were tuned on
grocery problems of 40 and 100 products.
"""

from array import array
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations, count, pairwise, permutations
from statistics import fmean
from typing import Any, TypeAlias

from shelflist.checker.verify import Facts
from shelflist.solver.certificates.parts import Choice, Task
from shelflist.solver.kernels.certificate_cuts import violated_sides, violated_triangles

Name: TypeAlias = tuple[Any, ...]
"""How a certificate refers to an inequality, such as ("triangle", 0, 1, 2), or to a fact, such as ("before", 0, 1)."""

_LARGEST_SCOPE = 512
"""The most products in one set among which the proof enforces that "is left of" is transitive.

If a problem has more products than this, the proof also ignores any limit on how many products may be moved.
"""
_MOST_PLACE_FACTS = 300_000
_PACE, _GENTLE_PACE, _CHOICE_PACE = 0.3, 0.1, 0.6
"""Step sizes for Lagrange multipliers, as fractions of the profit that depends on an inequality's variables.

`_PACE` is the default. `_GENTLE_PACE` is for inequalities with many terms, and `_CHOICE_PACE` for those about which
product a group of buyers takes.
"""


class Stakes:
    """Estimates how much profit depends on a group of buyers, on the order of two products, or on one product.

    The estimates are in units of `tick`, which is an amount of money.
    """

    def __init__(self, facts: Facts, task: Task, tick: int) -> None:
        self._facts, self._size, self._tick = facts, len(task.products), tick
        self._on_question, self._on_product = defaultdict[int, float](float), defaultdict[int, float](float)
        profits, on_pair = facts.problem.profits, defaultdict[tuple[int, int], float](float)
        for choice in task.choices:
            stake, is_cycle = self.on_rival(choice), choice.group.cycle is not None
            for pair in combinations(choice.candidates, 2):
                if is_cycle or profits[pair[0]] != profits[pair[1]]:
                    on_pair[pair] += stake
        for (a, b), stake in on_pair.items():
            self._on_question[facts.question_of[facts.before(a, b)]] += stake
            self._on_product[a] += stake
            self._on_product[b] += stake
        self.usual = fmean(self._on_question.values()) if self._on_question else 1e6

    def on_rival(self, choice: Choice) -> float:
        return max(1e-3, choice.dearest / self._tick) / len(choice.candidates)

    def on_pair(self, a: int, b: int) -> float:
        return self._on_question.get(self._facts.question_of[self._facts.before(a, b)], 0)

    def on_product(self, product: int) -> float:
        """Returns roughly the mean profit that depends on this product's order relative to one other product.

        The result is never zero.
        """
        return self._on_product[product] / self._size + self.usual / 10


class Inequalities:
    def __init__(self, facts: Facts, task: Task, stakes: Stakes) -> None:
        self._facts, self._problem, self._task, self._stakes = facts, facts.problem, task, stakes
        self._turns = count()
        self.named = dict.fromkeys(p for index in task.constraints for p in self._problem.constraints[index][1])
        """The products that are mentioned by the constraints which this part of the proof uses."""
        self._scopes = [(scope, self._table(scope)) for scope in self._triangle_scopes()]
        self._long_cycles = [(each, self._table(each.candidates)) for each in task.choices if each.is_long_cycle]

        self.placed = self._to_be_placed()[: _MOST_PLACE_FACTS // self._problem.size]
        """The products whose exact places the proof reasons about ("a is at place 3"), and not just their order."""
        self._placed_table = self._table(self.placed)
        places = range(1, self._problem.size + 1)
        self._place_table = array("i", [at.get(place, -1) for at in map(facts.at, self.placed) for place in places])

    @property
    def can_order_all_products(self) -> bool:
        """Whether the proof enforces that "is left of" is transitive among all the task's products.

        If so, deciding which product of each pair is on the left determines one order of them all.
        """
        in_scopes = {product for scope, _ in self._scopes for product in scope}
        return len(in_scopes) == len(self._task.products)

    def standing(self) -> Iterator[tuple[Name, float]]:
        """Yields (name, step size of its Lagrange multiplier) for each inequality that the proof starts with.

        The most important come first. Other inequalities are added later, by way of `violated`.
        """
        for choice in self._task.choices:
            yield from self._of_choice(choice)
        yield from self._of_places()
        for index in self._task.constraints:
            yield from self._of_constraint(index)
        if "moves" in self._task.caps and self._problem.size <= _LARGEST_SCOPE:
            yield ("moves",), _GENTLE_PACE * self._stakes.usual * self._problem.size
            yield from ((("passes", a, b), self._pace_of_pair(a, b)) for a, b in combinations(self._problem.today, 2))

    def violated(self, shares: "array[float]") -> Iterator[Name]:
        """Yields the names of further inequalities (cutting planes) that the fractional solution `shares` violates.

        `shares` has a value from 0 to 1 for each fact, such as "a is left of b".
        """
        turn, placed = next(self._turns), self.placed
        for scope, table in self._scopes:
            found = violated_triangles(shares, table, len(scope), turn)
            yield from (("triangle", scope[a], scope[b], scope[c]) for a, b, c in found)
        if placed:
            found = violated_sides(shares, self._placed_table, len(placed), self._place_table, self._problem.size)
            yield from (("sides", placed[a], placed[b], place + 1) for a, b, place in found)
        for choice, table in self._long_cycles:
            size = len(choice.candidates)
            ranks = sorted(range(size), key=lambda b: sum(shares[table[a * size + b]] for a in range(size) if a != b))
            order = tuple(choice.candidates[rank] for rank in ranks)
            doubt = sum(1 - shares[table[a * size + b]] for a, b in pairwise(ranks))
            if doubt + shares[self._facts.outcomes(choice.group)[choice.group.taken(order),]] < 0.95:
                yield "walk", choice.buyer, order

    def pace_of(self, violated: Name) -> float:
        match violated:
            case ("triangle", a, b, c):
                # A triangle's multiplier seldom exceeds the least stake on its three pairs.
                sides = self._stakes.on_pair(a, b), self._stakes.on_pair(b, c), self._stakes.on_pair(c, a)
                return _PACE * (min(sides) + (sum(sides) + self._stakes.usual) / 10)
            case ("sides", a, b, _):
                return self._pace_of_pair(a, b)
        return _PACE * self._stakes.usual

    def least_load(self, question: Any) -> float:
        """Returns a number L that caps at 1 / L the gradient step size of the variables for one unknown of the shelf.

        `question` names that unknown: ("order", a, b) for which product is on the left, ("place", a) for where a
        stands, or ("move", a) for which way a has moved.
        """
        return self._stakes.usual * (1e-3 if question[0] == "order" else self._problem.size / 20)

    def pace_of_choice(self, choice: Choice) -> float:
        return _CHOICE_PACE * self._stakes.on_rival(choice)

    def _pace_of_pair(self, a: int, b: int) -> float:
        return _PACE * (self._stakes.on_pair(a, b) + self._stakes.usual / 10)

    def _table(self, products: Sequence[int]) -> "array[int]":
        return array("i", [0 if a == b else self._facts.before(a, b) for a in products for b in products])

    def _triangle_scopes(self) -> list[list[int]]:
        """Returns the sets of products among which the proof enforces that "is left of" is transitive.

        The first set has one product of each block (products that must stand side by side), and the products outside
        blocks. Each of those blocks is a further set. If over `_LARGEST_SCOPE` products are outside blocks, only
        products that a constraint names are used. Every set is cut to at most `_LARGEST_SCOPE` products.
        """
        block = self._facts.block
        is_small = len(self._task.products) - len(block) <= _LARGEST_SCOPE
        units = dict.fromkeys(block.get(p, [p])[0] for p in (self._task.products if is_small else self.named))
        return [scope[:_LARGEST_SCOPE] for scope in (list(units), *(block[unit] for unit in units if unit in block))]

    def _to_be_placed(self) -> list[int]:
        if "changes" in self._task.caps:
            return self._task.products
        # Facts about places best show that there is no room to keep products apart. Only a conflict needs that.
        conflict = [] if self._task.choices else [self._problem.constraints[index] for index in self._task.constraints]
        apart = {product for kind, members in conflict if kind == "apart" for product in members}
        return [product for product in self.named if self._problem.allowed[product] or product in apart]

    def _of_places(self) -> Iterator[tuple[Name, float]]:
        pace, rivals = _PACE * self._stakes.usual * self._problem.size, defaultdict[int, list[int]](list)
        for product in self.placed:
            for side in ("left", "right"):
                yield (side, product), _GENTLE_PACE * self._stakes.on_product(product)
            for place in self._facts.at(product):
                rivals[place].append(product)
        yield from ((("place", place, products), pace) for place, products in rivals.items() if len(products) > 1)
        if "changes" in self._task.caps and len(self.placed) == self._problem.size:
            yield ("changes",), pace

    def _of_constraint(self, index: int) -> Iterator[tuple[Name, float]]:
        (kind, members), usual = self._problem.constraints[index], self._stakes.usual
        if kind == "order":
            yield from ((("order", index, a, b), _PACE * usual) for a, b in pairwise(members))
        elif kind == "apart":
            if set(members) <= set(self.placed):
                size = self._problem.size
                yield from ((("beside", index, place), _PACE * usual * size) for place in range(1, size))
            yield from ((("apart", index, a, b), _GENTLE_PACE * usual) for a, b in permutations(members, 2))
        elif kind == "block" and index not in self._task.blocks:
            for outsider in sorted(set(self._task.products).difference(members)):
                for a, c in pairwise(members):
                    yield ("block", index, a, outsider, c), _PACE * usual
                    yield ("block", index, c, outsider, a), _PACE * usual

    def _of_choice(self, choice: Choice) -> Iterator[tuple[Name, float]]:
        group, profits = choice.group, self._problem.profits
        pairs: Any = permutations(choice.candidates, 2)
        if choice.is_long_cycle and group.cycle:
            pairs = [pair for pair in pairs if group.cycle.prefers(*pair)]
        elif not group.cycle:
            # She may as well take any product that she meets before all worse ones. The best of those is her choice.
            pairs = [(a, b) for a, b in pairs if profits[a] > profits[b]]
            if self._task.blocks:  # Pairs that share one fact share one inequality too.
                pairs = {self._facts.before(*pair): pair for pair in pairs}.values()
        pace = self.pace_of_choice(choice)
        for first, second in pairs:
            yield ("choice", choice.buyer, *((first, second) if group.from_left else (second, first))), pace
