"""Reads Parquet files with pyarrow, which is an optional dependency."""

from collections.abc import Callable, Iterator
from decimal import Decimal
from typing import IO, Any

from shelflist.model import InvalidInput
from shelflist.tables.formats.grids import Grid, cell_text, check_unpacked_size, unreadable_as

_MOST_ROWS = 100_000_000
"""This limits a Parquet file's rows. A limit on bytes is not enough, because repeated values take next to no room."""


def parquet_grid(path: str, file: IO[bytes], fraction_read: Callable[[], float]) -> Grid:
    try:
        from pyarrow.parquet import ParquetFile  # An extra, and slow to load.
    except ImportError:
        remedy = "install the reader with: pip install 'shelflist[parquet]', or save the table as CSV"
        raise InvalidInput.at(path, f"this is a Parquet file; {remedy}") from None

    with unreadable_as(path, "Parquet file", "export it again"):
        table = ParquetFile(file)
        size = sum(table.metadata.row_group(group).total_byte_size for group in range(table.num_row_groups))
    check_unpacked_size(path, size, "split it into several files")
    if table.metadata.num_rows > _MOST_ROWS:
        raise InvalidInput.at(path, f"has more than the limit of {_MOST_ROWS:,} rows; split it into several files")

    def rows() -> Iterator[list[str]]:
        with unreadable_as(path, "Parquet file", "export it again"):
            yield list(table.schema_arrow.names)
            for batch in table.iter_batches(batch_size=8192, use_threads=False):
                yield from map(list, zip(*map(_texts, batch.columns), strict=True))

    return Grid("Parquet", rows, fraction_read)


def _texts(column: Any) -> list[str]:
    from pyarrow import ArrowException, ExtensionArray, types  # An extra.

    if types.is_dictionary(column.type):
        column = column.dictionary_decode()
    if isinstance(column, ExtensionArray) and not types.is_nested(column.type.storage_type):
        return list(map(_text_of, column.to_pylist()))
    if isinstance(column, ExtensionArray) or types.is_nested(column.type):
        return ["a list or a record"] * len(column)
    if "binary" in str(column.type):
        return list(map(_text_of, column.to_pylist()))
    try:
        texts: list[str] = column.cast("string").fill_null("").to_pylist()
    except ArrowException:
        return list(map(_text_of, column.to_pylist()))
    if types.is_floating(column.type) or types.is_decimal(column.type):
        # By way of Arrow's shortest text, so that a 32-bit 0.4 stays 0.4.
        kind = float if types.is_floating(column.type) else Decimal
        numbers = {text: cell_text(kind(text)) if text else "" for text in set(texts)}
        return [numbers[text] for text in texts]
    return texts


def _text_of(value: object) -> str:
    """Returns a value as text. Bytes that are not printable are written in hexadecimal, since they may still be ids."""
    if not isinstance(value, bytes):
        return "" if value is None else str(value)
    text = value.decode(errors="replace")
    return text if text.isprintable() and "\ufffd" not in text else f"0x{value.hex()}"
