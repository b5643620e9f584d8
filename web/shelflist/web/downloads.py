"""Makes the files that the user can download. Each describes the shelf as it now stands on the page."""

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
    """Returns a download's file name. It starts with the plan's name, to tell it from the user's own tables."""
    words = re.findall(r"[^\W_]+", draft.planned.recipe.choices.name.lower())
    return ("-".join(words)[:60] or "shelf") + download.ending


def evaluate_command(draft: Draft) -> str:
    """Returns the command that works out the profit of the page's shelf from the downloaded problem file.

    The command asks for JSON, because the plain output tells how to slide products along a single level, which is not
    what the planogram looks like.
    """
    shelf = io.StringIO()
    csv.writer(shelf, lineterminator="").writerow(draft.shelf)
    problem = file_name(draft, DOWNLOADS["problem"])
    return command_line([("shelflist", "evaluate", problem), ("--shelf", shelf.getvalue()), ("--json",)])
