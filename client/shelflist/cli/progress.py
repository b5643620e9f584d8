"""Shows progress as a line on standard error that is redrawn in place. It appears only on a terminal."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from shelflist.model import Solution
from shelflist.report import words

Update = Callable[[str, float | None], None]
"""A function that redraws the line of progress. It takes the text, and the fraction done if that is known."""


@contextmanager
def live_line(text: str, *, wanted: bool = True) -> Iterator[Update | None]:
    """Shows a progress line during the `with` block, and yields a function that updates the line.

    If `wanted` is false or standard error is not a terminal, it shows nothing and yields None.
    """
    if not (wanted and sys.stderr.isatty()):
        yield None
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

    columns = SpinnerColumn(), TextColumn("{task.description}", markup=False), BarColumn(20), TimeElapsedColumn()
    with Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as progress:
        task = progress.add_task(text, total=None)
        yield lambda text, done: progress.update(
            task, description=text, completed=done, total=None if done is None else 1
        )


@contextmanager
def search_progress() -> Iterator[Callable[[Solution], None] | None]:
    """Yields a callback that shows a search's best profit and bound so far, or None if there is no terminal."""
    with live_line("Searching") as update:
        yield (lambda best: update(search_summary(best), None)) if update else None


def search_summary(best: Solution) -> str:
    if best.profit is None or best.upper_bound is None or best.gap is None:
        return "Searching"
    gap = words.percent(best.gap, best.profit, at_most=True) or words.USUAL.at_most(best.gap)
    return f"Best {words.money(best.profit)}, bound {words.USUAL.at_most(best.upper_bound)}, gap {gap}"
