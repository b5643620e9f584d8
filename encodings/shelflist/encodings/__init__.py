"""Turns a problem into a Boolean formula, for Shelflist's SAT engines and for export to other solvers.

Start reading at `encoding.encode`. It builds a `formula` from the variables of `ordering` and the clauses of `buyers`,
`restrictions` and `levels`. `exports` writes the formula in standard file formats, and `sizes` says beforehand how
large it would be. `places` is a separate formula, which only asks whether the constraints can hold.
"""

from shelflist.encodings.encoding import Encoding, encode
from shelflist.encodings.exports import FORMATS, export
from shelflist.encodings.formula import Formula
from shelflist.encodings.sizes import estimated_size

__all__ = ["FORMATS", "Encoding", "Formula", "encode", "estimated_size", "export"]
