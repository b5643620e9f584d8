"""Writing users' text so that it stays text."""

import sys
import unicodedata
from collections.abc import Iterable
from pathlib import Path

from shelflist.files.disk import write_whole


def harmless(text: str) -> str:
    """Control characters are spelt out, because a terminal would obey them."""
    if text.isprintable():
        return text
    return "".join(ascii(c)[1:-1] if unicodedata.category(c) == "Cc" or c in "\u202d\u202e" else c for c in text)


def say(message: str) -> None:
    print(harmless(message), file=sys.stderr, flush=True)


def write_output(path: Path | None, pieces: Iterable[str]) -> None:
    """To the file, or else to standard output; as UTF-8 either way."""
    if path is None or str(path) == "-":
        sys.stdout.buffer.writelines(piece.encode() for piece in pieces)
    else:
        write_whole(path, pieces)
