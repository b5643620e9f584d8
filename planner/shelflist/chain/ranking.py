"""Ranks a chain's plans in the order in which to carry them out, and adds up what they gain."""

import math
import sys
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import Any, Literal, NamedTuple, TypeAlias

import jiter

from shelflist.chain.jobs import Key
from shelflist.chain.shrinking import DEVIATIONS, Claim, Forecast, Peers
from shelflist.model.money import EXACT, money_text
from shelflist.planner import Estimate

Kind: TypeAlias = Literal["reset", "keep", "no plan"]
"""What a plan advises: "reset" (rearrange the shelf), "keep" (leave it), or "no plan" if no shelf was made."""

_FEWEST_PEERS = 8
"""A category's gains are shrunk towards their own mean only if at least this many have a standard error above 0.

With fewer, they are shrunk towards the mean of all the chain's plans.
"""


class _Entry(NamedTuple):
    """Holds the few fields of a line of plans.jsonl that ranking needs, so that the file need not be kept in memory."""

    key: Key
    offset: int
    kind: Kind
    moved: int
    claim: Claim | None


@dataclass(frozen=True)
class Row:
    """A row of the chain's summary holds one plan's result and its place in the ranking."""

    key: Key
    kind: Kind
    line: dict[str, Any]
    """The plan's line of plans.jsonl, parsed."""
    moved: int
    """How many products staff must handle: all of them if today's shelf is unknown, and 0 if no shelf was made."""
    rank: int | None
    """The plan's rank, from 1, among the plans that advise rearranging the shelf. None for any other plan."""
    expected: Estimate | None
    """The plan's held-out (cross-validated) gain, shrunk towards the mean of similar plans.

    Shrinking corrects for selection bias. The value is None if the plan does not advise rearranging the shelf, or has
    no held-out gain.
    """

    @property
    def gain_per_product(self) -> Decimal | None:
        return round(self.expected.estimate / self.moved, 6) if self.expected and self.moved else None


@dataclass(frozen=True)
class Total:
    """Holds totals over a set of plans: how many plans, how many products they move, and their combined gain."""

    plans: int
    moved: int
    gain: Estimate

    def to_dict(self) -> dict[str, Any]:
        return {"plans": self.plans, "products_moved": self.moved, "gain": self.gain.to_dict()}


class CategoryTotal(NamedTuple):
    category: str
    counts: Counter[Kind]
    resets: Total


