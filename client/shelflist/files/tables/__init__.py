"""Problems from a planner's tables: a product list with a list of buyers or a purchase log."""

from shelflist.files.tables.importing import import_buyers, import_purchases, import_stores
from shelflist.files.tables.products import ProductList, read_products
from shelflist.files.tables.reading import Reading
from shelflist.files.tables.sales import read_sales
from shelflist.model.sales import StoreSales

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
