"""Writes a file so that it appears whole or not at all, and so that a failure names the file and the cause.

Most callers want `whole_file`. It writes a hidden draft beside the file, and renames the draft once it is on the disk.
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
    """Opens a file that replaces `path` when the block ends. After an exception, `path` is as it was."""
    if path.exists() and not path.is_file():  # A device or a pipe must not be replaced.
        with io.BufferedWriter(NamedOutput(path, "w", str(path))) as device:
            yield device
        return
    with Draft(path) as draft:
        with draft.open() as file:
            yield file
        draft.publish()


class Draft:
    """A hidden file that becomes `path` if it is published, and is otherwise removed when its `with` block ends.

    Another process may be sent the draft, and write it.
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
        """Opens the draft for writing, and waits for the disk at the end. A removed draft is not made again."""
        with io.BufferedWriter(NamedOutput(self._hidden, "r+", self._name)) as file:
            yield file
            with naming_failures(self._name), self._hidden.open("r+b") as same_file:
                if not file.closed:  # A wrapper such as TextIOWrapper closes the file with itself.
                    file.flush()
                os.fsync(same_file.fileno())

    def publish(self) -> None:
        """Renames the draft to its final path. If a file is already there, the draft replaces it and takes its mode."""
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
    """Rewords an OSError from the block as "cannot write NAME: CAUSE". The error keeps its errno and its class."""
    try:
        yield
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno else str(error)
        raise OSError(error.errno, f"cannot write {name}: {cause}") from None


def temporary_folder_name() -> str:
    """Returns the words that follow "cannot write" for the temporary folder, with a hint that TMPDIR moves it."""
    import tempfile  # Most commands never need it.

    return f"to the temporary folder {tempfile.gettempdir()} (TMPDIR sets it)"


def remove_drafts_when_terminated() -> None:
    """Lets SIGTERM and SIGHUP end the process at once, as they do by default, but without leaving a draft behind."""

    def end(number: int, frame: object) -> None:
        with _drafts_lock:
            for draft in _drafts:
                with suppress(OSError):
                    draft.unlink()
            signal.signal(number, signal.SIG_DFL)
            signal.raise_signal(number)
            os._exit(128 + number)  # The first process of a container outlives its own signal.

    for name in ("SIGTERM", "SIGHUP"):
        number = getattr(signal, name, None)
        if number is not None and signal.getsignal(number) == signal.SIG_DFL:
            signal.signal(number, end)
