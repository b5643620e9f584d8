"""The command's output: messages in which users' text stays text, and results for a file or standard output."""

import io
import os
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import TextIO

from shelflist.files.disk import write_whole
from shelflist.model.text import harmless
from shelflist.model.writing import NamedOutput

__all__ = ["abandon_unwritable_output", "explained", "harmless", "prepare_streams", "say", "write_output"]


def say(message: str) -> None:
    """Writes a line to standard error. If that is full or closed the line is lost, and the work goes on."""
    try:
        print(harmless(message), file=sys.stderr, flush=True)
    except OSError:
        _discard(sys.stderr)


def explained(error: Exception) -> str:
    """Words a failure for the user, without Python's error numbers."""
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    return str(error) or type(error).__name__


def write_output(path: Path | None, pieces: Iterable[str]) -> None:
    """Writes UTF-8 to the file, which appears whole or not at all, or else to standard output."""
    if path is None or str(path) == "-":
        sys.stdout.buffer.writelines(piece.encode() for piece in pieces)
    else:
        write_whole(path, pieces)


def prepare_streams() -> None:
    """Lets the standard streams take any character, and has a redirected output name itself when a write fails."""
    if sys.stdout is sys.__stdout__ and sys.stdout is not None and not sys.stdout.isatty():
        output = io.BufferedWriter(NamedOutput(sys.stdout.fileno(), "w", "standard output"))
        sys.stdout = io.TextIOWrapper(output, sys.stdout.encoding, line_buffering=True)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")


def abandon_unwritable_output() -> None:
    """Drops what standard output would not take. Python would try again as it exits, and complain in its own words."""
    try:
        sys.stdout.flush()
    except OSError:
        _discard(sys.stdout)


def _discard(stream: TextIO) -> None:
    os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
