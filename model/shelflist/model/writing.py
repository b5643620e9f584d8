"""Writes files atomically, with errors that name the file and the cause.

Most callers want `whole_file`. It writes a hidden temporary file (a *draft*) beside the target, syncs the draft to
disk, and renames it to the target.
"""

import io
import os
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, BinaryIO, Self

_drafts: set[Path] = set()
_drafts_lock = threading.RLock()


@contextmanager
def whole_file(path: Path) -> Iterator[BinaryIO]:
    """Yields a temporary file that replaces `path` when the `with` block ends. An exception leaves `path` unchanged.

    If `path` is a device or a pipe, it is written directly instead.
    """
    if path.exists() and not path.is_file():  # A device or a pipe must not be replaced.
        with io.BufferedWriter(NamedOutput(path, "w", str(path))) as device:
            yield device
        return
    with Draft(path) as draft:
        with draft.open() as file:
            yield file
        draft.publish()


class Draft:
    """A hidden temporary file that `publish` renames to `path`. If unpublished, it is removed when its `with` ends.

    The object may be sent to another process, which can then write the file.
    """

    def __init__(self, path: Path) -> None:
        self._name, self._target = str(path), path.resolve()
        self._hidden = self._target.with_name(f".draft-{os.urandom(6).hex()}")

    def __enter__(self) -> Self:
        with _drafts_lock, naming_failures(self._name):
            _drafts.add(self._hidden)
            self._hidden.touch(exist_ok=False)
        return self

    def __exit__(self, *exception: object) -> None:
        with _drafts_lock:
            self._hidden.unlink(missing_ok=True)
            _drafts.discard(self._hidden)

    @contextmanager
    def open(self) -> Iterator[BinaryIO]:
        """Opens the draft for writing, and calls fsync when the `with` block ends. Fails if the draft was removed."""
        with io.BufferedWriter(NamedOutput(self._hidden, "r+", self._name)) as file:
            yield file
            with naming_failures(self._name), self._hidden.open("r+b") as same_file:
                if not file.closed:  # A wrapper such as TextIOWrapper closes the file when it is closed.
                    file.flush()
                os.fsync(same_file.fileno())

    def publish(self) -> None:
        """Renames the draft to its final path. An existing file is replaced, and its permissions are kept."""
        with naming_failures(self._name):
            if self._target.exists():
                self._hidden.chmod(self._target.stat().st_mode)
            self._hidden.replace(self._target)


class NamedOutput(io.FileIO):
    """An unbuffered output file whose errors read "cannot write LABEL: CAUSE"."""

    def __init__(self, file: Path | int, mode: str, label: str) -> None:
        self.label = label
        with naming_failures(label):
            super().__init__(file, mode, closefd=not isinstance(file, int))

    def write(self, data: Any, /) -> int:
        with naming_failures(self.label):
            return super().write(data)


@contextmanager
def naming_failures(name: str) -> Iterator[None]:
    """Re-raises an OSError from the `with` block as "cannot write NAME: CAUSE", with the same errno and class."""
    try:
        yield
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno else str(error)
        raise OSError(error.errno, f"cannot write {name}: {cause}") from None


def temporary_folder_name() -> str:
    """Returns "to the temporary folder /tmp (TMPDIR sets it)", with the real path, to follow "cannot write"."""
    import tempfile  # Most commands never need it.

    return f"to the temporary folder {tempfile.gettempdir()} (TMPDIR sets it)"


def remove_drafts_when_terminated() -> None:
    """Installs handlers for SIGTERM and SIGHUP that delete unfinished output files (drafts) and then end the process.

    A signal that is ignored, or already has a handler, is left as it is.
    """

    def end(number: int, frame: object) -> None:
        with _drafts_lock:
            for draft in _drafts:
                with suppress(OSError):
                    draft.unlink()
            signal.signal(number, signal.SIG_DFL)
            signal.raise_signal(number)
            os._exit(128 + number)  # A container's PID 1 is not killed by a signal with the default action.

    for name in ("SIGTERM", "SIGHUP"):
        number = getattr(signal, name, None)
        if number is not None and signal.getsignal(number) == signal.SIG_DFL:
            signal.signal(number, end)
