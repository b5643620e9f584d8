"""Reads the queries of a batch file, one JSON object a line. A bad line is reported, and the others are still read."""

import io
import re
from collections import OrderedDict
from collections.abc import Container, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from shelflist.files.disk import TOO_LARGE, wide_encoding
from shelflist.files.json_text import parse_json
from shelflist.files.problems import read_problem
from shelflist.model import InvalidInput, Options, Problem, Query
from shelflist.model.checker import Checker
from shelflist.model.errors import shown
from shelflist.model.limits import MAX_BYTES

_FIELDS = ("id", "problem", "min_profit", "shelf", "time_limit")
_PLAIN_ID = re.compile(rb'\s*\{\s*"id"\s*:\s*"([ !#-\[\]-~]+)"')
"""Finds the id at the start of a line that is not valid JSON, so that the error can still name its query."""
_MOST_FILES_KEPT, _MOST_BUYERS_KEPT = 64, 500_000
_MOST_WARNINGS = 20


class BadLine(NamedTuple):
    """A line of a batch file that is not a valid query, with the query's id if that could be read."""

    id: str | None
    line: int
    error: str


class QueryReader:
    """Parses the lines of a batch file into queries.

    It caches recently parsed problems, so that queries on the same problem share one `Problem` object.
    """

    def __init__(
        self,
        folder: Path,
        options: Options,
        answered: Container[str] = (),
        max_moves: int | None = None,
        max_changes: int | None = None,
    ) -> None:
        """Sets up a reader that looks for problem files in `folder`, and skips the queries whose ids are `answered`."""
        self._max_moves, self._max_changes = max_moves, max_changes
        self._folder, self._options, self._answered = folder, options, answered
        self._seen: set[str] = set()
        self._files: OrderedDict[str, Problem | InvalidInput] = OrderedDict()
        self._latest: tuple[object, Problem] | None = None
        self.warnings: list[str] = []
        """Warnings about amounts of money that were rounded, for the first few queries that have any."""

    def read(self, file: io.BufferedReader) -> Iterator[Query | BadLine]:
        for number, line in enumerate(_lines(file), start=1):
            if line is None:
                yield BadLine(None, number, f"the line {TOO_LARGE}")
            elif line.strip(b" \t\r\n\xef\xbb\xbf") and (entry := self._entry(number, line)):
                yield entry

    def _entry(self, number: int, line: bytes) -> Query | BadLine | None:
        """Parses line `number` of the batch file. Returns None if an earlier run has already answered its query."""
        try:
            fields = parse_json(line.rstrip())
        except InvalidInput as error:
            legible = _PLAIN_ID.match(line)
            reason = str(error).replace("line 1, ", "").replace("the file ends", "the line ends")
            if line.strip() in (b"[", b"{"):
                reason += "; a batch has one whole object on each line, with no list around them"
            return BadLine(legible[1].decode() if legible else None, number, reason)
        if not isinstance(fields, dict):
            return BadLine(None, number, f'expected an object with "id" and "problem", got {shown(fields)}')
        check = Checker()
        query_id = check.text("id", fields.get("id"))
        try:
            check.finish()
            if not query_id:
                raise InvalidInput.at("id", "is required, so that the result can be told from the others")
            if query_id in self._seen:
                raise InvalidInput.at("id", f"duplicate id {shown(query_id)}; an earlier line has it")
            self._seen.add(query_id)
            if query_id in self._answered:
                return None
            check.known_fields("", fields, _FIELDS)
            for name in ("min_profit", "shelf"):
                if fields.get(name, "") is None:
                    check.fail(name, "is null; leave it out to solve instead")
            check.finish()
            return self._query(query_id, fields)
        except InvalidInput as error:
            return BadLine(query_id, number, str(error))

    def _query(self, query_id: str, fields: dict[str, Any]) -> Query:
        options = self._options
        if fields.get("time_limit") is not None:
            options = replace(options, time_limit=fields["time_limit"])
        try:
            problem = self._problem(fields.get("problem"))
        except InvalidInput as error:
            raise error.under("problem") from None
        if problem.warnings and len(self.warnings) < _MOST_WARNINGS:
            self.warnings.append(f"query {shown(query_id)}: {problem.warnings[0]}")
        return Query(query_id, problem, fields.get("min_profit"), fields.get("shelf"), options)

    def _problem(self, source: object) -> Problem:
        if isinstance(source, str):
            return self._from_file(source)
        if self._latest is None or self._latest[0] != source:
            self._latest = source, self._capped(Problem.from_dict(source))
        return self._latest[1]

    def _from_file(self, name: str) -> Problem:
        if name not in self._files:
            try:
                self._files[name] = self._capped(read_problem((self._folder / name).absolute()))
            except InvalidInput as error:
                self._files[name] = error
            while len(self._files) > 1 and self._keeps_too_much():
                self._files.popitem(last=False)
        self._files.move_to_end(name)
        if isinstance(found := self._files[name], InvalidInput):
            raise InvalidInput(found.violations)
        return found

    def _capped(self, problem: Problem) -> Problem:
        return problem.with_max_moves(self._max_moves).with_max_changes(self._max_changes)

    def _keeps_too_much(self) -> bool:
        buyers = sum(len(kept.buyers) for kept in self._files.values() if isinstance(kept, Problem))
        return len(self._files) > _MOST_FILES_KEPT or buyers > _MOST_BUYERS_KEPT


def _lines(file: io.BufferedReader) -> Iterator[bytes | None]:
    """Yields each line of the file as bytes, or None in place of a line that is longer than `MAX_BYTES`.

    UTF-16 and UTF-32 are converted to UTF-8.
    """
    # Latin-1 passes any byte through, so a bad one costs only its own line.
    encoding = wide_encoding(file.peek(200))
    text = io.TextIOWrapper(file, encoding or "latin-1", errors="replace")
    try:
        while line := text.readline(MAX_BYTES + 1):
            if len(line) <= MAX_BYTES:
                yield line.encode("utf-8" if encoding else "latin-1")
                continue
            while line and not line.endswith("\n"):
                line = text.readline(2**20)
            yield None
    finally:
        if not file.closed:
            text.detach()
