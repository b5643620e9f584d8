"""Problems from a planner's tables: a product list with a list of buyers or a purchase log."""

from shelflist.model.sales import StoreSales
from shelflist.tables.importing import import_buyers, import_purchases, import_stores
from shelflist.tables.meaning.products.listing import ProductList, read_products
from shelflist.tables.meaning.sales import read_sales
from shelflist.tables.reading import Reading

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
