"""Warns of a profit that is far from the others, since one mistyped cost can account for all of a plan's gain."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from statistics import median

from shelflist.model.errors import shown
from shelflist.tables.meaning.products.selection import grouped
from shelflist.tables.roles.table import Row, Table

_FEWEST_TO_COMPARE, _MOST_NAMED = 3, 5
_TIMES_THE_USUAL = 8
"""A profit over this many times the typical profit of its category gets a warning.

A misplaced decimal mark gives ten times the amount, while real premium products seldom earn over five times the median.
"""
_TIMES_THE_MARKUP = 5


def doubt_outliers(table: Table, profits: Mapping[Row, Decimal], markups: Mapping[Row, Decimal], role: str) -> None:
    """Warns of each product whose profit or markup is an outlier in its category.

    `markups` holds price divided by cost, for the rows where both are known.
    """
    firsts = list({row["id"]: row for row in reversed(list(profits))}.values())
    found: list[tuple[Row, str]] = []
    for rows in grouped(firsts, "category").values():
        if len(rows) >= _FEWEST_TO_COMPARE:
            found += _outliers(rows, profits, markups)
    found.sort(key=lambda pair: -abs(profits[pair[0]]))
    for row, against in found[:_MOST_NAMED]:
        name = f" ({shown(row['name'])})" if row["name"] else ""
        table.warn(
            f"{shown(row['id'])}{name} in row {row.number} earns {_rounded(profits[row])} a unit{against}; "
            "check its figures, since a plan will make much of it",
            role,
            row.number,
        )
    if rest := [shown(row["id"]) for row, _ in found[_MOST_NAMED:]]:
        more = " and more" if len(rest) > 4 * _MOST_NAMED else ""
        table.warn(
            f"{len(rest):,} more profits are far from the rest: {', '.join(rest[: 4 * _MOST_NAMED])}{more}", role
        )


def _outliers(
    rows: Sequence[Row], profits: Mapping[Row, Decimal], markups: Mapping[Row, Decimal]
) -> list[tuple[Row, str]]:
    sizes = sorted(abs(profits[row]) for row in rows if profits[row])
    if len(sizes) < _FEWEST_TO_COMPARE:
        return []
    usual = median(profits[row] for row in rows)
    # The upper quartile allows for a category whose profits vary widely.
    size = max(median(sizes), sizes[3 * (len(sizes) - 1) // 4] / 2)
    known = [markups[row] for row in rows if row in markups]
    markup = median(known) if len(known) >= _FEWEST_TO_COMPARE else None
    found = []
    for row in rows:
        is_deep_loss = usual > 0 and profits[row] < -2 * size
        if is_deep_loss or abs(profits[row]) > _TIMES_THE_USUAL * size:
            found.append((row, f", where the usual profit is {_rounded(usual)}"))
        elif markup and row in markups and not 1 / Decimal(3) < markups[row] / markup < _TIMES_THE_MARKUP:
            found.append((row, f", at {markups[row]:.1f} times its cost, where the usual price is {markup:.1f} times"))
    return found


def _rounded(amount: Decimal) -> str:
    return f"{amount:,.2f}" if abs(amount) >= Decimal("0.1") else f"{amount:.2g}"
