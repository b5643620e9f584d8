"""The table reader under its former name. New programs import `shelflist.tables`."""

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
