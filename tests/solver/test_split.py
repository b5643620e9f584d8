import itertools
import random

from brute_force import random_document
from shelflist.model import Problem
from shelflist.model.reduction import reduce_problem
from shelflist.solver.split import Component, split


def best_order(reduced):
    return min(itertools.permutations(range(reduced.size)), key=reduced.loss)


def test_the_components_best_orders_make_a_best_order():
    divided = 0
    for seed in range(400):
        rng = random.Random(seed)
        document = random_document(rng, rng.choice(("satisficing", "top-3", "mixed")), buyers=rng.randint(2, 6))
        reduced = reduce_problem(Problem.from_dict(document)).reduced
        order, loss = [], 0
        for piece in split(reduced):
            if isinstance(piece, Component):
                inner = best_order(piece.reduced)
                order += [piece.products[product] for product in inner]
                loss += piece.reduced.loss(inner)
                divided += len(inner) < reduced.size
            else:
                order.append(piece)
        assert reduced.loss(order) == loss == reduced.loss(best_order(reduced))
    assert divided > 50
