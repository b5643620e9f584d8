"""Reads the user's tables into a `Category` (products with their sales), and collects notes, warnings and errors."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from shelflist.model import InvalidInput, Violation
from shelflist.planner import Category, category_of
from shelflist.tables import Remark, TableReport
from shelflist.tables.decisions import Place
from shelflist.web.jobs import Job, Status
from shelflist.web.sources import Sources


@dataclass(frozen=True)
class Loaded:
    sources: Sources
    tables: tuple[TableReport, ...]
    """A report on how each table was read: first the product list, then each file or sheet of the purchase log."""
    category: Category | None
    """The products and sales to plan from, or None unless both the product list and the log were read without error."""

    def messages(self, severity: str) -> list[str]:
        remarks = (remark for table in self.tables for remark in table.remarks)
        return [self.sources.in_own_names(remark.message) for remark in remarks if remark.severity == severity]


def load(sources: Sources, job: Job, block_by: Sequence[str] = ()) -> Loaded:
    def report(share: float) -> None:
        job.end_if_stopped()
        job.status = Status("Reading the purchases", share)

    inspection = sources.inspect(report, block_by)
    if inspection.listed is None or inspection.sales is None:
        return Loaded(sources, inspection.tables, None)
    try:
        category = category_of(inspection.listed, inspection.sales)
        _check_planogram(category)
    except InvalidInput as error:
        products, *logs = inspection.tables
        products = replace(products, remarks=(*products.remarks, *map(_as_remark, error.violations)))
        return Loaded(sources, (products, *logs), None)
    return Loaded(sources, inspection.tables, category)


def _check_planogram(category: Category) -> None:
    """Raises InvalidInput if today's planogram is invalid.

    Planning would raise the same errors later. Raising them now lets the web page show them beside the product list.
    """
    if category.planogram_error is not None:
        raise category.planogram_error
    if category.today is not None:
        category.today.check()


def _as_remark(violation: Violation) -> Remark:
    if isinstance(violation.path, Place):
        return Remark("error", violation.message, violation.path.row, violation.path.column)
    return Remark("error", str(violation))
