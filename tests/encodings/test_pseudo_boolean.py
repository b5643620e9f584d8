import itertools
import random

from shelflist.encodings.pseudo_boolean import within_coefficients


def test_small_coefficients_allow_exactly_the_assignments_within_the_limit():
    split = 0
    for seed in range(40):
        rng, numbers = random.Random(seed), itertools.count(4)
        weights = {literal: rng.randint(1, 3000) for literal in (1, -2, 3)}
        limit = max(0, sum(rng.sample(list(weights.values()), rng.randint(1, 3))) - rng.randint(0, 1))
        inequalities = list(within_coefficients(weights, limit, 512, numbers.__next__))
        assert all(max(bound, sum(terms.values())) <= 512 for terms, bound in inequalities)
        allowed = {
            true[:3]
            for true in itertools.product(*((v, -v) for v in range(1, next(numbers))))
            if all(sum(terms.get(literal, 0) for literal in true) <= bound for terms, bound in inequalities)
        }
        inputs = itertools.product((1, -1), (2, -2), (3, -3))
        assert allowed == {true for true in inputs if sum(weights.get(literal, 0) for literal in true) <= limit}
        split += len(inequalities) > 1
    assert split > 20
