"""Holds the variables of the linear relaxation: one for which of each two products stands left, and a few others.

Variable v has the literals 2v and 2v + 1, so `literal ^ 1` is a literal's negation. A literal's *pull* is how much the
Lagrangian objective falls if the literal is true. Each step moves a variable's fractional value toward the literal with
the greater pull.

On a single level, all products of a block stand on the same side of any other product. So the block counts as one
*unit* (unless it overlaps a block chosen before it), as does each remaining product. A *scope* is a set whose members
are ordered pair by pair: scope 0 holds the units, and each block's products form a further scope. If no scope is too
large, every pair within a scope has a variable, and `complete` is true. Otherwise a pair gets a variable only when
`literal` is called for it, through a hash table.
"""

from array import array
from collections.abc import Sequence
from itertools import accumulate
from typing import Any

import cython
from cython.cimports.shelflist.solver.kernels.entries import Arrays
from cython.cimports.shelflist.solver.kernels.machine import chars, floats, ints, longs, overshoot

from shelflist.model.reduced import Reduced
from shelflist.model.restrictions import disjoint_blocks


def scopes_of(reduced: Reduced) -> list[Sequence[int]]:
    """Returns the *scopes*: the sets of products whose pairs can get a variable for "a stands left of b".

    The first scope has one product to represent each block, and all products outside blocks. Each block's products
    follow as a further scope. With several levels there is just one scope, since buyers meet other levels' products in
    between a block's products.
    """
    blocks = [] if reduced.fixture else [block.products for block in disjoint_blocks(reduced.restrictions)]
    in_blocks = {product for block in blocks for product in block}
    return [[block[0] for block in blocks] + [p for p in range(reduced.size) if p not in in_blocks], *blocks]


