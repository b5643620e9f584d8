"""Makes a product list from a purchase log that has prices and costs, by averaging them over each product's sales."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from decimal import Context, Decimal, localcontext

from shelflist.model import InvalidInput
from shelflist.model.checker import Checker
from shelflist.model.errors import shown
from shelflist.model.money import EXACT
from shelflist.tables.formats import CellNumber
from shelflist.tables.meaning.products.selection import Where
from shelflist.tables.roles.money import AMOUNTS, choose_line_amounts
from shelflist.tables.roles.numbers import divided, is_number, read_numbers, written
from shelflist.tables.roles.products import choose_identity
from shelflist.tables.roles.table import Row, Table

_MOST_DIFFERENT_LINES = 1_000_000
_LABELS = ("id", "name", "brand", "category", "case_size", "price_multiple", "price_unit", "vat")


def products_of_sales(
    table: Table, log_columns: Mapping[str, Sequence[int]], where: Where, blocks: Sequence[str]
) -> list[Row]:
    """Returns a row for each product in a purchase log.

    The row is a copy of the product's first sale, with each price, cost or profit replaced by its mean for one unit.
    """
    for role in ("position", "level_position", "pinned", "store", "units", "handle", "product_type", "level", "x"):
        table.drop(role, "the table lists sales, not products")
    if not table.is_named("id"):
        table.options["id"] = list(log_columns["product"])
        table.take("id", log_columns["product"][0])
    choose_identity(table, table.sample)
    if "quantity" in log_columns:
        table.take("quantity", log_columns["quantity"][0])
    totals = choose_line_amounts(table)
    amounts = [role for role in AMOUNTS if role in table.column]
    lines = _different_lines(table, [*_LABELS, *amounts, "quantity", *blocks], list(where.wanted))
    kept = list(where.kept((line for line in lines if line["id"]), lines.__getitem__))
    products: dict[str, Row] = {}
    for line in kept:
        products.setdefault(line["id"], table.row(line.number, list(line.cells)))
    units = _units(table, kept)
    for role in amounts:
        means = _means(table, role, {line: lines[line] for line in units}, units, is_total=role in totals)
        for product, row in products.items():
            row.cells[table.column[role]] = means.get(product, "")
        table.overruled[role] = frozenset({"total", "period"})
    table.categories = dict(Counter(str(row["category"]) for row in products.values() if row["category"]))
    names = " and ".join(shown(table.name_of(role)) for role in amounts)
    table.note(f"has a row for each sale, so each product gets the mean {names} of its units sold")
    return list(products.values())


def _different_lines(table: Table, roles: Sequence[str], also: Sequence[int]) -> dict[Row, int]:
    """Returns the table's distinct rows, each with the number of times that it occurs.

    Only the id columns, the columns of `roles` and those with the indexes in `also` are compared. All other cells are
    returned empty. Each returned row has the row number of its first occurrence.
    """
    columns = sorted({*(table.column[role] for role in roles if role in table.column), *table.options["id"], *also})
    counts: Counter[tuple[str, ...]] = Counter()
    first_rows: dict[tuple[str, ...], int] = {}
    for numbers, cells in table.body.stretches(columns):
        lines = list(zip(*map(cells.__getitem__, columns), strict=True))
        counts.update(lines)
        if len(counts) > len(first_rows):
            for number, line in zip(numbers, lines, strict=True):
                first_rows.setdefault(line, number)
        if len(counts) > _MOST_DIFFERENT_LINES:
            limit = f"the limit of {_MOST_DIFFERENT_LINES:,} different prices and quantities"
            raise InvalidInput.at(table.path, f"has more than {limit}; give a product list of its own")
    header = tuple(table.header[column] for column in columns)
    rows = {}
    for line, count in counts.items():
        row = table.row(first_rows[line], [""] * len(table.header))
        for column, cell in zip(columns, line, strict=True):
            row.cells[column] = cell
        if line != header:
            rows[row] = count
    return rows


def _units(table: Table, lines: Sequence[Row]) -> dict[Row, Decimal]:
    """Returns the number of units sold in each row that is a sale, and leaves out returns.

    If most quantities in `lines` are negative, the negative rows are taken for the sales.
    """
    if "quantity" not in table.column:
        return dict.fromkeys(lines, Decimal(1))
    counted = [line for line in lines if is_number(line["quantity"])]
    check = Checker()
    quantities = read_numbers(table, counted, "quantity", check)
    check.finish()
    sign = -1 if 2 * sum(quantity < 0 for quantity in quantities) > len(quantities) else 1
    return {line: abs(quantity) for line, quantity in zip(counted, quantities, strict=True) if sign * quantity > 0}


def _means(
    table: Table, role: str, lines: Mapping[Row, int], units: Mapping[Row, Decimal], *, is_total: bool
) -> dict[str, str]:
    """Returns, by product id, the mean for one unit of the `role` column, such as "price", as the text of a cell.

    `lines` says how often each row occurs. `is_total` says that a cell is for the row's whole quantity. Prices and
    costs of 0 are left out of the mean, unless a product has only zeros.
    """
    stated = [line for line in lines if is_number(line[role])]
    check = Checker()
    values = read_numbers(table, stated, role, check, percent=role in ("percent", "markup", "profit"))
    check.finish()
    priced = {line["id"] for line in stated}
    if lacking := [line for line in lines if line["id"] in priced and not is_number(line[role])]:
        count, first = sum(map(lines.__getitem__, lacking)), lacking[0].number
        message = f"has no number in {count:,} rows, from row {first}, so their products' other rows give the mean"
        table.warn(f"{shown(table.name_of(role))} {message}", role, first)
    money: defaultdict[str, Decimal] = defaultdict(Decimal)
    sold: defaultdict[str, Decimal] = defaultdict(Decimal)
    with localcontext(Context(prec=EXACT.prec)):
        for line, value in zip(stated, values, strict=True):
            amount = abs(value) if role in ("price", "cost") else value  # A stock ledger writes these as negative.
            money[line["id"]] += lines[line] * (amount if is_total else amount * units[line])
            if value or role not in ("price", "cost"):
                sold[line["id"]] += lines[line] * units[line]
    suffix = "%" if stated and written(stated[0][role]).percent else ""
    means = {product: divided(amount, sold[product] or Decimal(1)) for product, amount in money.items()}
    return {product: CellNumber(f"{_short(mean):f}{suffix}") for product, mean in means.items()}


def _short(amount: Decimal) -> Decimal:
    return round(amount, 2) if amount == round(amount, 2) else amount
