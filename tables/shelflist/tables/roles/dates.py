"""Reads the dates of a log. The order of day and month is worked out from all the dates, and is never guessed."""

import re
from collections.abc import Callable, Collection, Iterator, Sequence
from datetime import date, timedelta
from operator import itemgetter

from shelflist.model.errors import shown
from shelflist.tables.roles.vocabulary import is_word, month_number, spaced

_NUMERIC = re.compile(r"([0-9]{1,4})([-/.])([0-9]{1,2})\2([0-9]{1,4})(?![0-9])")
_COMPACT = re.compile(r"((?:19|20)[0-9]{2})([01][0-9])([0-3][0-9])(?:[0-9]{4}|[0-9]{6})?(?![0-9])")
_TIME = re.compile(r"[ T,]+(?:at )?[0-9]{1,2}:[0-9]{2}.*")
_DATE_AND_HOUR = 13
_ORDERS = ("ymd", "dmy", "mdy")
_YEARS = range(1950, 2100)
_SERIAL_DAYS = range(32_874, 73_051)
"""A spreadsheet stores the days of the years 1990 to 2099 as these numbers."""


def day_of(cell: str) -> str:
    """Returns the date part of a timestamp as text, or "" if the cell is a large number, such as a Unix time."""
    if found := _NUMERIC.match(cell):
        return found[0]
    if found := _COMPACT.match(cell):
        return "-".join(found.groups())
    if counted := re.fullmatch(r"([0-9]+)(?:[.,][0-9]+)?", cell):
        return counted[1] if len(counted[1]) < 6 else ""
    return _TIME.sub("", cell)


class _Days(dict[str, str]):
    def __missing__(self, cell: str) -> str:
        self[cell] = day = day_of(cell)
        return day


def day_reader(sample: Sequence[str]) -> Callable[[Sequence[str]], Iterator[str]]:
    """Returns a function that takes a column of timestamps and yields the date part of each, as text.

    The function caches its results. A log has millions of different times, so if `sample` has only numeric dates, such
    as 2025-12-31, each cell is cut off after the hour to keep the cache small.
    """
    day = _Days().__getitem__
    if any(sample) and all(_NUMERIC.match(cell) for cell in sample if cell):
        return lambda cells: map(day, map(itemgetter(slice(_DATE_AND_HOUR)), cells))
    return lambda cells: map(day, cells)


def read_days(texts: Collection[str], order: str | None) -> dict[str, date]:
    """Maps each of `texts`, such as "31/12/25", to its date. `order` is "dmy", "mdy" or "ymd", or None to infer it.

    It raises ValueError, with a message for the user, if some text is not a date or is ambiguous.
    """
    texts = sorted(text for text in texts if text and not is_word("missing", text))
    if not texts:
        raise ValueError("no row has a date that can be read")
    readings = {each: [_date(text, each) for text in texts] for each in ([order] if order else _ORDERS)}
    whole = {each: list(filter(None, days)) for each, days in readings.items() if all(days)}
    if not whole:
        nearest = min(readings.values(), key=lambda days: days.count(None))
        raise ValueError(f"{shown(texts[nearest.index(None)])} is not a date like the others, or like 2025-12-31")
    spans = {each: (max(days) - min(days)).days for each, days in whole.items()}
    # 13/03/25 to 31/03/25 can be read year first, but then it is the same day of 19 years.
    if len(whole) > 1 and spans.get("ymd", 0) > max(3650, *(span for each, span in spans.items() if each != "ymd")):
        del whole["ymd"]
    first, *others = whole.values()
    for other in others:
        if other != first:
            text = next(text for text, one, two in zip(texts, first, other, strict=True) if one != two)
            raise ValueError(f"{shown(text)} could be read as {' or '.join(whole)}; --date-order says which")
    return dict(zip(texts, first, strict=True))


def _date(text: str, order: str) -> date | None:
    if text.isascii() and text.isdigit() and int(text) in _SERIAL_DAYS:
        return date(1899, 12, 30) + timedelta(int(text))
    if found := _NUMERIC.fullmatch(text):
        parts = dict(zip("ymd" if len(found[1]) == 4 else order, found.group(1, 3, 4), strict=True))
    else:
        words = re.findall(r"[0-9]+|[a-z]+", spaced(text))
        # The last one, since a weekday such as "mar." for mardi comes first.
        month = next(filter(None, map(month_number, reversed(words))), None)
        numbers = [word for word in words if word.isdigit()]
        if month is None or len(numbers) != 2:
            return None
        parts = dict(zip("yd" if len(numbers[0]) == 4 else "dy", numbers, strict=True), m=str(month))
    year = int(parts["y"])
    if len(parts["y"]) == 2:
        year += 2000
    try:
        return date(year, int(parts["m"]), int(parts["d"])) if year in _YEARS and len(parts["d"]) < 3 else None
    except ValueError:
        return None
