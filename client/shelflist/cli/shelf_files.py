"""The `--report` and `--csv` options, which write a shelf as a web page and as a spreadsheet.

The code that makes these files is slow to load, so it is imported only when a file is asked for.
"""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING
from urllib.parse import quote

from shelflist.cli.plain_text import say, write_output
from shelflist.model import Evaluation, Problem, Solution

if TYPE_CHECKING:
    from shelflist.planner import Plan


@dataclass(frozen=True)
class ShelfFiles:
    """The paths given for a shelf's web page and its CSV table. None means that the file is not wanted."""

    page: Path | None
    table: Path | None

    def of_store(self, store: str) -> "ShelfFiles":
        """Returns the paths for one store's plan: for the store "North", `plan.html` becomes `plan-North.html`.

        Punctuation such as "/" in the store's name is percent-encoded, so that the file stays in its folder and
        different names give different paths.
        """
        suffix = "".join(letter if letter.isalnum() else quote(letter, safe=" ") for letter in store)

        def renamed(path: Path | None) -> Path | None:
            return None if path is None else path.with_stem(f"{path.stem}-{suffix}")

        return ShelfFiles(renamed(self.page), renamed(self.table))

    def write_shelf(self, problem: Problem, evaluation: Evaluation, solution: Solution | None) -> None:
        if self.page:
            from shelflist.report.page import shelf_page

            _write(self.page, shelf_page(problem, evaluation, solution))
        if self.table:
            from shelflist.report.spreadsheet import shelf_csv

            _write(self.table, shelf_csv(problem, evaluation))

    def write_plan(self, plan: "Plan") -> None:
        if plan.solution.shelf is None:
            if self.page or self.table:
                say("There is no shelf, so no report was written.")
            return
        if self.page:
            from shelflist.report.page import plan_page

            _write(self.page, plan_page(plan))
        if self.table:
            from shelflist.report.spreadsheet import plan_csv

            _write(self.table, plan_csv(plan))


def _write(path: Path, text: str) -> None:
    write_output(path, [text])
    say(f"Wrote {path}")
