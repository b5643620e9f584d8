"""Writes a chain's ranking as summary.csv and index.html, without holding all its rows in memory."""

import math
from collections.abc import Iterator, Sequence
from decimal import Decimal
from itertools import islice
from pathlib import Path
from urllib.parse import quote

from jinja2 import ChoiceLoader, PackageLoader

from shelflist.chain.chain_words import ChainWords, remark
from shelflist.chain.folder import PLANS, SUMMARY, index_page
from shelflist.chain.jobs import Settings
from shelflist.chain.ranking import Ranking, Row
from shelflist.files.disk import write_whole
from shelflist.model.text import harmless
from shelflist.planner import Estimate
from shelflist.planner.scans import SCANS
from shelflist.report.ranges import span
from shelflist.report.spreadsheet import Cell, csv_lines
from shelflist.report.templates import environment

ROWS_ON_A_PAGE = 2000
"""A page of the index lists at most this many plans, so that it opens quickly.

The rest go on in index-2.html and so on.
"""


def write_summary(folder: Path, settings: Settings, wanted: int, table_warnings: Sequence[str] = ()) -> Ranking:
    """Ranks the plans in `folder`, writes summary.csv and index.html into it, and returns the ranking.

    `wanted` is how many plans a complete run makes. `table_warnings` are the warnings from reading the input tables
    that apply to every plan.
    """
    ranking = Ranking(folder / PLANS)
    write_whole(folder / SUMMARY, csv_lines(map(_cells, ranking.rows())))
    for number, page in enumerate(_pages(ranking, settings, wanted, table_warnings), start=1):
        write_whole(folder / index_page(number), [page])
    return ranking


def _cells(row: Row) -> dict[str, Cell]:
    line, by_scan = row.line, row.line.get("by_scan", {})
    till, rule_of_thumb = line.get("till"), line.get("rule_of_thumb_gain")
    return {
        "rank": row.rank,
        "store": row.key.store,
        "category": row.key.category,
        "advice": row.kind,
        "products_moved": row.moved if row.rank else None,
        "gain_per_product_moved": row.gain_per_product,
        **_gain_cells("expected", row.expected),
        **_gain_cells("held_out", _own_gain(row)),
        **{f"gain_if_{scan}": Decimal(by_scan[scan]) if scan in by_scan else None for scan in SCANS},
        "rule_of_thumb_gain": Decimal(rule_of_thumb["estimate"]) if rule_of_thumb else None,
        "till_profit": Decimal(till["profit"]) if till else None,
        "households": till["households"] if till else None,
        "report": line.get("report"),
        "remark": remark(row),
        "warnings": " ".join(line.get("warnings", ())),
    }


def _gain_cells(name: str, gain: Estimate | None) -> dict[str, Cell]:
    figures = (gain.estimate, gain.low, gain.high) if gain else (None, None, None)
    return dict(zip((f"{name}_gain", f"{name}_low", f"{name}_high"), figures, strict=True))


def _own_gain(row: Row) -> Estimate | None:
    gain = row.line.get("held_out_gain")
    return Estimate(Decimal(gain["estimate"]), Decimal(gain["low"]), Decimal(gain["high"])) if gain else None


def _pages(ranking: Ranking, settings: Settings, wanted: int, table_warnings: Sequence[str]) -> Iterator[str]:
    reports = environment()
    assert reports.loader is not None
    loader = ChoiceLoader([PackageLoader("shelflist.chain", "."), reports.loader])
    template = reports.overlay(loader=loader).get_template("index.html")
    numbers = range(1, max(1, math.ceil(ranking.counts.total() / ROWS_ON_A_PAGE)) + 1)
    facts = {
        "settings": settings,
        "scan": SCANS[settings.assumptions.scan],
        "ranking": ranking,
        "said": ChainWords(ranking, wanted),
        "by_category": ranking.by_category(),
        "table_warnings": table_warnings,
        "pages": list(map(index_page, numbers)),
        "remark": remark,
        "span": span,
        "own_gain": _own_gain,
        "link": quote,
    }
    rows, gain_so_far = ranking.rows(), Decimal(0)
    for number in numbers:
        on_page, running_totals = list(islice(rows, ROWS_ON_A_PAGE)), {}
        for row in on_page:
            if row.rank and row.expected:
                gain_so_far += row.expected.estimate
                running_totals[row.rank] = gain_so_far
        page = template.render(facts, number=number, rows=on_page, running_totals=running_totals)
        yield harmless(page, keep_lines=True)
