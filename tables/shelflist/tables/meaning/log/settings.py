"""Defines the settings of one pass over a purchase log."""

from dataclasses import dataclass, field


@dataclass
class Settings:
    """These settings say what a pass over a log collects, and what it assumes.

    The fields with defaults are the assumptions. If a pass disproves one, that field is changed and the log is reread.
    """

    store: str | None
    by_store: bool
    with_trips: bool
    with_days: bool
    for_parts: bool
    """This is true if the log will be split among several plans, by store or category.

    The sequence of the purchases is then recorded. A bad quantity is stored under its store and product, and does not
    raise an error.
    """
    by_basket: bool = False
    """This is true if the log names no households, so that each basket counts as one household."""
    is_ledger: bool = False
    """This is true if the log writes sales as negative quantities, as a stock ledger does."""
    numbers_restart: bool = False
    """This is true if the log uses a basket's number again on another day, or at another store or till."""
    other_products: set[str] = field(default_factory=set)
    """These product cells resemble a listed id, as 007 resembles 7, but count as unlisted products."""

    def roles(self) -> list[str]:
        """Returns the roles, such as "household", of the columns to read from the log, except status columns."""
        tells_baskets_apart = self.by_basket or self.numbers_restart
        wanted = {
            "store": self.by_store or tells_baskets_apart,
            "till": tells_baskets_apart,
            "date": self.with_days or tells_baskets_apart,
        }
        return ["household", "product", "basket", "quantity", *(role for role in wanted if wanted[role])]
