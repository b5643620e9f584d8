"""Which column is which, by the usual names. Earlier names win when a table has several."""

import re
import unicodedata
from collections.abc import Mapping, Sequence

_PRODUCT_ID = (
    "product id, sku, sku id, item id, upc, ean, gtin, barcode, plu, article id, product code, item code, "
    "product number, item number, article number, product no, item no, article no, sku code, upc code, artikelnummer"
)
USUAL_NAMES = {
    role: [name.replace(" ", "") for name in names.split(", ")]
    for role, names in {
        "id": f"{_PRODUCT_ID}, id, code, item, product, article",
        "profit": "profit, unit profit, profit per unit, unit margin, margin per unit, margin, gross margin, "
        "gross profit, contribution, contribution margin, marge",
        "percent": "margin percent, percent margin, gross margin percent, profit percent, gm percent, margin rate",
        "price": "price, unit price, retail price, selling price, sale price, sales price, shelf price, retail, preis",
        "cost": "cost, unit cost, cost price, purchase price, buying price, wholesale price, cogs",
        "name": "name, product name, item name, description, product description, item description, title, "
        "product, item, article",
        "brand": "brand, brand name, manufacturer, maker, marke",
        "position": "current position, position, current place, place, shelf position, slot, pos",
        "pinned": "pinned, pinned position, pinned place, pin, fixed position, fixed place, fixed",
        "household": "household id, household, household key, customer id, customer, customer number, shopper id, "
        "shopper, loyalty id, loyalty card, card id, card number, card, member id, member, buyer id, buyer, client, "
        "client id, user id",
        "product": f"{_PRODUCT_ID}, item, product, article",
        "basket": "basket id, basket, transaction id, transaction, receipt id, receipt, receipt number, receipt no, "
        "order id, order, trip id, trip, ticket, invoice, invoice no, visit",
        "quantity": "quantity, qty, units, units sold, quantity sold, menge",
        "date": "date, day, transaction date, order date, timestamp, datum",
        "store": "store id, store, store number, store no, shop id, shop, branch, outlet, location",
        "buyer": "id, buyer id, buyer, segment id, segment, name, customer, household",
        "rule": "rule, choice rule, type, behaviour, behavior",
        "side": "side, enters, entrance, entry side, enters from, from",
        "weight": "weight, count, buyers, shoppers, trips, size",
        "accepts": "accepts, accepted, accepted products, acceptable, products",
        "ranking": "ranking, rank, ranked products, preference, preferences",
        "threshold": "threshold, threshold product",
        "beats": "beats, pairs",
    }.items()
}


def folded(name: str) -> str:
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", name).casefold().replace("%", "percent"))


def is_total(label: str) -> bool:
    return folded(label) in ("total", "totals", "grandtotal", "sum", "summe", "gesamt")


def _plain_name(header: str) -> str:
    """Without its unit: `Unit margin (€)` is `unitmargin`, but `Margin (%)` is `marginpercent`."""
    header = re.sub(r"(?i)(?<![a-z])(pct|per ?cent(age)?)(?![a-z])", "%", header).replace("#", " number")
    unit = r"(?i)\([^)]*\)|\[[^]]*\]|[ _](in )?(eur|usd|gbp|chf|cad|aud)\s*$|%|\bin\s*(?=[%€$£])"
    return folded(re.sub(unit, "", header)) + "percent" * ("%" in header)


def candidates(header: Sequence[str], roles: Sequence[str], named: Mapping[str, str]) -> dict[str, list[int]]:
    """For each role that has any, the columns that could play it, best first. A column plays one role."""
    found = {
        role: [index for index, cell in enumerate(header) if cell.strip().casefold() == named[role].strip().casefold()]
        for role in roles
        if role in named
    }
    plain = [_plain_name(cell[:200]) for cell in header]
    for role in roles:
        if role not in named:
            taken = {indexes[0] for indexes in found.values() if indexes}
            fitting = [index for index, name in enumerate(plain) if name in USUAL_NAMES[role] and index not in taken]
            found[role] = sorted(fitting, key=lambda index: USUAL_NAMES[role].index(plain[index]))
    return {role: indexes for role, indexes in found.items() if indexes}
