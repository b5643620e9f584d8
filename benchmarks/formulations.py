"""The models that the general solvers get: of the same reduced and split problem that Shelflist's own methods see."""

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
    """Without what the fast path settles. Its least loss is the same."""
    if reduced.restrictions:  # Rules tie the components together.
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
    """Orders the units (each block, and each product outside one), and apart from that the inside of each block.

    Block k is the extra item `products + k`. No pair joins the two orders, so no transitivity clause does.
    """

    def __init__(self, formula: Formula, products: int, blocks: Sequence[Block]) -> None:
        super().__init__(formula, products + len(blocks))
        self._products, self.unit = products, list(range(self.size))
        for unit, block in enumerate(blocks, start=products):
            for product in block.products:
                self.unit[product] = unit

    def before(self, a: int, b: int) -> int:
        return super().before(*((a, b) if self.unit[a] == self.unit[b] else (self.unit[a], self.unit[b])))

    def true_in(self, order: Sequence[int]) -> set[int]:
        place = {item: index for index, product in enumerate(order) for item in (product, self.unit[product])}
        return {variable for variable, a, b in self.pairs() if place[a] < place[b]}

    def rounded(self, true: Set[int]) -> list[int]:
        """Without transitivity the pairs may form cycles; then items go by the share of rivals on their left."""
        on_left: dict[int, list[int]] = {item: [] for item in range(self.size)}
        rivals = [1] * self.size
        for variable, a, b in self.pairs():
            on_left[b if variable in true else a].append(a if variable in true else b)
            rivals[a], rivals[b] = rivals[a] + 1, rivals[b] + 1
        try:
            rank = places_in(list(TopologicalSorter(on_left).static_order()))
        except CycleError:
            rank = places_in(sorted(on_left, key=lambda item: len(on_left[item]) / rivals[item]))
        return sorted(range(self._products), key=lambda product: (rank[self.unit[product]], rank[product]))


class Formulation:
    """`clauses` is Shelflist's MaxSAT encoding of the buyers. `choices` has the tighter linear relaxation, and
    `relaxed` is `choices` without transitivity, whose bound still holds. Transitivity is also left out where it
    cannot be loaded.

    With `places` or `changes`, each has assignment variables that decide the pairs, so it needs no transitivity. There
    `choices` also says that a product's place is the number of products on its left.
    """

    def __init__(self, reduced: Reduced, name: str, current: Sequence[int] | None = None) -> None:
        self._reduced, self._formula, self._current = reduced, Formula(), current
        blocks, self._cap = disjoint_blocks(reduced.restrictions), tightest(Moves, reduced.restrictions)
        self._at: dict[tuple[int, int], int] = {}
        """The variable for each product and place that it may take."""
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
        """The current shelf, if it obeys the constraints, and places or a cap make another hard to find."""
        current = self._cap.products if self._cap else self._current if self._at else None
        return current if current and self._reduced.allows(current) else None

    def model(self) -> dict[str, Any]:
        """What peers.py reads."""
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
            "sums": self._sums,  # These variables add up to that literal, or to 1.
            # The weights of the true literals add up to no more than that.
            "limits": [(list(Counter(literals).items()), most) for literals, most in self._limits if literals],
            "losses": [(literal, weight) for literal, weight in self._formula.losses.items() if weight],
            "decisions": decisions,
            "hint": [] if hinted is None else [each if each in hinted else -each for each in decisions],
        }

    def order(self, true: Set[int]) -> list[int] | None:
        """The order that the true decisions stand for, unless it breaks a rule."""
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
            if not (claims := [self._at[product, place] for product in everything if (product, place) in self._at]):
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
        for product in everything if counts else ():
            terms = [self._ordering.before(other, product) for other in everything if other != product]
            terms += [literal for literal in up_to[product][1:] if literal != -formula.true]
            self._limits += [(terms, reduced.size), ([-literal for literal in terms], len(terms) - reduced.size)]

    def _ladder(self, product: int) -> list[int]:
        """Adds the product's assignment variables. Entry t of the result says that it stands left of place t."""
        formula, ladder = self._formula, [-self._formula.true]
        for place in range(self._reduced.size):
            reached = ladder[-1]
            if self._reduced.allowed_places[product] >> place & 1:
                here = self._at[product, place] = formula.new_variable()
                self._sums.append(([ladder[-1], here], reached := formula.new_variable()))
            ladder.append(reached)
        formula.add(ladder[-1])
        return ladder

    def _restrict(self, restriction: Restriction) -> None:
        """What counts becomes a row, which every peer handles better than a counter made of clauses."""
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
        """She may take a product that she meets before every worse one, and she may always take the worst."""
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
                self._sums.append((list(choices.values()), chosen := self._formula.new_variable()))
            elif choices:
                (chosen,) = choices.values()
            else:
                continue
            only_before_worse(chosen, members[0], (other[-1] for other in units.values() if other is not members))
            chosen_units.append(chosen)
        self._sums.append(([*chosen_units, self._choice(group, worst)], None))

    def _choose_walk(self, cycle: Cycle) -> None:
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
    """A block's products share literals, and HiGHS refuses a row that names a variable twice."""
    for clause in clauses:
        literals = dict.fromkeys(clause)
        if not any(-literal in literals for literal in literals):
            yield tuple(literals)
