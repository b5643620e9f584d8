"""Reads and writes problem files."""

import json
from collections.abc import Iterator
from pathlib import Path

from shelflist.files.disk import read_limited, write_whole
from shelflist.files.json_text import parse_json
from shelflist.model import Problem
from shelflist.model.bulk import collection_paused
from shelflist.model.text import harmless_json

_LINES_AT_ONCE = 1000
"""How many lines of a problem file are serialised at a time.

Serialising all the buyers at once would take more memory than the buyer objects themselves.
"""


def read_problem(path: str | Path) -> Problem:
    """Reads a problem file, or standard input for `-`. Raises InvalidInput for an invalid or unreadable file."""
    with collection_paused():
        return Problem.from_dict(parse_json(read_limited(path)))


def write_problem(problem: Problem, path: str | Path) -> None:
    write_whole(Path(path), problem_json(problem))


def problem_json(problem: Problem) -> Iterator[str]:
    """Yields the text of a problem file in pieces. Each product, buyer, constraint and level gets its own line."""
    encode = json.JSONEncoder(ensure_ascii=False, check_circular=False).encode
    for index, (field, value) in enumerate(problem.to_dict().items()):
        before_field = "," if index else "{"
        yield f'{before_field}\n  "{field}": '
        if field in ("products", "buyers", "constraints", "current_levels") and value:
            for start in range(0, len(value), _LINES_AT_ONCE):
                lines = ",\n    ".join(map(encode, value[start : start + _LINES_AT_ONCE]))
                before_lines = "," if start else "["
                yield f"{before_lines}\n    {harmless_json(lines)}"
            yield "\n  ]"
        else:
            yield harmless_json(encode(value))
    yield "\n}\n"
