"""The ground floor: from bytes to cells of text, before anything is known of their meaning.

Start at `containers`, which tells what a file is. Each format has a module that makes `Grid`s, and `body` reads the
rows below a header quickly.
"""

from shelflist.tables.formats.body import Body
from shelflist.tables.formats.containers import grids_of
from shelflist.tables.formats.grids import CellNumber, Grid

__all__ = ["Body", "CellNumber", "Grid", "grids_of"]
