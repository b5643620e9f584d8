"""The exact sum and the exclusion of places, with arbitrary multipliers, against every order of a few products."""

import itertools
import math
import random
from array import array

from interpreted_kernels import Pointer, kernel
from shelflist.model.reduced import Cycle, FirstOf, Reduced, places_in
from shelflist.model.restrictions import Block, Changes, Places, tightest
from small_shelves import losses, small_reduced

ExactBound, PlaceDomains = kernel("exact_bound").ExactBound, kernel("place_domains").PlaceDomains


class Node:
    """The tables of one problem, with nothing settled."""

    def __init__(self, reduced):
        self.reduced, self.size = reduced, reduced.size
        entries, self.pairs = kernel("entries").Entries(reduced), kernel("pairs").Pairs(reduced, 512, 0, 0)
        self.options = kernel("option_table").OptionTable(self.pairs, entries, range(len(reduced.first_of)))
        cycles = range(len(reduced.first_of), len(reduced.groups))
        self.walks = kernel("cycle_walks").CycleWalks(self.pairs, entries, cycles)
        self.linear = kernel("inequalities").Inequalities(self.pairs)
        self.linear.add(
            [(self.pairs.literal(0, 1), 2), (self.pairs.literal(1, 2), 2), (self.pairs.literal(2, 0), 3)], 2, 1
        )
        self.pairs.allocate()
        self.linear.allocate()
        self.places = PlaceDomains(self.pairs, reduced)
        self.bound = ExactBound(self.options, self.walks, self.linear, self.places)
        self._unsettled = [numbers[:] for numbers in self.pairs.state]
        self.true_on = {order: self._true_literals(places_in(order)) for order in losses(reduced)}

    def _true_literals(self, place):
        everything = range(self.size)
        true = {self.pairs.literal(a, b) for a, b in itertools.permutations(everything, 2) if place[a] < place[b]}
        for product, other in itertools.product(everything, everything):
            true.add(self.places.at(product, other) ^ (place[product] != other))
            true.add(self.places.left_of(product, other) ^ (place[product] >= other))
        return true

    def settle(self, literals):
        """Starts again from nothing settled. Returns False on a contradiction."""
        for numbers, saved in zip(self.pairs.state, self._unsettled, strict=True):
            numbers[:] = saved
        for literal in literals:
            if literal >= self.places.first_literal:
                self.places.settle(literal)
            elif not self.pairs.settle(literal):
                return False
        return self.places.propagate()

    def agreeing(self, literals):
        return [order for order, true in self.true_on.items() if true.issuperset(literals)]

    def total(self, inequalities, cycle_multipliers):
        self.bound.begin()
        for cycle in [*range(self.walks.cycles)] * 2:
            self.bound.add_cycle(cycle, Pointer(array("f", cycle_multipliers)))
        for (kind, *arguments), multiplier in inequalities.items():
            getattr(self.bound, f"add_{kind}")(*arguments, multiplier)
        return self.bound.finish()

    def slacks(self, order):
        """Works out by how much the order exceeds each inequality, from what the documentation says of it."""
        place, everything = places_in(order), range(self.size)
        slacks = {("linear", 0): 2 * (place[0] < place[1]) + 2 * (place[1] < place[2]) + 3 * (place[2] < place[0]) - 2}
        for a, b, c in itertools.product(everything, repeat=3):
            cyclic = (place[a] < place[b]) + (place[b] < place[c]) + (place[c] < place[a]) - 1
            slacks["triangle", 0, a, b, c] = cyclic if len({a, b, c}) == 3 else 0
            slacks["link", a, b, c] = (place[a] < place[b]) + (place[a] > c) + (place[b] < c) - 1 if a != b else 0
        slacks["link", 1, 2, -1] = slacks["link", 1, 2, self.size] = 0
        for index in everything:
            slacks["filled_place", index] = slacks["count_on_left", index] = 0
        cap = tightest(Changes, self.reduced.restrictions)
        today, most = (cap.products, cap.most) if cap else (everything, self.size)
        slacks["cap",] = most - sum(a != b for a, b in zip(order, today, strict=True))
        for group in range(self.options.groups):
            slacks |= self._group_slacks(group, order)
        return slacks

    def _group_slacks(self, group, order):
        options, place = self.options, places_in(order)
        from_left, products, _ = self.reduced.first_of[options.number[group]]
        direction, first = 1 if from_left else -1, options.option_start[group]
        count = options.option_start[group + 1] - first
        taken = min(count - 1, min(range(len(products)), key=lambda index: direction * place[products[index]]))
        slacks = {("first_met", group, 1, -1, 1): 0, ("first_met", group, 1, self.size, 1): 0}
        for index in range(count):
            conditions = range(options.condition_start[first + index], options.condition_start[first + index + 1])
            slacks["condition", first + index, conditions.start - 1] = slacks[
                "condition", first + index, conditions.stop
            ] = 0
            for condition in conditions:
                slacks["condition", first + index, condition] = (
                    options.condition_literal[condition] in self.true_on[order]
                ) - (index == taken)
        for rival, at, chosen in itertools.product(range(-1, len(products) + 1), range(self.size), (1, 6, 15)):
            named = [index for index in range(count - 1) if chosen >> index & 1 and index != rival]
            ahead = sum(direction * place[products[index]] < direction * at for index in named)
            slacks["first_met", group, rival, at, chosen] = (
                (direction * place[products[rival]] > direction * at) + ahead - (taken in named)
                if 0 <= rival < len(products)
                else 0
            )
        return slacks


