"""Computes a Lagrangian lower bound on the loss, exactly, in integers. docs/relaxation.md has the mathematics.

An order of the products determines some *choices*: true or false for each variable, what each group of buyers takes,
and a place for each product. It also satisfies many inequalities. Each `add_` method builds one inequality, and adds
multiplier × violation to the loss. For a real order that term is never positive. `finish` then minimises the sum over
each choice separately, as if the choices were independent. So the result is a lower bound for every feasible order that
agrees with the literals settled (fixed as true) so far.

The bound holds for any multipliers, so nothing here trusts the floating-point code that proposes them. Sums are in
units of 1 / `scale`, and `costs.py` says why they stay within 64 bits.
"""

import cython
from cython.cimports.shelflist.solver.kernels.cycle_walks import CycleWalks
from cython.cimports.shelflist.solver.kernels.entries import Arrays
from cython.cimports.shelflist.solver.kernels.inequalities import Inequalities
from cython.cimports.shelflist.solver.kernels.machine import INFINITE, MULTIPLIER_BUDGET, chars, longs
from cython.cimports.shelflist.solver.kernels.option_table import OptionTable
from cython.cimports.shelflist.solver.kernels.place_domains import PlaceDomains

from shelflist.solver.costs import spare_bits
from shelflist.solver.kernels.cycle_walks import MOST_WALKS


