"""Reads a table of buyers, which has a row for each buyer or segment."""

import re
from collections import Counter
from collections.abc import Sequence
from copy import deepcopy
from decimal import Decimal
from itertools import islice
from typing import Any

from shelflist.model import Buyer, InvalidInput, Problem, Violation
from shelflist.model.checker import Checker
from shelflist.model.errors import shown
from shelflist.model.limits import MAX_BUYERS
from shelflist.tables.meaning.products.listing import ProductList
from shelflist.tables.meaning.products.rows import is_total, mentions_total
from shelflist.tables.meaning.sides import Sides
from shelflist.tables.reading import Reading
from shelflist.tables.roles.buyers import BUYERS, PREFERENCES, RULES, choose_buyer_columns, side_of
from shelflist.tables.roles.finding import open_tables
from shelflist.tables.roles.ids import Catalogue
from shelflist.tables.roles.numbers import read_numbers, written
from shelflist.tables.roles.table import Row, Table, mostly
from shelflist.tables.roles.vocabulary import folded

_ROLE_OF_FIELD = {"enters": "side", "id": "buyer"}


class _Ids(dict[str, str]):
    """This maps a product id, as the table of buyers spells it, to the id in the product list.

    A spelling that matches no product, or several, maps to itself.
    """

    def __init__(self, catalogue: Catalogue) -> None:
        self.catalogue = catalogue

    def __missing__(self, name: str) -> str:
        matches = self.catalogue.matches(name)
        self[name] = self.catalogue.ids[matches[0]] if len(matches) == 1 else str(name)
        return self[name]


def read_buyers(path: str, listed: ProductList, sides: Sides, reading: Reading) -> tuple[Buyer, ...]:
    if unpriced := [each.violation for each in listed.if_sold.values() if not each.is_total]:
        raise InvalidInput(unpriced)
    sheets, products = deepcopy(listed.sheets), listed.products
    with open_tables(path, BUYERS, reading, sheets) as (table,):
        sheets.check_all_read(reading)
        rows = _buyer_rows(table)
    choose_buyer_columns(table, rows)
    table.describe(BUYERS.roles)
    check = Checker()
    weights = _weights(table, rows, check)
    ids = _Ids(Catalogue([product.id for product in products], exact=reading.exact_ids))
    uses = Counter(row["buyer"] for row in rows)
    buyers, origins = [], []
    split_rows = sum(side_of(row["side"]) == "both" for row in rows)
    for row, weight in zip(rows, weights, strict=True):
        buyer, side = _buyer(table, row, ids, check), side_of(row["side"]) or str(row["side"])
        shares = sides.split(weight) if side == "both" else [(side, weight)]
        for enters, share in shares:
            name = str(row["buyer"])
            details = [f"row {row.number}"] if uses[name] > 1 else []
            if side == "both":
                details.append(enters)
            buyer_id = f"{name} ({', '.join(details)})" if name and details else name or None
            buyers.append(buyer | {"enters": enters, "weight": share, "id": buyer_id})
            origins.append(row.number)
    check.finish()
    try:
        problem = Problem(products, buyers)
    except InvalidInput as error:
        raise InvalidInput(dict.fromkeys(_at_cell(table, origins, each) for each in error.violations)) from None
    table.note(f"read {len(rows):,} buyers or segments")
    if "weight" not in table.column:
        table.note("no weight column, so each row is assumed to be one buyer")
    if mended := [(name, found) for name, found in ids.items() if name != found]:
        example = f"reading {shown(mended[0][0])} as {shown(mended[0][1])}"
        table.warn(f"mended {len(mended):,} product ids, {example}; --exact-ids refuses them")
    if not all(row["rule"] for row in rows):
        table.note("rows without a rule are assumed to be satisficing")
    if split_rows:
        table.note(f"for {split_rows:,} rows without one side, assumed that {sides}")
    for warning in problem.warnings:
        table.warn(warning)
    return problem.buyers


def _buyer_rows(table: Table) -> list[Row]:
    rows = [row for row in islice(table.rows(), MAX_BUYERS + 2) if any(row[role] for role in table.column)]
    totals = {row for row in rows[:-1] if _is_total(row, is_last=False)} | set(filter(_is_total, rows[-1:]))
    if totals:
        table.note(f"skipped {len(totals)} totals, from row {min(row.number for row in totals)}")
    if not 0 < len(rows) - len(totals) <= MAX_BUYERS:
        raise InvalidInput.at(table.path, f"expected from 1 to the limit of {MAX_BUYERS:,} rows below the header")
    return [row for row in rows if row not in totals]


def _is_total(row: Row, is_last: bool = True) -> bool:
    if not any(row[role] for role in PREFERENCES):
        return any(map(mentions_total, row.cells))
    return is_last and is_total(row["buyer"] or row["rule"] or row["accepts"] or row["ranking"])


def _weights(table: Table, rows: Sequence[Row], check: Checker) -> list[Decimal]:
    if "weight" not in table.column:
        return [Decimal(1)] * len(rows)
    in_percent = mostly(written(row["weight"]).percent for row in rows)
    if in_percent:
        for row in rows:
            weight = written(row["weight"])
            if not weight.percent and any(weight.values.values()):
                message = f"{shown(row['weight'])} is not in percent, as the others are"
                check.fail(table.place(row.number, "weight"), message)
        table.note("the weights are percentages, so profits are those of 100 buyers", "weight")
    return read_numbers(table, rows, "weight", check, percent=in_percent)


def _buyer(table: Table, row: Row, ids: _Ids, check: Checker) -> dict[str, Any]:
    buyer: dict[str, Any] = {"rule": RULES.get(folded(row["rule"]), str(row["rule"]))}
    buyer["threshold"] = ids[row["threshold"]] or None
    for role in ("accepts", "ranking"):
        if cell := row[role]:
            buyer[role] = [ids[name] for name in _listed(str(cell), ids.catalogue)]
    if cell := row["beats"]:
        pairs = (pair.split(">") for pair in re.split("[;,|\n]", cell) if pair.strip())
        buyer["beats"] = [[ids[name.strip()] for name in pair] for pair in pairs]
        if any(len(pair) != 2 for pair in buyer["beats"]):
            check.fail(table.place(row.number, "beats"), f"expected pairs such as a>b; b>c, got {shown(cell)}")
    return buyer


def _listed(cell: str, catalogue: Catalogue) -> list[str]:
    """Splits a cell into product ids.

    An id may itself contain commas or spaces, so it tries several separators, and uses the one for which the largest
    fraction of the pieces are known ids.
    """
    if catalogue.has(cell):
        return [cell]
    cuts = (re.split(separator, cell) for separator in (";", r"\|", ">", ",", "\n", r"\s", r"[;|>,\n]"))
    lists = [[name.strip() for name in names if name.strip()] for names in cuts]
    if exact := next((names for names in lists if names and all(map(catalogue.has, names))), None):
        return exact
    return max(lists, key=lambda names: sum(bool(catalogue.matches(name)) for name in names) / (len(names) or 1))


def _at_cell(table: Table, origins: list[int], violation: Violation) -> Violation:
    """Rewrites an error about `buyers[3].ranking`, say, so that it names the table's row and column instead."""
    found = re.match(r"buyers\[(\d+)\](?:\.(\w+))?", violation.path)
    if found is None:
        return Violation(table.path, violation.message)
    message = re.sub(r" at buyers\[\d+\]\S*", "", violation.message)
    return Violation(table.place(origins[int(found[1])], _ROLE_OF_FIELD.get(found[2], found[2])), message)