def nodes(count=40, **changes):
    shape = {"levels": 0, "moves": None, "constraints": 0, "swaps": True} | changes
    for seed in range(count):
        yield Node(small_reduced(seed, **{"products": 4 + (seed % 5 == 0), "buyers": 1 + seed % 3} | shape))


_SLACKS = {}


def slacks_on(node, order):
    if (node.reduced, order) not in _SLACKS:
        _SLACKS[node.reduced, order] = node.slacks(order)
    return _SLACKS[node.reduced, order]


def multiplier_for(rng, inequality):
    """A condition's is at most what its group can lose, and an equation's has either sign."""
    if inequality[0] in ("filled_place", "count_on_left"):
        return rng.randint(-3, 3)
    return rng.randint(0, 1 if inequality[0] == "condition" else 3)


def priced(node, order, inequalities):
    slacks = slacks_on(node, order)
    return losses(node.reduced)[order] - sum(multiplier * slacks[each] for each, multiplier in inequalities.items())


def test_on_a_whole_order_the_sum_is_its_loss_less_slacks_that_are_never_negative():
    rng, tried = random.Random(0), 0
    for node in nodes():
        for order in list(node.true_on)[::5][:3]:
            assert node.settle(node.true_on[order])
            assert node.total({}, [0] * 15) == losses(node.reduced)[order]
            assert min(slacks_on(node, order).values()) == 0
            inequalities = {each: multiplier_for(rng, each) for each in slacks_on(node, order)}
            node.total(inequalities, [rng.randint(-2, 2) for _ in range(15)])
            # The cheapest option may be one that the group does not take, but whose conditions hold too.
            assert node.bound.total <= priced(node, order, inequalities) * node.bound.scale
            inequalities = {each: m for each, m in inequalities.items() if each[0] not in ("condition", "first_met")}
            node.total(inequalities, [rng.randint(-2, 2) for _ in range(15)])
            assert node.bound.total == priced(node, order, inequalities) * node.bound.scale
            tried += 1
    assert tried > 50


def test_no_inequality_of_a_group_lifts_the_sum_past_an_order_that_just_meets_it():
    rng = random.Random(0)
    for node in (node for node in nodes() if node.options.groups):
        for order in list(node.true_on)[:12]:
            assert node.settle(node.true_on[order])
            tight = [each for each, slack in slacks_on(node, order).items() if not slack]
            for kind in "condition", "first_met":
                inequalities = {each: rng.choice((0, 9)) for each in tight if each[0] == kind}
                assert node.total(inequalities, [0] * 15) <= losses(node.reduced)[order]


def test_the_bound_and_what_it_forces_hold_for_every_order_that_agrees():
    rng, forced, tight = random.Random(0), 0, 0
    for node in (node for node in nodes() if node.true_on):
        for _ in range(12):
            some_order = rng.choice(list(node.true_on))
            literals = rng.sample(sorted(node.true_on[some_order]), rng.randint(0, 6))
            chosen = rng.sample(list(slacks_on(node, some_order)), rng.randint(0, 3))
            chosen += [rng.choice([("cap",), ("filled_place", 1), ("count_on_left", 2)])]
            inequalities = {each: multiplier_for(rng, each) for each in chosen}
            assert node.settle(literals)
            bound = node.total(inequalities, [rng.choice((-1, 0, 0, 0, 1)) for _ in range(15)])
            for order in node.agreeing(literals):
                value = priced(node, order, inequalities)
                assert node.bound.total <= value * node.bound.scale
                assert bound <= losses(node.reduced)[order]
                found = node.bound.forced(value + 1)
                assert node.true_on[order].issuperset(found)
                forced, tight = forced + len(found), tight + (0 < bound == value)
    assert forced > 200
    assert tight > 50


def test_the_conditions_of_blocks_and_the_longest_listed_cycles_keep_the_bound_true():
    rng, bundles = random.Random(0), 0
    groups = tuple(FirstOf(side, products, 1) for side in (True, False) for products in ((0, 1, 2, 3), (0, 2, 3, 4)))
    with_blocks = [Reduced((5, 4, 2, 1, 0), groups, restrictions=(Block(block),)) for block in ((0, 2), (1, 2, 3))]
    beaten = tuple(sum(1 << (winner + step) % 6 for step in (1, 2, 3)[: 2 + (winner < 3)]) for winner in range(6))
    pinned = (Places((2, 3, 4), (1, 2, 3)),)
    with_cycle = Reduced((6, 5, 3, 2, 1, 0), cycles=(Cycle(True, tuple(range(6)), 1, beaten),), restrictions=pinned)
    for node in map(Node, [*with_blocks, with_cycle]):
        owners, start = range(node.options.options + node.options.bundles), node.options.condition_start
        bundles += node.options.bundles
        for order in rng.sample(list(node.true_on), 10):
            assert node.settle(node.true_on[order])
            loss, multipliers = losses(node.reduced)[order], [rng.randint(-2, 2) for _ in range(15)]
            assert node.total({}, multipliers) == loss
            conditions = {
                ("condition", owner, condition): rng.randint(0, 2)
                for owner in owners
                for condition in range(start[owner], start[owner + 1])
            }
            assert node.total(conditions, multipliers) <= loss
            assert node.total({}, multipliers) == loss
    assert bundles


