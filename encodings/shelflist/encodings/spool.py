"""Keeps clauses in a temporary file, so that exporting a large formula takes little memory."""

import marshal
import tempfile
from collections.abc import Iterator
from contextlib import suppress

from shelflist.encodings.formula import Clause
from shelflist.model.writing import naming_failures, temporary_folder_name

_CLAUSES_IN_MEMORY = 20_000


class Spool:
    """A list of clauses that overflows to a temporary file. A small formula never touches the disk.

    Append all the clauses first. They can then be read any number of times, but by one reader at a time.
    """

    def __init__(self) -> None:
        self._file = tempfile.SpooledTemporaryFile(2**20)  # noqa: SIM115
        self._chunk_bytes: list[int] = []
        self._latest: list[Clause] = []

    def append(self, clause: Clause) -> None:
        self._latest.append(clause)
        if len(self._latest) == _CLAUSES_IN_MEMORY:
            with naming_failures(temporary_folder_name()):
                self._chunk_bytes.append(self._file.write(marshal.dumps(self._latest)))
                self._file.flush()
            self._latest = []

    def __len__(self) -> int:
        return len(self._chunk_bytes) * _CLAUSES_IN_MEMORY + len(self._latest)

    def __iter__(self) -> Iterator[Clause]:
        self._file.seek(0)
        for length in self._chunk_bytes:
            yield from marshal.loads(self._file.read(length))
        yield from self._latest

    def close(self) -> None:
        with suppress(OSError):  # Closing retries a failed write, whose error `append` has already raised.
            self._file.close()
