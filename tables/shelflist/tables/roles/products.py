"""Chooses the columns of a product list that say what each product is: its id, name, brand, category and store."""

from collections.abc import Sequence

from shelflist.model import InvalidInput
from shelflist.model.errors import shown, suggestion
from shelflist.tables.reading import Reading
from shelflist.tables.roles import places
from shelflist.tables.roles.evidence import Shape, any_value, choose
from shelflist.tables.roles.headings import called, candidates, heading, named_columns
from shelflist.tables.roles.table import Kind, Row, Table
from shelflist.tables.roles.vocabulary import folded, is_word

_ROLES = (
    *("id", "profit", "percent", "markup", "price", "cost", "name", "brand", "position", "pinned"),
    *("case_size", "price_multiple", "price_unit", "vat", "units", "revenue", "handle", "product_type"),
)
_NEEDS = (["id", "name"], ["profit", "percent", "price", "markup", "cost"])
_PREFERS = (["profit", "percent", "price", "markup"], ["id"], ["profit", "percent", "markup", "cost"])
_ID, _NAME = Shape(is_needed=True), Shape(is_needed=True, is_distinct=True)
_LABEL = Shape(may_be_constant=any_value)


def product_list(reading: Reading) -> Kind:
    roles = (*_ROLES, *(["level"] if reading.levels is False else places.ROLES), "category", "store")
    return Kind("products", roles, (*_NEEDS, ["level", "elevation", "y"]) if reading.levels else _NEEDS, _PREFERS)


def choose_labels(table: Table) -> None:
    """Chooses the category and store columns, which must be known early because rows are filtered by them."""
    for role in ("category", "store"):
        if table.is_all_in_sample() or len(table.free_options(role)) > 1:
            choose(table, role, _LABEL, table.sample)


def choose_identity(table: Table, rows: Sequence[Row]) -> None:
    """Chooses the columns of ids, names and brands. If no column has ids, the names are used as ids."""
    choose(table, "id", _ID, rows)
    choose(table, "name", _NAME, list({row["id"] or row: row for row in rows}.values()))
    if not table.is_named("id") and "name" in table.column and not any(row["id"] for row in rows):
        if "id" in table.column:
            table.exclude("id", table.column["id"], "it is empty")
        table.take("id", table.column["name"], "no column has ids, so the names stand in")
        table.drop("name", "it gives the ids")
    choose(table, "brand", _LABEL, rows)


def confirm_stores(table: Table, rows: Sequence[Row], is_filtered: bool) -> bool:
    """Returns whether some product is listed for more than one store.

    If none is, the table stops using a store column that names only one store, or whose header could mean a place
    within a store. A column that the user chose or filters by (`is_filtered`) is always kept.
    """
    stores = {row["store"] for row in rows} - {""}
    pairs = {(row["id"], row["store"]) for row in rows if row["id"] and row["store"]}
    share_products = len({product for product, _ in pairs}) < len(pairs)
    if "store" in table.column and not (share_products or is_filtered or table.is_named("store")):
        if len(stores) < 2:
            table.drop("store", "it names one store only, so the list holds for any")
        elif is_word("doubtful_stores", heading(table.name_of("store")).name):
            table.drop("store", "no product occurs under two of its values, so it may be a place in the store")
    return share_products


def column_called(table: Table, name: str, purpose: str) -> int:
    """Returns the index of the column that has `name` as its header, or else as its role, such as "brand".

    If there is none, it raises InvalidInput. `purpose`, such as "make blocks by", goes into that message.
    """
    if columns := called(table.header, name):
        return columns[0]
    if folded(name) in table.column:
        return table.column[folded(name)]
    has = f"; the columns are {', '.join(map(shown, filter(None, table.header[:20])))}"
    raise InvalidInput.at(table.path, f"no column {shown(name)} to {purpose}{suggestion(name, table.header) or has}")


def block_role(table: Table, name: str) -> str:
    """Returns a role for the column that `--block-by` calls `name`, so that `row[role]` gives that column's cell.

    The role is "brand" or "name" if the column already has one of those. Otherwise a new role is registered.
    """
    column = column_called(table, name, "make blocks by")
    role = next((role for role in ("brand", "name") if table.column.get(role) == column), f"block ({name})")
    table.take(role, column)
    return role


def sales_columns(table: Table) -> dict[str, list[int]] | None:
    """Detects a purchase log that was given as the product list.

    For a log, it maps each role, such as "household", to the indexes of the columns whose headers fit. For an ordinary
    list, which has a row for each product and not for each sale, it returns None.
    """
    named = named_columns(table.reading.columns, "purchases")
    named = {role: name for role, name in named.items() if called(table.header, name)}
    found = candidates(table.header, ("household", "product", "basket", "quantity", "date"), named)
    if table.column.keys() & {"level", "elevation", "x"} and not found.keys() >= {"household", "basket"}:
        return None

    def values(role: str) -> set[str]:
        return max(
            ({row.cells[index] for row in table.sample} for index in found.get(role, ())), key=len, default=set()
        )

    buyers = [role for role in ("household", "basket") if len(values(role)) > 1]
    signs = len(buyers) + len(found.keys() & {"quantity", "date"})
    if not buyers or signs < 2 or "product" not in found:
        return None
    products = next(
        filter(None, ([row.cells[each] for row in table.sample if row.cells[each]] for each in found["product"])), []
    )
    repeats = len(products) - len(set(products))
    # A list that names each product's buyer or order number may also have one product twice by mistake.
    return found if repeats >= (1 if signs > 2 else max(1, len(products) / 10)) else None
