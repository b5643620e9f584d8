"""The constraints `places` and `changes`, as a problem file gives them."""

import pytest

from shelflist.model import InvalidInput, Problem, evaluate

PRODUCTS = [{"id": product, "profit": 1} for product in "abcd"]


def places(*listed, **more):
    return {"kind": "places", "products": ["a"], "places": list(listed)} | more


@pytest.mark.parametrize(
    ("constraint", "message"),
    [
        (places(1, 5), r"constraints\[0\].places\[1\]: expected a place from 1 to 4, got 5"),
        (places(0), r"places\[0\]: expected a place from 1 to 4"),
        (places(True), r"places\[0\]: expected a place"),
        (places(2, 2), r"places\[1\]: place 2 is already listed"),
        (places(), "at least one place"),
        (places(1, max=2), "a position has a range"),
        (places(1, kind="block"), "only a places constraint lists places"),
        ({"kind": "changes"}, "expected a number of changes"),
        ({"kind": "changes", "max": 2, "products": ["a"]}, "counts every product"),
    ],
)
def test_a_mistake_says_where(constraint, message):
    with pytest.raises(InvalidInput, match=message):
        Problem(PRODUCTS, [], [constraint], list("abcd"))


@pytest.mark.parametrize("constraint", [places(1), {"kind": "changes", "max": 2}])
def test_both_kinds_are_for_a_single_level(constraint):
    with pytest.raises(InvalidInput, match="is for one row"):
        Problem(PRODUCTS, [], [constraint], current_levels=[["a", "b"], ["c", "d"]])


def test_a_cap_on_changes_needs_a_current_shelf():
    with pytest.raises(InvalidInput, match="max_changes: changes are counted from the current shelf"):
        Problem(PRODUCTS, []).with_max_changes(2)


def test_one_move_can_be_many_changes():
    problem = Problem(PRODUCTS, [], [places(1, 3)], list("abcd")).with_max_changes(3)
    assert Problem.from_dict(problem.to_dict()) == problem
    results = [evaluate(problem, list(shelf)) for shelf in ("bcda", "bcad")]
    assert [(each.moves, each.changes, each.broken_constraints) for each in results] == [(1, 4, (0, 1)), (1, 3, ())]