class ExactBound(Arrays):
    def __init__(
        self, options: OptionTable, walks: CycleWalks, inequalities: Inequalities, places: PlaceDomains
    ) -> None:
        super().__init__()
        self.pairs, self.options, self.walks = options.pairs, options, walks
        self.inequalities, self.places = inequalities, places
        self.scale = 2 ** max(0, min(30, spare_bits(options.entries.reduced)))
        self.credit = longs(self.filled("q", 2 * self.pairs.count))  # Subtracted from the sum if the literal is true.
        self.option_price = longs(self.filled("q", options.options + options.bundles))
        self.walk_price, self.bit_sums = longs(self.filled("q", MOST_WALKS)), longs(self.filled("q", 3 * 32))
        self.has_cycle = chars(self.filled("b", walks.cycles))
        cells = places.size * places.size
        self.place_price = longs(self.filled("q", cells))
        # Subtracted from the sum if the product stands left of the place, or right of it.
        self.left_credit, self.right_credit = longs(self.filled("q", cells)), longs(self.filled("q", cells))

    def begin(self) -> None:
        """Starts a new Lagrangian sum, with the buyers' losses and no inequality. Call the `add_` methods in any order.

        The loss of buyers with a preference cycle of four to six products counts only once `add_cycle` is called for
        them.
        """
        self.total, self.budget, self.impossible = self.options.constant * self.scale, MULTIPLIER_BUDGET, False
        self.options.find_possible()
        for cycle in range(self.walks.cycles):
            self.has_cycle[cycle] = 0
        for literal in range(2 * self.pairs.count):
            self.credit[literal] = self.pairs.own_gain[literal] * self.scale
        for owner in range(self.options.options + self.options.bundles):
            self.option_price[owner] = 0
        for cell in range(self.places.size * self.places.size):
            self.place_price[cell] = self.left_credit[cell] = self.right_credit[cell] = 0

    def rounded(self, multiplier: cython.double, limit: cython.longlong) -> cython.longlong:
        """Returns `multiplier` × `self.scale`, rounded down and clamped to the range 0 to `limit`. NaN gives 0."""
        scaled = multiplier * self.scale
        if not scaled > 0:
            return 0
        return limit if scaled >= limit else min(limit, cython.cast(cython.longlong, scaled))

    def afforded(self, multiplier: cython.double, span: cython.longlong) -> cython.longlong:
        """Returns `multiplier` × `self.scale`, rounded down and clamped to the range 0 to `self.budget // span`.

        `self.budget` is the headroom left before the Lagrangian sum could overflow, and `span` × the result is deducted
        from it. The caller must change the sum by no more than that amount.
        """
        whole = self.rounded(multiplier, self.budget // span)
        self.budget -= whole * span
        return whole

    def add_condition(self, owner: cython.int, condition: cython.int, multiplier: cython.double) -> None:
        """Adds to the Lagrangian sum an inequality such as "these buyers take a only if a is left of b".

        `owner` numbers the choice: one product, or several of one block (an *option* or a *bundle* in
        `option_table.py`). `condition` is the index of the required literal in `options.condition_literal`.
        """
        if self.options.condition_start[owner] <= condition < self.options.condition_start[owner + 1]:
            whole = self.rounded(multiplier, self.options.owner_dearest[owner] * self.scale)
            self.option_price[owner] += whole
            self.credit[self.options.condition_literal[condition]] += whole

    def add_cycle(self, cycle: cython.int, multipliers: cython.p_float) -> cython.int:
        """Adds to the Lagrangian sum a group of buyers whose preferences form a cycle of four to six products.

        A *walk* is an order in which the buyers can meet those products. For each pair of the products, `multipliers`
        has the multiplier of the equation "the walk and the shelf order this pair alike". Sets `walk_price` to each
        walk's loss plus its multipliers, and returns the index of the cheapest walk. A second call for the same cycle
        only returns 0.
        """
        if self.has_cycle[cycle]:
            return 0  # Its loss must not count twice.
        self.has_cycle[cycle] = 1
        sums, limit = self.bit_sums, self.walks.dearest[cycle] * self.scale
        settled: cython.int = 0
        wanted: cython.int = 0
        for bit in range(self.walks.pair_start[cycle + 1] - self.walks.pair_start[cycle]):
            literal = self.walks.pair_literal[self.walks.pair_start[cycle] + bit]
            whole = self.rounded(multipliers[bit], limit) - self.rounded(-multipliers[bit], limit)
            self.credit[literal] += whole
            settled |= (self.pairs.truth[literal] != 0) << bit
            wanted |= (self.pairs.truth[literal] > 0) << bit
            table, value = 32 * (bit // 5), 1 << bit % 5  # Sums of multipliers are tabled five bits at a time.
            for lower in range(value):
                sums[table + value + lower] = sums[table + lower] + whole
        first, cheapest = self.walks.walk_start[cycle], 0
        for walk in range(self.walks.walk_start[cycle + 1] - first):
            bits = self.walks.walk_bits[first + walk]
            price = self.walks.cost[6 * cycle + self.walks.outcome[first + walk]] * self.scale
            price += sums[bits & 31] + sums[32 + (bits >> 5 & 31)] + sums[64 + (bits >> 10)]
            self.walk_price[walk] = price if bits & settled == wanted else INFINITE
            if self.walk_price[walk] < self.walk_price[cheapest]:
                cheapest = walk
        if self.walk_price[cheapest] == INFINITE:
            self.impossible = True
        else:
            self.total += self.walk_price[cheapest]
        return cheapest

    def add_triangle(
        self, scope: cython.int, a: cython.int, b: cython.int, c: cython.int, multiplier: cython.double
    ) -> None:
        """Adds to the Lagrangian sum the inequality "a is left of b, or b of c, or c of a".

        `a`, `b` and `c` are indexes into the set of products with number `scope` (see `pairs.py`).
        """
        if a != b != c != a:
            whole = self.afforded(multiplier, 4)
            self.total += whole
            self.credit[self.pairs.within(scope, a, b)] += whole
            self.credit[self.pairs.within(scope, b, c)] += whole
            self.credit[self.pairs.within(scope, c, a)] += whole

    def add_linear(self, number: cython.int, multiplier: cython.double) -> None:
        """Adds inequality `number` of `self.inequalities` to the Lagrangian sum."""
        whole = self.afforded(multiplier, self.inequalities.span[number])
        self.total += whole * self.inequalities.need[number]
        for term in range(self.inequalities.start[number], self.inequalities.start[number + 1]):
            self.credit[self.inequalities.literal[term]] += whole * self.inequalities.coefficient[term]

    def add_link(self, a: cython.int, b: cython.int, place: cython.int, multiplier: cython.double) -> None:
        """Adds to the Lagrangian sum "product a is left of b, or a is right of `place`, or b is left of `place`"."""
        if a != b and 0 <= place < self.places.size:
            whole, size = self.afforded(multiplier, 4), self.places.size
            self.total += whole
            self.credit[self.places.before[a * size + b]] += whole
            self.right_credit[a * size + place] += whole
            self.left_credit[b * size + place] += whole

    def add_first_met(
        self, group: cython.int, rival: cython.int, place: cython.int, chosen: cython.int, multiplier: cython.double
    ) -> None:
        """Adds to the Lagrangian sum an inequality for buyers who take the first acceptable product they meet.

        It says: "the group takes one of the `chosen` products only if it meets that product before `place`, or meets
        `rival` after `place`". `chosen` is a bit mask over the group's acceptable products, and `rival` is an index
        into them. Bits from `options.plain_options[group]` up are ignored, since the inequality may be false for those.
        """
        if not (0 <= rival < self.options.candidates[group] and 0 <= place < self.places.size):
            return
        whole, size, member = self.afforded(multiplier, 64), self.places.size, self.options.entries.member
        first_entry = self.options.entries.group_start[self.options.number[group]]
        from_left = self.options.entries.from_left[self.options.number[group]]
        before = self.left_credit if from_left else self.right_credit
        after = self.right_credit if from_left else self.left_credit
        after[member[first_entry + rival] * size + place] += whole
        for index in range(min(31, self.options.plain_options[group])):
            if chosen >> index & 1 and index != rival:
                self.option_price[self.options.option_start[group] + index] += whole
                before[member[first_entry + index] * size + place] += whole

    def add_filled_place(self, place: cython.int, multiplier: cython.double) -> None:
        """Adds to the Lagrangian sum "exactly one product stands at `place`". The multiplier may have either sign."""
        size = self.places.size
        whole = self.afforded(multiplier, size + 1) - self.afforded(-multiplier, size + 1)
        self.total -= whole
        for product in range(size):
            self.place_price[product * size + place] += whole

    def add_count_on_left(self, product: cython.int, multiplier: cython.double) -> None:
        """Adds to the Lagrangian sum the equation "the product's place is the number of products on its left"."""
        size = self.places.size
        whole = self.afforded(multiplier, 2 * size) - self.afforded(-multiplier, 2 * size)
        for place in range(size):
            self.place_price[product * size + place] += whole * place
        for other in range(size):
            if other != product:
                self.credit[self.places.before[other * size + product]] += whole

    def add_cap(self, multiplier: cython.double) -> None:
        """Adds to the Lagrangian sum the inequality "at most `most_changes` products leave their places of today"."""
        size = self.places.size
        whole = self.afforded(multiplier, 2 * size + 1)
        self.total += whole * (size - self.places.most_changes)
        for product in range(size):
            self.place_price[product * size + self.places.home[product]] -= whole

    def finish(self) -> cython.longlong:
        """Completes the Lagrangian sum and returns its lower bound on the loss.

        Returns 2⁶² if the literals fixed so far leave some buyer with no possible choice, or some product with no
        place.
        """
        self.choose_options()
        self.choose_places()
        for variable in range(self.pairs.count):
            literal = 2 * variable
            if self.pairs.truth[literal]:
                self.total -= self.credit[literal if self.pairs.truth[literal] > 0 else literal + 1]
            else:
                self.total -= max(self.credit[literal], self.credit[literal + 1])
        return INFINITE if self.impossible else (max(0, self.total) + self.scale - 1) // self.scale

    def choose_options(self) -> None:
        """Adds to `self.total`, for each group of buyers, the least Lagrangian cost among its possible choices."""
        price = self.option_price
        for bundle in range(self.options.bundles):
            for option in range(self.options.bundle_first[bundle], self.options.bundle_end[bundle]):
                price[option] += price[self.options.options + bundle]
        for group in range(self.options.groups):
            least = INFINITE
            for option in range(self.options.option_start[group], self.options.option_start[group + 1]):
                if self.options.possible[option]:
                    least = min(least, self.options.cost[option] * self.scale + price[option])
            self.impossible = self.impossible or least == INFINITE
            self.total += least if least < INFINITE else 0

    def choose_places(self) -> None:
        """Adds to `self.total`, for each product, the least Lagrangian cost among the places that it may still take.

        It leaves in `place_price` the reduced costs: how much more each place costs than the product's cheapest place.
        """
        size = self.places.size
        for product in range(size):
            price, first_cell = self.place_price + product * size, product * size
            credit: cython.longlong = 0
            for place in range(size):
                price[place] -= credit
                credit += self.right_credit[first_cell + place]
            credit, least = 0, INFINITE
            for place in range(size - 1, -1, -1):
                price[place] -= credit
                credit += self.left_credit[first_cell + place]
                least = min(least, price[place]) if self.places.possible[first_cell + place] else least
            self.impossible = self.impossible or least == INFINITE
            self.total += least if least < INFINITE else 0
            for place in range(size):
                price[place] -= least

    def forced(self, cutoff: cython.longlong) -> list[int]:
        """Returns undecided literals that reduced costs prove true in every order with a loss below `cutoff`.

        Call `finish` first.
        """
        slack, size = (cutoff - 1) * self.scale - self.total, self.places.size
        literals = []
        for literal in range(2 * self.pairs.count):
            if self.credit[literal] - self.credit[literal ^ 1] > slack and not self.pairs.truth[literal]:
                literals.append(literal)
        for cell in range(size * size):
            if self.place_price[cell] > slack and self.places.possible[cell]:
                literals.append(self.places.at(cell // size, cell % size) ^ 1)
        return literals
