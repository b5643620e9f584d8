"""The four kinds of constraint, over order variables."""

from itertools import combinations, pairwise

from shelflist.encodings.counting import at_most
from shelflist.encodings.formula import Formula
from shelflist.encodings.ordering import Ordering
from shelflist.model.reduced import Restriction


def encode_restriction(formula: Formula, ordering: Ordering, restriction: Restriction) -> None:
    before, products, everything = ordering.before, restriction.products, range(ordering.size)
    match restriction.kind:
        case "order":
            for left, right in pairwise(products):
                formula.add(before(left, right))
        case "position":
            for product in products:
                on_its_left = [before(other, product) for other in everything if other != product]
                at_most(formula, on_its_left, restriction.last)
                at_most(formula, [-literal for literal in on_its_left], ordering.size - 1 - restriction.first)
        case "block":
            for outsider in sorted(set(everything) - set(products)):
                for a, b in pairwise(products):
                    formula.add(-before(outsider, a), before(outsider, b))
                    formula.add(before(outsider, a), -before(outsider, b))
        case "apart":
            for a, b in combinations(products, 2):
                separators = []
                for other in everything:
                    if other not in (a, b):
                        separators.append(between := formula.new_variable())
                        formula.add(-between, -before(a, other), before(other, b))
                        formula.add(-between, before(a, other), -before(other, b))
                # Stated for each way round, so that no clause is empty on a shelf of two.
                formula.add(before(a, b), *separators)
                formula.add(before(b, a), *separators)
