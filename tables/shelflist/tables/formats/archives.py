"""Unpacks gzip, bzip2, xz and the files of a zip archive, and refuses as early as it can what would be too large."""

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
"""Once this many bytes are unpacked, the size of the whole file is estimated from them."""
_MARGIN = 1.25
"""A file is refused early only if its estimated size is over this many times the limit."""


def _gzip_size(file: IO[bytes], size: int) -> int:
    """Returns the unpacked size that a gzip file states in its last bytes, which may be too low.

    In a file that was cut short those bytes are noise, so a size that gzip could not reach is returned as 0.
    """
    file.seek(max(size - 4, 0))
    stated = int.from_bytes(file.read(4), "little")
    return stated if stated <= _BEST_GZIP_RATIO * size else 0


def _xz_size(file: IO[bytes], size: int) -> int:
    """Adds up the sizes in the index that ends each stream of an xz file, from the last stream back."""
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
    """Yields the integers of an xz index, which stores seven bits in each byte.

    A final 0 keeps the result non-empty.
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
"""This maps a compressed file's first bytes to two functions: one opens it, and one reads its stated size."""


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
    """Unpacks to a temporary file and returns that file, because a table is read from the top more than once."""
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
