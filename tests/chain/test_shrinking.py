import math
import random

import pytest

from shelflist.chain.shrinking import DEVIATIONS, Claim, Peers


def simulated(rng, count, mean, spread):
    """Returns each plan's claim, with its gain in the next period."""
    plans = []
    for _ in range(count):
        size = 100 * math.exp(rng.uniform(0, 4))
        true, error = size * rng.gauss(mean, spread), 0.3 * math.sqrt(size)
        plans.append((Claim(rng.gauss(true, error), error, size), rng.gauss(true, error)))
    return plans


def test_a_plan_alone_keeps_its_own_estimate_and_range():
    claim = Claim.of(10, 4, 16, till=500)
    mean, variance = Peers([claim]).forecast([claim])
    assert (mean, DEVIATIONS * math.sqrt(variance)) == pytest.approx((10, 6))


def test_a_gain_without_a_range_is_left_alone():
    certain = Claim.of(0, 0, 0, till=0)
    assert Peers([certain]).forecast([certain]) == (0, 0)
    assert Peers([certain, Claim(9, 1, 100), Claim(7, 1, 100)]).forecast([certain]) == (0, 0)


def test_where_nothing_gains_the_luckiest_of_a_thousand_promises_next_to_nothing():
    claims = [claim for claim, _ in simulated(random.Random(0), 1000, mean=0, spread=0)]
    luckiest = max(claims, key=lambda claim: claim.estimate / claim.error)
    assert luckiest.estimate > 2.5 * luckiest.error
    assert Peers(claims).forecast([luckiest]).mean < luckiest.estimate / 10


@pytest.mark.parametrize(("count", "spread"), [(12, 0.01), (80, 0.002), (80, 0.02)])
def test_the_total_of_the_plans_that_look_good_comes_true(count, spread):
    rng, chains = random.Random(count), 120
    in_range = unshrunk = expected = came = 0
    for _ in range(chains):
        plans = simulated(rng, count, mean=0.01, spread=spread)
        chosen = [(claim, later) for claim, later in plans if claim.estimate > claim.error]
        mean, variance = Peers(claim for claim, _ in plans).forecast([claim for claim, _ in chosen])
        later = sum(later for _, later in chosen)
        in_range += abs(later - mean) <= DEVIATIONS * math.sqrt(variance)
        unshrunk, expected, came = unshrunk + sum(claim.estimate for claim, _ in chosen), expected + mean, came + later
    assert 0.83 <= in_range / chains <= 0.97
    assert abs(expected - came) < 0.6 * (unshrunk - came)
