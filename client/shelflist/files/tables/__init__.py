"""Problems from a planner's tables: a product list with a list of buyers or a purchase log."""

from shelflist.files.tables.importing import import_buyers, import_purchases, import_stores
from shelflist.files.tables.table import Reading

__all__ = ["Reading", "import_buyers", "import_purchases", "import_stores"]
