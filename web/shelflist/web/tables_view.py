"""Gathers the template values for the web page's "Tables" step.

That step shows each table's first rows, what each column is read as, and the reader's notes, warnings and errors.
"""

from dataclasses import dataclass, replace
from typing import Any

from shelflist.report.words import plural
from shelflist.tables import Remark, TableReport
from shelflist.tables.roles.headings import candidates
from shelflist.web.remedies import remedies
from shelflist.web.sources import SETTINGS, Sources, role_label, roles_for
from shelflist.web.workspace import Workspace

_ROWS_SHOWN = 5
_SEVERITIES = "error", "warning", "note"


@dataclass(frozen=True)
class Column:
    header: str
    role: str
    """What the column is read as, such as "profit", or "" if the column is not used."""
    why: str
    remarks: list[Remark]
    """The remarks about this column are sorted with errors first, then warnings, then notes."""


@dataclass(frozen=True)
class Table:
    report: TableReport
    name: str
    roles: dict[str, str]
    """Maps each role that a column can be given, such as "units", to its menu label, such as "Units sold"."""
    columns: list[Column]
    rows: dict[int, tuple[str, ...]]
    remarks: list[Remark]
    """All remarks about the table are listed here, with errors first, then warnings, then notes."""

    def gravest_at(self, row: int, column: int) -> str:
        here = (each for each in self.remarks if each.row == row and each.column in (None, column))
        return next((remark.severity for remark in here), "")

    def stores_seen(self) -> list[str]:
        """Returns the stores that occur in a log's first few rows. The log may have others further down."""
        named = {choice.column for choice in self.report.choices if choice.role == "store"}
        columns = named or candidates(self.report.header, ["store"], {}).get("store", [])[:1]
        rows = self.report.first_rows.values()
        return sorted({cells[column] for cells in rows for column in columns if column is not None and cells[column:]})

    def lacks_a_column(self) -> bool:
        errors = (remark for remark in self.remarks if remark.severity == "error")
        return bool(self.columns) and any(error.row in (None, self.report.header_row) for error in errors)

    def warned_columns(self) -> list[int]:
        warnings = (remark for remark in self.remarks if remark.severity == "warning")
        return sorted({remark.column for remark in warnings if remark.column is not None})


def facts(workspace: Workspace) -> dict[str, Any]:
    loaded, category = workspace.loaded, workspace.category
    tables = [_table(report, loaded.sources, workspace.sources) for report in loaded.tables] if loaded else []
    return {
        "sources": workspace.sources,
        "tables": tables,
        "category": category,
        "errors": sum(remark.severity == "error" for table in tables for remark in table.remarks),
        "may_be_mixed_up": bool(tables) and tables[0].lacks_a_column(),
        "warnings": sum(remark.severity == "warning" for table in tables for remark in table.remarks),
        "settings": SETTINGS,
        "role_label": role_label,
        "remedies": remedies,
        "size_text": _size_text,
    }


def _table(report: TableReport, as_read: Sources, now: Sources) -> Table:
    remarks = [replace(remark, message=as_read.in_own_names(remark.message)) for remark in report.remarks]
    # A note on a cell is dropped if the same cell also has an error.
    failed = {(remark.row, remark.column) for remark in remarks if remark.severity == "error" and remark.row}
    remarks = [remark for remark in remarks if remark.severity != "note" or (remark.row, remark.column) not in failed]
    remarks.sort(key=lambda remark: _SEVERITIES.index(remark.severity))
    columns = [_column(report, index, remarks, now) for index in range(len(report.header))]
    marked = {remark.row for remark in remarks}
    rows = {
        number: cells
        for count, (number, cells) in enumerate(report.first_rows.items())
        if count < _ROWS_SHOWN or number in marked
    }
    roles = dict(sorted(((role, role_label(role)) for role in roles_for(report)), key=lambda pair: pair[1]))
    return Table(report, as_read.in_own_names(report.path), roles, columns, rows, remarks)


def _column(report: TableReport, index: int, remarks: list[Remark], sources: Sources) -> Column:
    """Returns what the page shows for the column at `index`: its header, what it is read as and why, and its remarks.

    The user's choice in `sources` of what to read it as overrides `report`, which may predate that choice.
    """
    own = [remark for remark in remarks if remark.column == index]
    if named := sources.roles_named(report, index):
        return Column(report.header[index], named[0], "you chose it", own)
    choices = (each for each in report.choices if each.column == index and each.role in report.roles)
    choice = next((each for each in choices if f"{report.kind}.{each.role}" not in sources.columns), None)
    return Column(report.header[index], choice.role if choice else "", choice.why if choice else "", own)


def _size_text(size: int) -> str:
    if size < 1000:
        return plural(size, "byte")
    return f"{size / 1e6:,.1f} MB" if size >= 1e6 else f"{size / 1e3:.0f} kB"