class Pairs(Arrays):
    def __init__(self, reduced: Reduced, largest_scope: int, most_asked: int, others: int) -> None:
        """Numbers the variables. The first `others` are reserved for the caller, and the rest are for product pairs.

        If some set from `scopes_of` has more than `largest_scope` products, pairs get their variables only on demand,
        and there is room for `most_asked` of them.
        """
        super().__init__()
        self.state: list[Any] = []
        scopes = scopes_of(reduced)
        sizes = [len(members) for members in scopes]
        first_pairs = list(accumulate([size * (size - 1) // 2 for size in sizes], initial=others))
        self.size, self.scopes = reduced.size, len(scopes)
        self.complete = max(sizes) <= largest_scope
        self.scope_size, self.scope_first_pair = ints(self.kept("i", sizes)), ints(self.kept("i", first_pairs))
        self.scope_start = ints(self.kept("i", accumulate(sizes, initial=0)))
        self.scope_member = ints(self.kept("i", [product for members in scopes for product in members]))
        self.unit_of, self.scope_of = ints(self.filled("i", self.size)), ints(self.filled("i", self.size))
        self.index_in_scope = ints(self.filled("i", self.size))
        for scope, members in enumerate(scopes):
            for index, product in enumerate(members):
                self.unit_of[product] = scope - 1 if scope else index
                self.scope_of[product], self.index_in_scope[product] = scope, index

        every = first_pairs[len(scopes)]
        self.room = room = every if self.complete else min(every, others + most_asked)
        slots = 1 if self.complete else 1 << (room + room // 2).bit_length()
        self.slot_key, self.slot_mask = ints(self.filled("i", slots, -1)), slots - 1
        self.slot_variable = ints(self.filled("i", slots))
        self.end, self.scope = ints(self.filled("i", 2 * room)), ints(self.filled("i", room, -1))
        self.own_gain, self.stake = longs(self.filled("q", 2 * room)), floats(self.filled("f", room))
        self.count = every if self.complete else others
        if self.complete:
            for number in range(self.scopes):
                for j in range(self.scope_size[number]):
                    for i in range(j):
                        literal = self.within(number, i, j)
                        self.end[literal], self.end[literal + 1], self.scope[literal >> 1] = i, j, number

    def allocate(self) -> None:
        """Makes the arrays of the variables' values. Call it once, after the last variable has been created."""
        self.value = floats(self.changing("f", self.count, 0.5))
        self.load = floats(self.filled("f", self.count))
        self.pull = floats(self.filled("f", 2 * self.count))
        self.truth = chars(self.changing("b", 2 * self.count))
        self.ahead = floats(self.filled("f", 2 * self.count, 0.5))
        self.own_pull = floats(self.filled("f", 2 * self.count))
        for literal in range(2 * self.count):
            self.own_pull[literal] = self.own_gain[literal]

    def changing(self, typecode: str, length: cython.longlong, value: Any = 0) -> Any:
        """Returns a new array of `length` copies of `value`, which the relaxation's snapshots will save and restore."""
        numbers = array(typecode, [value]) * length
        self.state.append(numbers)
        return numbers

    def literal(self, a: cython.int, b: cython.int) -> cython.int:
        """Returns the literal for "a stands left of b", or -1 if it needs a new variable and there is no room."""
        in_one_block: cython.bint = self.unit_of[a] == self.unit_of[b]
        scope: cython.int = self.scope_of[a] if in_one_block else 0
        i = self.index_in_scope[a] if in_one_block else self.unit_of[a]
        j = self.index_in_scope[b] if in_one_block else self.unit_of[b]
        literal = self.within(scope, i, j)
        if self.complete:
            return literal
        scatter: cython.ulonglong = 11400714819323198485  # Fibonacci hashing: 2⁶⁴ divided by the golden ratio.
        slot: cython.int = scatter * (literal >> 1) >> 36 & self.slot_mask
        while self.slot_key[slot] != -1 and self.slot_key[slot] != literal >> 1:
            slot = slot + 1 & self.slot_mask
        if self.slot_key[slot] == -1 and self.count == self.room:
            return -1
        if self.slot_key[slot] == -1:
            self.slot_key[slot], self.slot_variable[slot], self.scope[self.count] = literal >> 1, self.count, scope
            self.end[2 * self.count], self.end[2 * self.count + 1] = min(i, j), max(i, j)
            self.count += 1
        return 2 * self.slot_variable[slot] + (literal & 1)

    def within(self, scope: cython.int, i: cython.int, j: cython.int) -> cython.int:
        """Returns the literal for "member i stands left of member j" in set number `scope` of `scopes_of`.

        The result is a valid literal only if `self.complete`, that is, if every pair has a variable.
        """
        low, high = min(i, j), max(i, j)
        return 2 * (self.scope_first_pair[scope] + low) + high * (high - 1) + (i > j)

    def product_at(self, literal: cython.int) -> cython.int:
        """Returns product a, given the literal "a stands left of b". For a block, returns its first product."""
        return self.scope_member[self.scope_start[self.scope[literal >> 1]] + self.end[literal]]

    def begin_round(self) -> None:
        for variable in range(self.count):
            value: cython.float = min(1, max(0, self.value[variable]))
            self.load[variable], self.ahead[2 * variable], self.ahead[2 * variable + 1] = 1e-6, value, 1 - value
        for literal in range(2 * self.count):
            self.pull[literal] = self.own_pull[literal]

    def step(self) -> None:
        for variable in range(self.count):
            old = self.value[variable]
            new: cython.float = old + (self.pull[2 * variable] - self.pull[2 * variable + 1]) / self.load[variable]
            if new > 1:
                new = 1
            elif new < 0:
                new = 0
            if self.truth[2 * variable]:
                old = new = 1 if self.truth[2 * variable] > 0 else 0
            self.value[variable] = overshoot(old, new)
            self.ahead[2 * variable], self.ahead[2 * variable + 1] = 2 * new - old, 1 - (2 * new - old)
        for literal in range(2 * self.count):
            self.pull[literal] = self.own_pull[literal]

    def check_literal(self, literal: int) -> None:
        if not 0 <= literal < 2 * self.count:
            raise IndexError(f"there is no literal {literal}")

    def settle(self, literal: cython.int) -> cython.bint:
        """Fixes the literal, such as "a stands left of b", as true. Returns False on a contradiction.

        If every pair has a variable, it also fixes all that follows by transitivity.
        """
        if self.truth[literal]:
            return self.truth[literal] > 0
        self.truth[literal], self.truth[literal ^ 1] = 1, -1
        a, b, scope = self.end[literal], self.end[literal ^ 1], self.scope[literal >> 1]
        size: cython.int = self.scope_size[scope] if self.complete and scope >= 0 else 0
        for left in range(size):
            if left == b or (left != a and self.truth[self.within(scope, left, a)] <= 0):
                continue
            if left != a and self.truth[self.within(scope, left, b)] > 0:
                continue  # It is left of b already, and so of all beyond b.
            for right in range(size):
                if right == b or self.truth[self.within(scope, b, right)] > 0:
                    implied = self.within(scope, left, right)
                    if left == right or self.truth[implied] < 0:
                        return False
                    self.truth[implied], self.truth[implied ^ 1] = 1, -1
        return True
