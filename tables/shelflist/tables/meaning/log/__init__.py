"""Reads the purchase log: which household bought which listed product, and how often.

Start reading at `reader`. It has `scan` make one pass over the rows, and `stores` sort the result into stores and
households. The other modules each serve one of those two.
"""

from shelflist.tables.meaning.log.lines import Line
from shelflist.tables.meaning.log.reader import Log, Paths, TotalsAreSold, log_paths, read_log
from shelflist.tables.meaning.log.stores import Household, Store

__all__ = ["Household", "Line", "Log", "Paths", "Store", "TotalsAreSold", "log_paths", "read_log"]
