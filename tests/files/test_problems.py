import io
import subprocess
import sys
import tracemalloc

import pytest

from running_server import ROOT
from shelflist.files import disk, read_problem, write_problem
from shelflist.files.queries import QueryReader
from shelflist.model import InvalidInput, Options

TEXT = (ROOT / "examples/drinks.json").read_text().replace("Soda water", "Café 米")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_any_unicode_encoding_with_windows_line_ends_reads_the_same(tmp_path, encoding):
    (tmp_path / "clean").write_text(TEXT, "utf-8")
    (tmp_path / "saved").write_text(TEXT, encoding, newline="\r\n")
    assert read_problem(tmp_path / "saved") == read_problem(tmp_path / "clean")


def test_a_written_problem_reads_back(tmp_path, drinks):
    write_problem(drinks, tmp_path / "copy.json")
    assert read_problem(tmp_path / "copy.json") == drinks


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "the file is empty"),
        (b"[" * 100_000, "nested too deeply"),
        (b'{"products": [{"id": "a",\n "profit": NaN}]}', "line 2, column 12: NaN and Infinity are not amounts"),
        (
            b'{"products": [{"id": "a", "profit": 1e999999999}], "buyers": []}',
            r"products\[0\].profit: .* past the limit",
        ),
        (b'{"products": [{"id": "a", "profit": 1e99999999999999999999}], "buyers": []}', "out of range"),
        (b'{"buyers": [], "buyers": []}', 'duplicate key "buyers"'),
        (b'{"name": "Caf\xe9"}', "not UTF-8"),
        (b'{"products": [', "the file ends in the middle"),
        (b"{\n  // prices of May\n}", "line 2, column 3: JSON has no comments"),
        (b"```json\n{}\n```", "no comments or code fences"),
        (b"PK\x03\x04", "shelflist import"),
        (b"[]", "a problem is an object"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_bad_file_is_refused_with_where_and_why(tmp_path, content, message):
    (tmp_path / "bad").write_bytes(content)
    with pytest.raises(InvalidInput, match=message):
        read_problem(tmp_path / "bad")


def test_a_list_in_place_of_a_batch_is_named(tmp_path):
    (tmp_path / "batch").write_text('[\n{"id": "q"}\n]')
    with (tmp_path / "batch").open("rb") as file:
        first, *_ = QueryReader(tmp_path, Options()).read(file)
    assert "one whole object on each line" in first.error


def test_a_file_past_the_limit_is_refused(tmp_path):
    with (tmp_path / "huge").open("wb") as file:
        file.truncate(257 * 2**20)
    with pytest.raises(InvalidInput, match="limit of 256 MiB"):
        read_problem(tmp_path / "huge")


def test_a_pipe_is_read_whole_up_to_the_limit(monkeypatch):
    def piped(size):
        words = [sys.executable, "-c", f"open(1, 'wb').write(b'x' * {size})"]
        with subprocess.Popen(words, stdout=subprocess.PIPE) as writer:
            monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(writer.stdout))
            return disk.read_limited("-")

    monkeypatch.setattr(disk, "MAX_BYTES", 3 * 2**20)
    assert piped(3 * 2**20) == b"x" * 3 * 2**20
    with pytest.raises(InvalidInput, match="limit"):
        piped(3 * 2**20 + 1)


def test_a_small_file_reserves_little_memory(tmp_path):
    (tmp_path / "small").write_text("{}")
    tracemalloc.start()
    try:
        assert disk.read_limited(tmp_path / "small") == b"{}"
        assert tracemalloc.get_traced_memory()[1] < 4 * 2**20
    finally:
        tracemalloc.stop()
