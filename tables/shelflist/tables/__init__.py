"""Reads a shop's tables: a product list or planogram, with a purchase log or a list of buyers.

Start reading at `importing`, which joins three packages: `formats` turns bytes into cells, `roles` decides what each
column holds (its role, such as "profit"), and `meaning` builds products, a planogram and sales from the cells.
"""

from shelflist.model.sales import StoreSales
from shelflist.tables.decisions import Choice, Remark, RunnerUp, TableReport
from shelflist.tables.importing import import_buyers, import_purchases, import_stores, read_each_store, read_store
from shelflist.tables.inspection import Inspection, inspect_tables
from shelflist.tables.meaning.chain import Chain, ChainPart
from shelflist.tables.meaning.products.listing import ProductList, read_products
from shelflist.tables.meaning.sales import read_sales
from shelflist.tables.reading import Reading

__all__ = [
    "Chain",
    "ChainPart",
    "Choice",
    "Inspection",
    "ProductList",
    "Reading",
    "Remark",
    "RunnerUp",
    "StoreSales",
    "TableReport",
    "import_buyers",
    "import_purchases",
    "import_stores",
    "inspect_tables",
    "read_each_store",
    "read_products",
    "read_sales",
    "read_store",
]
