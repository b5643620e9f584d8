"""Makes the files that the user can download. Each describes the shelf on the web page, with the user's edits."""

import csv
import io
import re
from collections.abc import Callable
from typing import NamedTuple

from shelflist.files import problem_json
from shelflist.report.page import plan_page
from shelflist.report.spreadsheet import plan_csv
from shelflist.web.drafts import Draft
from shelflist.web.planning import command_line


class Download(NamedTuple):
    title: str
    purpose: str
    ending: str
    media_type: str
    text: Callable[[Draft], str]


DOWNLOADS = {
    "report": Download(
        "Report",
        "One page to print or to send on, with the gain, both planograms and the steps.",
        "-plan.html",
        "text/html",
        lambda draft: plan_page(draft.plan()),
    ),
    "steps": Download(
        "Spreadsheet",
        "A row for each spot, with the steps in the order in which staff take them.",
        "-steps.csv",
        "text/csv",
        lambda draft: plan_csv(draft.plan()),
    ),
    "problem": Download(
        "Problem file",
        "The products, the model's buyers and the rules, for the other Shelflist commands.",
        "-problem.json",
        "application/json",
        lambda draft: "".join(problem_json(draft.problem())),
    ),
}


def file_name(draft: Draft, download: Download) -> str:
    """Returns a download's file name. It starts with the plan's name, to distinguish it from the user's own files."""
    words = re.findall(r"[^\W_]+", draft.planned.recipe.choices.name.lower())
    return ("-".join(words)[:60] or "shelf") + download.ending


def evaluate_command(draft: Draft) -> str:
    """Returns a `shelflist evaluate` command line that computes the edited shelf's profit from the downloaded problem.

    The command has `--json`, because the plain output gives instructions for sliding products along a single level,
    which do not match the real fixture.
    """
    shelf = io.StringIO()
    csv.writer(shelf, lineterminator="").writerow(draft.shelf)
    problem = file_name(draft, DOWNLOADS["problem"])
    return command_line([("shelflist", "evaluate", problem), ("--shelf", shelf.getvalue()), ("--json",)])
