"""Gathers the template values for the web page's "Plan" step: the form of options, and a running search's progress."""

from decimal import Decimal
from functools import cache
from typing import Any

from shelflist.model import Product
from shelflist.model.planogram import Planogram, Spot
from shelflist.planner import Assumptions
from shelflist.planner.layout import Layout
from shelflist.planner.scans import SCANS
from shelflist.report.basis_words import SCAN_EVIDENCE
from shelflist.report.pictures import Picture, picture
from shelflist.tables import TableReport
from shelflist.web.choices import LABELS
from shelflist.web.sources import column_name
from shelflist.web.workspace import Workspace

_ROLES_OF_GROUPS = "brand", "category", "product_type", "level", "bay", "support"
_QUICK_CAPS = 2, 4, 6, 8, 12, 24, 48


def facts(workspace: Workspace) -> dict[str, Any]:
    assert workspace.loaded and workspace.category
    today = workspace.category.today
    return {
        "choices": workspace.choices,
        "labels": LABELS,
        "mistakes": workspace.choices.mistakes(),
        "today": today,
        "scans": [(scan, _scan_picture(name)) for name, scan in SCANS.items()],
        "scan_evidence": SCAN_EVIDENCE,
        "quick_caps": [str(cap) for cap in _QUICK_CAPS if today and cap < len(today.spots)],
        "groups": _group_columns(workspace.loaded.tables[0]),
    }


def progress_facts(workspace: Workspace) -> dict[str, Any]:
    job = workspace.planning
    assert job is not None
    return {"job": job, "status": job.status}


@cache
def _scan_picture(scan: str) -> Picture:
    """Draws an example fixture, shaded by the order in which shoppers look at it under `scan`, such as "centre"."""
    spots = tuple(Spot(f"{level}.{x}", Decimal(x), level=level) for level in range(1, 6) for x in range(11))
    products = [Product(spot.product, Decimal(0)) for spot in spots]
    return picture(Layout.of(Planogram(spots)), products, {}, Assumptions(scan=scan))


def _group_columns(table: TableReport) -> dict[str, str]:
    """Returns the product list's columns that `--block-by` could group products by, such as a brand column.

    The dict maps each column's name, as that option takes it, to its label in the menu.
    """
    taken = {choice.column for choice in table.choices if choice.role not in _ROLES_OF_GROUPS}
    return {
        column_name(table.header, column): header or f"Column {column + 1}"
        for column, header in enumerate(table.header)
        if column not in taken
    }
