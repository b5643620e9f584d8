"""Reads the purchase log: which household bought which product of the product list, and how often.

Start reading at `reader`. It calls `scan` to make one pass over the rows, and then `stores` to group the result by
store and household. The other modules are helpers of `scan` and `stores`.
"""

from shelflist.tables.meaning.log.lines import Line
from shelflist.tables.meaning.log.reader import Log, Paths, TotalsAreSold, log_paths, read_log
from shelflist.tables.meaning.log.stores import Household, Store

__all__ = ["Household", "Line", "Log", "Paths", "Store", "TotalsAreSold", "log_paths", "read_log"]
