"""What the step "What if" shows: the shelf to edit, and what each swap would do to the model's gain."""

from dataclasses import replace
from decimal import Decimal
from typing import Any

from shelflist.planner import Category
from shelflist.planner.spots import planned_spots
from shelflist.report.drawing import Drawing
from shelflist.report.pictures import picture
from shelflist.report.swaps import swaps_of, whereabouts
from shelflist.report.words import money
from shelflist.web.drafts import Draft
from shelflist.web.rendering import render
from shelflist.web.workspace import Workspace

_MOST_BUYERS_ASKED = 20_000
"""Picking a product up prices all its swaps if that asks no more buyers than this, which takes some 40 ms."""


def facts(workspace: Workspace) -> dict[str, Any]:
    draft = workspace.draft()
    plan, spots = draft.planned.plan, planned_spots(draft.layout)
    steps = swaps_of(replace(plan, spots=spots))
    numbers = {step.product.id: step.number for step in steps}
    drawing = draft.planned.facts["today"].whole
    return draft.planned.facts | {
        "steps": steps,
        "drawn": picture(draft.layout, plan.problem.products, numbers, plan.assumptions),
        "drawing": drawing,
        "narrow": _narrow_share(drawing),
        "spots": spots,
        "whereabouts": whereabouts,
        "pinned_by_list": _pinned_by_list(draft.planned.category),
    }


def offers(draft: Draft, source: int) -> list[dict[str, str]]:
    """Returns for each spot why the product in `source` cannot take it, or else, if that is quick, what it adds."""
    obstacles = {target: draft.obstacle(source, target) for target in range(len(draft.homes)) if target != source}
    found = {target: {"obstacle": obstacle} for target, obstacle in obstacles.items() if obstacle}
    free = obstacles.keys() - found.keys()
    if sum(draft.effort_of_swap(source, target) for target in free) <= _MOST_BUYERS_ASKED:
        found |= {target: _offer(draft.gain_of_swap(source, target)) for target in free}
    return [found.get(target, {}) for target in range(len(draft.homes))]


def preview(draft: Draft, source: int, target: int) -> dict[str, str]:
    """Returns what a swap adds, in figures and in a sentence, and the score as it would then be."""
    after = draft.swapped(source, target)
    offer = _offer(after.gain - draft.gain)
    sentence = f"Swapping with {draft.name_at(target)}: {offer['change']} in the model."
    score = render("score.html", draft.planned.facts | {"draft": after, "is_preview": True})
    return offer | {"sentence": sentence, "score": score}


def _narrow_share(drawing: Drawing) -> float:
    """Returns the share of the drawing's width that a narrow spot takes. The page gives that room for a finger."""
    widths = sorted(shelf.width * box.width for shelf in drawing.shelves for box in shelf.boxes)
    return widths[len(widths) // 10]


def _offer(change: Decimal) -> dict[str, str]:
    rounded = round(change, 2)
    return {"change": money(change, signed=True), "trend": "up" if rounded > 0 else "down" if rounded < 0 else "flat"}


def _pinned_by_list(category: Category) -> set[str]:
    positions = (constraint for constraint in category.shelf.constraints if constraint.kind == "position")
    spots = category.today.spots if category.today else ()
    return {product for each in positions for product in each.products} | {s.product for s in spots if s.pinned}
