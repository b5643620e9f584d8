"""Recognises a file's format by its first bytes, whatever its name, and hands the file to that format's reader."""

import io
import os
import re
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import partial
from pathlib import PurePosixPath
from typing import IO

from shelflist.files.disk import opened, read_limited, wide_encoding
from shelflist.model import InvalidInput
from shelflist.tables.formats.archives import decompressed, is_compressed, unpacked
from shelflist.tables.formats.excel import xls_grids, xlsx_grids
from shelflist.tables.formats.grids import Grid, check_unpacked_size, unreadable_as
from shelflist.tables.formats.opendocument import ods_grids
from shelflist.tables.formats.parquet import parquet_grid
from shelflist.tables.formats.text import text_grids

_UNPACK, _SAVE = "unpack it first", "open it in a spreadsheet program and save it as .xlsx or CSV"
_NOT_READ = {
    r"(?is)\s*<.*urn:schemas-microsoft-com:office:spreadsheet": f"an Excel 2003 XML file, whatever its name; {_SAVE}",
    r"(?is)\s*(<.*)?<(!doctype html|html|table|body)|mime-version:": f"a web page, whatever its name; {_SAVE}",
    r"\s*<\?xml": "an XML file; export the table as CSV",
    r'\s*(\[\s*)?\{\s*"': "a JSON file; export the table as CSV",
    r"(?i)\s*PROSPACE SCHEMATIC FILE": (
        "a Space Planning planogram (.psa), which is not read. Open it in Space Planning, and export the table of "
        "positions as CSV or .xlsx, with UPC, name, segment, fixture, X, width, height, facings, price and cost"
    ),
    r"%PDF-": "a PDF document; export the table as CSV or .xlsx",
    r"SQLite format 3": "an SQLite database; export the table as CSV",
    r"ARROW1": "an Arrow file; save the table as Parquet or CSV",
    r"(?s)7z\xbc\xaf|Rar!\x1a|\(\xb5/\xfd|.{257}ustar": f"a kind of archive that is not read; {_UNPACK}",
    r"\x89PNG|\xff\xd8\xff": "a picture; export the table as CSV or .xlsx",
}
_PACKAGES_NOT_READ = {
    "xl/workbook.bin": f"a binary .xlsb workbook; {_SAVE}",
    "Index/Document.iwa": "an Apple Numbers document; export it as .xlsx or CSV",
    "word/document.xml": "a Word document; copy the table to a spreadsheet and save it as .xlsx or CSV",
}
_TABLE_SUFFIXES = {"", ".csv", ".tsv", ".tab", ".txt", ".dat", ".xlsx", ".xlsm", ".xls", ".ods", ".parquet"}
_MOST_MEMBERS = 500


@contextmanager
def grids_of(path: str, encoding: str | None) -> Iterator[list[Grid]]:
    """Opens a file and yields its grids of cells: one for each sheet, or for text one for each possible delimiter."""
    with opened(path) as source, ExitStack() as files:
        file: IO[bytes] = source if source.seekable() else io.BytesIO(read_limited(path))
        yield _grids(path, file, encoding, files, in_archive=False)


def _grids(path: str, file: IO[bytes], encoding: str | None, files: ExitStack, *, in_archive: bool) -> list[Grid]:
    size = file.seek(0, os.SEEK_END)
    file.seek(0)
    start = file.read(2000)
    file.seek(0)
    if not size:
        raise InvalidInput.at(path, "the file is empty")

    def fraction_read() -> float:
        return file.tell() / size

    if start.startswith(b"PK\x03\x04"):
        with unreadable_as(path, ".xlsx workbook or zip archive"):
            archive = zipfile.ZipFile(file)
        names = set(archive.namelist())
        is_workbook = bool(names & {"[Content_Types].xml", "content.xml"})
        unpacked_size = sum(entry.file_size for entry in archive.infolist())
        check_unpacked_size(path, unpacked_size, "save it as CSV" if is_workbook else _UNPACK)
        for name in names & _PACKAGES_NOT_READ.keys():
            raise InvalidInput.at(path, f"this is {_PACKAGES_NOT_READ[name]}")
        if is_workbook:
            return ods_grids(path, archive) if "content.xml" in names else xlsx_grids(path, file, fraction_read)
        _check_not_nested(path, in_archive)
        return _members(path, archive, encoding, files)
    if is_compressed(start):
        _check_not_nested(path, in_archive)
        return _grids(path, decompressed(path, file, files), encoding, files, in_archive=True)
    if start.startswith(b"\xd0\xcf\x11\xe0"):
        return xls_grids(path, file)
    if start.startswith(b"PAR1") and b"\0" in start:
        return [parquet_grid(path, file, fraction_read)]
    legible = start.removeprefix(b"\xef\xbb\xbf").decode(wide_encoding(start) or "latin-1", "replace")
    for pattern, what in _NOT_READ.items():
        if re.match(pattern, legible):
            raise InvalidInput.at(path, f"this is {what}")
    return text_grids(path, file, encoding, fraction_read)


def _check_not_nested(path: str, in_archive: bool) -> None:
    if in_archive:
        raise InvalidInput.at(path, f"this is an archive inside an archive; {_UNPACK}")


def _members(path: str, archive: zipfile.ZipFile, encoding: str | None, files: ExitStack) -> list[Grid]:
    """Returns the grids of cells of all tables in a zip archive.

    Each file's name serves as a sheet name, so that `--sheet` can select the file.
    """
    entries = [
        entry
        for entry in archive.infolist()
        if entry.file_size
        and (name := PurePosixPath(entry.filename)).suffix.lower() in _TABLE_SUFFIXES
        and not name.name.startswith(".")
    ]
    if not 0 < len(entries) <= _MOST_MEMBERS:
        raise InvalidInput.at(path, f"expected from 1 to {_MOST_MEMBERS} tables in the archive; {_UNPACK}")
    grids = []
    for entry in entries:
        plain = unpacked(path, partial(archive.open, entry), files)
        for grid in _grids(f"{path}, {entry.filename}", plain, encoding, files, in_archive=True):
            sheet = (
                grid.sheet if grid.sheet and len(entries) == 1 else "/".join(filter(None, [entry.filename, grid.sheet]))
            )
            grids.append(replace(grid, description=f"{entry.filename}, {grid.description}", sheet=sheet))
    return grids
