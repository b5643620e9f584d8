"""The purchase log: who bought which listed product, and how often. Start at `reader`."""

from shelflist.tables.meaning.log.lines import Line
from shelflist.tables.meaning.log.reader import Log, Paths, TotalsAreSold, log_paths, read_log
from shelflist.tables.meaning.log.stores import Household, Store

__all__ = ["Household", "Line", "Log", "Paths", "Store", "TotalsAreSold", "log_paths", "read_log"]
