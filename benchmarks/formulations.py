"""Builds the models for CP-SAT, HiGHS and z3, from the same integer problem that Shelflist's own methods get."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence, Set
from graphlib import CycleError, TopologicalSorter
from itertools import combinations, permutations
from typing import Any

from shelflist.encodings.buyers import encode_cycle, encode_first_of
from shelflist.encodings.formula import Clause, Formula
from shelflist.encodings.ordering import Ordering
from shelflist.encodings.restrictions import encode_restriction
from shelflist.model.reduced import Cycle, FirstOf, Reduced, places_in
from shelflist.model.restrictions import Block, Changes, Moves, Places, Position, Restriction, disjoint_blocks, tightest
from shelflist.solver.split import Component, split

_MOST_TRANSITIVITY_CLAUSES = 2_000_000
_MOST_PRODUCTS_TO_LIST_WALKS = 5


def hard_part(reduced: Reduced) -> Reduced:
    """Returns the problem without the buyers that Shelflist's polynomial-time method handles with no search.

    The least loss (the best shelf's shortfall from the ideal profit) stays the same. A problem with constraints is
    returned unchanged.
    """
    if reduced.restrictions:  # Constraints tie the components together.
        return reduced
    first_of: list[FirstOf] = []
    cycles: list[Cycle] = []
    for piece in split(reduced):
        if isinstance(piece, Component):
            number = piece.products.__getitem__
            first_of += [
                group._replace(products=tuple(map(number, group.products))) for group in piece.reduced.first_of
            ]
            cycles += [cycle._replace(products=tuple(map(number, cycle.products))) for cycle in piece.reduced.cycles]
    return Reduced(reduced.profits, tuple(first_of), tuple(cycles))


class UnitOrdering(Ordering):
    """The variables for "a stands left of b", where each block of products that must be adjacent counts as one item.

    One set of variables orders the items, called *units*: the blocks, and the products outside any block. Block k is
    numbered `products + k`, after the products. Each block has a separate set of variables that orders its own
    products. Transitivity clauses are needed only within each set.
    """

    def __init__(self, formula: Formula, products: int, blocks: Sequence[Block]) -> None:
        super().__init__(formula, products + len(blocks))
        self._products, self.unit = products, list(range(self.size))
        for unit, block in enumerate(blocks, start=products):
            for product in block.products:
                self.unit[product] = unit

    def before(self, a: int, b: int) -> int:
        if self.unit[a] == self.unit[b]:
            return super().before(a, b)
        return super().before(self.unit[a], self.unit[b])

    def true_in(self, order: Sequence[int]) -> set[int]:
        """Returns those of the variables "a stands left of b" that are true when the products stand in `order`."""
        place = {item: index for index, product in enumerate(order) for item in (product, self.unit[product])}
        return {variable for variable, a, b in self.pairs() if place[a] < place[b]}

    def rounded(self, true: Set[int]) -> list[int]:
        """Returns the products from left to right, given which of the variables "a stands left of b" are true.

        A model without transitivity clauses may give a cycle, such as a < b < c < a. Each product or block is then
        ranked by the fraction of its variables that place it to the right of another.
        """
        on_left: dict[int, list[int]] = {item: [] for item in range(self.size)}
        rivals = [1] * self.size
        for variable, a, b in self.pairs():
            left, right = (a, b) if variable in true else (b, a)
            on_left[right].append(left)
            rivals[a], rivals[b] = rivals[a] + 1, rivals[b] + 1
        try:
            rank = places_in(list(TopologicalSorter(on_left).static_order()))
        except CycleError:
            rank = places_in(sorted(on_left, key=lambda item: len(on_left[item]) / rivals[item]))
        return sorted(range(self._products), key=lambda product: (rank[self.unit[product]], rank[product]))


class Formulation:
    """A model of a problem for a general-purpose solver. `name` is "clauses", "choices" or "relaxed".

    "clauses" is Shelflist's MaxSAT encoding of the buyers. "choices" has a variable for each product that a buyer may
    take, which gives a tighter linear relaxation. "relaxed" is "choices" without transitivity clauses, so its bound is
    still valid. Any model omits the transitivity clauses if there are too many to load.

    If the problem has a `places` or `changes` constraint, every model gets variables that assign products to places.
    These determine which product is left of which, so no transitivity is needed. "choices" then also states that a
    product's place equals the number of products on its left.
    """

    def __init__(self, reduced: Reduced, name: str, current: Sequence[int] | None = None) -> None:
        self._reduced, self._formula, self._current = reduced, Formula(), current
        blocks, self._cap = disjoint_blocks(reduced.restrictions), tightest(Moves, reduced.restrictions)
        self._at: dict[tuple[int, int], int] = {}
        """Maps (product, place) to the variable that puts the product there, for each place that it may take."""
        self._ordering = UnitOrdering(self._formula, reduced.size, blocks)
        self._sums: list[tuple[list[int], int | None]] = []
        self._limits: list[tuple[Sequence[int], int]] = []
        self._lifted: dict[int, int] = {}
        for group in reduced.first_of:
            if name == "clauses":
                encode_first_of(self._formula, self._ordering, group, reduced.profits)
            else:
                self._choose_first(group)
        for cycle in reduced.cycles:
            if name == "clauses" or len(cycle.products) > _MOST_PRODUCTS_TO_LIST_WALKS:
                encode_cycle(self._formula, self._ordering, cycle, reduced.profits)
            else:
                self._choose_walk(cycle)
        for restriction in reduced.restrictions:
            if restriction not in blocks and not isinstance(restriction, Places | Changes):
                self._restrict(restriction)
        if any(isinstance(restriction, Places | Changes) for restriction in reduced.restrictions):
            self._assign_places(counts=name == "choices", links_all=name == "choices" or bool(blocks))
        elif name != "relaxed":
            self._ordering.complete()

    @property
    def start(self) -> Sequence[int] | None:
        """Today's order of the products, as a starting solution for a solver, or None if no such hint is given.

        A hint is given only where valid orders are hard to find, which is with a `places`, `changes` or `moves`
        constraint. Today's order must also obey all the constraints.
        """
        if not self._cap and not self._at:
            return None
        current = self._cap.products if self._cap else self._current
        return current if current and self._reduced.allows(current) else None

    def model(self) -> dict[str, Any]:
        """Returns the model as the JSON object that peers.py reads."""
        ordering = self._ordering
        transitive = ordering.transitivity_count <= _MOST_TRANSITIVITY_CLAUSES
        decisions = [*(variable for variable, _, _ in ordering.pairs()), *self._lifted.values(), *self._at.values()]
        hinted = None
        if self.start:
            at_start = {variable for (product, place), variable in self._at.items() if self.start[place] == product}
            hinted = ordering.true_in(self.start) | at_start
        return {
            "variables": self._formula.variables,
            "clauses": [*_tidied(self._formula.clauses), *(ordering.transitivity() if transitive else ())],
            "sums": self._sums,  # In each (literals, total), the literals add up to the literal `total`, or to 1.
            # In each (terms, most), the weights of the true literals add up to at most `most`.
            "limits": [(list(Counter(literals).items()), most) for literals, most in self._limits if literals],
            "losses": [(literal, weight) for literal, weight in self._formula.losses.items() if weight],
            "decisions": decisions,
            "hint": [] if hinted is None else [each if each in hinted else -each for each in decisions],
        }

    def order(self, true: Set[int]) -> list[int] | None:
        """Returns the order that a solver's true variables stand for, or None if that order breaks a constraint."""
        if self._at:
            standing = {place: product for (product, place), variable in self._at.items() if variable in true}
            order = [standing[place] for place in sorted(standing)]
            return order if len(set(order)) == self._reduced.size and self._reduced.allows(order) else None
        order = self._ordering.rounded(true)
        staying = [product for product, lifted in self._lifted.items() if lifted not in true]
        for place, product in zip(sorted(map(places_in(order).__getitem__, staying)), staying, strict=True):
            order[place] = product  # Rounding may have swapped products that were not lifted.
        return order if self._reduced.allows(order) else None

    def _assign_places(self, *, counts: bool, links_all: bool) -> None:
        formula, reduced, everything = self._formula, self._reduced, range(self._reduced.size)
        up_to = [self._ladder(product) for product in everything]
        for place in everything:
            claims = [self._at[product, place] for product in everything if (product, place) in self._at]
            if not claims:
                formula.contradict()
            self._sums.append((claims or [formula.true], None))
        if cap := tightest(Changes, reduced.restrictions):
            away = [-self._at.get((product, home), -formula.true) for home, product in enumerate(cap.products)]
            self._limits.append((away, cap.most))
        compared = combinations(everything, 2) if links_all else [(a, b) for _, a, b in self._ordering.pairs()]
        for pair in compared:
            for a, b in (pair, pair[::-1]):
                for place in (place for place in everything if (a, place) in self._at):
                    formula.add(self._ordering.before(a, b), -up_to[a][place + 1], up_to[b][place])
        if not counts:
            return
        for product in everything:
            terms = [self._ordering.before(other, product) for other in everything if other != product]
            terms += [literal for literal in up_to[product][1:] if literal != -formula.true]
            self._limits += [(terms, reduced.size), ([-literal for literal in terms], len(terms) - reduced.size)]

    def _ladder(self, product: int) -> list[int]:
        """Adds a variable for each place that the product may take, of which exactly one is true.

        Returns a list of literals, in which entry t says that the product stands left of place t.
        """
        formula, ladder = self._formula, [-self._formula.true]
        for place in range(self._reduced.size):
            reached = ladder[-1]
            if self._reduced.allowed_places[product] >> place & 1:
                here = self._at[product, place] = formula.new_variable()
                reached = formula.new_variable()
                self._sums.append(([ladder[-1], here], reached))
            ladder.append(reached)
        formula.add(ladder[-1])
        return ladder

    def _restrict(self, restriction: Restriction) -> None:
        """Adds one constraint. Limits on a count become linear inequalities, which the solvers prefer to clauses."""
        before, size = self._ordering.before, self._reduced.size
        if isinstance(restriction, Position):
            for product in restriction.products:
                on_its_left = [before(other, product) for other in range(size) if other != product]
                self._limits.append((on_its_left, restriction.last))
                self._limits.append(([-literal for literal in on_its_left], size - 1 - restriction.first))
        elif not isinstance(restriction, Moves):
            encode_restriction(self._formula, self._ordering, restriction, self._reduced)
        elif restriction is self._cap:
            self._lifted = {product: self._formula.new_variable() for product in restriction.products}
            for a, b in combinations(restriction.products, 2):
                self._formula.add(before(a, b), self._lifted[a], self._lifted[b])
            self._limits.append((list(self._lifted.values()), restriction.most))

    def _choose_first(self, group: FirstOf) -> None:
        """Encodes the choice of buyers who take whichever of `group.products` they meet first.

        Each product gets a variable, and exactly one is true. A product's variable may be true only if the buyers meet
        that product before every less profitable one. So the least profitable product's variable may always be true.
        """
        profits, unit_of = self._reduced.profits, self._ordering.unit
        units: defaultdict[int, list[int]] = defaultdict(list)
        for product in group.products:
            units[unit_of[product]].append(product)

        def only_before_worse(choice: int, product: int, rivals: Iterable[int]) -> None:
            for rival in rivals:
                if profits[rival] < profits[product]:
                    self._formula.add(-choice, self._ordering.met_before(product, rival, group.from_left))

        worst, chosen_units = group.products[-1], []
        for members in units.values():
            choices = {p: self._choice(group, p) for p in members if profits[p] > profits[worst]}
            for product, choice in choices.items():
                only_before_worse(choice, product, members)
            if len(choices) > 1:  # Bounding a block's choices together is far tighter than bounding each.
                chosen = self._formula.new_variable()
                self._sums.append((list(choices.values()), chosen))
            elif choices:
                (chosen,) = choices.values()
            else:
                continue
            only_before_worse(chosen, members[0], (other[-1] for other in units.values() if other is not members))
            chosen_units.append(chosen)
        self._sums.append(([*chosen_units, self._choice(group, worst)], None))

    def _choose_walk(self, cycle: Cycle) -> None:
        """Encodes the choice of buyers with cyclic preferences, by a variable for each ordering of `cycle.products`.

        Exactly one variable is true. Its cost is how much less profit the buyers bring under that ordering than if they
        took the most profitable of these products.
        """
        places = {}
        for order in permutations(cycle.products):
            place = [order.index(product) if product in order else 0 for product in range(self._reduced.size)]
            places[self._choice(cycle, cycle.choice(place))] = place
        self._sums.append((list(places), None))
        for a, b in combinations(cycle.products, 2):
            agreeing = [choice for choice, place in places.items() if place[a] < place[b]]
            self._sums.append((agreeing, self._ordering.before(a, b)))

    def _choice(self, group: FirstOf | Cycle, product: int) -> int:
        profits, choice = self._reduced.profits, self._formula.new_variable()
        self._formula.charge(choice, group.weight * (profits[group.products[0]] - profits[product]))
        return choice


def _tidied(clauses: Iterable[Clause]) -> Iterator[Clause]:
    """Yields the clauses without repeated literals, and drops those that always hold.

    Repeats arise because products that must be adjacent share variables. HiGHS refuses an inequality that names a
    variable twice.
    """
    for clause in clauses:
        literals = dict.fromkeys(clause)
        if not any(-literal in literals for literal in literals):
            yield tuple(literals)
