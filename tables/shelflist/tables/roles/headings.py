"""Works out from the headers alone which columns could play each role, such as "price" or "household"."""

import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

from shelflist.tables.roles.vocabulary import (
    ROLES,
    folded,
    is_word,
    qualifier_patterns,
    spaced,
    unabbreviated,
    usual_names,
)

QUALIFIED_ROLES = {
    "case_cost": ("cost", "case"),
    "gross_price": ("price", "with_tax"),
    "total_profit": ("profit", "total"),
    "negative_quantity": ("quantity", "negative"),
}
"""These extra names for `--column` each map to a role and a qualifier that describes the column's values.

For example, `--column case_cost=NAME` chooses the cost column, and says that it holds the cost of a whole case.
"""
NAMEABLE_ROLES = (*ROLES, *QUALIFIED_ROLES)
MONEY = ("profit", "price", "cost")
_NOT_FOR_ONE_UNIT = {"with_tax", "case", "measure", "total", "period"}
_OF_A_PRODUCT = (*MONEY, "percent", "markup", "name", "brand", "category", "case_size", "width", "height", "facings")
"""Headers for these roles are also recognised after a word such as "product", as in `product_retail_price`."""
_FIRST_WORD = re.compile(r"([^\W_]{1,30}?)([_. -]|(?<=[a-z])(?=[A-Z]))(.{1,200})")
_OFF = ("", "none", "-")
_PERCENT = re.compile(r"(?i)(?<![a-z])(pct|per ?cent(age)?|prozent)(?![a-z])")
_RATE = re.compile(r"[0-9][0-9.,]* ?%")
_UNIT = re.compile(
    r"(?i)\([^)]*\)|\[[^]]*\]|[ _](in |en )?(eur|usd|gbp|chf|cad|aud|mm|cm|inch|inches)\s*$|%|\b[ie]n\s*(?=[%€$£])"
)


class Heading(NamedTuple):
    """A heading is a column's header, taken apart so that it can be looked up among the known headers."""

    name: str
    """The name is the header in lower case, without accents, spaces, punctuation or unit of measure.

    `Unit margin (€)` gives `unitmargin`. A percent sign is spelt out, so `Margin (%)` gives `marginpercent`.
    """
    stem: str
    """The stem is the header normalised like `name`, and also without qualifying words such as "incl. VAT"."""
    qualifiers: frozenset[str]
    """These tags record what the header's extra words say about the values, such as "with_tax" for "incl. VAT"."""

    def means(self, other: "Heading") -> bool:
        """Tells whether two headers have the same stem and qualifiers, as `Price 2024` and `Price 2025` do."""
        return (self.stem, self.qualifiers) == (other.stem, other.qualifiers)


@lru_cache(maxsize=4096)
def heading(header: str) -> Heading:
    header = unicodedata.normalize("NFKC", header[:200])
    prefix, slash, rest = header.partition("/")
    text = rest if slash and is_word("header_prefixes", prefix) else header
    text = _PERCENT.sub("%", text).replace("#", " number ").strip()
    if qualifier_patterns()["with_tax"].search(spaced(rateless := _RATE.sub(" ", text))):
        text = rateless  # "Price incl. 19% VAT" is no percentage.
    bare, suffix = _UNIT.sub("", text), "percent" if "%" in text else ""
    whole, stem = (spaced(re.sub("(?<=[a-z])(?=[A-Z][a-z]{2}|[A-Z]{2})", " ", each)) for each in (text, bare))
    qualifiers = frozenset(name for name, pattern in qualifier_patterns().items() if pattern.search(whole))
    for name, pattern in qualifier_patterns().items():
        stem = pattern.sub("", stem) if name in qualifiers else stem
    if "unit" in qualifiers:
        qualifiers -= {"total", "period"}
    return Heading(folded(bare) + suffix, stem.replace(" ", "") + suffix, qualifiers)


def named_columns(columns: Mapping[str, str], kind: str) -> dict[str, str]:
    """Returns the `--column` options that apply to one kind of table, such as "products", as a map from role to header.

    A qualified name such as `case_cost` is returned under its plain role, `cost`.
    """
    named = {}
    for key in sorted(columns, key=lambda key: "." in key):
        table, _, role = key.rpartition(".")
        if table in ("", kind):
            named[QUALIFIED_ROLES.get(role, (role,))[0]] = columns[key]
    return named


