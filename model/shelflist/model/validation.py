"""Checks the content of a problem file, and builds its products, buyers and constraints.

Start reading at `checked_fields`. docs/problem-format.md describes the format.
"""

from collections.abc import Hashable, Mapping, Sequence
from decimal import Decimal
from typing import Any, NamedTuple, assert_never, get_args

from shelflist.model.checker import Checker
from shelflist.model.errors import InvalidInput, shown
from shelflist.model.limits import (
    MAX_BUYERS,
    MAX_CONSTRAINTS,
    MAX_FACINGS,
    MAX_MOVES,
    MAX_PRODUCTS,
    MAX_SPANNING_BLOCKS,
)
from shelflist.model.parts import Buyer, Constraint, ConstraintKind, Product, Rule, Side
from shelflist.model.preference import Preference

FORMAT_VERSION = 1
_PROBLEM_FIELDS = ("version", "name", "products", "buyers", "constraints", "current_shelf", "current_levels", "$schema")
_LIMITS = {"products": MAX_PRODUCTS, "buyers": MAX_BUYERS, "constraints": MAX_CONSTRAINTS}
_PLAIN_FIELDS = {"rule", "enters", "weight", "accepts"}
_RULES, _SIDES, _KINDS = get_args(Rule), get_args(Side), get_args(ConstraintKind)
_NOT_FOR_FIXTURES = 'a {} constraint is for one row, and this problem has "current_levels"'


class Today(NamedTuple):
    """The raw `current_shelf` and `current_levels` of a problem file, used only to see which of the two is given."""

    shelf: object
    levels: object


def check_count(field: str, count: int) -> None:
    """Raises InvalidInput if `count` exceeds the limit for `field`: "products", "buyers" or "constraints"."""
    if count > _LIMITS[field]:
        raise InvalidInput.at(field, f"{count:,} {field} are past the limit of {_LIMITS[field]:,}")


def checked_fields(document: object) -> dict[str, Any]:
    """Returns the fields of a `Problem` from a problem file's parsed JSON.

    Raises InvalidInput, which lists up to 20 mistakes, if the content is invalid.
    """
    if not isinstance(document, Mapping):
        raise InvalidInput.at("", f'a problem is an object with "products" and "buyers", got {shown(document)}')
    version = document.get("version", FORMAT_VERSION)
    if version != FORMAT_VERSION or isinstance(version, bool):
        raise InvalidInput.at("version", f"this Shelflist reads format version {FORMAT_VERSION}, got {shown(version)}")
    for field in _LIMITS:
        if isinstance(document.get(field), list | tuple):
            check_count(field, len(document[field]))

    check = Checker()
    check.known_fields("", document, _PROBLEM_FIELDS)
    constraints, shelf, levels = map(document.get, ("constraints", "current_shelf", "current_levels"))
    fields: dict[str, Any] = {
        "name": check.text("name", document.get("name")),
        "products": _products(check, document.get("products")),
        "buyers": _buyers(check, document.get("buyers")),
        "constraints": () if constraints is None else _constraints(check, constraints, Today(shelf, levels)),
        "current_shelf": None if shelf is None else check.shelf("current_shelf", shelf),
        "current_levels": None if levels is None else check.levels("current_levels", levels),
        "warnings": tuple(check.warnings),
    }
    if shelf is not None and levels is not None:
        check.fail("current_levels", 'it stands in place of "current_shelf"; give only one of them')
    check.finish()
    _check_spanning_blocks(fields["constraints"], fields["current_levels"] or ())
    return fields


def checked_cap(check: Checker, path: str, kind: str, value: object, today: Today) -> int | None:
    """Checks and returns the `max` of a `moves` or `changes` constraint. Returns None if `value` is not a valid count.

    It also records a mistake if the problem does not give today's shelf, or has levels and `kind` is "changes".
    """
    if kind == "changes" and today.levels is not None:
        check.fail(path, _NOT_FOR_FIXTURES.format(kind))
    elif today.shelf is None and today.levels is None:
        missing = '"current_shelf" or "current_levels"' if kind == "moves" else '"current_shelf"'
        check.fail(path, f"{kind} are counted from the current shelf, and there is no {missing}")
    return check.whole_number(path, value, f"a number of {kind}", 0, MAX_MOVES)


