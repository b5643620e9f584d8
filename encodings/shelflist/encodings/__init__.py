"""Pure functions from a reduced problem to a solver-neutral formula, and from that to standard file formats."""

from shelflist.encodings.encoding import Encoding, encode, estimated_size
from shelflist.encodings.exports import FORMATS, export
from shelflist.encodings.formula import Formula

__all__ = ["FORMATS", "Encoding", "Formula", "encode", "estimated_size", "export"]
