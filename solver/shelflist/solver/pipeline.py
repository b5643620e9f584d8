"""Runs the stages of a search in order.

The stages are: find any shelf that obeys the constraints; briefly search easier versions of the problem (the *head
start*); run the main search; and find how much profit the constraints cost.
"""

import math

from shelflist.solver.feasibility.arranging import arrange, imitate
from shelflist.solver.feasibility.conflicts import Conflict
from shelflist.solver.search.bounds import ShelfBounds
from shelflist.solver.search.clock import OutOfTime
from shelflist.solver.search.effort import Effort
from shelflist.solver.search.findings import Findings
from shelflist.solver.search.portfolio import is_instant, search


def advance(findings: Findings, effort: Effort, *, prices_constraints: bool) -> None:
    """Searches, and records the results in `findings`, until they answer the query or the clock runs out.

    With `prices_constraints`, it also searches without the constraints, to find how much profit they cost.
    """
    started, answer, tuning = effort.clock.now(), findings.answer, effort.tuning
    prices_constraints = prices_constraints and findings.unconstrained is not answer and not effort.options.shelves_only
    is_swap_problem = answer.reduced.is_swap_problem

    if not _finds_obeying_order(findings, effort):
        return
    effort.report()

    # The best unconstrained shelf is far from any shelf that swaps can reach, so it is no guide to a swap problem.
    if effort.options.engine == "auto" and not is_swap_problem and not is_instant(answer, tuning):
        for looser in findings.versions[:-1]:
            if not answer.answers(effort.allowed):
                _search(findings, looser, effort.within(_head_start(looser, effort)))
        if answer.reduced.restrictions and not answer.answers(effort.allowed):
            _offer_imitation(findings)
        if answer.has_order and not answer.answers(effort.allowed):
            _offer_mirror_image(findings)

    most_pricing = tuning.swap_pricing_seconds if is_swap_problem else math.inf
    kept_back = min(most_pricing, effort.clock.left * tuning.pricing_share) if prices_constraints else 0
    _search(findings, answer, effort.within(effort.clock.left - kept_back))

    if prices_constraints:
        effort.report()  # The caller should learn of a proof now, not after the search for the constraints' cost.
        as_long_again = max(tuning.least_pricing_seconds, effort.clock.now() - started)
        _search(findings, findings.unconstrained, effort.within(min(most_pricing, as_long_again)))
        if not answer.answers(None):
            _search(findings, answer, effort)  # The main search gets the time that pricing did not need.

    findings.offer_current()  # A named engine searches without today's shelf, but never returns a worse one.
    if not answer.has_order:
        findings.offer(range(answer.reduced.size), "order by profit")  # Products are numbered by profit.


def _search(findings: Findings, version: ShelfBounds, effort: Effort) -> None:
    search(version, effort)
    findings.spread(version)


def _finds_obeying_order(findings: Findings, effort: Effort) -> bool:
    """Makes sure that `findings` has an order that obeys the constraints, if there are constraints.

    Returns False if time runs out, or if the constraints conflict. A conflict is recorded in `findings`.
    """
    reduced = findings.answer.reduced
    if findings.answer.has_order or not reduced.restrictions:
        return True
    try:
        if findings.conflict is None:
            if (order := arrange(reduced, effort)) is not None:
                findings.answer.offer(order, "constraint search")
                return True
            findings.conflict = Conflict(reduced)
        findings.conflict.cut_down(effort)
    except OutOfTime:
        pass
    return False


def _head_start(looser: ShelfBounds, effort: Effort) -> float:
    """Returns the seconds for a first, brief search of `looser`: the problem with constraints or levels removed."""
    tuning, most = effort.tuning, effort.clock.left * effort.tuning.split_share
    if sum(component.reduced.size > 1 for component in looser.components) > 1:
        return most
    entries = sum(len(group.products) for component in looser.components for group in component.reduced.groups)
    return min(most, tuning.head_start_seconds + tuning.head_start_seconds_an_entry * entries)


def _offer_mirror_image(findings: Findings) -> None:
    reduced = findings.reduced
    if reduced.allows(mirrored := reduced.mirrored(findings.order())):
        findings.answer.offer(mirrored, "local search")


def _offer_imitation(findings: Findings) -> None:
    reduced = findings.reduced
    if findings.unconstrained.has_order:
        guide = reduced.order_from(findings.unconstrained.walk())
        findings.answer.offer(imitate(guide, findings.order(), reduced), "local search")
