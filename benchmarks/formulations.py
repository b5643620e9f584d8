"""Builds the models that CP-SAT, HiGHS and z3 get, from the same reduced problem that Shelflist's own methods see."""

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
    """Returns the problem without the buyers that the polynomial fast path solves. Its least loss is the same."""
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
    """Order variables that treat each block as one unit, and order the products inside each block separately.

    A product outside all blocks is a unit too. Block k is the extra item `products + k`. No variable compares an item
    of one order with an item of another, so no transitivity clause joins them.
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
        """Returns the order variables that are true for this order of the products."""
        place = {item: index for index, product in enumerate(order) for item in (product, self.unit[product])}
        return {variable for variable, a, b in self.pairs() if place[a] < place[b]}

    def rounded(self, true: Set[int]) -> list[int]:
        """Returns an order of the products from the order variables that are true.

        A model without transitivity may have cycles. Each item is then ranked by the share of its rivals that stand on
        its left.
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
    """One of three models of a problem for a general solver, chosen by `name`.

    `clauses` is Shelflist's MaxSAT encoding of the buyers. `choices` has a variable for each choice of a buyer, and so
    a tighter linear relaxation. `relaxed` is `choices` without transitivity, and its bound still holds. Transitivity is
    also left out where it is too large to load.

    With `places` or `changes`, each model has variables that assign products to places and so decide the pairs, and
    needs no transitivity. There `choices` also says that a product's place is the number of products on its left.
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
        """Today's order, as a hint for a solver, or None.

        It is given only if it obeys the constraints, and if allowed places or a cap make another order hard to find.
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
        """Adds the variables that assign the product to a place.

        Entry t of the result says that it is left of place t.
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
        """Adds one restriction. A count becomes a linear inequality, which every solver handles better than clauses."""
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
        """Adds a variable for each product that these buyers may take, of which exactly one is true.

        They may take a product that they meet before every less profitable one, and may always take the least
        profitable.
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
        """Adds a variable for each order of these buyers' products, which costs the loss of their choice there."""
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

    A block's products share literals, and HiGHS refuses an inequality that names a variable twice.
    """
    for clause in clauses:
        literals = dict.fromkeys(clause)
        if not any(-literal in literals for literal in literals):
            yield tuple(literals)