class Ranking:
    """Ranks and totals the plans in a plans.jsonl file. It keeps little in memory, so `rows` reads the file again."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self.losing_under: Counter[str] = Counter()
        """How many recommended plans lose money if shoppers look at the shelf in another order than was assumed.

        The keys are the names of those orders (scans), such as "centre".
        """
        self.by_scan: defaultdict[str, Decimal] = defaultdict(Decimal)
        """The recommended plans' total gain under each scan (each order in which shoppers may look), by its name.

        These are the plans' own estimates, with no correction for selection bias.
        """
        self.time_limits_needed: Counter[int] = Counter()
        """Maps a suggested time limit, in seconds, to the number of plans that ran out of time and suggest it."""
        self.table_warnings: Counter[str] = Counter()
        """Maps each warning from reading the input tables to the number of plans that it concerns."""
        self.till = Decimal(0)
        """The total profit in the purchase log, over the stores and categories for which a shelf was made."""
        self._entries = sorted(self._read())  # By key, so that no sum depends on the order in which plans ended.
        self.counts: Counter[Kind] = Counter(entry.kind for entry in self._entries)
        self._peers = _peers_by_category(self._entries)

    def rows(self) -> Iterator[Row]:
        """Yields a row for each plan.

        The plans that advise rearranging the shelf come first, by falling gain per product moved. Then come those that
        advise keeping the shelf, and last those that found no shelf.
        """
        with self._path.open("rb") as file:
            for place, entry in enumerate(sorted(self._entries, key=self._precedence), start=1):
                file.seek(entry.offset)
                rank = place if entry.kind == "reset" else None
                expected = _estimate(self._forecast([entry])) if rank and entry.claim else None
                yield Row(entry.key, entry.kind, jiter.from_json(file.readline()), entry.moved, rank, expected)

    def resets(self) -> Total:
        """Totals the plans that advise rearranging their shelf.

        These plans were selected for high estimates, so each gain is first shrunk towards the mean of similar plans to
        correct for selection bias.
        """
        return self._total(_resets(self._entries))

    def by_category(self) -> list[CategoryTotal]:
        """Returns each category's counts of plans and the total of its recommended plans, greatest gain first."""
        categories: defaultdict[str, list[_Entry]] = defaultdict(list)
        for entry in self._entries:
            categories[entry.key.category].append(entry)
        totals = (
            CategoryTotal(name, Counter(each.kind for each in own), self._total(_resets(own)))
            for name, own in categories.items()
        )
        return sorted(totals, key=lambda total: (-total.resets.gain.estimate, total.category))

    def all_plans(self) -> Total:
        """Totals the held-out gains of all plans that change some household's profit, recommended or not.

        There is no selection bias here, so the gains are not shrunk.
        """
        moving = [(entry.moved, entry.claim) for entry in self._entries if entry.claim and entry.claim.error]
        mean = sum(claim.estimate for _, claim in moving)
        variance = sum(2 * claim.error**2 for _, claim in moving)  # Both the log and the next period are noisy.
        return Total(len(moving), sum(moved for moved, _ in moving), _estimate(Forecast(mean, variance)))

    def to_dict(self) -> dict[str, Any]:
        return {
            "plans": len(self._entries),
            "without_plan": self.counts["no plan"],
            "till_profit": money_text(self.till),
            "resets": self.resets().to_dict(),
            "by_scan": {scan: money_text(gain) for scan, gain in self.by_scan.items()},
            "all_plans": self.all_plans().to_dict(),
        }

    def _read(self) -> Iterator[_Entry]:
        offset = 0
        with self._path.open("rb") as file:
            for text in file:
                line = jiter.from_json(text)
                entry = _entry(line, offset)
                offset += len(text)
                if entry.kind != "no plan":
                    self.till = EXACT.add(self.till, Decimal(line["till"]["profit"]))
                if entry.kind == "reset":
                    for scan, gain in line["by_scan"].items():
                        self.by_scan[scan] += Decimal(gain)
                        if scan != line["scan"] and round(Decimal(gain), 2) < 0:
                            self.losing_under[scan] += 1
                self.table_warnings.update(line.get("table_warnings", ()))
                if "time_limit_needed" in line:
                    self.time_limits_needed[line["time_limit_needed"]] += 1
                yield entry

    def _precedence(self, entry: _Entry) -> tuple[int, float]:
        if entry.kind == "reset" and entry.claim:
            return 0, -self._forecast([entry]).mean / max(1, entry.moved)
        return {"reset": 1, "keep": 2, "no plan": 3}[entry.kind], 0

    def _total(self, entries: Sequence[_Entry]) -> Total:
        return Total(len(entries), sum(entry.moved for entry in entries), _estimate(self._forecast(entries)))

    def _forecast(self, entries: Iterable[_Entry]) -> Forecast:
        claims: defaultdict[Peers, list[Claim]] = defaultdict(list)
        for entry in entries:
            if entry.claim:
                claims[self._peers[entry.key.category]].append(entry.claim)
        forecasts = [peers.forecast(own) for peers, own in claims.items()]
        return Forecast(sum(each.mean for each in forecasts), sum(each.variance for each in forecasts))


def _entry(line: dict[str, Any], offset: int) -> _Entry:
    key = Key(sys.intern(line["store"] or ""), sys.intern(line["category"] or ""))
    if not line.get("shelf"):
        return _Entry(key, offset, "no plan", 0, None)
    work = "changes" if "spots" in line else "moves"
    moved = line.get(work, len(line["shelf"]))  # If today's shelf is unknown, every product counts as moved.
    till, gain = float(line["till"]["profit"]), line.get("held_out_gain")
    claim = Claim.of(float(gain["estimate"]), float(gain["low"]), float(gain["high"]), till) if gain else None
    return _Entry(key, offset, "reset" if line["advice"] == "reset" else "keep", moved, claim)


def _resets(entries: Iterable[_Entry]) -> list[_Entry]:
    return [entry for entry in entries if entry.kind == "reset"]


def _peers_by_category(entries: Sequence[_Entry]) -> dict[str, Peers]:
    """Maps each category to the plans towards whose mean its gains are shrunk.

    Those are the category's own plans or, if it has few, all the chain's plans.
    """
    claims: defaultdict[str, list[Claim]] = defaultdict(list)
    for entry in entries:
        if entry.claim:
            claims[entry.key.category].append(entry.claim)
    large = {name: Peers(own) for name, own in claims.items() if sum(each.error > 0 for each in own) >= _FEWEST_PEERS}
    if len(large) == len(claims):
        return large
    return dict.fromkeys(claims, Peers(claim for own in claims.values() for claim in own)) | large


def _estimate(forecast: Forecast) -> Estimate:
    margin = DEVIATIONS * math.sqrt(forecast.variance)
    return Estimate.of(forecast.mean, forecast.mean - margin, forecast.mean + margin)
