"""Checks single fields of the input, and collects the mistakes instead of stopping at the first."""

from collections.abc import Collection, Container, Mapping, Sequence
from decimal import Decimal
from typing import Any

from shelflist.model.errors import MAX_VIOLATIONS, InvalidInput, Violation, shown, suggestion, unknown_name
from shelflist.model.money import PLACES, money_text, parse_amount
from shelflist.model.parts import FIELDS, given_fields

MAX_WARNINGS = 20
_MOST_MISSING_NAMED = 5


def is_unicode(text: str) -> bool:
    """Returns False if the text has an unpaired surrogate, which UTF-8 cannot encode."""
    return text.isascii() or not any("\ud800" <= character <= "\udfff" for character in text)


class Checker:
    """Checks fields of the input one by one, and collects their mistakes until `finish` raises them.

    A method that checks a field takes the field's `path`, such as `buyers[3].weight`, and its value. It returns the
    parsed value, or records a mistake and returns a placeholder so that checking can go on.
    """

    def __init__(self) -> None:
        self.violations: list[Violation] = []
        self.warnings: list[str] = []
        self.product_ids: dict[str, str] | None = None
        """The known product ids, or None if they could not be read. With None, any product id is accepted.

        Each id maps to itself, so that all mentions of a product share one string object.
        """
        self._amounts: dict[tuple[type, object], Decimal] = {}

    def fail(self, path: str, message: str) -> None:
        """Records a mistake. Raises InvalidInput at once if that makes `MAX_VIOLATIONS` mistakes."""
        self.violations.append(Violation(path, message))
        if len(self.violations) >= MAX_VIOLATIONS:
            raise InvalidInput(self.violations)

    def finish(self) -> None:
        """Raises InvalidInput if any mistake was noted."""
        if self.violations:
            raise InvalidInput(self.violations)

    def known_fields(self, path: str, given: Mapping[Any, Any], names: Sequence[str]) -> None:
        """Notes a mistake for each key of `given` that is not among `names`."""
        for key in given:
            if key not in names:
                name = shown(key)[1:-1] if isinstance(key, str) else shown(key)
                self.fail(f"{path}.{name}" if path else name, unknown_name("field", key, names))

    def fields(self, path: str, value: object, part: type) -> Mapping[str, Any] | None:
        """Returns the fields of `value`, which is a mapping or an instance of `part` (Product, Buyer or Constraint).

        For any other value it records a mistake and returns None.
        """
        if isinstance(value, Mapping):
            self.known_fields(path, value, FIELDS[part])
            return value
        if isinstance(value, part):
            return given_fields(value)  # type: ignore[arg-type]
        self.fail(path, f"expected an object with {' and '.join(FIELDS[part][:2])}, got {shown(value)}")
        return None

    def items(self, path: str, value: object) -> Sequence[Any]:
        if isinstance(value, list | tuple):
            return value
        self.fail(path, "is required" if value is None else f"expected a list, got {shown(value)}")
        return ()

    def text(self, path: str, value: object) -> str | None:
        if value is None or (isinstance(value, str) and is_unicode(value)):
            return value
        if isinstance(value, str):
            self.fail(path, f"{shown(value)} is not valid Unicode text")
        elif isinstance(value, int | float | Decimal) and not isinstance(value, bool):
            self.fail(path, f'expected text, got a number; write it in quotes: "{shown(value)}"')
        else:
            self.fail(path, f"expected text, got {shown(value)}")
        return None

    def unique_id(self, path: str, value: object, seen: dict[str, str]) -> str | None:
        """Reads an id, and notes a mistake if it is empty or used before. `seen` maps the ids so far to their paths."""
        text = self.text(path, value)
        if text == "":
            self.fail(path, "an id cannot be empty")
        elif text is not None and seen.setdefault(text, path) != path:
            self.fail(path, f"duplicate id {shown(text)}, already at {seen[text]}")
        return text

    def one_of(self, path: str, value: object, kind: str, names: Collection[str]) -> Any:
        if isinstance(value, str) and value in names:
            return value
        self.fail(
            path, f"is required: one of {', '.join(names)}" if value is None else unknown_name(kind, value, names)
        )
        return None

    def amount(self, path: str, value: object) -> Decimal:
        """Reads a decimal amount and rounds it to 6 places. Warns if rounding drops more than floating-point noise."""
        key = (type(value), value if isinstance(value, str | int | float) else str(value))
        if key in self._amounts:
            return self._amounts[key]
        try:
            amount, lost_digits = parse_amount(value)
        except ValueError as error:
            self.fail(path, str(error))
            return Decimal(0)
        if not lost_digits:
            self._amounts[key] = amount
        elif len(self.warnings) < MAX_WARNINGS:
            self.warnings.append(f"{path}: {shown(value)} is rounded to {PLACES} places: {money_text(amount)}")
        elif len(self.warnings) == MAX_WARNINGS:
            self.warnings.append(f"more amounts are rounded to {PLACES} places")
        return amount

    def product(self, path: str, value: object) -> str:
        text = self.text(path, value)
        if value is None:
            self.fail(path, "expected a product id, got null")
        if text is None or self.product_ids is None:
            return text or ""
        if text not in self.product_ids:
            self.fail(path, f"unknown product {shown(text)}{suggestion(text, self.product_ids)}")
        return self.product_ids.get(text, text)

    def known_products(self, value: object) -> tuple[str, ...]:
        """Quickly reads a list of distinct, known product ids. Returns () for anything else, and records no mistake."""
        if not isinstance(value, (list, tuple)) or self.product_ids is None:
            return ()
        try:
            known = tuple(map(self.product_ids.__getitem__, value))
        except (KeyError, TypeError):
            return ()
        return known if len(set(known)) == len(known) else ()

    def products(self, path: str, value: object) -> tuple[str, ...]:
        """Reads a list of distinct products, and notes each mistake in it."""
        if known := self.known_products(value):
            return known
        listed: dict[str, int] = {}
        for index, item in enumerate(self.items(path, value)):
            product = self.product(f"{path}[{index}]", item)
            if listed.setdefault(product, index) != index and product:
                self.fail(f"{path}[{index}]", f"{shown(product)} is already listed at {path}[{listed[product]}]")
        return tuple(listed)

    def whole_number(self, path: str, value: object, what: str, least: int, most: int) -> int | None:
        is_number = isinstance(value, int | float) or (isinstance(value, Decimal) and value.is_finite())
        number: Any = value
        if is_number and not isinstance(value, bool) and least <= number <= most and number == int(number):
            return int(number)
        self.fail(path, f"expected {what} from {least} to {most}, got {shown(value)}")
        return None

    def shelf(self, path: str, value: object) -> tuple[str, ...]:
        """Reads a list that must name every product exactly once."""
        shelf = self.products(path, value)
        if isinstance(value, list | tuple):
            self._all_placed(path, set(shelf), "a shelf lists every product once")
        return shelf

    def levels(self, path: str, value: object) -> tuple[tuple[str, ...], ...]:
        """Reads a fixture's levels, which together must name every product exactly once."""
        levels = []
        level_of: dict[str, int] = {}
        for height, item in enumerate(self.items(path, value)):
            levels.append(self.products(f"{path}[{height}]", item))
            for index, product in enumerate(levels[-1]):
                if level_of.setdefault(product, height) != height and product:
                    message = f"{shown(product)} already stands on {path}[{level_of[product]}]; a product has one level"
                    self.fail(f"{path}[{height}][{index}]", message)
        if isinstance(value, list | tuple):
            self._all_placed(path, level_of, "every product stands on one level")
        return tuple(levels)

    def _all_placed(self, path: str, placed: Container[str], requirement: str) -> None:
        if missing := [product for product in self.product_ids or () if product not in placed]:
            named, others = missing[:_MOST_MISSING_NAMED], missing[_MOST_MISSING_NAMED:]
            more = f" and {len(others)} more" if others else ""
            self.fail(path, f"{requirement}; missing {', '.join(map(shown, named))}{more}")
