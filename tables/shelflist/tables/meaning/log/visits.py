"""Stores a log's millions of visits compactly. A visit is a run of consecutive rows with one household and basket."""

from array import array
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import chain, islice, pairwise
from operator import lt

_SEPARATOR = "\x1e"


class Visits:
    def __init__(self) -> None:
        self.visitors = array("Q")
        """This identifies the household of each visit in the log, by the `id()` of its list of purchases."""
        self.has_empty_basket = False
        self._texts: list[str] = []
        self._last_basket, self._is_ascending = "", True
        self._part_starts: list[int] = []

    def start_part(self) -> None:
        self._part_starts.append(len(self.visitors))

    def add(self, visitors: Sequence[object], baskets: Sequence[str]) -> None:
        if self.visitors and self.visitors[-1] == id(visitors[0]) and self._last_basket == baskets[0]:
            visitors, baskets = visitors[1:], baskets[1:]  # It runs on from the last stretch.
        if not baskets:
            return
        self.visitors.extend(map(id, visitors))
        self._texts.append(_SEPARATOR.join(baskets))
        if self._texts[-1].count(_SEPARATOR) >= len(baskets):
            self._texts[-1] = _SEPARATOR.join(basket.replace(_SEPARATOR, " ") for basket in baskets)
        self.has_empty_basket = self.has_empty_basket or not all(baskets)
        self._is_ascending = self._is_ascending and all(map(lt, [self._last_basket, *baskets], baskets))
        self._last_basket = baskets[-1]

    def baskets(self) -> Iterator[str]:
        return chain.from_iterable(text.split(_SEPARATOR) for text in self._texts)

    def baskets_unless_short_numbers(self, digits: int) -> Iterator[str]:
        """Yields each basket number with an exponent or over `digits` digits, as a spreadsheet may have rounded it.

        Numbers are stored and tested in batches, so the other numbers in such a batch are yielded too.
        """
        shapes = str.maketrans("123456789", "000000000")
        doubtful = (text for text in self._texts if "+" in text or "0" * (digits + 1) in text.translate(shapes))
        return chain.from_iterable(text.split(_SEPARATOR) for text in doubtful)

    @cached_property
    def are_distinct(self) -> bool:
        """Tells whether each basket number occurs in only one run of consecutive rows.

        If the numbers were in ascending order, the answer is known without looking for duplicates.
        """
        return self._is_ascending or len(set(self.baskets())) == len(self.visitors)

    def pairs(self) -> Iterator[tuple[int, str]]:
        return zip(self.visitors, self.baskets(), strict=True)

    def pairs_by_part(self) -> Iterator[set[tuple[int, str]]]:
        pairs = self.pairs()
        return (set(islice(pairs, end - start)) for start, end in pairwise([*self._part_starts, len(self.visitors)]))
