"""Saves a chain's results in a folder.

A plan counts as finished once it has a line in plans.jsonl, which is written after its report files.
"""

import json
import shutil
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import asdict
from pathlib import Path

from shelflist.chain.jobs import Key, Outcome
from shelflist.chain.names import file_names
from shelflist.chain.origin import Origin
from shelflist.files.disk import check_writable, write_whole
from shelflist.files.results import ResultFile
from shelflist.model import InvalidInput
from shelflist.model.writing import naming_failures

PLANS, ORIGIN, REPORTS, SUMMARY, INDEX = "plans.jsonl", "run.json", "reports", "summary.csv", "index.html"


def index_page(number: int) -> str:
    """Returns the file name of one page of the chain's index. Pages count from 1."""
    return INDEX if number == 1 else f"index-{number}.html"


class Folder:
    """Saves a chain's plans in a folder, and knows which of them an earlier run has finished."""

    def __init__(
        self,
        path: Path,
        origin: Origin,
        inputs: Sequence[str | Path] = (),
        *,
        resume: bool = False,
        overwrite: bool = False,
    ) -> None:
        """Checks that plans may be saved in `path`, and raises InvalidInput if not. Nothing is written until `open`."""
        self.path, self._origin, self._resume, self._overwrite = path, origin, resume, overwrite
        self._results = ResultFile(None)
        self._stores: dict[str, str] = {}
        self._categories: dict[str, str] = {}
        self._check_place(inputs)
        self._check_contents()

    @property
    def outcomes(self) -> Counter[str]:
        """Returns the number of saved plans by solver status. Errors are counted under "invalid" or "failed"."""
        return self._results.outcomes

    @contextmanager
    def open(self, keys: Sequence[tuple[str, str]]) -> Iterator[None]:
        """Locks the folder against other runs, and prepares it for the plans in `keys`, each a (store, category)."""
        self._stores = file_names({store for store, _ in keys})
        self._categories = file_names({category for _, category in keys})
        with naming_failures(str(self.path)):
            self.path.mkdir(parents=True, exist_ok=True)
        self._check_contents()  # Another run may have been here while the tables were read.
        self._results = ResultFile(self.path / PLANS, resume=self._resume, overwrite=self._overwrite)
        with closing(self._results):
            self._clear()
            write_whole(self.path / ORIGIN, [json.dumps(asdict(self._origin), indent=2), "\n"])
            yield

    def has(self, key: Key) -> bool:
        """Says whether an earlier run finished this plan."""
        return self._id(key) in self._results.answered

    def save(self, outcome: Outcome) -> None:
        name = self._id(outcome.key)
        line = {"id": name, "store": outcome.key.store or None, "category": outcome.key.category or None}
        extras: dict[str, object] = {"warnings": outcome.gain_warnings, "table_warnings": outcome.table_warnings}
        for field, ending, text in (("report", "html", outcome.page), ("csv", "csv", outcome.table)):
            if text is not None:
                extras[field] = relative = f"{REPORTS}/{name}.{ending}"
                with naming_failures(str(self.path / relative)):
                    (self.path / relative).parent.mkdir(parents=True, exist_ok=True)
                write_whole(self.path / relative, [text])
        self._results.write(line | outcome.result | {field: value for field, value in extras.items() if value})

    def _id(self, key: Key) -> str:
        category = self._categories[key.category]
        if not key.store:
            return category
        return self._stores[key.store] if list(self._categories) == [""] else f"{self._stores[key.store]}/{category}"

    def _check_place(self, inputs: Sequence[str | Path]) -> None:
        if not self.path.is_dir():
            missing = [each for each in (self.path, *self.path.parents) if not each.exists()]
            if not missing:
                raise InvalidInput.at("", f"cannot write into {self.path}: it is not a folder")
            check_writable(missing[-1])
            return
        for name in (PLANS, ORIGIN, SUMMARY, INDEX):
            check_writable(self.path / name, inputs)
        for table in inputs:
            if Path(table).resolve().is_relative_to((self.path / REPORTS).resolve()):
                raise InvalidInput.at("", f"{table} lies among the reports that this run writes; choose another folder")

    def _check_contents(self) -> None:
        earlier, plans = self._earlier_origin(), self.path / PLANS
        has_plans = plans.exists() and plans.stat().st_size > 0
        if earlier is None:
            in_the_way = [name for name in (ORIGIN, REPORTS, SUMMARY, INDEX) if (self.path / name).exists()]
            if has_plans or in_the_way:
                name = PLANS if has_plans else in_the_way[0]
                message = f"{self.path / name} is in the way, and no {ORIGIN} shows that a chain's run wrote it"
                raise InvalidInput.at("", f"{message}; choose another folder")
        elif has_plans and not self._overwrite:
            if not self._resume:
                raise InvalidInput.at("", f"{self.path} already has plans; pass --resume to go on, or --overwrite")
            if changes := self._origin.changes_since(earlier):
                advice = "Choose another folder, or pass --overwrite to start again"
                raise InvalidInput.at("", f"cannot resume {self.path}: {'; '.join(changes)}. {advice}")

    def _earlier_origin(self) -> Origin | None:
        try:
            origin = Origin(**json.loads((self.path / ORIGIN).read_bytes()))
        except (FileNotFoundError, ValueError, TypeError):
            return None
        return origin if isinstance(origin.options, dict) and isinstance(origin.purchases, list) else None

    def _clear(self) -> None:
        """Removes an earlier run's stale files: its summary, its index pages and its temporary files.

        If no finished plan is being kept, all the reports are removed too.
        """
        if self._earlier_origin() is None:
            return
        if not self._results.answered and (self.path / REPORTS).exists():
            shutil.rmtree(self.path / REPORTS)
        for path in [self.path / SUMMARY, *self._index_pages(), *self._drafts()]:
            path.unlink(missing_ok=True)

    def _index_pages(self) -> Iterator[Path]:
        number = 1
        while (page := self.path / index_page(number)).exists():
            yield page
            number += 1

    def _drafts(self) -> Iterable[Path]:
        return (self.path / REPORTS).rglob(".draft-*")
