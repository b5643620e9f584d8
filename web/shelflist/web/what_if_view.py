"""Gathers the values for the web page's "What if" step: an editable shelf, and each swap's effect on profit."""

from collections import Counter
from dataclasses import replace
from decimal import ROUND_HALF_UP, Context, Decimal
from typing import Any

from shelflist.model.money import EXACT
from shelflist.planner import Category
from shelflist.planner.spots import planned_spots
from shelflist.report.drawing import Drawing
from shelflist.report.pictures import picture
from shelflist.report.swaps import swaps_of, whereabouts
from shelflist.report.words import money
from shelflist.web.drafts import Draft
from shelflist.web.rendering import render
from shelflist.web.workspace import Workspace

_CENT, _ROUNDING = Decimal("0.01"), Context(EXACT.prec, ROUND_HALF_UP)
_MOST_BUYERS_ASKED = 20_000
"""The most buyer choices to recompute when the user starts to drag a product, so that dragging stays responsive.

If showing the gain of every possible swap would need more, those gains are not shown.
"""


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
        "changes_by_bay": Counter(spot.bay for spot in spots if spot.product != spot.was),
        "shown_change": _shown_change,
        "whereabouts": whereabouts,
        "pinned_by_list": _pinned_by_list(draft.planned.category),
    }


def offers(draft: Draft, source: int) -> list[dict[str, str]]:
    """Returns a dict for each spot on the shelf, about swapping its product with the one in the spot `source`.

    A forbidden swap has the reason under "obstacle". An allowed one has "change" (in profit) and "trend" ("up", "down"
    or "flat"). The dict is empty for `source` itself, and for all allowed swaps if evaluating them would be slow.
    """
    obstacles = {target: draft.obstacle(source, target) for target in range(len(draft.homes)) if target != source}
    found = {target: {"obstacle": obstacle} for target, obstacle in obstacles.items() if obstacle}
    free = obstacles.keys() - found.keys()
    if sum(draft.effort_of_swap(source, target) for target in free) <= _MOST_BUYERS_ASKED:
        found |= {target: _offer(draft.gain, draft.gain + draft.gain_of_swap(source, target)) for target in free}
    return [found.get(target, {}) for target in range(len(draft.homes))]


def preview(draft: Draft, source: int, target: int) -> dict[str, str]:
    """Returns the texts that preview a swap of the products in the spots `source` and `target`.

    "change" is the change in profit, and "trend" is "up", "down" or "flat". "brief" and "sentence" put the change in
    words. "score" is the HTML of a panel with two gains over today's shelf: that of the user's shelf after the swap,
    and that of the shelf that the planner proposed.
    """
    after = draft.swapped(source, target)
    offer, cap = _offer(draft.gain, after.gain), draft.planned.plan.limits.max_changes
    brief = f"{offer['change']} in the model"
    if cap is not None and after.changes > cap:
        brief += f" (over the cap of {cap})"
    preview_facts = {"draft": after, "is_preview": True, "shown_change": _shown_change}
    score = render("score.html", draft.planned.facts | preview_facts)
    return offer | {"brief": brief, "sentence": f"Swapping with {draft.name_at(target)}: {brief}.", "score": score}


def _narrow_share(drawing: Drawing) -> float:
    """Returns the 10th percentile of the spots' widths, as a fraction of the drawing's width.

    The web page uses it to scale the drawing, so that narrow spots are wide enough to tap.
    """
    widths = sorted(shelf.width * box.width for shelf in drawing.shelves for box in shelf.boxes)
    return widths[len(widths) // 10]


def _shown_change(before: Decimal, after: Decimal) -> Decimal:
    """Returns the difference of two gains after rounding each to cents, so that the figures on the page add up."""
    return after.quantize(_CENT, context=_ROUNDING) - before.quantize(_CENT, context=_ROUNDING)


def _offer(before: Decimal, after: Decimal) -> dict[str, str]:
    change = _shown_change(before, after)
    return {"change": money(change, signed=True), "trend": _trend(change)}


def _trend(change: Decimal) -> str:
    if change == 0:
        return "flat"
    return "up" if change > 0 else "down"


def _pinned_by_list(category: Category) -> set[str]:
    positions = (constraint for constraint in category.shelf.constraints if constraint.kind == "position")
    spots = category.today.spots if category.today else ()
    in_pinned_spots = {spot.product for spot in spots if spot.pinned}
    return {product for position in positions for product in position.products} | in_pinned_spots
