"""The purchase log: who bought which listed product, and how often."""

from shelflist.tables.meaning.log.reader import Log, Paths, read_log
from shelflist.tables.meaning.log.stores import Household, Store

__all__ = ["Household", "Log", "Paths", "Store", "read_log"]
