"""Gives each product a colour: one per brand or, if no product has a brand, a green that darkens with profit."""

from collections import Counter
from collections.abc import Sequence

from shelflist.model import Product

_PALETTE = "#6aa5dc #f2a65a #74c29b #e8828c #b59be0 #e3cb55 #62c6d1 #c99f7c #ee9fd0 #a9c766 #8e9bf0 #f58f6b".split()  # noqa: SIM905
_NO_BRAND = "#c3c9d0"


class Colours:
    def __init__(self, products: Sequence[Product]) -> None:
        brands = Counter(product.brand for product in products if product.brand)
        self.brands = {brand: _brand_colour(rank) for rank, (brand, _) in enumerate(brands.most_common())}
        profits = sorted({product.profit for product in products})
        self.greens = [f"hsl(160 45% {88 - 40 * rank / len(profits):.0f}%)" for rank in range(len(profits))]
        self._green_of = dict(zip(profits, self.greens, strict=True))

    def of(self, product: Product) -> str:
        return self.brands.get(product.brand or "", _NO_BRAND) if self.brands else self._green_of[product.profit]


def _brand_colour(rank: int) -> str:
    # Past the palette, the golden angle keeps hues apart.
    return _PALETTE[rank] if rank < len(_PALETTE) else f"hsl({rank * 137.5 % 360:.0f} 42% {62 + rank % 3 * 8}%)"
