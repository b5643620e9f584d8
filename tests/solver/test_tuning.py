"""Limits are checked where they are given, since the kernels check no index."""

import math

import pytest

from shelflist.model.reduced import Reduced
from shelflist.solver.kernels.entries import Entries
from shelflist.solver.kernels.insertion import InsertionSearch
from shelflist.solver.kernels.relaxation import Relaxation
from shelflist.solver.search.tuning import Tuning


@pytest.mark.parametrize(
    "setting",
    [
        {"most_rule_terms": 0},
        {"steps_a_round": 0},
        {"steps_a_round": 1.5},
        {"largest_scope": 5000},
        {"most_rows": -1},
        {"pricing_share": 2},
        {"trial_seconds": math.nan},
        {"methods": frozenset(["annealing"])},
    ],
    ids=str,
)
def test_a_value_out_of_range_is_refused_by_name(setting):
    with pytest.raises(ValueError, match=f"Tuning.{next(iter(setting))}"):
        Tuning(**setting)


def test_the_relaxation_refuses_what_would_overrun_its_tables():
    entries = Entries(Reduced((0,) * 9))
    with pytest.raises(ValueError, match="out of range"):
        Relaxation(entries, 10, 5000)
    relaxation = Relaxation(entries, 0, 2, 0, 1)
    literal = relaxation.before(0, 1)
    for overrun in (
        lambda: relaxation.before(0, 2),
        lambda: relaxation.before(0, 9),
        lambda: relaxation.require([(literal + 2, 1)], 1, 1),
        lambda: relaxation.start([literal + 2]),
    ):
        with pytest.raises(IndexError):
            overrun()


@pytest.mark.parametrize("order", [[0, 1], [0, 1, 3], [0, 1, 1], [0, 1, 2, 3]])
def test_a_search_refuses_an_order_that_is_not_one(order):
    with pytest.raises(ValueError, match="every product once"):
        InsertionSearch(Entries(Reduced((0, 0, 0))), 0).start_from(order)
