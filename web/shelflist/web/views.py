"""Lists the five steps that the web page leads the user through, and renders each one from its template."""

from collections.abc import Callable
from typing import Any, NamedTuple

from shelflist.report.plan_words import PlanWords
from shelflist.web import plan_view, tables_view, what_if_view
from shelflist.web.downloads import DOWNLOADS, evaluate_command, file_name
from shelflist.web.rendering import render
from shelflist.web.workspace import Workspace


class Step(NamedTuple):
    title: str
    is_open: Callable[[Workspace], object]
    facts: Callable[[Workspace], dict[str, Any]]


def _result_facts(workspace: Workspace) -> dict[str, Any]:
    return workspace.history.current.planned.facts if workspace.history.current else {}


def _take_away_facts(workspace: Workspace) -> dict[str, Any]:
    draft = workspace.draft()
    return {
        "said": PlanWords(draft.planned.plan),
        "downloads": [(key, download, file_name(draft, download)) for key, download in DOWNLOADS.items()],
        "evaluate_command": evaluate_command(draft),
    }


STEPS = {
    "tables": Step("Tables", lambda work: True, tables_view.facts),
    "plan": Step("Plan", lambda work: work.category, plan_view.facts),
    "result": Step(
        "Result", lambda work: work.history.current or work.planning or work.planning_failure, _result_facts
    ),
    "what-if": Step("What if", lambda work: work.history.current and work.history.current.homes, what_if_view.facts),
    "take-away": Step("Take it away", lambda work: work.history.current, _take_away_facts),
}
"""The web page's steps in order, keyed by the last segment of each step's URL."""


def shell(workspace: Workspace) -> str:
    return render("shell.html", {"uploads": workspace.uploads})


def step(workspace: Workspace, wanted: str, said: str) -> str:
    """Returns the HTML of the step `wanted`, or of the nearest earlier step if `wanted` is not available yet.

    If `wanted` is not a step's name, it defaults to "result" when that is available, and otherwise to "tables". `said`
    is a sentence to announce to the user.
    """
    names = list(STEPS)
    open_steps = [name for name in names if STEPS[name].is_open(workspace)]
    if wanted not in STEPS:
        wanted = "result" if "result" in open_steps else "tables"
    name = [name for name in open_steps if names.index(name) <= names.index(wanted)][-1]
    shows_progress = workspace.planning is not None and name in ("result", "what-if")
    facts = plan_view.progress_facts(workspace) if shows_progress else STEPS[name].facts(workspace)
    common = {
        "workspace": workspace,
        "draft": workspace.history.current,
        "all_steps": STEPS,
        "open_steps": open_steps,
        "step_name": name,
        "announcement": said,
    }
    return render("progress.html" if shows_progress else f"step-{name}.html", facts | common)
