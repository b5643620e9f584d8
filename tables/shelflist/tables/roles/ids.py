"""Undoes a spreadsheet's changes to ids, such as `101.0` for `101`, and detects ids that have lost digits."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Collection, Sequence
from decimal import Decimal

from shelflist.tables.formats import CellNumber
from shelflist.tables.roles.table import mostly

_SHORTENED = "is an id that a spreadsheet has shortened, so its digits are lost; export the column as text"
_CUT = "is an id of which a spreadsheet has kept only 15 digits; export the column again, as text"
DIGITS_KEPT = 15
_EXPONENT = re.compile(r"([0-9](?:[.,][0-9]{1,30})?)([eE])\+([0-9]{1,2})")
_WHOLE = re.compile(r"([0-9]+)[.,]0{1,2}|([0-9]{4,})[.,]0+")
_GROUPED = re.compile(r"[1-9][0-9]{0,2}(?:,[0-9]{3})+")
_PROTECTED = re.compile(r"""="(.*)"|'([0-9][^']*)""")


def unwrapped(cell: str) -> str:
    """Removes the `="…"` or the apostrophe with which exports keep a spreadsheet from changing an id."""
    found = _PROTECTED.fullmatch(cell)
    return (found[1] or found[2] or "").strip() if found else cell


def as_digits(cell: str) -> str:
    """Returns `101` for `101.0`, and `100000` for `1e+05` if no digit can have been lost. Other cells are unchanged."""
    if found := _WHOLE.fullmatch(cell):
        return found[1] or found[2]
    if found := _EXPONENT.fullmatch(cell):
        written, length = len(re.sub("[.,]", "", found[1])), int(found[3]) + 1
        # R writes round numbers in this way, with a small e. A spreadsheet rounds, from 12 digits or to fit a column.
        is_round = written <= 3 if found[2] == "e" else written == 1 and length < 12
        number = Decimal(cell.replace(",", "."))
        if length <= DIGITS_KEPT and (written >= length or is_round) and number == int(number):
            return str(int(number))
    return cell


def plain(cell: str) -> str:
    """Returns an id without formatting that cannot distinguish two ids, such as `="…"`, `.0` or thousands commas."""
    if cell.isascii() and cell.isalnum():
        return cell
    text = unwrapped(unicodedata.normalize("NFKC", cell).strip("\0\ufeff\u200b ")).removeprefix("'")
    return text.replace(",", "") if _GROUPED.fullmatch(text) else as_digits(text)


def loose(cell: str) -> str:
    """Returns a key for matching ids, which ignores formatting such as `.0`, letter case and leading zeros."""
    text = plain(cell).casefold()
    return text.lstrip("0") or text[:1]


def lost_digits(cells: Collection[str]) -> tuple[str, str] | None:
    """Finds the first id that a spreadsheet has rounded, such as `4.00638E+12`.

    It returns that id and an error message, or None if no id was rounded.
    """
    joined = "\n".join(cells)
    if "+" in joined:
        for cell in cells:
            if _EXPONENT.fullmatch(cell) and as_digits(cell) == cell:
                return cell, _SHORTENED
    if max(map(len, cells), default=0) <= DIGITS_KEPT:
        return None
    long = {
        cell: digits for cell in cells if (digits := as_digits(cell).lstrip("0"))[DIGITS_KEPT:] and digits.isdigit()
    }
    cut = [cell for cell, digits in long.items() if not digits[DIGITS_KEPT:].strip("0")]
    zeros = sum(len(long[cell]) - DIGITS_KEPT for cell in cut)
    # In text, an id may end in a zero by chance.
    if cut and 2 * len(cut) > len(long) and (zeros >= 3 or isinstance(cut[0], CellNumber)):
        return cut[0], _CUT
    return None


def same_ids(cells: Sequence[str]) -> dict[str, str]:
    """Finds ids that are spelt in several ways, such as `a1` and `A1`, and maps each later spelling to the first."""
    joined = "".join(cells)
    if joined.isascii() and joined.isdigit() and not re.search("(?m)^0.", "\n".join(cells)):
        return {}
    texts = [plain(cell) for cell in cells]
    # Generated keys such as 0035g00000AbCdE do differ by case alone.
    case_matters = mostly(re.fullmatch(r"[\w-]*[a-z][\w-]*[A-Z][\w-]*", text[:40]) for text in texts[:1000])
    # Leading zeros are ignored only if they pad the ids to one width.
    zeros_pad = len({len(text) for text in texts if text.isdigit() and text.startswith("0") and text.strip("0")}) == 1
    groups = defaultdict(list)
    for cell, text in zip(cells, texts, strict=True):
        if zeros_pad and text.isdigit():
            text = text.lstrip("0") or "0"
        groups[text if case_matters else text.casefold()].append(cell)
    return {cell: first for first, *others in groups.values() for cell in others}


class Catalogue:
    """A catalogue finds listed products by their ids, even where another table spells the ids differently."""

    def __init__(self, ids: Sequence[str], *, exact: bool = False) -> None:
        self.ids, self._exact = ids, exact
        self._index = {name: index for index, name in enumerate(ids) if name}
        self._by_plain, self._by_loose = defaultdict(list), defaultdict(list)
        for name, index in self._index.items():
            self._by_plain[plain(name)].append(index)
            self._by_loose[loose(name)].append(index)

    def has(self, name: str) -> bool:
        return name in self._index

    def matches(self, cell: str) -> list[int]:
        """Returns the index of each listed product that the cell could mean. An exact match is returned alone."""
        for text in (cell, unwrapped(cell)):
            if text in self._index:
                return [self._index[text]]
        if self._exact:
            return []
        if labelled := re.match(r"\[([^]]+)\] ", cell):  # Odoo shows a product as "[reference] name".
            return self.matches(labelled[1])
        return self._by_plain.get(plain(cell)) or self._by_loose.get(loose(cell), [])
