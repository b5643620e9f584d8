"""Separates the ids of real households in a log from catch-all ids for shoppers who showed no loyalty card."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from itertools import filterfalse

from shelflist.model.errors import shown
from shelflist.tables.reading import Reading
from shelflist.tables.roles.ids import loose, plain
from shelflist.tables.roles.vocabulary import is_word

_ERROR = re.compile(r"(?i)#[¡¿]?[^\W\d][^ ]*[!?]|#(n/?[avd]|null|getting_data)|err:[0-9]+|\\n|\W*")
_NIL_UUID = "00000000-0000-0000-0000-000000000000"
_PLACEHOLDER = re.compile(r"""(="|')?(0+|[A-Za-z]+-?000+|-1|-?9{3,})([.,]0{1,2})?"?""")
_FEW_HOUSEHOLDS, _MANY_HOUSEHOLDS = 10, 50
_MANY_ROWS, _TOO_MANY_ROWS = 100, 500
"""An id needs at least this many rows to be taken for an account of anonymous shoppers just because it is so busy.

`_MANY_ROWS` applies if the log has at least `_MANY_HOUSEHOLDS` ids, and `_TOO_MANY_ROWS` if it has fewer. The second is
higher because, among a few dozen households, a loyal one can have 100 rows and two thirds of the log.
"""
_SUSPICIOUS_ROWS = 40
_TIMES_THE_NEXT, _TIMES_THE_MEDIAN, _LARGE_SHARE = 5, 10, 0.1


def names_nobody(cell: str) -> bool:
    """Tells whether an id's wording says that there is no customer, as "Guest", "NULL" and "#N/A" do."""
    if cell[-2:].isdigit() and ":" not in cell:
        return cell == _NIL_UUID
    return (
        _ERROR.fullmatch(cell) is not None or is_word("missing", cell) or is_word("anonymous", cell.partition("@")[0])
    )


def anonymous_ids(rows: Mapping[str, int], reading: Reading) -> tuple[set[str], list[str]]:
    """Returns the ids that stand for anonymous sales, and the warnings to give. `rows` counts each id's rows."""
    told, real = ({loose(name) for name in names} for names in (reading.anonymous, reading.real_households))
    found, kept = ({name for name in rows if loose(name) in names} if names else set() for names in (told, real))
    found.add("")
    left = Counter(rows)
    for name in found:
        del left[name]
    warnings = []

    def take(names: Iterable[str], reason: str) -> None:
        if names := [name for name in names if name not in kept]:
            warnings.append(
                f"took {_listed(names, rows)} for sales without a household{reason}; --real-household ID keeps one"
            )
            found.update(names)
            for name in names:
                del left[name]

    take(filter(names_nobody, filterfalse(str.isdigit, left)), "")
    take((name for name in filter(_PLACEHOLDER.fullmatch, left) if _is_placeholder(name, left)), "")
    take(_implausible(left), ", as no household buys that share of a log")
    if (top := _suspicious(left)) and top not in kept:
        warnings.append(f"took {_listed([top], rows)} for one household; if it is a shared card, pass --anonymous ID")
    if totals := [name for name in filterfalse(str.isdigit, left) if is_word("totals", name) and name not in kept]:
        warnings.append(f"took {_listed(totals, rows)} for a household; if those rows are totals, remove them")
    for name in told - {loose(name) for name in found}:
        warnings.append(f"--anonymous {shown(name)} does nothing, as that id bought no listed product")
    return found, warnings


def _is_placeholder(name: str, rows: Counter[str]) -> bool:
    """Tells whether an id such as 0, C000 or 9999 is a placeholder for anonymous shoppers, and not a real customer.

    `rows` counts each id's rows. The signs of a real customer are neighbouring ids in the log, such as C001 for C000,
    and not many more rows than the busiest other id has.
    """
    text = plain(name)
    heaviest = max((count for other, count in rows.items() if other != name), default=0)
    if text.endswith("9"):
        is_apart = len(text) > 5 and not any(other.startswith(text[:-3]) for other in rows if other != name)
        return text.startswith("-") or is_apart or (len(text) > 3 and rows[name] > max(2 * heaviest, 2))
    followers = sum(f"{text[:-1]}{digit}" in rows for digit in range(1, 10))
    if text[0].isalpha():
        return not followers or rows[name] > max(2 * heaviest, _SUSPICIOUS_ROWS)
    is_counted = text != "-1" and len(rows) >= _FEW_HOUSEHOLDS and followers > 2
    return not is_counted or rows[name] > 1.5 * heaviest


def _implausible(rows: Counter[str]) -> list[str]:
    """Returns the few ids that have far too many rows to be households, such as a guest account for each store."""
    if len(rows) < _FEW_HOUSEHOLDS:
        return []
    counts = sorted(rows.values(), reverse=True)
    fewest = _MANY_ROWS if len(rows) >= _MANY_HOUSEHOLDS else _TOO_MANY_ROWS
    floor = max(fewest, _TIMES_THE_MEDIAN * counts[len(counts) // 2])
    for size in range(len(counts) // 10, 0, -1):
        if counts[size - 1] >= floor and counts[size - 1] >= _TIMES_THE_NEXT * counts[size]:
            is_large = sum(counts[:size]) >= _LARGE_SHARE * rows.total()
            return [name for name, _ in rows.most_common(size)] if is_large else []
    return []


def _suspicious(rows: Counter[str]) -> str:
    """Returns the id with the most rows if it has so many that it may be a shared card, or else an empty string."""
    if len(rows) < 2:
        return ""
    (name, most), (_, second) = rows.most_common(2)
    return name if most >= max(_SUSPICIOUS_ROWS, 3 * second, _LARGE_SHARE / 2 * rows.total()) else ""


def _listed(names: Iterable[str], rows: Mapping[str, int]) -> str:
    names = sorted(names, key=rows.__getitem__, reverse=True)
    count = sum(rows[name] for name in names)
    more = f" and {len(names) - 5} more" if len(names) > 5 else ""
    return f"{', '.join(map(shown, names[:5]))}{more} ({count:,} rows, {count / max(1, sum(rows.values())):.0%})"
