"""True orders and true bounds go in, in any sequence. Only truths may come out, and a lie must be caught."""

import math
import random
from dataclasses import replace

import pytest

from brute_force import levels_in
from shelflist.model import Problem
from shelflist.model.reduced import FirstOf, Reduced
from shelflist.solver import results
from shelflist.solver.feasibility.conflicts import Conflict
from shelflist.solver.results import Rechecker
from shelflist.solver.search.bounds import ComponentBounds, ShelfBounds
from shelflist.solver.search.findings import Findings
from shelflist.solver.split import Component
from small_shelves import least, losses, reduction_of, small_problem

EITHER_END = Reduced((1, 0), (FirstOf(True, (0, 1), 3), FirstOf(False, (0, 1), 2)))
"""The order 0, 1 loses 2, and the other 3."""
PINNED = Problem(
    [{"id": "dear", "profit": 1}, {"id": "cheap", "profit": 0}, {"id": "other", "profit": 0}],
    [
        {"rule": "satisficing", "accepts": ["dear", "cheap"], "enters": side, "weight": weight}
        for side, weight in (("left", 3), ("right", 2))
    ],
    [{"kind": "position", "products": ["other"], "max": 1}],
)


def random_states(count):
    """Findings after each of a few searches, which find some order and prove some bound."""
    for seed in range(count):
        problem, rng = small_problem(seed, buyers=1 + seed % 5), random.Random(seed)
        reduction = reduction_of(problem)
        if losses(reduction.reduced):
            current = problem.current_order and reduction.order(problem.current_order)
            findings = Findings(reduction.reduced, current, uses_fast_path=seed % 3 > 0)
            assert findings.answer.has_order or not (seed % 3 and current and reduction.reduced.allows(current))
            yield problem, findings
            for version in rng.choices(findings.versions, k=5):
                findings.spread(version)
                for each in version.components:
                    best = min(known := losses(each.reduced), key=known.get)
                    each.offer(rng.choice((best, rng.choice(list(known)))), "finder")
                    each.prove(known[best] - rng.choice((0, 0, 1, 2)), "prover")
                findings.spread(version)
                assert findings.answer.bound >= version.bound
                assert findings.versions[0].loss <= version.loss
                yield problem, findings


def test_every_version_keeps_a_true_bound_and_an_order_that_obeys():
    for _, findings in random_states(90):
        for version in findings.versions:
            assert version.bound <= least(version.reduced)
            if version.has_order:
                assert losses(version.reduced)[tuple(version.reduced.order_from(version.walk()))] <= version.loss
        answer, optimum = findings.answer, least(findings.reduced)
        assert findings.answers(None) == (answer.has_order and answer.loss == answer.bound)
        for allowed in range(optimum - 2, optimum + 3):
            reached = answer.has_order and answer.loss <= allowed
            assert findings.answers(allowed) == (reached or answer.bound > allowed)


def test_a_solution_says_no_more_than_was_found():
    for problem, findings in random_states(90):
        reduction = reduction_of(problem)
        solution = Rechecker(problem, reduction).solution(findings)
        best, free = (
            reduction.profit(least(replace(findings.reduced, restrictions=r)))
            for r in (findings.reduced.restrictions, ())
        )
        assert solution.upper_bound == reduction.profit(findings.answer.bound) >= best
        if not findings.answer.has_order:
            assert (solution.status, solution.shelf) == ("unknown", None)
            continue
        assert solution.profit == reduction.profit(losses(findings.reduced)[tuple(reduction.order(solution.shelf))])
        assert solution.status == ("optimal" if solution.profit == solution.upper_bound else "feasible")
        assert solution.levels == (
            problem.current_levels and tuple(map(tuple, levels_in(problem.to_dict(), solution.shelf)))
        )
        assert solution.fast_path == (not findings.answer.components)
        assert (solution.constraint_cost is None) == (not problem.constraints)
        if cost := solution.constraint_cost:
            assert 0 <= cost.at_least <= free - best <= cost.at_most
            assert cost.unconstrained_profit <= free <= cost.unconstrained_upper_bound
            assert cost.unconstrained_profit >= max(solution.profit, reduction.profit(findings.unconstrained.loss))
            assert cost.exact == (cost.at_least == cost.at_most and findings.answers(None))


