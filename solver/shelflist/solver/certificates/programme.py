"""States one part of a certificate as a linear programme, and loads that programme into the compiled kernels."""

from array import array
from dataclasses import dataclass, field, replace
from math import inf
from typing import Any

from shelflist.checker.verify import MAX_TERMS, Part, Problem
from shelflist.solver.certificates.inequalities import Inequalities, Name, Stakes
from shelflist.solver.certificates.parts import Task
from shelflist.solver.kernels.certificate_cases import Cases
from shelflist.solver.kernels.certificate_tuning import Tuner
from shelflist.solver.search.clock import Clock

_MOST_STANDING_TERMS, _MOST_TERMS = MAX_TERMS // 3, MAX_TERMS // 2
_TICKS_IN_ALL = 2**44
"""The compiled kernels' unit of money is chosen so that the worst total loss is at most this many units.

The kernels' sums then stay within 64 bits.
"""
_LEAST_DOUBT = 0.05
"""The proof branches on "this product stays where it is today" early if its fractional value x is undecided enough.

The test is `_LEAST_DOUBT <= x <= 1 - _LEAST_DOUBT`. "Early" means before branching on "a is left of b".
"""


@dataclass(frozen=True)
class _Sort:
    """Lists the statements of one kind, such as "a is left of b" for all pairs, on which the proof can branch."""

    by_pull: bool = False
    """Whether to prefer branching on a statement that occurs in inequalities with large Lagrange multipliers."""
    least_doubt: float = -inf
    """The proof branches on such a statement only if its fractional value x has `least_doubt <= min(x, 1 - x)`."""
    names: dict[int, Name] = field(default_factory=dict)
    facts: "array[int]" = field(default_factory=lambda: array("i"))
    stakes: "array[float]" = field(default_factory=lambda: array("f"))

    def add(self, fact: int, name: Name, stake: float) -> None:
        self.names[fact] = name
        self.facts.append(fact)
        self.stakes.append(stake)


