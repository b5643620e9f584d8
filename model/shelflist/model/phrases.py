"""Describes constraints, and conflicts between them, in plain English for the person who plans the shelf."""

from collections import Counter
from collections.abc import Sequence
from itertools import groupby
from typing import assert_never

from shelflist.model.parts import Constraint
from shelflist.model.problem import Problem

_MOST_NAMED = 6
_MOST_CONSTRAINTS_NAMED = 20
_ON_PLACES = ("position", "places", "moves", "changes")


def listed(words: Sequence[str], most: int = _MOST_NAMED) -> str:
    """Joins words as `a, b and c`. A list of more than `most` words is cut short, and ends like `and 12 more`."""
    if len(words) > most:
        words = [*words[: most - 1], f"{len(words) - most + 1} more"]
    return f"{', '.join(words[:-1])} and {words[-1]}" if len(words) > 1 else "".join(words)


def _ranges(places: Sequence[int]) -> list[str]:
    """Returns the places as text, with each run of three or more shortened like `4 to 9`."""
    words = []
    for _, entries in groupby(enumerate(sorted(places)), key=lambda entry: entry[1] - entry[0]):
        run = [str(place) for _, place in entries]
        words += [f"{run[0]} to {run[-1]}"] if len(run) > 2 else run
    return words


class Phrases:
    """Describes the constraints of one problem in words, and calls products by their names where those are unique."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        uses = Counter(product.name for product in problem.products)
        # A name that several products share would not say which one is meant.
        self._label = {p.id: p.name if p.name and uses[p.name] == 1 else p.id for p in problem.products}
        self._brand = {product.id: product.brand for product in problem.products}
        self._brand_size = Counter(self._brand.values())
        self._height = {p: height for height, level in enumerate(problem.current_levels or ()) for p in level}

    def constraint(self, index: int) -> str:
        """Returns what the constraint with this index asks, as a clause such as `cola is pinned to place 1`."""
        constraint = self._problem.constraints[index]
        labels = [self._label[product] for product in constraint.products]
        on_levels = len(set(map(self._height.get, constraint.products))) > 1
        match constraint.kind:
            case "position":
                return f"{listed(labels)} {self._places(constraint)}"
            case "order" if on_levels:
                return f"{listed(labels)} must stand in that order where they share a level"
            case "order" if len(labels) == 2:
                return f"{labels[0]} must stand left of {labels[1]}"
            case "order":
                return f"{listed(labels)} must stand in that order from the left"
            case "block" if on_levels:
                group = self._group(constraint) or listed(labels)
                return f"{group} must stand together on each level, in one sequence with the other blocks"
            case "block":
                return f"{self._group(constraint) or listed(labels)} must stand together"
            case "apart" if len(labels) == 2:
                return f"{listed(labels)} must not be neighbours"
            case "apart":
                return f"no two of {listed(labels)} may be neighbours"
            case "moves" if not constraint.max:
                return "no product may move"
            case "moves" if constraint.max == 1:
                return "at most 1 product may move"
            case "moves":
                return f"at most {constraint.max} products may move"
            case "places" if len(constraint.places) == 1:
                return f"{listed(labels)} {self._pinned(constraint, constraint.places[0])}"
            case "places":
                return f"{listed(labels)} may stand only in places {listed(_ranges(constraint.places))}"
            case "changes" if not constraint.max:
                return "no product may change its place"
            case "changes" if constraint.max == 1:
                return "at most 1 product may change its place"
            case "changes":
                return f"at most {constraint.max} products may change places"
            case _:
                assert_never(constraint.kind)

    def conflict(self, indexes: Sequence[int]) -> str:
        """Says why these constraints cannot all hold, like `Fizz must stand together, but cola is pinned to …`."""
        kinds = [constraint.kind for constraint in self._problem.constraints]
        blocks_first = sorted(indexes, key=lambda i: (kinds[i] != "block", kinds[i] in _ON_PLACES))
        clauses = list(map(self.constraint, blocks_first))
        if len(clauses) == 1:
            room = "the level" if self._height else f"a shelf of {len(self._label)} places"
            return f"{clauses[0]}, but {room} has no room for that"
        # Blocks seldom clash with each other, so the contrast is between them and the other constraints.
        turn = max(1, min(len(clauses) - 1, sum(kinds[index] == "block" for index in indexes)))
        return (
            f"{listed(clauses[:turn], _MOST_CONSTRAINTS_NAMED)}, but {listed(clauses[turn:], _MOST_CONSTRAINTS_NAMED)}"
        )

    def _places(self, constraint: Constraint) -> str:
        first, last = constraint.min or 1, constraint.max or len(self._label)
        if first == last:
            return self._pinned(constraint, first)
        if self._height and not constraint.max:
            return f"must stand at place {first} or further right"
        return f"must stand in places {first} to {last}"

    def _pinned(self, constraint: Constraint, place: int) -> str:
        return f"{'is' if len(constraint.products) == 1 else 'are'} pinned to place {place}"

    def _group(self, constraint: Constraint) -> str | None:
        """Returns a label for a block constraint: the brand, if the block is exactly one brand's products.

        Otherwise the label is the constraint's id with its products, or None if the constraint has no id.
        """
        brand, *others = {self._brand[product] for product in constraint.products}
        if brand and not others and self._brand_size[brand] == len(constraint.products):
            return brand
        if constraint.id:
            return f"{constraint.id} ({listed([self._label[product] for product in constraint.products])})"
        return None
