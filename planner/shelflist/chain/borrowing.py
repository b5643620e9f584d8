"""Samples households from a chain's other stores, to supplement a store whose own purchase log is small."""

import random
from collections import defaultdict
from collections.abc import Mapping, Sequence

from shelflist.chain.jobs import Key
from shelflist.model import Product
from shelflist.model.sales import Units
from shelflist.tables import Chain

_HOUSEHOLDS = 2000
"""The approximate number of households in a sample. It is fixed so that planning time does not grow with the chain."""
_FEWEST_FROM_A_STORE = 50
"""At least this many households are sampled from a store that has them, so that a few stores can fill the sample."""


class Lenders:
    """Supplies each plan of a chain with households from the other stores.

    It keeps the sample of only one category at a time, so a category's plans should be asked for together.
    """

    def __init__(self, chain: Chain) -> None:
        self._chain = chain
        self._stores: defaultdict[str, list[str]] = defaultdict(list)
        for store, category in chain.keys:
            self._stores[category].append(store)
        self._category: str | None = None
        self._sample: list[tuple[str, dict[str, Units]]] = []
        """The sampled households, each as its store and its units by product id."""

    def households_for(self, key: Key, products: Sequence[Product]) -> list[Mapping[int, Units]]:
        """Returns, for each household sampled from the other stores, a map from index in `products` to units bought.

        Households that bought fewer than two of these products are left out. Those of `key.store` itself are left out
        because they would leak into the training data of the plan's cross-validation.
        """
        if key.category != self._category:
            self._category, self._sample = key.category, self._sample_of(key.category)
        numbers = {product.id: number for number, product in enumerate(products)}
        others = (bought for store, bought in self._sample if store != key.store)
        stocked = ({numbers[name]: units for name, units in bought.items() if name in numbers} for bought in others)
        return [bought for bought in stocked if len(bought) > 1]

    def _sample_of(self, category: str) -> list[tuple[str, dict[str, Units]]]:
        rng, stores = random.Random(0), self._stores[category]
        from_each = max(_FEWEST_FROM_A_STORE, _HOUSEHOLDS // len(stores))
        sample: list[tuple[str, dict[str, Units]]] = []
        for store in rng.sample(stores, len(stores)):
            part = self._chain.part(store, category)
            if part.listed is None or part.sales is None:
                continue
            ids = [product.id for product in part.listed.products]
            choosers = [bought for bought in part.sales.households if len(bought) > 1]
            for bought in rng.sample(choosers, min(from_each, len(choosers))):
                sample.append((store, {ids[number]: units for number, units in bought.items()}))
            if len(sample) >= _HOUSEHOLDS:
                break
        return sample
