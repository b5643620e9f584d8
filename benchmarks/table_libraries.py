"""Compares Shelflist's table reader with other libraries. It needs: pip install pyarrow duckdb python-calamine.

Each reader is timed as it parses the first five columns of a purchase log into strings, since that is all that
`shelflist.tables.formats` does. Each reader is then checked on a few small files with common quirks, such as UTF-16 or
a short row.
"""

import sys
import tempfile
from collections.abc import Callable, Iterator
from importlib import import_module
from pathlib import Path

Columns = Iterator[list[list[str]]]
USED = 5
WORKBOOK_ROWS = 50_000
CELLS = [["g", "h", "i"], ["007", "Café", "9"]]
AWKWARD = {
    "plain UTF-8": "a,b\ng,007\nh,Café\ni,9\n".encode(),
    "UTF-16": "a,b\ng,007\nh,Café\ni,9\n".encode("utf-16"),
    "cp1252": "a,b\ng,007\nh,Café\ni,9\n".encode("cp1252"),
    "a short row": "a,b,c\ng,007,x\nh,Café\ni,9,x\n".encode(),
    "a trailing comma": "a,b\ng,007\nh,Café,\ni,9\n".encode(),
    "mixed line ends": "a,b\r\ng,007\nh,Café\r\ni,9\n".encode(),
    "a space before a quote": 'a,b\ng, "007"\nh,Café\ni,9\n'.encode(),
}


def own(path: str) -> Columns:
    from shelflist.model import InvalidInput
    from shelflist.tables.formats import Body, grids_of

    with grids_of(path, None) as (grid, *_):
        header = next(grid.rows())
        body = Body(grid, 1, header, None, lambda row, message: InvalidInput.at(f"row {row}", message))
        yield from (list(stretch.columns.values()) for stretch in body.stretches(range(min(USED, len(header)))))


def pyarrow(path: str) -> Columns:
    csv = import_module("pyarrow.csv")
    names = csv.open_csv(path).schema.names[:USED]
    as_text = csv.ConvertOptions(column_types=dict.fromkeys(names, "string"), include_columns=names)
    for batch in csv.open_csv(path, convert_options=as_text):
        yield [column.to_pylist() for column in batch.columns]


def duckdb(path: str) -> Columns:
    table = import_module("duckdb").read_csv(path, header=True, all_varchar=True, null_padding=True)
    for batch in table.select(*table.columns[:USED]).to_arrow_reader(8192):
        yield [column.to_pylist() for column in batch.columns]


def calamine(path: str) -> Columns:
    rows = import_module("python_calamine").CalamineWorkbook.from_path(path).get_sheet_by_index(0).iter_rows()
    next(rows)
    yield from ([[str(cell)] for cell in row[:USED]] for row in rows)


READERS: dict[str, Callable[[str], Columns]] = {each.__name__: each for each in (own, pyarrow, duckdb, calamine)}


def misread(reader: str, files: dict[str, Path], right: list[list[str]]) -> str:
    """Returns the names of the files that the reader refuses or reads wrongly, or "none"."""
    wrong = []
    for name, path in files.items():
        try:
            stretches = list(READERS[reader](str(path)))
            found = [[cell for stretch in stretches for cell in stretch[column]] for column in (0, 1)]
        except Exception:  # Each library has errors of its own.
            found = []
        if found != right:
            wrong.append(name)
    return ", ".join(wrong) or "none"


def write_workbooks(log: Path) -> tuple[Path, dict[str, Path]]:
    """Writes two Excel workbooks: the log's first rows, and a small one with numbers formatted as "007" and "30%".

    Returns the first workbook's path, and a map from a description to the second workbook's path.
    """
    from openpyxl import Workbook

    large, small = Workbook(write_only=True), Workbook()
    sheet = large.create_sheet()
    with log.open() as lines:
        for _, line in zip(range(WORKBOOK_ROWS), lines, strict=False):
            sheet.append([int(cell) if cell.isdigit() else cell for cell in line.split(",")])
    large.save(log.with_name("large.xlsx"))
    for cells in (["a", "b"], [7, 0.3]):
        small.worksheets[0].append(cells)
    small.worksheets[0]["A2"].number_format, small.worksheets[0]["B2"].number_format = "000", "0%"
    small.save(log.with_name("small.xlsx"))
    return log.with_name("large.xlsx"), {"shown zeros and percentages": log.with_name("small.xlsx")}


def main() -> None:
    import measure
    from import_log import LISTED, write_log

    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder, "log.csv")
        write_log(log, LISTED)
        workbook, shown = write_workbooks(log)
        awkward = {name: Path(folder, f"{number}.csv") for number, name in enumerate(AWKWARD)}
        for name, path in awkward.items():
            path.write_bytes(AWKWARD[name])
        trials = [("CSV", log, reader, misread(reader, awkward, CELLS)) for reader in ("own", "pyarrow", "duckdb")]
        trials += [
            ("Workbook", workbook, each, misread(each, shown, [["007"], ["30%"]])) for each in ("own", "calamine")
        ]
        lines = []
        for form, path, reader, wrong in trials:
            run = measure.run(sys.executable, __file__, reader, path, repeats=2)
            lines.append([form, reader, f"{run.seconds:.2f} s", f"{run.mebibytes:.0f} MiB", wrong])
    print(measure.table(["File", "Reader", "Time", "Peak memory", "Refused or misread"], lines))


if __name__ == "__main__":
    if len(sys.argv) == 1:
        main()
    else:
        for _ in READERS[sys.argv[1]](sys.argv[2]):
            pass