def _check_spanning_blocks(constraints: Sequence[Constraint], levels: Sequence[Sequence[str]]) -> None:
    height_of = {product: height for height, level in enumerate(levels) for product in level}
    blocks = (constraint for constraint in constraints if constraint.kind == "block")
    count = sum(len(set(map(height_of.get, block.products))) > 1 for block in blocks)
    if count > MAX_SPANNING_BLOCKS:
        message = f"{count:,} blocks that span several levels are past the limit of {MAX_SPANNING_BLOCKS:,}"
        raise InvalidInput.at("constraints", message)


def _products(check: Checker, value: object) -> tuple[Product, ...]:
    products = []
    seen: dict[str, str] = {}
    items = check.items("products", value)
    if value in ([], ()):
        check.fail("products", "a shelf needs at least one product")
    for index, item in enumerate(items):
        path = f"products[{index}]"
        if (given := check.fields(path, item, Product)) is None:
            continue
        for required in ("id", "profit"):
            if given.get(required) is None:
                check.fail(f"{path}.{required}", "is required")
        product_id = check.unique_id(f"{path}.id", given.get("id"), seen)
        profit = Decimal(0) if given.get("profit") is None else check.amount(f"{path}.profit", given["profit"])
        name, brand = check.text(f"{path}.name", given.get("name")), check.text(f"{path}.brand", given.get("brand"))
        width, facings = given.get("width"), given.get("facings")
        if width is not None:
            width = _width(check, f"{path}.width", width)
        if facings is not None:
            facings = check.whole_number(f"{path}.facings", facings, "a whole number", 1, MAX_FACINGS)
        if product_id is not None:
            products.append(Product(product_id, profit, name, brand, width, facings))
    # If an id is unreadable, the ids stay unset, or every buyer who names that product would be reported too.
    if products and len(products) == len(items):
        check.product_ids = {product.id: product.id for product in products}
    return tuple(products)


def _width(check: Checker, path: str, value: object) -> Decimal:
    mistakes = len(check.violations)
    width = check.amount(path, value)
    if width <= 0 and len(check.violations) == mistakes:
        check.fail(path, f"a width is at least 0.000001, got {shown(value)}")
    return width


def _buyers(check: Checker, value: object) -> tuple[Buyer, ...]:
    buyers = []
    seen: dict[str, str] = {}
    checked: dict[Hashable, Buyer] = {}
    for index, item in enumerate(check.items("buyers", value)):
        side_and_weight = _side_and_weight(item)
        if side_and_weight in checked and (accepts := check.known_products(item["accepts"])):
            like = checked[side_and_weight]
            buyers.append(Buyer(like.rule, like.enters, like.weight, accepts))
            continue
        path, remarks = f"buyers[{index}]", len(check.violations) + len(check.warnings)
        if (given := check.fields(path, item, Buyer)) is not None:
            buyers.append(_buyer(check, path, given, seen))
            if side_and_weight and remarks == len(check.violations) + len(check.warnings):
                checked[side_and_weight] = buyers[-1]
    return tuple(buyers)


def _side_and_weight(item: Any) -> Hashable:
    """Returns (`enters`, `weight`) if `item` is a simple buyer's dict, and otherwise None.

    A simple buyer has the rule "satisficing", and gives her preference only as an `accepts` list. Large files are full
    of such buyers. The caller uses the pair as a cache key, to check each distinct pair only once.
    """
    if type(item) is not dict or "accepts" not in item or not item.keys() <= _PLAIN_FIELDS:
        return None
    rule, enters, weight = item.get("rule"), item.get("enters", "left"), item.get("weight", 1)
    plain = type(weight) in (int, str) or (type(weight) is Decimal and weight.is_finite())
    return (enters, weight) if plain and rule == "satisficing" and type(enters) is str else None


