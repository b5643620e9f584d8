"""Re-exports names from `shelflist.tables`, for older programs that import them from here."""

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
