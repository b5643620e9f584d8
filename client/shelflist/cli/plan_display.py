"""Prints a plan for a person at a terminal. The gain is printed near the end, so that it does not scroll away."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from rich.table import Table
from rich.text import Text

from shelflist.cli.display import Display
from shelflist.model import evaluate
from shelflist.model.text import harmless
from shelflist.planner import Plan
from shelflist.report import words
from shelflist.report.plan_words import PlanWords
from shelflist.report.swaps import HOW_TO_SWAP, swaps_of

_WIDEST = 110
_LONGEST_BAR = 24
_MOST_STEPS_LISTED = 24
_STYLES = {"gain": "bold green", "loss": "bold red", "unclear": "bold yellow"}


class _Fact(NamedTuple):
    """A label, with the lines of text that are printed beside it and their style."""

    label: str
    lines: Sequence[str]
    style: str = ""


class PlanDisplay(Display):
    """Prints one plan to standard output."""

    def __init__(self, plan: Plan) -> None:
        super().__init__(plan.problem)
        self._plan, self._words = plan, PlanWords(plan)

    def whole(self) -> None:
        """Prints the whole plan: the new shelf or the swaps that lead to it, the assumptions, the gain and advice.

        The shelf or swaps are left out if the plan is estimated to lose money and staff are not advised to carry it
        out.
        """
        plan, gain, work, basis = self._plan, self._words.gain, self._words.work, self._words.basis
        if plan.solution.shelf is None:
            self._without_shelf()
            return
        if plan.verdict == "loss" and not work.is_advised:
            self._line(plan.problem.name or "", "bold")
        elif plan.limits.swap:
            self._swaps()
        else:
            self._table(evaluate(plan.problem, plan.solution.shelf), words.USUAL, "Units", plan.planogram)
        self._facts(
            _Fact("Measured", [" ".join(basis.measured())], "dim"),
            _Fact("Assumed", [" ".join(basis.assumed())], "dim"),
            _Fact("Search", [basis.search()], "dim"),
            _Fact("", [" "]),
            _Fact("Till", [basis.till()]),
            self._headline(),
            _Fact("", [gain.reason(), gain.range_covers if gain.has_range else ""]),
            _Fact("Rule of thumb", [gain.rule_of_thumb() if gain.has_figures else ""]),
            _Fact("", [gain.behind_rule_of_thumb()], "yellow"),
            _Fact("Other scans", [f"{case}: {figure}" for case, figure in gain.other_scans()]),
            _Fact("What if", [f"{case}: {figure}" for case, figure in gain.what_ifs()]),
            _Fact(f"{work.unit.capitalize()}s", [work.summary(), *self._chart()]),
            _Fact("Warning", gain.warnings(), "yellow"),
            _Fact("Next", [work.advice()]),
        )

    def summary(self) -> None:
        """Prints a short form for use among many plans: the plan's name, today's sales, the gain and any warnings."""
        solution = self._plan.solution
        self._line(self._plan.problem.name or "", "bold")
        if solution.shelf is None:
            self._without_shelf()
            return
        self._facts(
            _Fact("Till", [self._words.basis.till()]),
            self._headline(),
            _Fact("Search", [f"{solution.explanation}." if solution.explanation else ""], "yellow"),
            _Fact("Warning", self._words.gain.warnings(), "yellow"),
        )

    def _headline(self) -> _Fact:
        return _Fact("Held-out gain", [self._words.gain.headline()], _STYLES.get(self._plan.verdict, "bold"))

    def _swaps(self) -> None:
        swaps = swaps_of(self._plan)
        if self._plan.problem.name:
            self._line(self._plan.problem.name, "bold")
        if len(swaps) > _MOST_STEPS_LISTED:
            self._line(f"--report and --csv list the {len(swaps):,} steps in order.", "dim")
        elif swaps:
            self._line(f"The steps, in order. {HOW_TO_SWAP}", "dim")
            for swap in swaps:
                self._line(f"{swap.number:2}. {swap.sentence()}")
        self._line("")

    def _chart(self) -> Iterator[str]:
        """Yields the lines of a text bar chart: the percentage of the plan's gain, by number of products moved."""
        bars = self._words.work.bars()
        for handled, percent, is_the_plan in bars:
            bar = "#" * round(_LONGEST_BAR * percent / max(each.percent for each in bars))
            yield f"{handled:4} {bar:{_LONGEST_BAR}} {percent:3}%{'  this plan' if is_the_plan else ''}"

    def _without_shelf(self) -> None:
        """Says why the plan has no shelf, and what to do about it.

        The indexes of conflicting constraints are left out, because the user has no problem file to look them up in.
        """
        plan, solution = self._plan, self._plan.solution
        if solution.status != "infeasible":
            self.solution(solution, None)
            return
        conflict = solution.conflict or ()
        kinds = {plan.problem.constraints[index].kind for index in conflict}
        if plan.limits.swap:
            # The usual explanation counts places in the order of the scan, which would mean nothing to the user.
            self._line("No shelf obeys the rules: no swaps that fit bring the pins to their places.", "bold red")
        else:
            self._no_shelf_obeys(solution)
        for cap in kinds & {"moves", "changes"}:
            self._line(f"Raise --max-{cap}, or leave it out.")
        if not plan.limits.swap and not set(conflict) <= set(words.chosen_constraints(plan.problem, plan.planogram)):
            self._line("Each product stays in its bay. Pass --open-bays if the shelves run on across them, or --swap.")

    def _facts(self, *facts: _Fact) -> None:
        """Prints two columns, with each item's label on the left and its lines on the right.

        An item without text is skipped. Long lines are wrapped only on a terminal.
        """
        rows = [
            (fact.label if number == 0 else "", line.replace("`", ""), fact.style)
            for fact in facts
            for number, line in enumerate(filter(None, fact.lines))
        ]
        if not self._console.is_terminal:
            for label, text, _ in rows:
                self._line(f"{label:13}  {text}".rstrip())
            return
        table = Table.grid(padding=(0, 2))
        table.add_column(style="bold", no_wrap=True)
        table.add_column(overflow="fold")
        for label, text, style in rows:
            table.add_row(label, Text(harmless(text), style))
        self._console.print(table, width=min(self._console.width, _WIDEST))