def _buyer(check: Checker, path: str, given: Mapping[str, Any], seen: dict[str, str]) -> Buyer:
    rule = check.one_of(f"{path}.rule", given.get("rule"), "rule", _RULES)
    enters = check.one_of(f"{path}.enters", given.get("enters", "left"), "side", _SIDES)
    weight = check.amount(f"{path}.weight", given.get("weight", 1))
    if weight < 0:
        check.fail(f"{path}.weight", f"a weight cannot be negative, got {shown(given['weight'])}")
    buyer_id = check.unique_id(f"{path}.id", given["id"], seen) if "id" in given else None
    if given.get("accepts") is not None:
        return Buyer(rule, enters, weight, _accepts(check, path, given, rule), id=buyer_id)

    threshold = given.get("threshold")
    if threshold is not None:
        threshold = check.product(f"{path}.threshold", threshold)
        if rule in ("rational", "successive"):
            check.fail(f"{path}.threshold", f"only a satisficing buyer has a threshold; this one is {rule}")
    mistakes = len(check.violations)
    ranking = () if given.get("ranking") is None else check.products(f"{path}.ranking", given["ranking"])
    beats = () if given.get("beats") is None else _beats(check, f"{path}.beats", given["beats"])
    buyer = Buyer(rule, enters, weight, (), ranking, beats, threshold, buyer_id)
    if len(check.violations) == mistakes:
        _check_preference(check, path, buyer)
    return buyer


def _accepts(check: Checker, path: str, given: Mapping[str, Any], rule: str | None) -> tuple[str, ...]:
    if rule in ("rational", "successive"):
        check.fail(f"{path}.accepts", f'only a satisficing buyer has "accepts"; give a {rule} one a "ranking"')
    for other in ("ranking", "beats", "threshold"):
        if other in given and given[other] not in (None, [], ()):
            check.fail(f"{path}.{other}", f'"accepts" already says what she takes; drop it or "{other}"')
    if given["accepts"] in ([], ()):
        check.fail(f"{path}.accepts", "every buyer buys something, so she must accept at least one product")
    return check.products(f"{path}.accepts", given["accepts"])


def _beats(check: Checker, path: str, value: object) -> tuple[tuple[str, str], ...]:
    pairs: dict[tuple[str, str], int] = {}
    for index, item in enumerate(check.items(path, value)):
        if not isinstance(item, list | tuple) or len(item) != 2:
            check.fail(f"{path}[{index}]", "expected a pair of product ids: [winner, loser]")
        elif len(pair := check.products(f"{path}[{index}]", item)) == 2:
            winner, loser = pair
            if (loser, winner) in pairs:
                earlier = f"{path}[{pairs[loser, winner]}]"
                check.fail(f"{path}[{index}]", f"{shown(winner)} beats {shown(loser)}, but {earlier} says the opposite")
            pairs.setdefault((winner, loser), index)
    return tuple(pairs)


def _check_preference(check: Checker, path: str, buyer: Buyer) -> None:
    satisficer = buyer.rule == "satisficing"
    if not buyer.ranking and not buyer.beats:
        needs = '"accepts", or a "threshold" with "ranking" or "beats"' if satisficer else '"ranking" or "beats"'
        check.fail(path, f"has no preference; give her {needs}")
    elif satisficer and buyer.threshold is None:
        check.fail(f"{path}.threshold", "is required: the least product that this satisficing buyer takes")
    elif buyer.beats:
        preference = Preference(buyer.ranking, buyer.beats)
        if undecided := preference.undecided_pair():
            a, b = map(shown, undecided)
            check.fail(f"{path}.beats", f"{a} against {b} is undecided; add [{a}, {b}] or [{b}, {a}], or rank both")
        elif buyer.rule == "rational" and len(cycle := preference.top_cycle()) > 1:
            members = ", ".join(map(shown, cycle[:5]))
            check.fail(
                f"{path}.beats", f"a rational buyer needs one favourite, but {members} beat each other in a cycle"
            )


