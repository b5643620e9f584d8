"""Turns a file's bytes into cells of text, and knows nothing of what the cells mean.

Start reading at `containers`, which recognises a file's format. Each format has a module that returns `Grid`s, which
are rows of cells, and `body` reads the rows below a header quickly.
"""

from shelflist.tables.formats.body import Body
from shelflist.tables.formats.containers import grids_of
from shelflist.tables.formats.grids import CellNumber, Grid

__all__ = ["Body", "CellNumber", "Grid", "grids_of"]
