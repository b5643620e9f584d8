"""A plan for a person at a terminal. The headline comes last, where the eye is when the command ends."""

from collections.abc import Iterator

from rich.table import Table
from rich.text import Text

from shelflist.cli.display import Display
from shelflist.cli.plain_text import harmless
from shelflist.model import evaluate
from shelflist.planner import Plan
from shelflist.report import words
from shelflist.report.plan_words import RANGE_COVERS, PlanWords

_WIDEST = 110
_LONGEST_BAR = 24
_STYLES = {"gain": "bold green", "loss": "bold red", "unclear": "bold yellow"}


class PlanDisplay(Display):
    def __init__(self, plan: Plan) -> None:
        super().__init__(plan.problem)
        self._plan, self._words = plan, PlanWords(plan)

    def whole(self) -> None:
        plan, said = self._plan, self._words
        if plan.solution.shelf is None:
            self._without_shelf()
            return
        self._table(evaluate(plan.problem, plan.solution.shelf), words.USUAL, sold="Units")
        self._facts(
            ("Measured", " ".join(said.measured()), "dim"),
            ("Assumed", " ".join(said.assumed()).replace("`", ""), "dim"),
            ("Search", said.search(), "dim"),
            ("", "", ""),
            ("Till", said.till(), ""),
            ("Held-out gain", said.headline(), _STYLES.get(plan.verdict, "bold")),
            ("", said.reason(), ""),
            *[("", RANGE_COVERS, "")] * said.has_range,
            *[("Rule of thumb", said.rule_of_thumb(), "")] * said.has_figures,
            *[("", said.behind_rule_of_thumb(), "yellow")] * bool(said.behind_rule_of_thumb()),
            *(("What if" * (not row), f"{case}: {gain}", "") for row, (case, gain) in enumerate(said.what_ifs())),
            ("Moves", " ".join(filter(None, [said.moves(), said.broken_today(), said.other_moves()])), ""),
            *(("", bar, "") for bar in self._chart()),
            *[("Next", said.advice().replace("`", ""), "")] * bool(said.advice()),
        )

    def _chart(self) -> Iterator[str]:
        shares = self._words.moves_shares()
        for moves, percent, is_the_plan in shares:
            bar = "#" * round(_LONGEST_BAR * percent / max(each.percent for each in shares))
            yield f"{moves:4} {bar:{_LONGEST_BAR}} {percent:3}%{'  this plan' * is_the_plan}"

    def summary(self) -> None:
        solution = self._plan.solution
        self._line(self._plan.problem.name or "", "bold")
        if solution.shelf is None:
            self._without_shelf()
        else:
            style = _STYLES.get(self._plan.verdict, "bold")
            self._facts(("Till", self._words.till(), ""), ("Held-out gain", self._words.headline(), style))
            if solution.explanation:
                self._facts(("Search", f"{solution.explanation}.", "yellow"))

    def _without_shelf(self) -> None:
        """A planner has no problem file, so a conflict's indexes would tell her nothing."""
        solution, rules = self._plan.solution, self._plan.problem.constraints
        if solution.status != "infeasible":
            self.solution(solution, None)
            return
        self._no_shelf_obeys(solution)
        if any(rules[index].kind == "moves" for index in solution.conflict or ()):
            self._line("Raise --max-moves, or leave it out.")

    def _facts(self, *facts: tuple[str, str, str]) -> None:
        """Each is a label, a text and the text's style. Only a terminal gets them wrapped."""
        if not self._console.is_terminal:
            for label, text, _ in facts:
                self._line(f"{label:13}  {text}".rstrip())
            return
        table = Table.grid(padding=(0, 2))
        table.add_column(style="bold", no_wrap=True)
        table.add_column(overflow="fold")
        for label, text, style in facts:
            table.add_row(label, Text(harmless(text), style))
        self._console.print(table, width=min(self._console.width, _WIDEST))
