"""Turns a problem into a Boolean formula, for Shelflist's SAT engines and for export to other solvers.

Start reading at `encoding.encode`. It builds a `Formula` from the variables of the module `ordering` and the clauses of
the modules `buyers`, `restrictions` and `levels`. `exports` writes the formula in standard file formats, and `sizes`
computes its size without building it. `places` builds a separate formula, which only asks whether some shelf obeys all
the constraints.
"""

from shelflist.encodings.encoding import Encoding, encode
from shelflist.encodings.exports import FORMATS, export
from shelflist.encodings.formula import Formula
from shelflist.encodings.sizes import estimated_size

__all__ = ["FORMATS", "Encoding", "Formula", "encode", "estimated_size", "export"]
