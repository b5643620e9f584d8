"""Converts a category (its products, planogram and sales) to and from its gRPC message.

Reading checks every field, so that an error says where the mistake is.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal, localcontext
from functools import cache

from shelflist.model import InvalidInput
from shelflist.model.checker import Checker
from shelflist.model.errors import shown
from shelflist.model.limits import MAX_FACINGS, MAX_PRODUCTS
from shelflist.model.money import EXACT, money_text
from shelflist.model.planogram import Planogram, Spot
from shelflist.model.sales import StoreSales, Units, net_sales
from shelflist.planner import Category
from shelflist.v1 import shelflist_pb2 as pb
from shelflist.v1.problems import fill_problem, read_problem
from shelflist.v1.records import at_fields, given_in, message_fields

_NOBODY = ""


def fill_category(message: pb.Category, category: Category) -> None:
    """Writes a category into the gRPC message. Households are identified only by the numbers 1, 2, 3 and so on."""
    fill_problem(message.shelf, category.shelf)
    message.shelf.ClearField("buyers")
    if category.planogram is not None:
        message.planogram.CopyFrom(pb.Planogram(**message_fields(pb.Planogram.DESCRIPTOR, category.planogram)))
    sales, ids = category.sales, [product.id for product in category.shelf.products]
    message.sales.CopyFrom(pb.StoreSales(**message_fields(pb.StoreSales.DESCRIPTOR, sales, purchases=None)))
    add, text = message.sales.purchases.add, cache(lambda units: money_text(Decimal(units)))
    unclaimed = list(sales.units)
    with localcontext(EXACT):
        for number, bought in enumerate(sales.households, start=1):
            for product, units in bought.items():
                add(household=str(number), product=ids[product], units=None if units == 1 else text(units))
                unclaimed[product] -= units
    for product_id, units in zip(ids, unclaimed, strict=True):
        if units:
            add(household=_NOBODY, product=product_id, units=text(units))
    for number, bought in enumerate(category.other_stores, start=1):
        for product, units in bought.items():
            message.other_stores.add(household=str(number), product=ids[product], units=text(units))


def read_category(message: pb.Category, path: str) -> tuple[Category, list[str]]:
    """Returns the category that the message holds, and warnings about amounts that were rounded.

    `path` is the message's field in the request, such as "category". An error's path starts with it.
    """
    try:
        shelf = read_problem(message.shelf)
    except InvalidInput as error:
        raise at_fields(error, {"problem": f"{path}.shelf"}) from None
    check = Checker()
    check.product_ids = {product.id: product.id for product in shelf.products}
    if shelf.buyers:
        check.fail(f"{path}.shelf.buyers", "must be empty, because the buyers are made of the sales")
    planogram = _planogram(check, f"{path}.planogram.spots", message.planogram) if message.planogram.spots else None
    sales = _sales(check, f"{path}.sales", message.sales)
    _, other_stores = _added_up(check, f"{path}.other_stores", message.other_stores)
    check.finish()
    return Category(shelf, sales, planogram, other_stores=other_stores or ()), [*shelf.warnings, *check.warnings]


def _planogram(check: Checker, path: str, message: pb.Planogram) -> Planogram:
    if len(message.spots) > MAX_PRODUCTS:
        raise InvalidInput.at(path, f"{len(message.spots):,} spots are past the limit of {MAX_PRODUCTS:,}")
    spots = tuple(_spot(check, f"{path}[{index}]", spot) for index, spot in enumerate(message.spots))
    placed = {spot.product for spot in spots}
    for product in check.product_ids or ():
        if product not in placed:
            check.fail(path, f"{shown(product)} has no spot; every product needs one")
    return Planogram(spots)


def _spot(check: Checker, path: str, message: pb.Spot) -> Spot:
    given = given_in(message)

    def size(name: str) -> Decimal | None:
        if name not in given:
            return None
        mistakes = len(check.violations)
        amount = check.amount(f"{path}.{name}", given[name])
        if amount <= 0 and len(check.violations) == mistakes:
            check.fail(f"{path}.{name}", f"expected a size above 0, got {shown(given[name])}")
        return amount

    def count(name: str, most: int) -> int:
        return check.whole_number(f"{path}.{name}", given.get(name, 1), "a whole number", 1, most) or 1

    return Spot(
        check.product(f"{path}.product", message.product),
        x=check.amount(f"{path}.x", message.x),
        width=size("width") or Decimal(1),
        facings=count("facings", MAX_FACINGS),
        bay=count("bay", MAX_PRODUCTS),
        level=None if "y" in given and "level" not in given else count("level", MAX_PRODUCTS),
        y=check.amount(f"{path}.y", message.y) if "y" in given else None,
        height=size("height"),
        clearance=size("clearance"),
        group=message.group,
        pinned=message.pinned,
        pinned_to=check.product(f"{path}.pinned_to", message.pinned_to) if "pinned_to" in given else None,
        source=path,
    )


def _added_up(
    check: Checker, path: str, purchases: Sequence[pb.Purchase]
) -> tuple[tuple[Decimal, ...], list[dict[int, Units]]]:
    """Adds up purchases, and returns the units of each product in total and for each household.

    Household ids are private, so no error message may quote one.
    """
    numbers = {product: number for number, product in enumerate(check.product_ids or ())}
    bought: defaultdict[str, defaultdict[int, Units]] = defaultdict(lambda: defaultdict(int))
    with localcontext(EXACT):
        for index, purchase in enumerate(purchases):
            units = check.amount(f"{path}[{index}].units", purchase.units) if purchase.HasField("units") else 1
            if (product := numbers.get(purchase.product)) is None:
                check.product(f"{path}[{index}].product", purchase.product)
            else:
                bought[purchase.household][product] += units
        anonymous: Mapping[int, Units] = bought.pop(_NOBODY, {})
        return net_sales(list(bought.values()), anonymous, len(numbers))


def _sales(check: Checker, path: str, message: pb.StoreSales) -> StoreSales:
    sold, households = _added_up(check, f"{path}.purchases", message.purchases)
    if not any(sold) and not check.violations:
        check.fail(f"{path}.purchases", "nothing was sold, so there is nothing to plan from")
    first, last = (_day(check, f"{path}.{name}", given_in(message).get(name)) for name in ("first_day", "last_day"))
    return StoreSales("", sold, households, first, last, message.by_basket)


def _day(check: Checker, path: str, text: str | None) -> date | None:
    try:
        return None if text is None else date.fromisoformat(text)
    except ValueError:
        check.fail(path, f"expected a day such as 2025-03-31, got {shown(text)}")
        return None
