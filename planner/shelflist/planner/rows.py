"""Makes a category from values in memory: lists of rows, a dictionary of columns, or a data frame.

The columns have fixed names, and their meanings are not guessed. Any other name is an error, since ignoring a column
such as `quantity` would silently change the answer.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date, datetime
from decimal import Decimal
from itertools import groupby
from numbers import Integral
from typing import Any

from shelflist.model import Constraint, InvalidInput, Problem, Product
from shelflist.model.checker import Checker
from shelflist.model.errors import unknown_name
from shelflist.model.limits import MAX_FACINGS, MAX_PRODUCTS
from shelflist.model.planogram import Planogram, Spot
from shelflist.model.sales import StoreSales, Units, net_sales
from shelflist.planner.category import Category

Row = Mapping[str, Any]

_SPOT_COLUMNS = "x", "position", "bay", "level", "y", "width", "facings", "height", "clearance", "pinned"
_PRODUCT_COLUMNS = "id", "profit", "name", "brand", *_SPOT_COLUMNS
_PURCHASE_COLUMNS = "product", "household", "units", "date"


def category_from_rows(
    products: Any, purchases: Any, *, block_by: str | None = None, name: str | None = None
) -> Category:
    """Makes a category from a table of products and a table of purchases.

    A product has an `id` and a `profit`, and may have a `name` and a `brand`. Its spot is given by `x` or `position`,
    and may have a `bay`, `level`, `y`, `width`, `facings`, `height`, `clearance` and `pinned`.

    A purchase has a `product`, and may have a `household`, `units` and a `date`. Purchases of products that are not in
    `products` are skipped. For a bad value, InvalidInput names the row and the column.
    """
    columns = (*_PRODUCT_COLUMNS, block_by) if block_by else _PRODUCT_COLUMNS
    check, rows = Checker(), list(_rows("products", products, columns))
    ids = [_id(check, f"products[{index}].id", row.get("id")) for index, row in enumerate(rows)]
    listed = _products(check, rows, ids)
    planogram = _planogram(check, rows, ids, block_by)
    check.finish()
    members = defaultdict(list)
    for product, row in dict(zip(ids, rows, strict=True)).items():
        if block_by is not None and block_by in row:
            members[str(row[block_by])].append(product)
    if block_by is not None and not members:
        raise InvalidInput.at("block_by", f"no product has a value in the column {block_by!r}")
    blocks = [Constraint("block", tuple(group), id=label or None) for label, group in members.items() if len(group) > 1]
    shelf = _shelf(list(listed.values()), blocks, planogram, name)
    return Category(shelf, _sales(_rows("purchases", purchases, _PURCHASE_COLUMNS), list(listed)), planogram)


def _rows(path: str, table: Any, known: Sequence[str]) -> Iterator[Row]:
    """Yields each row of the table without its empty cells, and refuses a column that is not `known`."""
    if hasattr(table, "to_pydict"):  # An Arrow table's `columns` are its values, and not their names.
        table = table.to_pydict()
    if hasattr(table, "columns") or isinstance(table, Mapping):
        names = list(table if isinstance(table, Mapping) else table.columns)
        if len({len(table[name]) for name in names}) > 1:
            raise InvalidInput.at(path, f"the columns {', '.join(map(str, names))} are not equally long")
        table = (dict(zip(names, cells, strict=True)) for cells in zip(*(table[name] for name in names), strict=True))
    for index, row in enumerate(table):
        for name in row:
            if name not in known:
                raise InvalidInput.at(f"{path}[{index}]", unknown_name("column", name, known))
        yield {name: cell for name, cell in row.items() if not _is_empty(cell)}


def _is_empty(cell: object) -> bool:
    # pandas marks an empty cell with a value that does not equal itself. Its NA is neither true nor false, hence `str`.
    return cell is None or str(cell == cell) != "True"


def _id(check: Checker, path: str, value: object) -> str:
    """Returns an id as text.

    A whole number is accepted, even as a float, since a data frame turns integers into floats when their column has a
    missing value.
    """
    is_whole = isinstance(value, Integral) or (isinstance(value, float) and value.is_integer() and abs(value) < 2**53)
    if value is None:
        check.fail(path, "is required")
    return str(int(value)) if is_whole else check.text(path, value) or ""  # type: ignore[call-overload]


def _products(check: Checker, rows: Sequence[Row], ids: Sequence[str]) -> dict[str, Product]:
    listed: dict[str, Product] = {}
    for index, (product, row) in enumerate(zip(ids, rows, strict=True)):
        path = f"products[{index}]"
        labels = [str(row[column]) if column in row else None for column in ("name", "brand")]
        found = Product(product, check.amount(f"{path}.profit", row.get("profit")), labels[0], labels[1])
        if listed.setdefault(product, found).profit != found.profit:
            check.fail(f"{path}.profit", "differs from the profit that an earlier row gives to the same product")
    return listed


def _planogram(check: Checker, rows: Sequence[Row], ids: Sequence[str], block_by: str | None) -> Planogram | None:
    along = next((column for column in ("x", "position") if any(column in row for row in rows)), None)
    if along is None:
        return None
    spots = [_spot(check, f"products[{n}]", row, ids[n], along, block_by) for n, row in enumerate(rows)]
    return Planogram(tuple(spots)) if along == "x" else _bay_after_bay(check, spots)


def _bay_after_bay(check: Checker, spots: Sequence[Spot]) -> Planogram:
    """Returns a planogram with real x coordinates, for spots whose `x` is only a position number (1, 2, 3, …).

    Each level's spots are set side by side, and each bay is as wide as its longest level.
    """
    placed, bay_starts, bay_ends = list(spots), Decimal(0), Decimal(0)
    for _, shelves in groupby(Planogram(tuple(spots)).shelves, key=lambda shelf: spots[shelf[0]].bay):
        for shelf in shelves:
            x = bay_starts
            for left, index in zip((None, *shelf), shelf, strict=False):
                if left is not None and spots[left].x == spots[index].x:
                    check.fail(f"{spots[index].source}.position", f"{spots[left].source} has that position too")
                placed[index] = replace(spots[index], x=x)
                x = placed[index].end
            bay_ends = max(bay_ends, x)
        bay_starts = bay_ends
    return Planogram(tuple(placed))


def _spot(check: Checker, path: str, row: Row, product: str, along: str, block_by: str | None) -> Spot:
    def length(column: str) -> Decimal | None:
        return check.amount(f"{path}.{column}", row[column]) if column in row else None

    def count(column: str, most: int) -> int:
        value = check.amount(f"{path}.{column}", row.get(column, 1))
        return check.whole_number(f"{path}.{column}", value, "a whole number", 1, most) or 1

    width = length("width")
    return Spot(
        product,
        x=check.amount(f"{path}.{along}", row.get(along)),
        width=Decimal(1) if width is None else width,
        facings=count("facings", MAX_FACINGS),
        bay=count("bay", MAX_PRODUCTS),
        level=None if "y" in row and "level" not in row else count("level", MAX_PRODUCTS),
        y=length("y"),
        height=length("height"),
        clearance=length("clearance"),
        group=str(row.get(block_by, "")) if block_by else "",
        pinned=_flag(check, f"{path}.pinned", row.get("pinned", False)),
        source=path,
    )


def _flag(check: Checker, path: str, value: object) -> bool:
    if value not in (True, False):
        check.fail(path, f"expected True or False, got {value!r}")
    return bool(value)


def _shelf(
    products: Sequence[Product], blocks: Sequence[Constraint], today: Planogram | None, name: str | None
) -> Problem:
    """Returns a problem without buyers.

    It gets today's order and pins only if products can slide: `today` is known, has no pegs, and has no product in two
    spots.
    """
    if today is None or today.has_pegs or len(today.spots) > len(products):
        return Problem(products, (), blocks, name=name)
    on_level = defaultdict(list)
    for spot in sorted(today.spots, key=lambda spot: spot.x):
        on_level[spot.level or 1].append(spot)
    levels = [on_level[level] for level in sorted(on_level)]
    pins = [
        Constraint("position", (spot.product,), place, place)
        for level in levels
        for place, spot in enumerate(level, start=1)
        if spot.pinned
    ]
    homes = {spot.product: spot for spot in today.spots}
    sized = [replace(product, width=homes[product.id].width, facings=homes[product.id].facings) for product in products]
    ids = [[spot.product for spot in level] for level in levels]
    if len(ids) == 1:
        return Problem(sized, (), [*blocks, *pins], ids[0], name)
    return Problem(sized, (), [*blocks, *pins], None, name, ids)


def _sales(purchases: Iterator[Row], ids: Sequence[str]) -> StoreSales:
    """Adds up the purchases by product and by household. Goods brought back count as a negative number of units."""
    check, number = Checker(), {product: index for index, product in enumerate(ids)}
    bought: defaultdict[str | None, defaultdict[int, Units]] = defaultdict(lambda: defaultdict(int))
    days = set()
    for index, row in enumerate(purchases):
        path = f"purchases[{index}]"
        if (product := number.get(_id(check, f"{path}.product", row.get("product")))) is None:
            continue
        household = _id(check, f"{path}.household", row["household"]) if "household" in row else None
        bought[household or None][product] += check.amount(f"{path}.units", row.get("units", 1))
        if isinstance(day := row.get("date"), date):
            days.add(day.date() if isinstance(day, datetime) else day)
    check.finish()
    anonymous: Mapping[int, Units] = bought.pop(None, {})
    sold, households = net_sales(list(bought.values()), anonymous, len(ids))
    if not any(sold):
        raise InvalidInput.at("purchases", "no row names a listed product in its column 'product'")
    return StoreSales("", sold, households, min(days, default=None), max(days, default=None), by_basket=False)
