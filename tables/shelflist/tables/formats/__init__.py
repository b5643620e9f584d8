"""Rows of text from a file of any format, before anything is known of their meaning."""

from shelflist.tables.formats.containers import grids_of
from shelflist.tables.formats.grids import CellNumber, Grid

__all__ = ["CellNumber", "Grid", "grids_of"]
