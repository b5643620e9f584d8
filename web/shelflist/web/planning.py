"""Makes a plan from the user's tables, options and pins, and writes the equivalent `shelflist plan` command line."""

import gc
import shlex
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import Any

from shelflist.model import InvalidInput, Solution, Violation
from shelflist.model.bulk import collection_paused
from shelflist.planner import Category, Plan, Progress, plan_category
from shelflist.planner.pinning import pin_text, with_pins
from shelflist.planner.planning import manner_for
from shelflist.planner.searching import Solve
from shelflist.planner.swapping import Swapping
from shelflist.report.moves import named
from shelflist.report.page import plan_facts
from shelflist.report.pictures import picture
from shelflist.web.choices import Choices
from shelflist.web.jobs import BestShelf, Job, Status
from shelflist.web.loading import Loaded, load
from shelflist.web.pricing import SwapPricing
from shelflist.web.sources import Sources


@dataclass(frozen=True)
class Solver:
    """Where the planner's searches run. `solve` sends them to a server, or is None to run them in this process."""

    solve: Solve | None = None
    arguments: tuple[tuple[str, ...], ...] = ()
    """The connection options, such as `("--server", "host:50051")`, for the command line that the web page displays."""


@dataclass(frozen=True)
class Recipe:
    """A recipe holds everything that a plan is made from, so that the plan can be made again."""

    sources: Sources
    choices: Choices
    pins: Mapping[str, str]
    """The products that the user fixed in place, by id. {"cola": "lime"} puts cola where lime stands today."""
    solver: Solver

    def command(self) -> str:
        pins = [("--pin", pin_text(*pin)) for pin in self.pins.items()]
        options = *self.sources.arguments(), *self.choices.arguments(), *pins, *self.solver.arguments
        return command_line([("shelflist", "plan"), *options, ("--report", "plan.html")])


@dataclass(frozen=True, eq=False)
class Planned:
    recipe: Recipe
    category: Category
    """The products and sales, without the pins that the user added on the web page, so that she can remove those."""
    plan: Plan
    was_stopped: bool
    warnings: tuple[str, ...]
    """Any new warnings from reading the tables a second time, as is done when the user chooses a `block_by` column."""
    facts: dict[str, Any]
    """These are the values that the report's templates need in order to show the plan."""
    pricing: SwapPricing

    @cached_property
    def swapping(self) -> Swapping:
        return Swapping(self.category, self.plan.assumptions)

    @cached_property
    def names(self) -> dict[str, str]:
        """Maps each product's id to its display name, which includes the id if the name is missing or not unique."""
        products = self.category.shelf.products
        uses = Counter(product.name for product in products)
        return {each.id: each.name if each.name and uses[each.name] == 1 else named(each) for each in products}


class NoShelfObeys(InvalidInput):
    pass


def make_plan(recipe: Recipe, loaded: Loaded, job: Job) -> Planned:
    choices = recipe.choices
    with_groups = load(recipe.sources, job, [choices.block_by]) if choices.block_by else loaded
    if with_groups.category is None:
        raise InvalidInput(Violation("", message) for message in with_groups.messages("error"))
    category = replace(with_groups.category, shelf=replace(with_groups.category.shelf, name=choices.name))
    plan = _searched(with_pins(category, recipe.pins), recipe, job)
    if plan.solution.status == "infeasible":
        cap = "" if plan.limits.max_changes is None else f", with at most {plan.limits.max_changes} changes"
        moving = [
            each.name or each.id for each in category.shelf.products if recipe.pins.get(each.id, each.id) != each.id
        ]
        pinned = ", ".join(moving) or "the pinned products"
        raise NoShelfObeys.at("", f"No swaps that fit bring {pinned} to where the pins say{cap}.")
    if plan.solution.shelf is None:
        job.end_if_stopped()
        raise InvalidInput.at("time_limit", "time ran out before a shelf was found")
    known = loaded.messages("warning")
    warnings = tuple(message for message in with_groups.messages("warning") if message not in known)
    was_stopped = job.stop.is_set()
    with collection_paused():
        planned = Planned(recipe, category, plan, was_stopped, warnings, plan_facts(plan), SwapPricing(plan.problem))
        gc.freeze()  # Otherwise the garbage collector would scan all the buyers now and then, stalling a drag.
    return planned


def _searched(category: Category, recipe: Recipe, job: Job) -> Plan:
    assumptions, limits, options = recipe.choices.assumptions(), recipe.choices.limits(), recipe.choices.options()
    manner, time_limit = manner_for(category, assumptions, limits), job.seconds + options.time_limit
    job.status = Status("Modelling the shoppers", time_limit=time_limit)

    def drawn(found: Solution) -> BestShelf:
        layout = manner.layout(found.shelf or ())
        pairs = zip(layout.planogram.spots, layout.standing, strict=True)
        moved = {product: 1 for spot, product in pairs if product != spot.product}
        return BestShelf(found, picture(layout, category.shelf.products, moved, assumptions))

    def report(progress: Progress) -> None:
        best, found = job.status.best, progress.best
        if found and found.shelf and not (best and best.solution.shelf == found.shelf):
            best = drawn(found)
        job.status = Status(_doing(progress), best=best, time_limit=time_limit)

    solve = recipe.solver.solve
    return plan_category(
        category, assumptions, options, **asdict(limits), solve=solve, on_progress=report, stop=job.stop
    )


def _doing(progress: Progress) -> str:
    if progress.folds_done < progress.folds:
        return f"Testing on held-out households, {progress.folds_done + 1} of {progress.folds}"
    if progress.cap is not None:
        return f"Trying {progress.cap} changes, for the chart"
    return "Looking for a better shelf, and for a proof"


def command_line(options: Iterable[Iterable[str]]) -> str:
    """Joins `options` into one command, quoted for a POSIX shell, with each option and its value on their own line."""
    return " \\\n  ".join(map(shlex.join, options))