def test_a_component_starts_with_nothing_proved_and_room_for_the_worst_order():
    component = ComponentBounds(Reduced((1, 0), (FirstOf(True, (0, 1), 3),)))
    assert (component.bound, component.is_solved) == (0, False)
    component.offer([1, 0], "finder")
    assert (component.order, component.loss) == ([1, 0], 3)


def test_a_component_is_settled_once_its_bound_meets_its_loss_or_its_cutoff():
    component = ComponentBounds(EITHER_END)
    component.prove(2, "prover")
    component.prove(1, "weaker")
    component.offer([1, 0], "finder")
    assert (component.bound, component.ceiling, component.is_solved) == (2, 3, False)
    component.cutoff = 2
    assert component.is_solved


def test_a_component_catches_a_bound_past_a_shelf_whichever_comes_first():
    for step in 1, -1:
        component = ComponentBounds(EITHER_END)
        first, second = [(component.offer, [0, 1]), (component.prove, 3)][::step]
        first[0](first[1], "one")
        with pytest.raises(RuntimeError, match="past the bound"):
            second[0](second[1], "other")


def test_a_component_refuses_an_order_that_breaks_a_rule():
    with pytest.raises(RuntimeError, match="breaks a constraint"):
        ComponentBounds(reduction_of(PINNED).reduced).offer([0, 1, 2], "finder")


def test_a_cutoff_is_the_least_loss_that_puts_the_whole_shelf_past_what_is_allowed():
    shelf = ShelfBounds(Reduced((1, 1, 0, 0)), [Component((0, 2), EITHER_END), Component((1, 3), EITHER_END)])
    shelf.components[0].prove(2, "prover")
    shelf.components[1].prove(1, "prover")
    shelf.components[0].offer([0, 1], "finder")
    assert not shelf.has_order
    shelf.aim_at(4)
    assert [each.cutoff for each in shelf.components] == [4, 3]
    shelf.aim_at(None)
    assert all(each.cutoff > EITHER_END.worst_loss for each in shelf.components)


@pytest.mark.parametrize(
    ("lie", "complaint"),
    [
        ({"order": [0, 1, 2]}, "does not obey"),
        ({"order": [2, 0, 0]}, "does not obey"),
        ({"loss": 1}, "earns less"),
        ({"bound": 3}, "more than the bound"),
    ],
)
def test_the_recheck_catches_findings_that_lie(lie, complaint):
    findings, rechecker = pinned_findings()
    assert rechecker.solution(findings).profit == 3
    vars(findings.answer.components[0]).update(lie)
    with pytest.raises(RuntimeError, match=complaint):
        rechecker.solution(findings)


def test_the_recheck_catches_a_reduced_form_that_misprices_the_shelf(monkeypatch):
    findings, rechecker = pinned_findings()
    monkeypatch.setattr(results, "profit_of", lambda problem, shelf: 4)
    with pytest.raises(RuntimeError, match="price the shelf differently"):
        rechecker.solution(findings)


def pinned_findings():
    reduction = reduction_of(PINNED)
    findings = Findings(reduction.reduced, None, uses_fast_path=False)
    findings.answer.offer([2, 0, 1], "finder")
    return findings, Rechecker(PINNED, reduction)


def test_a_conflict_that_was_not_cut_down_answers_nothing_and_is_not_called_minimal():
    problem = next(
        p
        for p in map(small_problem, range(90))
        if len(p.constraints) > 2 and least(reduction_of(p).reduced) == math.inf
    )
    reduction = reduction_of(problem)
    findings = Findings(reduction.reduced, None, uses_fast_path=True)
    findings.conflict = Conflict(reduction.reduced)
    solution = Rechecker(problem, reduction).solution(findings)
    assert (solution.status, solution.conflict_is_minimal, findings.answers(None)) == ("infeasible", False, False)
    assert "time ran out" in solution.explanation
