"""Rows of text from a CSV, TSV or xlsx file, before anything is known of their meaning."""

import codecs
import csv
import io
import os
import re
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from decimal import Decimal
from typing import IO, Any

from shelflist.files.disk import opened, read_limited, wide_encoding
from shelflist.model import InvalidInput
from shelflist.model.errors import shown

_DELIMITERS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars"}
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp932", "cp936", "cp949", "cp950"]
_MOST_UNPACKED_BYTES = 2**30


class CellNumber(str):
    """A workbook's number: its point is a decimal point, whatever the locale."""

    __slots__ = ()


@dataclass(frozen=True)
class Grid:
    """One way to read a file: a sheet of a workbook, or text cut at one delimiter."""

    description: str
    rows: Callable[[], Iterator[list[str]]]
    """Starts from the top each time."""
    fraction_read: Callable[[], float]
    sheet: str | None = None
    delimiter: str | None = None
    text: IO[str] | None = None
    """What `rows` reads from."""


def delimited_rows(lines: Iterable[str], delimiter: str) -> Iterator[list[str]]:
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)


@contextmanager
def grids_of(path: str, encoding: str | None) -> Iterator[list[Grid]]:
    with opened(path) as source:
        file: IO[bytes] = source if source.seekable() else io.BytesIO(read_limited(path))
        size = file.seek(0, os.SEEK_END)
        file.seek(0)
        start = file.read(200)
        if not size:
            raise InvalidInput.at(path, "the file is empty")
        if start.startswith(b"\xd0\xcf\x11\xe0"):
            raise InvalidInput.at(path, "this is an old .xls or a password-protected workbook; save it as .xlsx or CSV")

        def fraction_read() -> float:
            return file.tell() / size

        if start.startswith(b"PK\x03\x04"):
            yield _sheets(path, file, fraction_read)
        else:
            yield _texts(file, *((encoding, encoding) if encoding else _encoding(path, file, start)), fraction_read)


def _encoding(path: str, file: IO[bytes], start: bytes) -> tuple[str, str]:
    """The codec, and how to describe it."""
    if wide := wide_encoding(start):
        return wide, wide[:6].upper()
    file.seek(0)
    lines_before, accented = 0, False
    while chunk := file.read(2**20) + file.readline(2**20):
        try:
            chunk.decode()
        except UnicodeDecodeError as error:
            legible = chunk.decode(errors="replace")
            strays = legible.count("\ufffd")
            if accented or sum(not character.isascii() for character in legible) > 2 * strays:
                row = 1 + lines_before + chunk.count(b"\n", 0, error.start)
                mixed = "has a byte that is not UTF-8, in a file that otherwise is; mend it, or pass --encoding"
                raise InvalidInput.at(f"{path}, row {row}", mixed) from None
            return _code_page([line for line in chunk.splitlines() if not line.isascii()][:2000])
        lines_before, accented = lines_before + chunk.count(b"\n"), accented or not chunk.isascii()
    return "utf-8-sig", "UTF-8"


def _code_page(lines: list[bytes]) -> tuple[str, str]:
    from charset_normalizer import from_bytes

    matches = from_bytes(b"\n".join(lines), cp_isolation=_CODE_PAGES, threshold=0.5)
    # A few accented letters fit many code pages equally well, and the Western one is by far the most common.
    best = min(matches, key=lambda m: m.chaos - 0.1 * ("cp1252" in m.could_be_from_charset), default=None)
    codec = "cp1252" if best is None or "cp1252" in best.could_be_from_charset else best.encoding
    example = shown(lines[-1].decode(codec, "replace"))
    return codec, f"warning: not Unicode, so {codec} is assumed (if {example} looks wrong, pass --encoding)"


def _texts(file: IO[bytes], codec: str, described: str, fraction_read: Callable[[], float]) -> list[Grid]:
    text = io.TextIOWrapper(file, "utf-8-sig" if codecs.lookup(codec).name == "utf-8" else codec, newline="")

    def grid(delimiter: str) -> Grid:
        def rows() -> Iterator[list[str]]:
            text.seek(0)
            return delimited_rows(text, delimiter)

        return Grid(f"{described}, {_DELIMITERS[delimiter]}", rows, fraction_read, delimiter=delimiter, text=text)

    return [grid(delimiter) for delimiter in _DELIMITERS]


def _sheets(path: str, file: IO[bytes], fraction_read: Callable[[], float]) -> list[Grid]:
    from openpyxl import load_workbook

    with _workbook_errors(path):
        if sum(entry.file_size for entry in zipfile.ZipFile(file).infolist()) > _MOST_UNPACKED_BYTES:
            raise InvalidInput.at(path, "the workbook unpacks to more than the limit of 1 GiB; save it as CSV")
        workbook = load_workbook(file, read_only=True, data_only=True)

    def grid(sheet: Any) -> Grid:
        def rows() -> Iterator[list[str]]:
            sheet.reset_dimensions()  # Some programs declare a wrong size, which would cut the table short.
            with _workbook_errors(path):
                yield from ([_cell_text(cell) for cell in row] for row in sheet.iter_rows())

        return Grid(f'sheet "{sheet.title}"', rows, fraction_read, sheet=sheet.title)

    return [grid(sheet) for sheet in workbook.worksheets if sheet.sheet_state == "visible"]


@contextmanager
def _workbook_errors(path: str) -> Iterator[None]:
    warnings.filterwarnings("ignore", module="openpyxl")  # About styles and extensions, which do not matter here.
    try:
        yield
    except InvalidInput:
        raise
    except Exception as error:  # openpyxl lets through whatever its zip and XML readers raise.
        raise InvalidInput.at(path, f"not a readable .xlsx workbook ({error}); save it again as .xlsx or CSV") from None


def _cell_text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, bool) or not isinstance(value, int | float):
        return "" if value is None else str(value)
    number = Decimal(f"{value:.15g}" if isinstance(value, float) else value)
    number_format = cell.number_format or ""
    if "%" in re.sub(r'"[^"]*"|\\.', "", number_format):
        return CellNumber(f"{(number * 100).normalize():f}%")
    if re.fullmatch("0{2,}", number_format) and number == int(number):
        return CellNumber(f"{int(number):0{len(number_format)}}")  # An id that is shown with leading zeros.
    return CellNumber(f"{number:f}")
