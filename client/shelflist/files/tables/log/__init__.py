"""The purchase log: who bought which listed product, and how often."""

from shelflist.files.tables.log.reader import Log, Paths, read_log
from shelflist.files.tables.log.stores import Household, Store

__all__ = ["Household", "Log", "Paths", "Store", "read_log"]