def test_an_option_pays_for_its_own_conditions_and_those_of_its_own_bundle_alone():
    groups = tuple(FirstOf(side, products, 1) for side in (True, False) for products in ((0, 1, 2, 3), (0, 2, 3, 4)))
    node = Node(Reduced((5, 4, 2, 1, 0), groups, restrictions=(Block((0, 2)),)))
    options = node.options
    assert options.bundles > 1
    assert node.settle([])
    for owner in range(options.options + options.bundles):
        bundle = owner - options.options
        payers = range(options.bundle_first[bundle], options.bundle_end[bundle]) if bundle >= 0 else [owner]
        for condition in range(options.condition_start[owner], options.condition_start[owner + 1]):
            node.total({("condition", owner, condition): 1}, [0] * 15)
            assert [option for option in range(options.options) if node.bound.option_price[option]] == list(payers)


def test_a_cycle_may_take_either_side_of_an_open_pair():
    for beaten in (0b0110, 0b1100, 0b1000, 0b0001), (0b0100, 0b1001, 0b1010, 0b0001):
        node = Node(Reduced((7, 3, 1, 0), cycles=(Cycle(True, (0, 1, 2, 3), 1, beaten),)))
        for order, open_pair in itertools.product(node.true_on, [(0, 1), (2, 3)]):
            literals = [node.pairs.literal(*p) for p in itertools.combinations(order, 2) if set(p) != set(open_pair)]
            assert node.settle(literals)
            assert node.total({}, [0] * 15) == min(map(losses(node.reduced).get, node.agreeing(literals)))


def test_the_multipliers_together_stay_within_their_budget():
    node = next(nodes())
    node.bound.begin()
    assert sum(span * node.bound.afforded(math.inf, span) for span in (1000, 64, 4, 4)) <= 2**60


def test_an_inequality_on_a_place_off_the_shelf_is_ignored():
    node = next(node for node in nodes() if node.options.groups)
    for place in -1, node.size:
        node.total({("link", 1, 2, place): 1, ("first_met", 0, 1, place, 1): 1}, [0] * 15)
        assert node.bound.budget == 2**60


def test_wild_multipliers_neither_overflow_nor_falsify_the_bound():
    rng = random.Random(0)
    for node in (node for node in [*nodes(10), *nodes(10, weight=2**44), *nodes(10, weight=2**58)] if node.true_on):
        wild = (math.inf, -math.inf, math.nan, 1e30, -1e30, 1e8, 3e7, -0.3)
        everything = list(slacks_on(node, next(iter(node.true_on))))
        for kind in {each[0] for each in everything}:
            assert node.settle([])
            inequalities = {each: rng.choice(wild) for each in everything if each[0] == kind}
            assert node.total(inequalities, rng.choices(wild, k=15)) <= min(losses(node.reduced).values())
            assert abs(node.bound.total) < 2**62
            assert 0 <= node.bound.budget <= 2**60


def test_propagation_excludes_nothing_that_an_agreeing_order_needs():
    rng, refuted, excluded = random.Random(0), 0, 0
    for node in nodes():
        for _ in range(20):
            literals = rng.sample(range(node.places.at(node.size, 0)), rng.randint(0, 3))
            literals += rng.sample(range(node.places.first_literal), rng.randint(0, 2))
            if not node.settle(literals):
                assert not node.agreeing(literals)
                refuted += 1
                continue
            possible = {divmod(cell, node.size) for cell in range(node.size**2) if node.places.possible[cell]}
            settled = {literal for literal in range(node.places.first_literal) if node.pairs.truth[literal] > 0}
            excluded += sum(mask.bit_count() for mask in node.reduced.allowed_places) - len(possible)
            for order in node.agreeing(literals):
                assert possible.issuperset(enumerate(places_in(order)))
                assert settled <= node.true_on[order]
    assert refuted > 100
    assert excluded > 500


def test_settling_the_places_settles_the_order_and_refutes_one_that_does_not_obey():
    for node in nodes(16):
        for order in itertools.islice(itertools.permutations(range(node.size)), 24):
            obeys = node.settle([node.places.at(product, place) for place, product in enumerate(order)])
            assert obeys == node.reduced.allows(order)
            assert not obeys or all(node.pairs.truth[literal] for literal in range(node.places.first_literal))
