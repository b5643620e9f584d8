"""Counts each household's baskets in a log, and checks whether the basket numbers can be trusted."""

from collections import Counter
from collections.abc import Mapping

from shelflist.model import InvalidInput
from shelflist.tables.meaning.log.scan import BETWEEN, LogScan
from shelflist.tables.roles.ids import DIGITS_KEPT


def numbers_are_shared(scan: LogScan) -> bool:
    """Tells whether some basket number occurs with two different households."""
    if scan.visits.are_distinct:
        return False
    nameless = {id(lines) for key, lines in scan.bought.items() if not scan.household_cell(key)}
    baskets = [basket for visitor, basket in set(scan.visits.pairs()) if basket and visitor not in nameless]
    return len(set(baskets)) < len(baskets)


def repeated_baskets(scan: LogScan) -> int:
    """Counts the baskets that occur again in a later file or sheet of the log, as they do when periods overlap.

    It returns 0 if different households share basket numbers, since a repeated number then proves nothing.
    """
    if len(scan.parts) == 1 or scan.visits.are_distinct or numbers_are_shared(scan):
        return 0
    counts = Counter(pair for pairs in scan.visits.pairs_by_part() for pair in pairs if pair[1])
    return counts.total() - len(counts)


def basket_numbers(scan: LogScan) -> list[str]:
    """Returns the log's basket numbers, so that the caller can check whether a spreadsheet has rounded any.

    Numbers that are too short to have been rounded may be left out.
    """
    cells = scan.bought if scan.settings.by_basket else scan.visits.baskets_unless_short_numbers(DIGITS_KEPT)
    return [(key if isinstance(key, str) else key[1]).partition(BETWEEN)[0] for key in cells]


def count_trips(scan: LogScan, owners: Mapping[int, int]) -> Counter[int]:
    """Returns each household's number of distinct baskets, keyed by the Python `id()` of its `Household`.

    `owners` maps the `id()` of each list of purchases in `scan.bought` to the `id()` of its `Household`. It omits the
    lists of anonymous sales.
    """
    for part in scan.parts:
        if "basket" not in part.table.column:
            message = "has no basket column, unlike the other files; --column basket= counts rows in all of them"
            raise InvalidInput.at(part.table.path, message)
    if scan.visits.has_empty_basket and any(
        not basket and visitor in owners for visitor, basket in scan.visits.pairs()
    ):
        raise _empty_basket(scan, owners)
    trips: Counter[int] = Counter()
    if scan.visits.are_distinct:
        for visitor, count in Counter(scan.visits.visitors).items():
            trips[owners.get(visitor, -1)] += count
    else:
        visits = set(zip(map(owners.get, scan.visits.visitors), scan.visits.baskets(), strict=True))
        trips.update(owner for owner, _ in visits if owner is not None)
    return trips


def _empty_basket(scan: LogScan, owners: Mapping[int, int]) -> InvalidInput:
    visitors = {visitor for visitor, basket in scan.visits.pairs() if not basket and visitor in owners}
    key = next(key for key, lines in scan.bought.items() if id(lines) in visitors)
    cells = {"basket": "", "household": scan.household_cell(key)}
    return scan.error_at(
        cells, "is empty or no number, so the trips cannot be counted; --column basket= counts rows instead"
    )
