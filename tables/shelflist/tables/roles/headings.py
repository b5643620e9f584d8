"""Which column could be which, by its header."""

import re
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

from shelflist.tables.roles.vocabulary import ROLES, folded, is_word, qualifier_patterns, spaced, usual_names

QUALIFIED_ROLES = {
    "case_cost": ("cost", "case"),
    "gross_price": ("price", "with_tax"),
    "total_profit": ("profit", "total"),
}
"""Roles by which a user says what a header does not."""
NAMEABLE_ROLES = (*ROLES, *QUALIFIED_ROLES)
MONEY = ("profit", "price", "cost")
_NOT_FOR_ONE_UNIT = {"with_tax", "case", "measure", "total", "period"}
_OFF = ("", "none", "-")
_PERCENT = re.compile(r"(?i)(?<![a-z])(pct|per ?cent(age)?|prozent)(?![a-z])")
_RATE = re.compile(r"[0-9][0-9.,]* ?%")
_UNIT = re.compile(
    r"(?i)\([^)]*\)|\[[^]]*\]|[ _](in |en )?(eur|usd|gbp|chf|cad|aud|mm|cm|inch|inches)\s*$|%|\b[ie]n\s*(?=[%€$£])"
)


class Heading(NamedTuple):
    name: str
    """Folded and without its unit: `Unit margin (€)` is `unitmargin`, but `Margin (%)` is `marginpercent`."""
    stem: str
    """The name without its qualifiers."""
    qualifiers: frozenset[str]

    def means(self, other: "Heading") -> bool:
        """The same, for all that is known, as `Price 2024` and `Price 2025` do."""
        return (self.stem, self.qualifiers) == (other.stem, other.qualifiers)


@lru_cache(maxsize=4096)
def heading(header: str) -> Heading:
    prefix, slash, rest = header[:200].partition("/")
    text = rest if slash and is_word("header_prefixes", prefix) else header[:200]
    text = _PERCENT.sub("%", text).replace("#", " number ").strip()
    if qualifier_patterns()["with_tax"].search(spaced(rateless := _RATE.sub(" ", text))):
        text = rateless  # "Price incl. 19% VAT" is no percentage.
    bare, suffix = _UNIT.sub("", text), "percent" * ("%" in text)
    whole, stem = (spaced(re.sub("(?<=[a-z])(?=[A-Z][a-z]{2}|[A-Z]{2})", " ", each)) for each in (text, bare))
    qualifiers = frozenset(name for name, pattern in qualifier_patterns().items() if pattern.search(whole))
    for name, pattern in qualifier_patterns().items():
        stem = pattern.sub("", stem) if name in qualifiers else stem
    if "unit" in qualifiers:
        qualifiers -= {"total", "period"}
    return Heading(folded(bare) + suffix, stem.replace(" ", "") + suffix, qualifiers)


def named_columns(columns: Mapping[str, str]) -> dict[str, str]:
    """The user's headers by plain role."""
    return {QUALIFIED_ROLES.get(role, (role,))[0]: name for role, name in columns.items()}


def is_off(name: str) -> bool:
    return name.strip().casefold() in _OFF


def called(header: Sequence[str], name: str) -> list[int]:
    wanted = name.strip().casefold()
    return [index for index, cell in enumerate(header) if wanted and cell.strip().casefold() == wanted]


def candidates(header: Sequence[str], roles: Sequence[str], named: Mapping[str, str]) -> dict[str, list[int]]:
    """For each role that has any, the columns that could play it, best first. A column plays one role."""
    found = {role: called(header, named[role]) for role in roles if role in named}
    headings = [heading(cell) for cell in header]
    names = frozenset(each.name for each in headings)
    for role in roles:
        if role not in named:
            taken = {indexes[0] for indexes in found.values() if indexes}
            usual = usual_names(role, names)
            ranks = {index: rank for index, each in enumerate(headings) if (rank := _rank(role, each, usual))}
            found[role] = sorted((index for index in ranks if index not in taken), key=ranks.__getitem__)
    return {role: indexes for role, indexes in found.items() if indexes}


def _rank(role: str, heading: Heading, usual: Mapping[str, int]) -> tuple[int, ...] | None:
    qualifiers = heading.qualifiers
    may_be_qualified = role in (*MONEY, "percent", "units", "revenue", "level")
    rank = usual.get(heading.name, usual.get(heading.stem) if may_be_qualified else None)
    if rank is None:
        return None
    if role not in MONEY:
        return (rank,)
    # Beside a price, a "unit price" is often that of a kilogram; a "unit profit" is what it says.
    is_explicit = "without_tax" in qualifiers or (role == "profit" and "unit" in qualifiers)
    return len(qualifiers & _NOT_FOR_ONE_UNIT), not is_explicit, rank