class Programme:
    def __init__(self, problem: Problem, task: Task, clock: Clock) -> None:
        """Builds the task's linear programme.

        Once the programme reaches its size limit or `clock` runs out, the remaining inequalities are left out. That
        only weakens the bound.
        """
        self.task = task
        part = Part(problem, 0, [choice.group for choice in task.choices], task.blocks)
        self._facts, self._losses, self.loss_step = part.facts, part.losses, part.loss_step
        self.tick = _tick(self.loss_step, sum(choice.dearest for choice in task.choices))
        """The unit in which the compiled kernels count money, as a multiple of the checker's unit of 10⁻¹⁸."""
        self.is_rounded = self.loss_step % self.tick > 0
        """Whether amounts of lost profit were rounded down to multiples of `tick`, the kernels' unit of money."""
        self._stakes = Stakes(self._facts, task, self.tick)
        self._inequalities = Inequalities(self._facts, task, self._stakes)
        self.placeless = [product for product in self._inequalities.placed if not self._facts.at(product)]
        """The products to which the constraints allow no place at all."""

        self.names: list[Name] = []
        """The name that each inequality has in the certificate, indexed by its number in the kernels."""
        self._numbers: dict[Name, int] = {}
        standing, terms = [], 0
        for name, pace in self._inequalities.standing():
            coefficients, limit = self._facts.inequality(name)
            self.names.append(name)
            standing.append((coefficients, limit, pace))
            terms += 1 + len(coefficients)
            if terms > _MOST_STANDING_TERMS or (len(standing) % 256 == 0 and clock.over):
                break
        self.cases, self.tuner = self._new_kernels()  # Only now have all the questions been asked.
        for inequality in standing:
            self.cases.add(*inequality, standing=True)
        self._sorts = self._sorts_to_divide_on()

    def renew(self) -> bool:
        """Activates inequalities that the current fractional solution violates, and says whether it activated any."""
        cases, is_renewed = self.cases, False
        for name in self._inequalities.violated(cases.shares):
            if name not in self._numbers and cases.terms + len(self.names) < _MOST_TERMS:
                pace = self._inequalities.pace_of(name)
                self._numbers[name] = cases.add(*self._facts.inequality(name), pace, standing=False)
                self.names.append(name)
            if name in self._numbers:
                cases.watch(self._numbers[name])
                is_renewed = True
        return is_renewed

    def contested(self) -> tuple[int, Name] | None:
        """Returns the number and name of the statement to branch on next, such as "a is left of b".

        Returns None if every such statement is already fixed as true or false.
        """
        for sort in self._sorts:
            fact = self.cases.most_contested(sort.facts, sort.stakes, by_pull=sort.by_pull)
            if fact >= 0 and abs(self.cases.shares[fact] - 0.5) <= 0.5 - sort.least_doubt:
                return fact, sort.names[fact]
        return None

    def proved_by(self, ticks: int) -> int:
        """Returns the exact lower bound on lost profit that the checker derives from a weighted sum of inequalities.

        The sum is the one from the latest call of `cases.weigh`, and `ticks` is the bound that this call returned, in
        units of `tick`. The result is in the checker's units of 10⁻¹⁸.
        """
        loss, cases = ticks * self.tick, self.cases
        if self.is_rounded:
            for choice in self.task.choices:
                outcomes = filter(cases.is_possible, self._facts.outcomes(choice.group).values())
                prices = [(cases.price_of(fact), self._losses[fact] % self.tick) for fact in outcomes]
                loss += min(prices)[1]  # This is what rounding took from the cheapest outcome.
        return -(-loss // self.loss_step) * self.loss_step

    def order(self) -> list[int]:
        """Returns the products from left to right. Call it only once the order of every pair is fixed.

        Returns an empty list if there are too many products for transitivity to be enforced among them all.
        """
        products, shares, before = self.task.products, self.cases.shares, self._facts.before
        if not self._inequalities.can_order_all_products:
            return []
        return sorted(products, key=lambda a: sum(shares[before(b, a)] for b in products if b != a))

    def _new_kernels(self) -> tuple[Cases, Tuner]:
        facts, inequalities = self._facts, self._inequalities
        losses = [loss // self.tick for loss in self._losses] + [0] * (len(facts.question_of) - len(self._losses))
        paces: dict[Any, float] = {choice.group: inequalities.pace_of_choice(choice) for choice in self.task.choices}
        least_loads = [paces.get(question) or inequalities.least_load(question) for question in facts.answers]
        cases = Cases(list(map(len, facts.possible)), losses)
        return cases, Tuner(cases, least_loads)

    def _sorts_to_divide_on(self) -> list[_Sort]:
        """Returns the statements that the proof can branch on, such as "a is left of b", grouped by kind.

        The kinds are in the order in which to try them.
        """
        problem, stakes, named = self._facts.problem, self._stakes, self._inequalities.named
        homes = problem.today if "changes" in self.task.caps else {}
        aparts, stays, orders, others = _Sort(by_pull=True), _Sort(), _Sort(by_pull=True), _Sort()
        for question, answers in self._facts.answers.items():
            match question:
                case ("order", a, b):
                    favour = 0.1 if a in named and b in named else 0.001  # A pair may matter only to a constraint.
                    orders.add(answers[a], ("before", a, b), stakes.on_pair(a, b) + favour * stakes.usual)
                case ("place", a):
                    for place, fact in answers.items():
                        sort = stays if place == homes.get(a) else others
                        sort.add(fact, ("at", a, place), stakes.on_product(a))
                case ("move", a):
                    for way, fact in answers.items():
                        sort = stays if way == "nowhere" else others
                        sort.add(fact, ("goes", a, way), stakes.on_product(a))
        if not self.task.choices:  # Fractional values satisfy "apart", so a conflict needs its pairs settled.
            for _, _, a, b in (name for name in self.names if name[0] == "apart"):
                aparts.add(self._facts.before(a, b), ("before", a, b), stakes.usual)
        return [aparts, replace(stays, least_doubt=_LEAST_DOUBT), orders, stays, others]


def _tick(loss_step: int, worst_loss: int) -> int:
    tick = max(1, loss_step // 10**6)
    while worst_loss // tick > _TICKS_IN_ALL:
        tick *= 10
    return tick
