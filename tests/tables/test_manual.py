"""The example in docs/tables.md shows the real tables, and what the reader really says of them."""

import re
from pathlib import Path

from shelflist.tables import read_store

ROOT = Path(__file__).parents[2]
EXAMPLE = "examples/products.csv", "examples/purchases.csv"


def blocks(language):
    return re.findall(rf"^```{language}\n(.*?)^```", (ROOT / "docs/tables.md").read_text("utf-8"), re.S | re.M)


def test_the_manual_shows_the_first_rows_of_the_example():
    for shown, path in zip(blocks("csv"), EXAMPLE, strict=True):
        assert (ROOT / path).read_text("utf-8").startswith(shown)


def test_the_manual_shows_what_the_reader_says_of_the_example(tables, monkeypatch):
    monkeypatch.chdir(ROOT)
    read_store(*EXAMPLE, tables.reading(levels=None))
    assert tables.notes == blocks("text")[0].splitlines()
