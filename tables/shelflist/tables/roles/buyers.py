"""Decides which column holds what in a table of buyers."""

import re
from collections.abc import Sequence

from shelflist.tables.roles.evidence import Shape, any_value, choose, point_out
from shelflist.tables.roles.numbers import is_number
from shelflist.tables.roles.table import Kind, Row, Table, mostly
from shelflist.tables.roles.vocabulary import folded, is_word

PREFERENCES = ("accepts", "ranking", "beats")
BUYERS = Kind("buyers", ("rule", "side", "weight", "accepts", "ranking", "threshold", "beats", "buyer"), [PREFERENCES])
RULES = {rule: rule for rule in ("rational", "satisficing", "successive")}
RULES |= {"satisficer": "satisficing", "successivechoice": "successive", "": "satisficing"}


def side_of(cell: str) -> str | None:
    return next((side for side in ("left", "right", "both") if is_word(side, cell)), None) if cell else "both"


_RULES = Shape(what="rules", fits=lambda cells: any(folded(cell) in RULES for cell in set(cells)))
_SIDES = Shape(what="left or right", fits=lambda cells: any(map(side_of, set(cells))))
_WEIGHTS = Shape(
    what="numbers", fits=lambda cells: mostly(re.search(r"\d", cell) for cell in cells), may_be_constant=any_value
)


def choose_buyer_columns(table: Table, rows: Sequence[Row]) -> None:
    """Decides by their values whether columns with vague headers hold a buyer's choice rule, entry side or weight.

    Such headers are "Type", "From" and "Size". It also warns of an unused column that looks like weights or entry
    sides.
    """
    if "rule" in table.column and folded(table.name_of("rule")) == "type":
        choose(table, "rule", _RULES, rows)
    if "side" in table.column and folded(table.name_of("side")) in ("from", "entry"):
        choose(table, "side", _SIDES, rows)
    choose(table, "weight", _WEIGHTS, rows)
    point_out(table, "weight", lambda index: all(is_number(row.cells[index]) for row in rows[:100]))
    point_out(table, "side", lambda index: all(row.cells[index] and side_of(row.cells[index]) for row in rows[:100]))
