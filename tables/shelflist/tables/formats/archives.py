"""Unpacks gzip, bzip2, xz and zip files, and stops as early as it can if the unpacked data would be too large."""

import bz2
import gzip
import lzma
import os
import re
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from typing import IO, Any

from shelflist.model.writing import naming_failures, temporary_folder_name
from shelflist.tables.formats.grids import check_unpacked_size, unreadable_as

_REMEDY = "unpack it first, since plain text has no such limit"
_BEST_GZIP_RATIO = 1032
_ENOUGH_TO_FORESEE = 2**24
"""Once this many bytes are unpacked, the file's full unpacked size is extrapolated from them."""
_MARGIN = 1.25
"""A file is refused on an estimate only if its estimated unpacked size is over this many times the size limit."""


def _gzip_size(file: IO[bytes], size: int) -> int:
    """Returns the unpacked size that a gzip file of `size` bytes states in its last bytes, which may be too low.

    In a truncated file those bytes are noise, so it returns 0 if they imply an impossible compression ratio.
    """
    file.seek(max(size - 4, 0))
    stated = int.from_bytes(file.read(4), "little")
    return stated if stated <= _BEST_GZIP_RATIO * size else 0


def _xz_size(file: IO[bytes], size: int) -> int:
    """Returns the unpacked size that an xz file of `size` bytes states, summed over the indexes of its streams."""
    total, end = 0, size
    for _ in range(10_000):
        file.seek(max(end - 12, 0))
        footer = file.read(12)
        index_size = 4 * (int.from_bytes(footer[4:8], "little") + 1)
        if end < 32 or footer[10:] != b"YZ" or index_size > min(end - 24, 2**22):
            break
        file.seek(end - 12 - index_size)
        count, *sizes = _numbers(file.read(index_size)[1:])
        total += sum(sizes[1 : 2 * count : 2])
        end -= 24 + index_size + sum(-(-packed // 4) * 4 for packed in sizes[0 : 2 * count : 2])
    return total


def _numbers(index: bytes) -> Iterator[int]:
    """Yields the variable-length integers of an xz index, which stores seven bits in each byte.

    It then yields an extra 0, so that even an empty index gives one number.
    """
    number = shift = 0
    for byte in index:
        number, shift = number | (byte & 127) << shift, shift + 7
        if byte < 128 or shift > 63:
            yield number
            number = shift = 0
    yield 0


_COMPRESSIONS: dict[bytes, tuple[Callable[[IO[bytes]], Any], Callable[[IO[bytes], int], int]]] = {
    rb"\x1f\x8b": (gzip.open, _gzip_size),
    rb"BZh[1-9]1AY": (bz2.open, lambda file, size: 0),
    rb"\xfd7zXZ": (lzma.open, _xz_size),
}
"""This maps a pattern for a compressed file's first bytes to a pair of functions.

The first opens the file. The second returns the unpacked size that the file states, or 0 if that is unknown.
"""


def is_compressed(start: bytes) -> bool:
    return any(re.match(signature, start) for signature in _COMPRESSIONS)


def decompressed(path: str, file: IO[bytes], files: ExitStack) -> IO[bytes]:
    start, size = file.read(8), file.seek(0, os.SEEK_END)
    opener, stated_size = next(ways for signature, ways in _COMPRESSIONS.items() if re.match(signature, start))
    check_unpacked_size(path, stated_size(file, size), f"{_REMEDY}, and see that it is whole")
    file.seek(0)
    return unpacked(path, lambda: opener(file), files, share_read=lambda: file.tell() / size)


def unpacked(
    path: str, opener: Callable[[], IO[bytes]], files: ExitStack, share_read: Callable[[], float] = lambda: 1
) -> IO[bytes]:
    """Copies the stream that `opener` opens to a temporary file, so that it can be reread, and returns that file.

    It raises InvalidInput if the unpacked size exceeds the size limit, or is clearly going to. That size is
    extrapolated with `share_read`, which returns the fraction of the packed file read so far.
    """
    with naming_failures(temporary_folder_name()):
        plain = files.enter_context(tempfile.TemporaryFile(buffering=0))  # noqa: SIM115
        size = 0
        for chunk in _chunks(path, opener):
            size += len(chunk)
            foreseen = size / share_read() / _MARGIN if size >= _ENOUGH_TO_FORESEE else 0
            check_unpacked_size(path, max(size, int(foreseen)), _REMEDY)
            while chunk:
                chunk = chunk[plain.write(chunk) :]
    return files.enter_context(open(plain.fileno(), "rb", closefd=False))


def _chunks(path: str, opener: Callable[[], IO[bytes]]) -> Iterator[bytes]:
    with unreadable_as(path, "archive", "fetch or pack it again"), opener() as packed:
        while chunk := packed.read(2**20):
            yield chunk
