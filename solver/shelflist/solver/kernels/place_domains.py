"""Tracks the places that each product may still take at a branch-and-bound node, and propagates the consequences.

`possible[p * size + t]` says whether product p may stand at place t. Branching and reduced-cost fixing exclude places
through *place literals*, such as "p stands at t". These are numbered after the literals of `Pairs`, and `literal ^ 1`
negates them too. A place is never excluded if a feasible order uses it and agrees with the literals fixed so far.
"""

import cython
from cython.cimports.shelflist.solver.kernels.entries import Arrays
from cython.cimports.shelflist.solver.kernels.machine import chars, ints
from cython.cimports.shelflist.solver.kernels.pairs import Pairs

from shelflist.model.reduced import Reduced, places_in
from shelflist.model.restrictions import Changes, tightest


class PlaceDomains(Arrays):
    def __init__(self, pairs: Pairs, reduced: Reduced | None) -> None:
        """Starts from the places that the restrictions allow. If `reduced` is None, it holds no products."""
        super().__init__()
        masks = [] if reduced is None else reduced.allowed_places
        cap = None if reduced is None else tightest(Changes, reduced.restrictions)
        if masks and not pairs.complete:
            raise ValueError("places need a variable for every pair")
        size: cython.int = len(masks)
        self.pairs, self.size, self.first_literal = pairs, size, 2 * pairs.count
        self.most_changes = size if cap is None else cap.most
        self.home = ints(self.kept("i", range(size) if cap is None else places_in(cap.products)))
        self.first, self.last = ints(self.filled("i", size)), ints(self.filled("i", size))
        self.before, self.possible = ints(self.filled("i", size * size)), chars(pairs.changing("b", size * size))
        for product in range(size):
            for other in range(size):
                self.possible[product * size + other] = masks[product] >> other & 1
                self.before[product * size + other] = pairs.literal(product, other) if product != other else 0

    def at(self, product: cython.int, place: cython.int) -> cython.int:
        """Returns the literal for "the product stands at the place"."""
        return self.first_literal + 4 * (product * self.size + place)

    def left_of(self, product: cython.int, place: cython.int) -> cython.int:
        """Returns the literal for "the product stands left of the place"."""
        return self.at(product, place) + 2

    def settle(self, literal: cython.int) -> None:
        """Makes a literal about a product's place true. What follows for other products is left to `propagate`."""
        cell = (literal - self.first_literal) // 4
        product, place = cell // self.size, cell % self.size
        if literal == self.at(product, place):
            self.keep(product, place, place)
        elif literal == self.at(product, place) ^ 1:
            self.exclude(product, place)
        elif literal == self.left_of(product, place):
            self.keep(product, 0, place - 1)
        else:
            self.keep(product, place, self.size - 1)

    def keep(self, product: cython.int, first: cython.int, last: cython.int) -> None:
        """Excludes every place outside the range `first` to `last` (inclusive) for the product."""
        for place in range(self.size):
            if not first <= place <= last:
                self.exclude(product, place)

    def exclude(self, product: cython.int, place: cython.int) -> None:
        if self.possible[product * self.size + place]:
            self.possible[product * self.size + place], self.narrowed = 0, True

    def propagate(self) -> cython.bint:
        """Excludes places and fixes pairs' orders until nothing more follows. Returns False on a contradiction."""
        self.narrowed = True
        while self.narrowed:
            self.narrowed = False
            if not (self.find_ends() and self.fill_places() and self.count_changes() and self.agree_with_pairs()):
                return False
        return True

    def find_ends(self) -> cython.bint:
        """Sets each product's `first` and `last` possible place. Returns False if some product has none."""
        for product in range(self.size):
            self.first[product], self.last[product] = self.size, -1
            for place in range(self.size):
                if self.possible[product * self.size + place]:
                    self.first[product], self.last[product] = min(self.first[product], place), place
            if self.last[product] < 0:
                return False
        return True

    def fill_places(self) -> cython.bint:
        """Propagates "each place holds exactly one product". Returns False if no product can take some place.

        If only one product can take a place, it is fixed there. If a product has only one place left, that place is
        excluded for all other products.
        """
        for place in range(self.size):
            candidates, candidate, holder = 0, -1, -1
            for product in range(self.size):
                if self.possible[product * self.size + place]:
                    candidates, candidate = candidates + 1, product
                    holder = product if self.first[product] == self.last[product] else holder
            if not candidates:
                return False
            if candidates == 1:
                self.keep(candidate, place, place)
            elif holder >= 0:
                for product in range(self.size):
                    if product != holder:
                        self.exclude(product, place)
        return True

    def count_changes(self) -> cython.bint:
        """Propagates the cap on how many products may leave today's places. Returns False if the cap must be exceeded.

        If the products that cannot stay use up the cap exactly, all other products are fixed at today's places.
        """
        changes = 0
        for product in range(self.size):
            changes += not self.possible[product * self.size + self.home[product]]
        if changes == self.most_changes:
            for product in range(self.size):
                if self.possible[product * self.size + self.home[product]]:
                    self.keep(product, self.home[product], self.home[product])
        return changes <= self.most_changes

    def agree_with_pairs(self) -> cython.bint:
        """Propagates between the possible places and the literals "a is left of b". Returns False on a contradiction.

        If a's last possible place is at or before b's first, "a is left of b" is fixed as true. If "a is left of b" is
        true, each of the two products loses the places that would put it on the wrong side of the other.
        """
        for a in range(self.size):
            for b in range(self.size):
                if a == b:
                    continue
                literal = self.before[a * self.size + b]
                if self.last[a] <= self.first[b] and not self.pairs.truth[literal]:
                    self.narrowed = True
                if self.last[a] <= self.first[b] and not self.pairs.settle(literal):
                    return False
                if self.pairs.truth[literal] > 0 and self.first[b] <= self.first[a]:
                    self.keep(b, self.first[a] + 1, self.last[b])
                if self.pairs.truth[literal] > 0 and self.last[a] >= self.last[b]:
                    self.keep(a, self.first[a], self.last[b] - 1)
        return True
