"""Writes a shelf or a plan as one self-contained web page. The page has no script, and every name in it is escaped."""

from decimal import Decimal, localcontext
from typing import Any

from shelflist.model import Evaluation, InvalidInput, Problem, Solution, evaluate
from shelflist.model.constraints import broken_constraints
from shelflist.model.money import EXACT, tidy
from shelflist.model.phrases import Phrases
from shelflist.model.planogram import Planogram
from shelflist.planner import Plan
from shelflist.planner.layout import Layout, sliding_layout
from shelflist.report import words
from shelflist.report.colours import Colours
from shelflist.report.pictures import picture, shade, sharing_a_name
from shelflist.report.plan_words import PlanWords
from shelflist.report.ranges import Scale
from shelflist.report.rows import how_to, shelf_rows, steps_in
from shelflist.report.swaps import HOW_TO_SWAP, swaps_of
from shelflist.report.templates import render
from shelflist.report.words import Figures

_LEGEND_STEPS = 8
_CHOICE_RULES = {
    "satisficing": "take the first product they meet that is good enough",
    "successive": "compare as they go, and swap whenever the next product beats the one in hand",
    "rational": "take their favourite wherever it stands",
}


def shelf_page(problem: Problem, evaluation: Evaluation, solution: Solution | None = None) -> str:
    """Returns the HTML report of an evaluated shelf.

    With the `solution` that the shelf came from, the report also says what is proved.
    """
    facts = _sliding_facts(problem, evaluation, solution, None) | _buyer_facts(problem)
    return render("page.html", facts, Figures.of(evaluation))


def plan_page(plan: Plan) -> str:
    """Returns the HTML report of a plan.

    The report opens with the gain to expect, its uncertainty, and the products to move. Raises InvalidInput if the plan
    has no shelf.
    """
    return render("swap_plan.html" if plan.planogram and plan.limits.swap else "plan.html", plan_facts(plan))


def plan_facts(plan: Plan) -> dict[str, Any]:
    """Returns the variables that the templates need to show a plan."""
    if plan.solution.shelf is None:
        raise InvalidInput.at("plan", f"there is no shelf to show: the search ended as {plan.solution.status}")
    evaluation = evaluate(plan.problem, plan.solution.shelf)
    facts = {
        "plan": plan,
        "said": PlanWords(plan),
        "scale": Scale.spanning([gain for gain in (plan.held_out_gain, plan.rule_of_thumb_gain) if gain]),
    }
    if plan.planogram and plan.limits.swap:
        return _swap_facts(plan, plan.planogram, evaluation) | facts
    return _sliding_facts(plan.problem, evaluation, plan.solution, plan.planogram) | facts


def _common_facts(problem: Problem, evaluation: Evaluation, solution: Solution | None) -> dict[str, Any]:
    return {"problem": problem, "evaluation": evaluation, "solution": solution, "colours": Colours(problem.products)}


def _swap_facts(plan: Plan, planogram: Planogram, evaluation: Evaluation) -> dict[str, Any]:
    steps, products = swaps_of(plan), plan.problem.products
    numbers = {step.product.id: step.number for step in steps}
    set_aside = {step.displaced.id: step.number for step in steps if step.displaced}
    proposed = Layout(planogram, tuple(spot.product for spot in plan.spots))
    return _common_facts(plan.problem, evaluation, plan.solution) | {
        "pictures_from": "swap_pictures.html",
        "compared": True,
        "steps": steps,
        "how_to": HOW_TO_SWAP,
        "today": picture(Layout.of(planogram), products, numbers | set_aside, plan.assumptions),
        "proposed": picture(proposed, products, numbers, plan.assumptions),
        "shades": [shade(step / _LEGEND_STEPS) for step in range(_LEGEND_STEPS + 1)],
        "sales": {each.product: each for each in evaluation.sales},
        "current_sales": {each.product: each for each in evaluate(plan.problem).sales},
    }


def _sliding_facts(
    problem: Problem, evaluation: Evaluation, solution: Solution | None, bays: Planogram | None
) -> dict[str, Any]:
    rows, today = shelf_rows(problem, evaluation, bays), problem.current_order
    steps = steps_in(rows)
    with localcontext(EXACT):
        from_left = tidy(sum((row.sales.from_left for row in rows), Decimal(0)))
        from_right = tidy(sum((row.sales.from_right for row in rows), Decimal(0)))
        buyers = tidy(from_left + from_right)
    phrases = Phrases(problem)
    facts = _common_facts(problem, evaluation, solution) | {
        "pictures_from": "fixture.html" if problem.current_levels else "single_level.html",
        "rows": rows,
        "compared": today is not None and (solution is not None or today != evaluation.shelf),
        "current_rows": sorted(rows, key=lambda row: row.current_place or 0),
        "steps": steps,
        "how_to": how_to(problem),
        "namesakes": sharing_a_name(problem.products),
        "busiest": float(max(row.sales.buyers for row in rows)) or 1,
        "buyers": buyers,
        "from_left": from_left,
        "from_right": from_right,
        "constraints": {index: phrases.constraint(index) for index in words.chosen_constraints(problem, bays)},
        "broken_now": broken_constraints(problem, today) if today else (),
    }
    if problem.current_levels and today:
        numbers = {step.product.id: step.number for step in steps}
        for name, shelf in (("today", today), ("proposed", evaluation.shelf)):
            facts[name] = picture(sliding_layout(problem, shelf, bays), problem.products, numbers)
    return facts


def _buyer_facts(problem: Problem) -> dict[str, Any]:
    by_rule: dict[str, Decimal] = {}
    with localcontext(EXACT):
        for buyer in problem.buyers:
            by_rule[buyer.rule] = by_rule.get(buyer.rule, 0) + buyer.weight
        total = sum(by_rule.values(), Decimal(0))
    behaviours = [(words.percent(weight, total), _CHOICE_RULES[rule]) for rule, weight in by_rule.items() if weight]
    return {"behaviours": behaviours}
