"""Opens users' files with clear error messages, and writes files atomically."""

import codecs
import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from io import BufferedReader
from pathlib import Path

from shelflist.model import InvalidInput
from shelflist.model.limits import MAX_BYTES
from shelflist.model.writing import whole_file

TOO_LARGE = f"is past the limit of {MAX_BYTES // 2**20} MiB"
_PIECE_BYTES = 2**20


@contextmanager
def opened(path: str | Path) -> Iterator[BufferedReader]:
    """Opens a file for reading. The name `-` means standard input."""
    if str(path) == "-":
        # Not sys.stdin's own buffer: a thread still waiting on that one would abort the interpreter's exit.
        yield open(sys.stdin.fileno(), "rb", closefd=False)  # noqa: SIM115
        return
    try:
        file = open(path, "rb")  # noqa: SIM115
    except (OSError, ValueError) as error:
        raise InvalidInput.at("", f"cannot read {path}: {getattr(error, 'strerror', error)}") from None
    with file:
        yield file


def read_limited(path: str | Path) -> bytes:
    """Returns the whole content of a file. Raises InvalidInput if the file is larger than `MAX_BYTES`."""
    with opened(path) as file:
        size, pieces = os.fstat(file.fileno()).st_size, []
        # `read(n)` allocates n bytes up front, and a pipe reports no size, so a pipe is read in pieces.
        wanted, total = max(size + 1, _PIECE_BYTES), 0
        while max(size, total) <= MAX_BYTES and (piece := file.read(wanted)):
            pieces.append(piece)
            wanted, total = _PIECE_BYTES, total + len(piece)
    if max(size, total) > MAX_BYTES:
        raise InvalidInput.at("", f"the file {TOO_LARGE}")
    return b"".join(pieces)


def wide_encoding(start: bytes) -> str | None:
    """Returns the codec's name if `start`, a file's first bytes, looks like UTF-16 or UTF-32, and otherwise None.

    Both are recognised by a byte-order mark. UTF-16 without one is recognised by the zero byte in each ASCII character.
    """
    if start.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    even, odd = start[:200:2], start[1:200:2]
    if odd.count(0) > len(odd) / 2 > even.count(0):
        return "utf-16-le"
    return "utf-16-be" if even.count(0) > len(even) / 2 > odd.count(0) else None


def check_writable(path: Path, inputs: Iterable[str | Path | None] = ()) -> None:
    """Raises InvalidInput if `path` cannot be written or is one of `inputs`. Call it before any long work."""
    if path.is_dir() or not path.parent.is_dir() or not os.access(path if path.exists() else path.parent, os.W_OK):
        raise InvalidInput.at("", f"cannot write {path}: it must be a file in a folder that exists and is writable")
    for other in inputs:
        if other is not None and (path.resolve() == Path(other).resolve() or _same_file(path, other)):
            raise InvalidInput.at("", f"{path} is already used by this command; choose another name for the output")


def _same_file(path: Path, other: str | Path) -> bool:
    return path.exists() and os.path.exists(other) and path.samefile(other)


def write_whole(path: Path, pieces: Iterable[str]) -> None:
    """Writes text to `path` as UTF-8. A regular file is replaced atomically, so it is never left half written."""
    with whole_file(path) as file:
        file.writelines(piece.encode() for piece in pieces)
