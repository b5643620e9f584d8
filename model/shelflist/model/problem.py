"""Defines `Problem`, the input of the solver. A problem is immutable, and is checked when it is built."""

import copy
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

from shelflist.model.checker import Checker
from shelflist.model.errors import InvalidInput
from shelflist.model.fixture import Levels, walking_order
from shelflist.model.parts import Buyer, Constraint, Product, to_json_value
from shelflist.model.validation import FORMAT_VERSION, Today, check_count, checked_cap, checked_fields


@dataclass(frozen=True, init=False)
class Problem:
    """The products to arrange, the buyers who choose among them, and the constraints that a shelf must obey.

    Each product, buyer or constraint may be given as an instance of its class, or as a dictionary like those in a
    problem file. Bad input raises InvalidInput, which lists up to 20 mistakes.
    """

    products: tuple[Product, ...]
    buyers: tuple[Buyer, ...]
    constraints: tuple[Constraint, ...]
    current_shelf: tuple[str, ...] | None
    name: str | None
    current_levels: Levels | None
    """Today's product ids on each shelf board, top board first, for shelving with several boards. Otherwise None.

    A problem may have this field or `current_shelf`, but not both.
    """
    warnings: tuple[str, ...] = field(init=False, compare=False)
    """Messages about the amounts that were rounded because they had more than 6 decimal places."""

    def __init__(
        self,
        products: Sequence[Product | Mapping[str, Any]],
        buyers: Sequence[Buyer | Mapping[str, Any]],
        constraints: Sequence[Constraint | Mapping[str, Any]] = (),
        current_shelf: Sequence[str] | None = None,
        name: str | None = None,
        current_levels: Sequence[Sequence[str]] | None = None,
    ) -> None:
        document = {
            "products": products,
            "buyers": buyers,
            "constraints": constraints,
            "current_shelf": current_shelf,
            "name": name,
            "current_levels": current_levels,
        }
        vars(self).update(checked_fields(document))

    @classmethod
    def from_dict(cls, document: object) -> "Problem":
        """Builds a problem from the parsed JSON of a problem file."""
        problem = object.__new__(cls)
        vars(problem).update(checked_fields(document))
        return problem

    def to_dict(self) -> dict[str, Any]:
        """Returns the content of a problem file, with amounts as decimal strings."""
        document = {
            "version": FORMAT_VERSION,
            "name": self.name,
            "products": list(map(to_json_value, self.products)),
            "buyers": list(map(to_json_value, self.buyers)),
            "constraints": list(map(to_json_value, self.constraints)) or None,
            "current_shelf": list(self.current_shelf) if self.current_shelf else None,
            "current_levels": list(map(list, self.current_levels)) if self.current_levels else None,
        }
        return {key: value for key, value in document.items() if value is not None}

    @cached_property
    def current_order(self) -> tuple[str, ...] | None:
        """The order in which a buyer from the left meets the products today, or None if today's shelf is not given."""
        if self.current_levels is None:
            return self.current_shelf
        return walking_order(self, [product for level in self.current_levels for product in level])

    def with_max_moves(self, most: int | None) -> "Problem":
        """Returns the problem with an added constraint: reaching a shelf from today's may take at most `most` moves.

        A move lifts one product and puts it back elsewhere, while the others slide along. None adds no constraint.
        """
        return self._with_cap("moves", most)

    def with_max_changes(self, most: int | None) -> "Problem":
        """Returns the problem with an added constraint: at most `most` products stand at another place than today.

        None adds no constraint.
        """
        return self._with_cap("changes", most)

    def _with_cap(self, kind: Literal["moves", "changes"], most: int | None) -> "Problem":
        if most is None:
            return self
        check_count("constraints", len(self.constraints) + 1)
        check = Checker()
        cap = checked_cap(check, f"max_{kind}", kind, most, Today(self.current_shelf, self.current_levels))
        check.finish()
        capped = copy.copy(self)  # The buyers need no second check.
        vars(capped)["constraints"] = (*self.constraints, Constraint(kind, max=cap))
        return capped

    def checked_shelf(self, shelf: Sequence[str] | None, path: str = "shelf") -> tuple[str, ...]:
        """Checks that `shelf` lists every product once, and returns the ids in walking order.

        That is the order in which a buyer from the left meets the products. A `shelf` of None stands for today's shelf.
        `path` names the argument in error messages.
        """
        if shelf is None:
            if self.current_order is None:
                raise InvalidInput.at("shelf", "the problem has no current_shelf, so give the shelf to evaluate")
            return self.current_order
        check = Checker()
        check.product_ids = {product.id: product.id for product in self.products}
        checked = check.shelf(path, shelf)
        check.finish()
        return walking_order(self, checked)
