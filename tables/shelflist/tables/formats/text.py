"""Reads delimited text, such as CSV, and works out its encoding and how its cells are quoted."""

import codecs
import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import IO, Any

from shelflist.files.disk import wide_encoding
from shelflist.model import InvalidInput
from shelflist.model.errors import shown
from shelflist.tables.formats.code_pages import likeliest_code_page
from shelflist.tables.formats.grids import Grid, Text

_DELIMITERS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars"}
_QUOTED_WORDS = re.compile(rb'"[^"]*"( "[^"]*")+\r?\n')
_CHUNK = 2**20


def text_grids(path: str, file: IO[bytes], encoding: str | None, fraction_read: Callable[[], float]) -> list[Grid]:
    """Returns a grid of cells for each delimiter that the text might use. The caller picks the one with a header."""
    start = file.read(2000)
    codec, warning = encoding or wide_encoding(start), None
    marks, is_ascii = _survey(path, file)
    if codec is None:
        codec, warning = ("utf-8", None) if is_ascii else _narrow_encoding(path, file)
    name = encoding or (codec[:6].upper() if codec.startswith("utf") else codec)
    stream = io.TextIOWrapper(file, "utf-8-sig" if codecs.lookup(codec).name == "utf-8" else codec, newline="")
    grids = []
    for delimiter, called in (_DELIMITERS | ({" ": "spaces"} if _QUOTED_WORDS.match(start) else {})).items():
        dialect = _Dialect(stream, delimiter, marks)
        text = Text(stream, delimiter, dialect.parse, dialect.detect_quoting, dialect.is_escaped)
        grids.append(Grid(f"{name}, {called}", dialect.rows, fraction_read, text=text, warning=warning))
    return grids


def _survey(path: str, file: IO[bytes]) -> tuple[set[str], bool]:
    """Returns a pair: the set of quoting characters (`"` and backslash) in the file, and whether it is all ASCII."""
    file.seek(0)
    marks, is_ascii = set(), True
    while chunk := file.read(_CHUNK):
        if len(chunk) == _CHUNK and b"\n" not in chunk and b"\r" not in chunk:
            raise InvalidInput.at(path, "has a line past the limit of 1 MiB, so it is not a table")
        marks |= {mark for mark in '"\\' if mark.encode() in chunk}
        is_ascii = is_ascii and chunk.isascii()
    return marks, is_ascii


def _narrow_encoding(path: str, file: IO[bytes]) -> tuple[str, str | None]:
    """Returns the encoding of a file that is not UTF-16 or UTF-32, and a warning for the user or None.

    The encoding is "utf-8" if the file is valid UTF-8. Otherwise it is the likeliest Windows code page, and the warning
    says that this is a guess. A file that mixes UTF-8 with other bytes raises InvalidInput.
    """
    file.seek(0)
    accented = False
    while chunk := file.read(_CHUNK) + file.readline(_CHUNK):
        if chunk.isascii():
            continue
        try:
            chunk.decode()
        except UnicodeDecodeError as error:
            legible = chunk.decode(errors="replace")
            if accented or sum(not character.isascii() for character in legible) > 2 * legible.count("\ufffd"):
                row = _line_at(file, file.tell() - len(chunk) + error.start)
                mixed = "has a byte that is not UTF-8, in a file that otherwise is; mend it, or pass --encoding"
                raise InvalidInput.at(f"{path}, row {row}", mixed) from None
            return _code_page([line for line in chunk.splitlines() if not line.isascii()][:2000])
        accented = True
    return "utf-8", None


def _line_at(file: IO[bytes], offset: int) -> int:
    file.seek(0)
    return 1 + sum(file.read(min(_CHUNK, offset - start)).count(b"\n") for start in range(0, offset, _CHUNK))


def _code_page(lines: list[bytes]) -> tuple[str, str]:
    codec = likeliest_code_page(b"\n".join(lines))
    example = shown(lines[-1].decode(codec, "replace"))
    return codec, f"not Unicode, so {codec} is assumed (if {example} looks wrong, pass --encoding)"


class _Dialect:
    """A dialect parses text at one delimiter. It expects RFC 4180 quoting, unless the text shows another kind."""

    def __init__(self, stream: IO[str], delimiter: str, marks: set[str]) -> None:
        self._stream, self._delimiter, self._marks = stream, delimiter, marks
        self._settings: dict[str, Any] = {}

    def parse(self, lines: Iterable[str]) -> Iterator[list[str]]:
        if self.is_escaped():  # A database's null, which would otherwise become the id "N".
            null = re.compile(rf"(?<![^{self._delimiter}])\\N(?![^{self._delimiter}\r\n])")
            lines = (null.sub("", line) for line in lines)
        return csv.reader(lines, delimiter=self._delimiter, skipinitialspace=True, strict=True, **self._settings)

    def rows(self) -> Iterator[list[str]]:
        self._stream.seek(0)
        return self.parse(self._stream)

    def is_escaped(self) -> bool:
        return "escapechar" in self._settings

    def detect_quoting(self, title_rows: int) -> str | None:
        if '"' in self._marks and self._delimiter in "\t|" and self._is_unquoted(title_rows):
            self._settings = {"quoting": csv.QUOTE_NONE}
            return "quotation marks are part of the text"
        if "\\" in self._marks and self._has_escapes() and not self._makes_a_table(title_rows):
            self._settings = {"escapechar": "\\"}
            if self._makes_a_table(title_rows):
                return "a backslash escapes the next character"
            self._settings = {}
        return None

    def _lines(self, title_rows: int = 0) -> Iterator[str]:
        self._stream.seek(0)
        return islice(self._stream, title_rows, None)

    def _is_unquoted(self, title_rows: int) -> bool:
        """Tells whether the file's quotation marks are ordinary text, and not CSV quoting.

        It returns True only if the header does not start with `"`, every non-blank line has as many delimiters as the
        header, and some cell starts with a `"` that does not enclose the whole cell.
        """
        lines, delimiter, has_stray_quote = self._lines(title_rows), self._delimiter, False
        header = next(lines, "")
        if header.startswith('"'):
            return False
        stray = re.compile(rf'(?:^|[{delimiter}]) *"(?!(?:[^"{delimiter}]|"")*+"(?:[{delimiter}\r\n]|$))')
        width = header.count(delimiter)
        for line in lines:
            if line.count(delimiter) != width and line.strip():
                return False
            has_stray_quote = has_stray_quote or ('"' in line and stray.search(line) is not None)
        return has_stray_quote

    def _has_escapes(self) -> bool:
        return any(map(re.compile(rf'\\["{self._delimiter}\r\n]').search, self._lines()))

    def _makes_a_table(self, title_rows: int) -> bool:
        try:
            rows = islice(self.rows(), title_rows, None)
            width = len(next(rows, ()))
            return not any(any(row[width:]) for row in rows if len(row) > width)
        except csv.Error:
            return False
