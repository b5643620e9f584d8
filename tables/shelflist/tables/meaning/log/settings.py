"""What a pass over a log is asked for, and what it takes for granted."""

from dataclasses import dataclass, field


@dataclass
class Settings:
    """A pass may find that one of the fields with a default is wrong, and is then run again."""

    store: str | None
    by_store: bool
    with_trips: bool
    with_days: bool
    for_parts: bool
    """The products will be split among several plans. So the order of the purchases is kept, and a bad quantity is
    noted for its store and product instead of stopping the reading."""
    by_basket: bool = False
    is_ledger: bool = False
    """A sale has a negative quantity."""
    numbers_restart: bool = False
    other_products: set[str] = field(default_factory=set)

    def roles(self) -> list[str]:
        """Returns the roles of the columns that the pass reads, besides the statuses."""
        tells_baskets_apart = self.by_basket or self.numbers_restart
        wanted = {
            "store": self.by_store or tells_baskets_apart,
            "till": tells_baskets_apart,
            "date": self.with_days or tells_baskets_apart,
        }
        return ["household", "product", "basket", "quantity", *(role for role in wanted if wanted[role])]
