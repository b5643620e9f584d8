"""From a reduced problem to a solver-neutral formula, and from that to standard file formats."""

from shelflist.encodings.encoding import Encoding, encode
from shelflist.encodings.exports import FORMATS, export
from shelflist.encodings.formula import Formula
from shelflist.encodings.sizes import estimated_size

__all__ = ["FORMATS", "Encoding", "Formula", "encode", "estimated_size", "export"]