def _constraints(check: Checker, value: object, today: Today) -> tuple[Constraint, ...]:
    constraints = []
    seen: dict[str, str] = {}
    for index, item in enumerate(check.items("constraints", value)):
        path = f"constraints[{index}]"
        if (given := check.fields(path, item, Constraint)) is None:
            continue
        kind = check.one_of(f"{path}.kind", given.get("kind"), "kind", _KINDS)
        if kind not in ("places", None) and given.get("places") not in (None, [], ()):
            check.fail(f"{path}.places", f"only a places constraint lists places; this one is {kind}")
        of_kind = _fields_of_kind(check, path, kind, given, today)
        constraints.append(Constraint(kind, **of_kind, id=check.unique_id(f"{path}.id", given.get("id"), seen)))
    return tuple(constraints)


def _fields_of_kind(
    check: Checker, path: str, kind: ConstraintKind | None, given: Mapping[str, Any], today: Today
) -> dict[str, Any]:
    """Checks and returns the fields that a constraint of this kind has.

    If the kind is unknown (None), `products`, `min` and `max` are still checked, so that their mistakes are reported
    too.
    """
    ends = [end for end in ("min", "max") if given.get(end) is not None]
    match kind:
        case None if given.get("products") in (None, [], ()):
            return {}
        case "position" | None:
            products = _constrained_products(check, path, given)
            found = {end: _place(check, f"{path}.{end}", given[end]) for end in ends}
            first, last = found.get("min"), found.get("max")
            if first and last and first > last:
                check.fail(f"{path}.min", f"min {first} is past max {last}")
            return {"products": products, "min": first, "max": last}
        case "order" | "block" | "apart":
            products = _constrained_products(check, path, given)
            for end in ends:
                check.fail(f"{path}.{end}", f"only a position constraint has places; this one is {kind}")
            return {"products": products}
        case "places":
            products = _constrained_products(check, path, given)
            for end in ends:
                check.fail(f"{path}.{end}", 'a places constraint lists each place in "places"; a position has a range')
            if today.levels is not None:
                check.fail(f"{path}.kind", _NOT_FOR_FIXTURES.format(kind))
            return {"products": products, "places": _places(check, f"{path}.places", given.get("places"))}
        case "moves" | "changes":
            for field in ("products", "min"):
                if given.get(field) not in (None, [], ()):
                    check.fail(f"{path}.{field}", f'a {kind} constraint counts every product, and has only "max"')
            return {"max": checked_cap(check, f"{path}.max", kind, given.get("max"), today)}
        case _:
            assert_never(kind)


def _place(check: Checker, path: str, value: object) -> int | None:
    return check.whole_number(path, value, "a place", 1, _last_place(check))


def _last_place(check: Checker) -> int:
    return len(check.product_ids) if check.product_ids else MAX_PRODUCTS


def _places(check: Checker, path: str, value: object) -> tuple[int, ...]:
    if value in ([], ()):
        check.fail(path, "the products need at least one place")
    listed: dict[int, int] = {}
    last = _last_place(check)
    for index, item in enumerate(check.items(path, value)):
        # A problem may list a million places, so the error path is built only for one that fails the quick test.
        place = item if type(item) is int and 1 <= item <= last else _place(check, f"{path}[{index}]", item)
        if place is not None and listed.setdefault(place, index) != index:
            check.fail(f"{path}[{index}]", f"place {place} is already listed at {path}[{listed[place]}]")
    return tuple(listed)


def _constrained_products(check: Checker, path: str, given: Mapping[str, Any]) -> tuple[str, ...]:
    if given.get("products") in ([], ()):
        check.fail(f"{path}.products", "a constraint needs at least one product")
    return check.products(f"{path}.products", given.get("products"))
