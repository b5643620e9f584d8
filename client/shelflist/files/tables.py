"""Offers names of `shelflist.tables` at the path where older programs import them."""

from shelflist.tables import (
    ProductList,
    Reading,
    StoreSales,
    import_buyers,
    import_purchases,
    import_stores,
    read_products,
    read_sales,
)

__all__ = [
    "ProductList",
    "Reading",
    "StoreSales",
    "import_buyers",
    "import_purchases",
    "import_stores",
    "read_products",
    "read_sales",
]
