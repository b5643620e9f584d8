import itertools
from collections import Counter

import pytest

from shelflist.tables import Reading, import_buyers, import_purchases, read_products, read_sales

PRODUCTS = "sku,profit\nk1,0.3\nk2,0.5\nk3,0.7\n"


class Tables:
    """Reads tables that are given as text, bytes or paths, and keeps what was said."""

    def __init__(self, folder):
        self.folder, self.notes, self._numbers = folder, [], itertools.count()

    def path(self, content):
        if isinstance(content, list):
            return [self.path(each) for each in content]
        if not isinstance(content, str | bytes):
            return content
        path = self.folder / f"table{next(self._numbers)}"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    def reading(self, **options):
        self.notes.clear()
        return Reading(note=self.notes.append, **options)

    @property
    def warnings(self):
        return "\n".join(note for note in self.notes if note.startswith("warning: "))

    def listed(self, products, block_by=(), **options):
        return read_products(self.path(products), self.reading(**options), block_by)

    def profits(self, products, **options):
        return {product.id: float(product.profit) for product in self.listed(products, **options).products}

    def problem(self, log, products=PRODUCTS, store=None, **options):
        reading = self.reading(**options)
        return import_purchases(self.path(products), self.path(log), store=store, left_share=1, reading=reading)

    def households(self, log, products=PRODUCTS, **options):
        """Each household's products and trips."""
        return [(" ".join(buyer.accepts), buyer.weight) for buyer in self.problem(log, products, **options).buyers]

    def trips(self, log, **options):
        return Counter(trips for _, trips in self.households(log, **options))

    def buyers(self, buyers, products=PRODUCTS, **options):
        return import_buyers(
            self.path(products), self.path(buyers), left_share=1, reading=self.reading(**options)
        ).buyers

    def sales(self, log, store=None, per_store=False, **options):
        listed = self.listed(PRODUCTS)
        found = list(read_sales(self.path(log), listed, self.reading(**options), store=store, per_store=per_store))
        return found if per_store else found[0]


@pytest.fixture
def tables(tmp_path):
    return Tables(tmp_path)
