import random
from collections import Counter
from decimal import Decimal
from fractions import Fraction
from itertools import permutations

import pytest

from invented_logs import category, dear_in_the_middle, shoppers
from shelflist.model import InvalidInput, evaluate
from shelflist.planner import Assumptions
from shelflist.planner.households import Household, Layer
from shelflist.planner.sampling import thinned
from shelflist.planner.smoothing import smoothed_layers
from shelflist.planner.walking import Crowd


def sold_on(problem, shelf=None):
    sales = {entry.product: entry.buyers for entry in evaluate(problem, shelf).sales}
    return tuple(sales[product.id] for product in problem.products)


def random_case(seed, size, **settings):
    rng = random.Random(seed)
    households = shoppers(rng, size - 1, rng.randint(1, 30), habit=rng.randint(1, size - 1), trips=20)
    households.append({0: Decimal("0.355"), 1: Decimal("1.2")})
    made = category([1] * size, households, anonymous={rng.randrange(size): rng.randint(0, 9)}, **settings)
    return made, Assumptions(rng.choice(["0.1", "0.333333", "0.9", 1]), rng.choice([0, "0.5", "0.617", 1]))


def test_a_household_leans_to_what_it_buys_most():
    assert Household({4: 1, 7: 6, 2: 3, 9: 1}).layers == (Layer((2, 7), 4), Layer((2, 4, 7, 9), 4))


@pytest.mark.parametrize("seed", range(20))
def test_the_current_shelf_sells_exactly_the_till(seed):
    made, assumptions = random_case(seed, 4 + seed)
    assert sold_on(made.problem(assumptions)) == made.sales.units


@pytest.mark.parametrize("seed", range(10))
def test_without_a_current_shelf_the_average_order_sells_exactly_the_till(seed):
    made, assumptions = random_case(seed, 5, placed=False)
    problem = made.problem(assumptions)
    sold = [sold_on(problem, shelf) for shelf in permutations(product.id for product in problem.products)]
    assert [Fraction(sum(units)) / len(sold) for units in zip(*sold, strict=True)] == list(made.sales.units)


def test_only_the_sways_share_of_households_choices_walks():
    made = category([1, 2, 3], [{0: 10, 1: 10}, {1: 30, 2: 10}, {2: 50}], anonymous={0: 1000})
    walking = Counter()
    for buyer in made.problem(Assumptions("0.2", "0.75")).buyers:
        walking[buyer.enters] += buyer.weight * (buyer.rule == "satisficing")
    assert walking == pytest.approx({"left": 6, "right": 2}, abs=Decimal("0.0001"))


def test_the_same_log_gives_the_same_problem():
    assert dear_in_the_middle().problem(Assumptions()) == dear_in_the_middle().problem(Assumptions())


def test_smoothing_moves_half_the_weight_to_popular_sets_of_the_same_sizes():
    households = [Household({0: 1, 1: 1}), Household({2: 2, 3: 2, 4: 2}), *[Household({5: 1})] * 200]
    layers = smoothed_layers(households, [None] * 30)
    by_size, by_product = Counter(), Counter()
    for products, weight in layers:
        by_size[len(products)] += weight
        by_product.update(dict.fromkeys(products, weight))
    assert by_size == pytest.approx({2: 2, 3: 6}, abs=0.01)
    assert dict(layers)[2, 3, 4] == pytest.approx(3, abs=0.05)
    assert (by_product[5] > 3.7, by_product[20]) == (True, 0)


def test_drawn_sets_keep_somewhat_to_a_brand():
    households = [Household({product: 1, product + 10: 1}) for product in range(10)]
    drawn = smoothed_layers(households, ["A"] * 10 + ["B"] * 10)
    one_brand = sum(weight for (first, second), weight in drawn if first // 10 == second // 10)
    # Half of the weight is drawn, and none of the households' own sets keeps to one brand.
    assert one_brand / 10 == pytest.approx(4 * 9 / (4 * 9 + 10), abs=0.03)


def test_a_product_that_nobody_bought_is_drawn_only_when_asked_for_and_then_rarely():
    households = [Household({0: 1, 1: 1})] * 50 + [Household({2: 1})] * 50
    plain, widened = (smoothed_layers(households, [None] * 4, unsold_too=asked) for asked in (False, True))
    with_it = [sum(weight for products, weight in layers if 3 in products) for layers in (plain, widened)]
    assert with_it[0] == 0 < with_it[1] < 6


def test_a_long_log_gives_a_small_problem_that_still_meets_the_till():
    made = category([1] * 200, shoppers(random.Random(0), 200, 4000, habit=80, trips=120))
    problem = made.problem(Assumptions())
    assert sum(map(len, made.sales.households)) > 150_000
    assert sum(len(buyer.accepts) for buyer in problem.buyers) < 330_000
    assert sold_on(problem) == made.sales.units


def test_a_sample_keeps_heavy_items_once_and_stands_for_the_rest():
    weights = [1e6, *[1, 3] * 5000]
    sample = dict(thinned(weights, [2] * len(weights), 2000))
    assert (sample[0], len(sample)) == (1, pytest.approx(1000, abs=2))
    assert sum(weights[index] * times for index, times in sample.items()) == pytest.approx(sum(weights))
    assert sum(times for index, times in sample.items() if weights[index] == 1) == pytest.approx(5000, rel=0.15)


def test_a_crowd_buys_what_its_layers_would():
    layers = [Layer((0, 1), 10), Layer((1, 2, 3), 20), Layer((0, 3), 30)]
    orders = [([3, 0, 2, 1], 0.7), ([1, 2, 0, 3], 0.3)]
    assert Crowd(layers, 4).sales(orders) == pytest.approx([7 + 9, 3 + 6, 0, 14 + 21])


@pytest.mark.parametrize("value", ["-0.1", "1.01", "nan", "a tenth", None])
@pytest.mark.parametrize("name", ["sway", "left_share"])
def test_a_share_outside_0_to_1_is_refused_by_name(name, value):
    with pytest.raises(InvalidInput, match=f"^{name}: "):
        Assumptions(**{name: value})
