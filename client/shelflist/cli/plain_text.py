"""Writes the messages and output of `shelflist`.

Control characters in a message are escaped, so that a terminal does not act on them.
"""

import io
import os
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TextIO

from shelflist.files.disk import check_writable, write_whole
from shelflist.model.text import harmless
from shelflist.model.writing import NamedOutput


def say(message: str) -> None:
    """Writes a line to standard error. If that fails, as on a full disk, the line is dropped and no error is raised."""
    try:
        print(harmless(message), file=sys.stderr, flush=True)
    except OSError:
        _discard(sys.stderr)


def warn(message: str) -> None:
    say(f"warning: {message}")


def explained(error: Exception) -> str:
    """Returns an error's message for the user, without the operating system's error number."""
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    return str(error) or type(error).__name__


def check_outputs(outputs: Sequence[Path | None], *, inputs: Sequence[str | Path | None]) -> None:
    """Raises InvalidInput if an output cannot be written, or would replace an input or another output."""
    for index, output in enumerate(outputs):
        if output is not None:
            check_writable(output, [*inputs, *outputs[:index]])


def write_output(path: Path | None, pieces: Iterable[str]) -> None:
    """Writes UTF-8 text to `path`, or to standard output if `path` is None or `-`.

    A regular file is replaced atomically, so it is never left half written.
    """
    if path is None or str(path) == "-":
        sys.stdout.buffer.writelines(piece.encode() for piece in pieces)
    else:
        write_whole(path, pieces)


def prepare_streams() -> None:
    """Sets up standard output and standard error before a command runs.

    Both streams then escape any character that they cannot encode. If standard output is redirected, a failed write
    raises an OSError whose file name is "standard output".
    """
    if sys.stdout is sys.__stdout__ and sys.stdout is not None and not sys.stdout.isatty():
        output = io.BufferedWriter(NamedOutput(sys.stdout.fileno(), "w", "standard output"))
        sys.stdout = io.TextIOWrapper(output, sys.stdout.encoding, line_buffering=True)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")


def abandon_unwritable_output() -> None:
    """Flushes standard output, and drops the text if that fails, so that Python does not complain as it exits."""
    try:
        sys.stdout.flush()
    except OSError:
        _discard(sys.stdout)


def _discard(stream: TextIO) -> None:
    os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
