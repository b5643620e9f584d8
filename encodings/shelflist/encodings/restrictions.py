"""Encodes each kind of constraint as clauses over the variables that say which product stands left of which."""

from itertools import combinations, pairwise
from typing import assert_never

from shelflist.encodings.counting import at_most
from shelflist.encodings.formula import Formula
from shelflist.encodings.ordering import Ordering
from shelflist.model.reduced import Reduced
from shelflist.model.restrictions import (
    Apart,
    Block,
    Changes,
    Moves,
    Order,
    Places,
    Position,
    Restriction,
    SameSequence,
)


def encode_restriction(formula: Formula, ordering: Ordering, restriction: Restriction, reduced: Reduced) -> None:
    before, products = ordering.before, restriction.products
    start, level = reduced.level_of(products[0])
    match restriction:
        case Order():
            for left, right in pairwise(products):
                formula.add(before(left, right))
        case Position(first=first, last=last) if first > last:
            formula.contradict()
        case Position(first=first, last=last):
            for product in products:
                on_its_left = [before(other, product) for other in level if other != product]
                at_most(formula, on_its_left, last - start)
                at_most(formula, [-literal for literal in on_its_left], start + len(level) - 1 - first)
        case Places(places=places):
            barred = sorted(set(level).difference(places))
            for ladder in map(ordering.ladder, products):
                for place in barred:
                    formula.add(-ladder[place], ladder[place + 1])
        case Changes(most=most):
            changed = [formula.new_variable() for _ in products]
            for home, ladder in enumerate(map(ordering.ladder, products)):
                formula.add(changed[home], ladder[home])
                formula.add(changed[home], -ladder[home + 1])
            at_most(formula, changed, most)
        case Block():
            for outsider in sorted(set(level) - set(products)):
                for a, b in pairwise(products):
                    formula.equate(before(outsider, a), before(outsider, b))
        case Apart():
            for a, b in combinations(products, 2):
                separators = []
                for other in level:
                    if other not in (a, b):
                        between = formula.new_variable()
                        separators.append(between)
                        formula.add(-between, -before(a, other), before(other, b))
                        formula.add(-between, before(a, other), -before(other, b))
                # This is stated for each way round, so that no clause is empty on a shelf of two.
                formula.add(before(a, b), *separators)
                formula.add(before(b, a), *separators)
        case Moves(most=most):
            lifted = {product: formula.new_variable() for product in products}
            for current in reduced.fixture.levels if reduced.fixture else [products]:
                for a, b in combinations(current, 2):
                    formula.add(before(a, b), lifted[a], lifted[b])
            at_most(formula, list(lifted.values()), most)
        case SameSequence():
            for upper, lower in pairwise(restriction.pairs):
                formula.equate(before(*upper), before(*lower))
        case _:
            assert_never(restriction)
