"""The shelf as one self-contained web page. It has no script, and every name is escaped."""

from collections import Counter
from decimal import Decimal, localcontext
from functools import partial
from importlib.resources import files
from typing import Any

from jinja2 import Environment, FunctionLoader, StrictUndefined

from shelflist.model import Evaluation, InvalidInput, Problem, Solution, evaluate
from shelflist.model.constraints import broken_constraints
from shelflist.model.money import EXACT, tidy
from shelflist.model.phrases import Phrases
from shelflist.planner import Plan
from shelflist.report import moves, planogram, words
from shelflist.report.plan_words import RANGE_COVERS, PlanWords
from shelflist.report.ranges import Scale
from shelflist.report.rows import shelf_rows
from shelflist.report.words import Figures

_PALETTE = "#6aa5dc #f2a65a #74c29b #e8828c #b59be0 #e3cb55 #62c6d1 #c99f7c #ee9fd0 #a9c766 #8e9bf0 #f58f6b".split()  # noqa: SIM905
_NO_BRAND = "#c3c9d0"
_RULES = {
    "satisficing": "take the first product they meet that is good enough",
    "successive": "compare as they go, and swap whenever the next product beats the one in hand",
    "rational": "take their favourite wherever it stands",
}


def shelf_page(problem: Problem, evaluation: Evaluation, solution: Solution | None = None) -> str:
    """With the `solution` that the shelf came from, the page also says what is proved."""
    return _render("page.html", _shelf_facts(problem, evaluation, solution), Figures.of(evaluation))


def plan_page(plan: Plan) -> str:
    """It opens with the gain to expect, how sure that is, and what moves. The plan must have a shelf."""
    if plan.solution.shelf is None:
        raise InvalidInput.at("plan", f"there is no shelf to show: the search ended as {plan.solution.status}")
    facts = _shelf_facts(plan.problem, evaluate(plan.problem, plan.solution.shelf), plan.solution)
    scale = Scale.spanning([gain for gain in (plan.held_out_gain, plan.rule_of_thumb_gain) if gain])
    facts.update(plan=plan, said=PlanWords(plan), scale=scale, range_covers=RANGE_COVERS)
    return _render("plan.html", facts, words.USUAL)


def _render(template: str, facts: dict[str, Any], figures: Figures) -> str:
    environment = Environment(
        loader=FunctionLoader(lambda name: files(__package__).joinpath(name).read_text("utf-8")),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(amount=words.amount, money=figures.money, units=figures.units)
    return environment.get_template(template).render(facts, words=words, moves=moves, figures=figures)


def _shelf_facts(problem: Problem, evaluation: Evaluation, solution: Solution | None) -> dict[str, Any]:
    rows = shelf_rows(problem, evaluation)
    brands = Counter(product.brand for product in problem.products if product.brand)
    colours = {brand: _colour(rank) for rank, (brand, _) in enumerate(brands.most_common())}
    profits = sorted({product.profit for product in problem.products})
    shades = {profit: f"hsl(160 45% {88 - 40 * rank / len(profits):.0f}%)" for rank, profit in enumerate(profits)}
    by_rule: dict[str, Decimal] = {}
    with localcontext(EXACT):
        for buyer in problem.buyers:
            by_rule[buyer.rule] = by_rule.get(buyer.rule, 0) + buyer.weight
        from_left = tidy(sum((row.sales.from_left for row in rows), Decimal(0)))
        from_right = tidy(sum((row.sales.from_right for row in rows), Decimal(0)))
        buyers = tidy(from_left + from_right)
    phrases, today = Phrases(problem), problem.current_order
    uses = Counter(product.name for product in problem.products)
    return dict(  # noqa: C408
        problem=problem,
        evaluation=evaluation,
        solution=solution,
        rows=rows,
        row_of={row.product.id: row for row in rows},
        compared=today is not None and (solution is not None or today != evaluation.shelf),
        current_rows=sorted(rows, key=lambda row: row.current_place or 0),
        steps=[row.move for row in rows if row.move],
        parts=planogram.part_count(problem),
        drawings=partial(planogram.drawings, problem),
        brands=colours,
        colour=lambda product: colours.get(product.brand, _NO_BRAND) if colours else shades[product.profit],
        shades=list(shades.values()),
        needs_id=lambda product: product.name and uses[product.name] > 1,
        busiest=float(max(row.sales.buyers for row in rows)) or 1,
        buyers=buyers,
        from_left=from_left,
        from_right=from_right,
        behaviours=[(words.percent(weight, buyers), _RULES[rule]) for rule, weight in by_rule.items() if weight],
        rules=[phrases.constraint(index) for index in range(len(problem.constraints))],
        broken_now=broken_constraints(problem, today) if today else (),
    )


def _colour(rank: int) -> str:
    # Past the palette, the golden angle keeps hues apart.
    return _PALETTE[rank] if rank < len(_PALETTE) else f"hsl({rank * 137.5 % 360:.0f} 42% {62 + rank % 3 * 8}%)"
