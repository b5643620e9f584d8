"""Writes the results of `batch` or `plan --folder`, one JSON line each.

Each line is written as soon as its result is known, so that a killed run can be resumed.
"""

import json
import os
import sys
import threading
import time
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import jiter

from shelflist.files.disk import write_whole
from shelflist.model import InvalidInput
from shelflist.model.writing import NamedOutput, naming_failures

_LINE_START = b'{"id": '
_SYNC_SECONDS = 5


def outcome_of(result: dict[str, Any]) -> str:
    """Returns the one word under which a result is counted, such as "optimal", "yes" or "invalid"."""
    if "error" in result:
        return "invalid" if result.get("invalid") else "failed"
    return str(result.get("status") or result.get("answer") or "evaluated")


class ResultFile:
    """Appends results to the file at `path`, or to standard output if `path` is None. Writing is thread-safe."""

    def __init__(self, path: Path | None, *, resume: bool = False, overwrite: bool = False) -> None:
        self.answered: set[str] = set()
        """The ids of the queries that an earlier run answered in this file."""
        self.outcomes: Counter[str] = Counter()
        self._lock = threading.Lock()
        self._synced = time.monotonic()
        self._on_disk = path is not None and (path.is_file() or not path.exists())
        self._file = None if path is None else self._open(path)
        if path is not None and self._on_disk and path.stat().st_size:
            try:
                self._deal_with_contents(path, resume=resume, overwrite=overwrite)
            except BaseException:
                self.close()
                raise

    def write(self, result: dict[str, Any]) -> None:
        line = json.dumps(result) + "\n"
        with self._lock:
            if self._file is None:
                print(line, end="", flush=True)
            else:
                self._append(self._file, line.encode())
            self.outcomes[outcome_of(result)] += 1
            if time.monotonic() > self._synced + _SYNC_SECONDS:
                self._sync()

    def close(self) -> None:
        with self._lock:
            if self._file is not None:
                with self._file:
                    self._sync()

    def _append(self, file: NamedOutput, line: bytes) -> None:
        """Writes a whole line. If the disk fills up halfway through, the part that was written is removed again."""
        written = 0
        try:
            while written < len(line):
                written += file.write(line[written:])
        except OSError:
            if self._on_disk and written:
                file.truncate(file.tell() - written)
            raise

    def _sync(self) -> None:
        if self._file is not None and self._on_disk:
            with naming_failures(self._file.label):
                os.fsync(self._file.fileno())
        self._synced = time.monotonic()

    def _open(self, path: Path) -> NamedOutput:
        file = NamedOutput(path, "a", str(path))
        if self._on_disk and sys.platform != "win32":
            import fcntl

            try:
                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                file.close()
                raise InvalidInput.at("", f"another run is writing {path}") from None
        return file

    def _deal_with_contents(self, path: Path, *, resume: bool, overwrite: bool) -> None:
        """Handles an output file that already has content.

        `overwrite` empties the file, and `resume` keeps its complete, successful results. With neither, it raises
        InvalidInput.
        """
        if overwrite:
            os.truncate(path, 0)
            return
        if not resume:
            raise InvalidInput.at("", f"{path} already has results; pass --resume to go on, or --overwrite")
        kept_bytes = 0
        for line, result in _results_in(path):
            self.answered.add(result["id"])
            self.outcomes[outcome_of(result)] += 1
            kept_bytes += len(line)
        if kept_bytes != path.stat().st_size:
            write_whole(path, (line.decode() for line, _ in _results_in(path)))
            reopened = self._open(path)
            self.close()
            self._file = reopened


def _results_in(path: Path) -> Iterator[tuple[bytes, dict[str, Any]]]:
    """Yields each complete result in the file, as its line and as parsed JSON.

    Errors are left out, so that a resumed run tries those queries again.
    """
    with path.open("rb") as file:
        for number, line in enumerate(file, start=1):
            if not line.endswith(b"\n") and _LINE_START.startswith(line.rstrip(b"\0")[: len(_LINE_START)]):
                return  # The last line was cut off by a kill, or padded with zeros by a power cut.
            try:
                result = jiter.from_json(line)
            except ValueError:
                result = None
            if isinstance(result, dict) and isinstance(result.get("id"), str) and "method" in result:
                yield line, result
            elif line.strip() and not (isinstance(result, dict) and "error" in result):
                raise InvalidInput.at("", f"line {number} of {path} is not a result, so the file is left as it is")