def is_off(name: str) -> bool:
    return name.strip().casefold() in _OFF


def called(header: Sequence[str], name: str) -> list[int]:
    """Returns the indexes of the columns whose header is `name`, ignoring letter case and extra spaces.

    If there are none, a name such as "#3" selects the third column.
    """
    wanted = same_text(name)
    found = [index for index, cell in enumerate(header) if wanted and same_text(cell) == wanted]
    if not found and re.fullmatch("#[1-9][0-9]{0,4}", wanted) and int(wanted[1:]) <= len(header):
        return [int(wanted[1:]) - 1]
    return found


def same_text(text: str) -> str:
    """Normalises text, so that spellings are equal if they differ only in case, spacing or how accents are stored."""
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


def candidates(header: Sequence[str], roles: Sequence[str], named: Mapping[str, str]) -> dict[str, list[int]]:
    """Maps each role, such as "price", to the indexes of the columns whose headers fit it, best first.

    Roles that no header fits are omitted. `named` maps roles to the headers that the user chose. A column that is the
    best for one role is not listed for the roles after it in `roles`.
    """
    found = {role: called(header, named[role]) for role in roles if role in named}
    headings = [heading(cell) for cell in header]
    names = frozenset(each.name for each in headings)

    def add(role: str, headings: Mapping[int, Heading]) -> None:
        if not headings:
            return
        taken = {indexes[0] for indexes in found.values() if indexes}
        usual = usual_names(role, names)
        ranks = {index: rank for index, each in headings.items() if (rank := _rank(role, each, usual))}
        best_first = sorted(ranks.keys() - taken, key=lambda index: (ranks[index], index))
        found[role] = list(dict.fromkeys([*found.get(role, ()), *best_first]))

    unnamed = [role for role in roles if role not in named]
    for role in unnamed:
        add(role, dict(enumerate(headings)))
    known = {index for indexes in found.values() for index in indexes}
    shared, owned = _without_prefixes(header, known)
    in_full = {index: heading(unabbreviated(cell[:200])) for index, cell in enumerate(header) if index not in known}
    in_full = {index: each for index, each in in_full.items() if each.name != headings[index].name}
    for role in unnamed:
        add(role, in_full)
        add(role, shared | owned if role in _OF_A_PRODUCT else shared)
    return {role: indexes for role, indexes in found.items() if indexes}


def _without_prefixes(header: Sequence[str], known: Collection[int]) -> tuple[dict[int, Heading], dict[int, Heading]]:
    """Strips prefixes from headers and parses the rest, skipping the columns whose indexes are in `known`.

    It returns two maps from column index to `Heading`. The first is for a prefix that several headers share, as in
    `items.price` and `items.cost`. The second is for a word such as "product", as in `product_price`.
    """
    parts = {index: found for index, cell in enumerate(header) if (found := _FIRST_WORD.fullmatch(cell.strip()))}
    uses = Counter(found[1].casefold() for found in parts.values())
    shared, owned = {}, {}
    for index in sorted(parts.keys() - known):
        first, joint, rest = parts[index].groups()
        is_everywhere = len(first) <= 4 and joint == "_" and 2 * uses[first.casefold()] > max(len(header), 4)
        if is_word("product_prefixes", first):
            owned[index] = heading(unabbreviated(rest))
        elif is_everywhere or (joint == "." and len(first) > 1 and uses[first.casefold()] > 1 and rest[0].isalpha()):
            shared[index] = heading(unabbreviated(rest))
    return shared, owned


def _rank(role: str, heading: Heading, usual: Mapping[str, int]) -> tuple[int, ...] | None:
    """Returns a sort key for how well a header fits `role`, where lower is better, or None if it does not fit."""
    qualifiers = heading.qualifiers
    may_be_qualified = role in (*MONEY, "percent", "units", "revenue", "level") or (
        role in ("position", "x", "width") and qualifiers <= {"from_left", "from_right", "all_facings", "total"}
    )
    rank = usual.get(heading.name, usual.get(heading.stem) if may_be_qualified else None)
    if rank is None:
        return None
    if role not in MONEY:
        return role == "width" and bool(qualifiers), rank
    # Beside a price, a "unit price" is often that of a kilogram; a "unit profit" is what it says.
    is_explicit = "without_tax" in qualifiers or (role == "profit" and "unit" in qualifiers)
    return len(qualifiers & _NOT_FOR_ONE_UNIT), not is_explicit, rank
