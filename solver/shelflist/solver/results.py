"""Turns a search's findings into a `Solution`, after checking the shelf against the problem as the user gave it.

The shelf's profit is computed again by simulating each buyer's choice rule.
"""

from collections.abc import Sequence
from decimal import Decimal
from functools import cached_property
from typing import TYPE_CHECKING, Any

from shelflist.model.choice import profit_of
from shelflist.model.constraints import broken_constraints
from shelflist.model.fixture import changed, levels_of, lifted, walking_order
from shelflist.model.money import TOTAL_PLACES, from_integer
from shelflist.model.phrases import Phrases
from shelflist.model.problem import Problem
from shelflist.model.reduction import Reduction
from shelflist.model.results import ConstraintCost, Solution, Status
from shelflist.solver.search.findings import Findings
from shelflist.solver.tidying import nearer_to, with_fewer_changes

if TYPE_CHECKING:
    from shelflist.solver.feasibility.conflicts import Conflict


class Rechecker:
    def __init__(self, problem: Problem, reduction: Reduction) -> None:
        self._problem, self._reduction = problem, reduction
        self._latest: tuple[Sequence[int], dict[str, Any]] | None = None

    def solution(self, findings: Findings, *, tidy: bool = False, prices_constraints: bool = True) -> Solution:
        """Builds a `Solution` from the best shelf and bound in `findings`.

        With `tidy`, the shelf is brought nearer to today's shelf where that loses no profit. With `prices_constraints`,
        the solution says how much profit the constraints cost.
        """
        if findings.conflict:
            return self._infeasible(findings.conflict, findings.obstacle)

        answer = findings.answer
        # Other threads may still be searching. A bound that is read first holds for any order that is read later.
        bound = self._reduction.profit(answer.bound)
        fields: dict[str, Any] = {
            "current_profit": self._current_profit,
            "upper_bound": bound,
            "fast_path": answer.fast_path,
            "method": answer.method or "ideal profit",
        }
        if not answer.has_order:
            return Solution(status="unknown", explanation=findings.obstacle, **fields)
        promised, order = answer.loss, findings.order()
        if tidy and findings.current is not None:
            counts_changes = any(constraint.kind in ("places", "changes") for constraint in self._problem.constraints)
            tidied = with_fewer_changes if counts_changes else nearer_to
            order = tidied(findings.current, order, findings.reduced, answer.entries_at_hand)
        fields |= self._recheck(order)
        if not self._reduction.profit(promised) <= fields["profit"] <= bound:
            raise RuntimeError("internal error: the shelf earns less than its parts did, or more than the bound")
        status: Status = "optimal" if fields["profit"] == bound else "feasible"
        fields["explanation"] = None if status == "optimal" else findings.obstacle
        cost = self._constraint_cost(findings) if prices_constraints else None
        return Solution(status=status, constraint_cost=cost, **fields)

    def _infeasible(self, conflict: "Conflict", obstacle: str | None) -> Solution:
        explanation = Phrases(self._problem).conflict(conflict.indexes)
        if obstacle and not conflict.minimal:
            explanation += f" (this list may not be minimal, as {obstacle})"
        elif not conflict.minimal:
            explanation += " (time ran out before this list was cut to a minimal one)"
        return Solution(
            status="infeasible",
            explanation=explanation,
            method="constraint search",
            current_profit=self._current_profit,
            conflict=conflict.indexes,
            conflict_is_minimal=conflict.minimal,
        )

    @cached_property
    def _current_profit(self) -> Decimal | None:
        current = self._problem.current_order
        return None if current is None else profit_of(self._problem, current)

    def _recheck(self, order: Sequence[int]) -> dict[str, Any]:
        """Returns the `Solution` fields that describe the shelf `order`, such as `shelf`, `profit` and `moves`.

        Raises RuntimeError if the shelf breaks the problem as the user gave it, or earns other than the solver
        computed.
        """
        if self._latest is None or self._latest[0] != order:
            problem, reduction = self._problem, self._reduction
            shelf = reduction.shelf(order)
            whole = sorted(order) == list(range(len(problem.products))) and shelf == walking_order(problem, shelf)
            if not whole or broken_constraints(problem, shelf):
                raise RuntimeError("internal error: the shelf found does not obey the problem")
            profit = profit_of(problem, shelf)
            if profit != reduction.profit(reduction.reduced.loss(order)):
                raise RuntimeError("internal error: the choice rules and the reduced form price the shelf differently")
            levels = levels_of(problem, shelf) if problem.current_levels else None
            moves = len(lifted(problem, shelf)) if problem.current_order else None
            changes = len(changed(problem, shelf)) if problem.current_order else None
            fields = {"shelf": shelf, "profit": profit, "levels": levels, "moves": moves, "changes": changes}
            self._latest = order, fields
        return self._latest[1]

    def _constraint_cost(self, findings: Findings) -> ConstraintCost | None:
        if not self._problem.constraints:
            return None
        free, constrained = findings.unconstrained, findings.answer
        reduction = self._reduction
        free_loss = min(free.loss, constrained.loss) if free.has_order else constrained.loss
        return ConstraintCost(
            at_least=from_integer(max(0, constrained.bound - free_loss) * reduction.unit, TOTAL_PLACES),
            at_most=from_integer((constrained.loss - free.bound) * reduction.unit, TOTAL_PLACES),
            exact=free_loss == free.bound and constrained.loss == constrained.bound,
            unconstrained_profit=reduction.profit(free_loss),
            unconstrained_upper_bound=reduction.profit(free.bound),
        )
