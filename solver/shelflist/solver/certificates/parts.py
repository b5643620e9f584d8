"""Divides a problem's buyers into *parts*. A certificate has a separate proof for each part."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from math import factorial
from typing import NamedTuple

from shelflist.checker.verify import LARGEST_LISTED_CYCLE, Group, Problem

_MOST_TERMS = 2_000_000
"""The most terms that the inequalities about buyers may have in one part of a certificate.

To stay within the limit, the groups of buyers that need the most terms are left out, which only weakens the bound.
"""


class Choice(NamedTuple):
    """A group of buyers who choose alike, and the products that they may take within one part of the certificate."""

    buyer: int
    """The index of one of the group's buyers, by which the certificate names the group."""
    group: Group
    candidates: list[int]
    dearest: int
    """The profit lost if this group of buyers takes the least profitable of `candidates` instead of the most."""

    @property
    def is_long_cycle(self) -> bool:
        return self.group.cycle is not None and len(self.candidates) > LARGEST_LISTED_CYCLE

    @property
    def terms(self) -> int:
        """Roughly how many terms the inequalities about this group of buyers have in all."""
        size = len(self.candidates)
        return size * (size - 1) // 2 * (factorial(size) if self.group.cycle and not self.is_long_cycle else 3)


@dataclass(frozen=True)
class Task:
    """The products, buyers and constraints of one *part* of a certificate: a proof that those buyers lose profit."""

    products: list[int]
    choices: list[Choice]
    constraints: Sequence[int] = ()
    """The indexes of the constraints that the proof uses."""
    blocks: list[int] = field(default_factory=list)
    """The indexes of the block constraints ("these stand side by side") whose products the proof treats as one.

    The products count as one only when they are compared with a product outside the block.
    """
    caps: frozenset[str] = frozenset()
    """Which limits on rearranging today's shelf the proof uses: "moves" (products lifted) and "changes" (places)."""

    def loss_on(self, problem: Problem, place: dict[int, int]) -> int:
        return sum(problem.best(choice.group) - problem.earned(choice.group, place) for choice in self.choices)


def free_tasks(problem: Problem, components: Sequence[list[int]]) -> list[Task]:
    """Returns a proof task, without constraints, for each component whose inner order affects the profit.

    `components` are the sets of products that can be ordered independently, left to right, as `split` finds them. A
    group of buyers is assigned to the first component in which it meets a product that it may take, since such products
    in later components earn no more.
    """
    component_of = {product: index for index, products in enumerate(components) for product in products}
    choices = defaultdict[int, list[Choice]](list)
    for group, buyer in _first_buyers(problem).items():
        met = [component_of[product] for product in group.candidates]
        first = min(met) if group.from_left else max(met)
        choices[first] += _choice(problem, buyer, [p for p in group.candidates if component_of[p] == first])
    return [Task(components[index], _affordable(found)) for index, found in sorted(choices.items()) if found]


def constrained_task(problem: Problem) -> Task:
    buyers = _first_buyers(problem).items()
    choices = [choice for group, buyer in buyers for choice in _choice(problem, buyer, group.candidates)]
    return _whole_shelf(problem, _affordable(choices), range(len(problem.constraints)))


def conflict_task(problem: Problem, conflict: Sequence[int]) -> Task:
    return _whole_shelf(problem, [], conflict)


def _whole_shelf(problem: Problem, choices: list[Choice], constraints: Sequence[int]) -> Task:
    blocks, in_blocks = [], set[int]()
    for index in sorted(constraints, key=lambda index: -len(problem.constraints[index][1])):
        kind, members = problem.constraints[index]
        if kind == "block" and in_blocks.isdisjoint(members):
            blocks.append(index)
            in_blocks.update(members)
    kinds = {problem.constraints[index][0] for index in constraints}
    caps = frozenset(kind for kind, cap in problem.caps.items() if kind in kinds and cap < problem.size)
    return Task(list(range(problem.size)), choices, constraints, blocks, caps)


def _first_buyers(problem: Problem) -> dict[Group, int]:
    buyers: dict[Group, int] = {}
    for buyer, group in problem.groups.items():
        buyers.setdefault(group, buyer)
    return buyers


def _choice(problem: Problem, buyer: int, candidates: Iterable[int]) -> Iterator[Choice]:
    """Yields one `Choice` among `candidates` for the buyer's group, or nothing if each gives the same profit."""
    group, by_profit = problem.groups[buyer], sorted(candidates, key=lambda p: (-problem.profits[p], p))
    if dearest := problem.weights[group] * (problem.profits[by_profit[0]] - problem.profits[by_profit[-1]]):
        yield Choice(buyer, group, by_profit, dearest)


def _affordable(choices: list[Choice]) -> list[Choice]:
    kept, terms = [], 0
    for choice in sorted(choices, key=lambda choice: choice.terms):
        terms += choice.terms
        if terms <= _MOST_TERMS:
            kept.append(choice)
    return kept
