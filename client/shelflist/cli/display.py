"""Prints the results of `solve`, `decide`, `evaluate` and `classify` for a person at a terminal."""

from collections.abc import Sequence

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from shelflist.model import Classification, Decision, Evaluation, Problem, Solution
from shelflist.model.phrases import Phrases, listed
from shelflist.model.planogram import Planogram
from shelflist.model.text import harmless
from shelflist.report import words
from shelflist.report.moves import Move, level_name
from shelflist.report.rows import how_to, shelf_rows, steps_in
from shelflist.report.swaps import Swap
from shelflist.report.words import Figures

_MOST_BUYERS_LISTED = 20
_MOST_MOVES_LISTED = 20
_WIDTH_WHEN_REDIRECTED = 200


class Display:
    """Prints results about one problem to standard output, as tables and sentences."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._console = Console(markup=False, highlight=False, emoji=False)
        if not self._console.is_terminal:
            self._console.width = _WIDTH_WHEN_REDIRECTED

    def solution(self, solution: Solution, evaluation: Evaluation | None) -> None:
        figures = Figures.of(evaluation) if evaluation else words.USUAL
        if evaluation is not None:
            self._shelf(evaluation, figures)
        if solution.status == "infeasible":
            self._conflict(solution)
        else:
            self._line(words.proof(self._problem, solution, figures))
        if solution.constraint_cost:
            self._line(words.constraints_cost(self._problem, solution.constraint_cost, figures))
        self._footer(solution, evaluation)

    def decision(self, decision: Decision, evaluation: Evaluation | None) -> None:
        wanted = words.amount(decision.min_profit)
        bound = ""
        if decision.upper_bound is not None:
            bound = f" No shelf earns more than {words.amount(decision.upper_bound)}."
        if evaluation is not None:
            # The answer may turn on the last digit, so the profit keeps them all.
            self._shelf(evaluation, Figures.of(evaluation), exact=True)
        if decision.answer == "yes":
            self._line(f"Yes: this shelf earns at least {wanted}.", "bold green")
        elif decision.answer == "no":
            self._line(f"No: {wanted} cannot be reached.{bound}", "bold")
        else:
            self._line(f"Unknown: the search ended before {wanted} was reached or ruled out.{bound}", "bold yellow")
        if decision.conflict:
            self._conflict(decision)
        self._footer(decision, evaluation)

    def evaluation(self, evaluation: Evaluation) -> None:
        self._shelf(evaluation, Figures.of(evaluation))
        phrases = Phrases(self._problem)
        for index in evaluation.broken_constraints:
            self._line(f"Breaks constraints[{index}]: {phrases.constraint(index)}.", "red")
        if len(evaluation.choices) <= _MOST_BUYERS_LISTED:
            for index, product in enumerate(evaluation.choices):
                self._line(f"{self._buyers([index])} takes {product}.")

    def classification(self, found: Classification) -> None:
        self._line(found.description, "bold")
        if found.fast_path:
            self._line("The fast path solves it without a solver.")
        if found.component_sizes:
            self._line(f"Products in each independent hard part: {listed(list(map(str, found.component_sizes)))}.")
            self._line(f"The buyers that make it hard: {self._buyers(found.hard_buyers)}.")

    def _shelf(self, evaluation: Evaluation, figures: Figures, *, exact: bool = False) -> None:
        self._table(evaluation, figures)
        profit = words.amount(evaluation.profit) if exact else figures.money(evaluation.profit)
        self._line(f"Profit {profit}", "bold")
        if self._problem.current_order == evaluation.shelf:
            self._line("This is the current shelf.")
        elif evaluation.current_profit is not None and evaluation.gain is not None:
            gain = words.gain(evaluation.gain, evaluation.current_profit, figures)
            self._line(f"Gain {gain} over the current shelf's {figures.money(evaluation.current_profit)}")

    def _table(
        self, evaluation: Evaluation, figures: Figures, sold: str = "Buyers", bays: Planogram | None = None
    ) -> None:
        """Prints the evaluated shelf as a table, and then the moves that turn today's shelf into it.

        `figures` formats the numbers. `sold` is the header of the sales column, such as "Buyers" or "Units".
        """
        problem = self._problem
        is_shown = {
            "Level": bool(problem.current_levels),
            "Place": True,
            "Was": problem.current_order not in (None, evaluation.shelf),
            "Product": True,
            "Brand": any(product.brand for product in problem.products),
            sold: True,
            "Profit": True,
        }
        headers = [name for name in is_shown if is_shown[name]]
        table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
        for name in headers:
            table.add_column(name, justify="left" if name in ("Product", "Brand") else "right", overflow="fold")
        rows = shelf_rows(problem, evaluation, bays)
        for row in rows:
            product = row.product
            if row.place == 1 and row.level > 1:
                table.add_row()
            label = Text(harmless(product.name or product.id))
            if product.name:
                label.append(f" {harmless(product.id)}", "dim")
            cells: dict[str, str | Text] = {
                "Level": str(row.level),
                "Place": str(row.place),
                "Was": str(row.current_place),
                "Product": label,
                "Brand": Text(harmless(product.brand or "")),
                sold: figures.units(row.sales.buyers),
                "Profit": figures.money(row.sales.profit),
            }
            table.add_row(*(cells[name] for name in headers))
        if problem.name:
            self._line(problem.name, "bold")
        self._console.print(table)
        self._line("")
        self._moves(steps_in(rows))

    def _moves(self, moves: Sequence[Move | Swap]) -> None:
        if len(moves) > _MOST_MOVES_LISTED:
            self._line(f"--report and --csv list the {len(moves):,} moves in order.", "dim")
        elif moves:
            self._line(f"The moves, in order. {how_to(self._problem)}", "dim")
            for move in moves:
                on_levels = bool(self._problem.current_levels)
                level = f"{level_name(move.level, self._problem)}: " if isinstance(move, Move) and on_levels else ""
                self._line(f"{move.number:2}. {level}{move.sentence()}")
        if moves:
            self._line("")

    def _conflict(self, result: Solution | Decision) -> None:
        self._no_shelf_obeys(result)
        self._line(f"In conflict: {', '.join(f'constraints[{index}]' for index in result.conflict or ())}.")

    def _no_shelf_obeys(self, result: Solution | Decision) -> None:
        self._line(f"No shelf obeys the rules: {result.explanation}.", "bold red")

    def _footer(self, result: Solution | Decision, evaluation: Evaluation | None) -> None:
        if evaluation is not None and evaluation.gain:
            self._line(words.MODEL_CAVEAT, "dim")
        if result.explanation and not result.conflict:
            self._line(f"{result.explanation}.", "yellow")
        self._line(f"Answered by {result.method} in {result.seconds:.2f} s.", "dim")

    def _buyers(self, indexes: Sequence[int]) -> str:
        return listed([self._problem.buyers[index].id or f"buyers[{index}]" for index in indexes])

    def _line(self, text: str, style: str = "") -> None:
        self._console.print(Text(harmless(text), style), soft_wrap=True)
