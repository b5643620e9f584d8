"""Looks up headers and other words in `vocabulary.toml`, and expands the shorthand that the file uses."""

import re
import tomllib
import unicodedata
from collections.abc import Iterator
from functools import cache
from importlib.resources import files

_DATA = tomllib.loads(files(__package__).joinpath("vocabulary.toml").read_text(encoding="utf-8"))
ROLES = tuple(_DATA["columns"])
_ACCENTS, _NOT_A_LETTER = re.compile("[\u0300-\u036f]"), re.compile(r"[\W_]+")


def spaced(text: str) -> str:
    """Returns the text in lower case and without accents, with a space for any punctuation."""
    return _NOT_A_LETTER.sub(" ", _ACCENTS.sub("", unicodedata.normalize("NFKD", text)).casefold()).strip()


def folded(text: str) -> str:
    """Returns the text in lower case, without accents, spaces or punctuation."""
    return spaced(text).replace(" ", "")


def _spelt_out(patterns: str) -> Iterator[str]:
    for pattern in map(str.strip, patterns.split(",")):
        if choice := re.search(r"\{(.*?)\}", pattern):
            for option in choice[1].split("|"):
                yield from _spelt_out(f"{pattern[: choice.start()]} {option} {pattern[choice.end() :]}")
        elif pattern.startswith("@"):
            yield from _spelt_out(_DATA["shared"][pattern[1:]])
        elif pattern.startswith("#"):
            yield from (f"{pattern[1:]} {word}" for word in _numbering("after"))
            yield from (f"{word} {pattern[1:]}" for word in _numbering("before"))
        else:
            yield pattern


@cache
def _numbering(side: str) -> list[str]:
    return list(_spelt_out(_DATA["numbering"][side]))


def _as_a_header_is_read(entry: str) -> str:
    name = "".join(entry.split())
    if name.isascii() and name.isalnum():
        return name.lower()
    return folded(re.sub(r"\(.*?\)|\[.*?\]", "", entry)) + ("percent" if "%" in entry else "")


@cache
def _ranks(patterns: str) -> dict[str, int]:
    names = dict.fromkeys(map(_as_a_header_is_read, _spelt_out(patterns)))
    return {name: rank for rank, name in enumerate(names)}


def usual_names(role: str, header: frozenset[str]) -> dict[str, int]:
    """Maps each known header for `role`, such as "price", to its rank, where 0 is best.

    `header` holds the table's own headers. If they show that a system such as Shopify exported the table, that system's
    headers rank first. All headers are in lower case, without spaces.
    """
    patterns = [_DATA["columns"][role]]
    for layout in _DATA["layouts"]:
        if role in layout["columns"] and layout["when"].replace(" ", "") in header:
            patterns.insert(0, layout["columns"][role])
    return _ranks(",".join(patterns))


def is_word(kind: str, text: str) -> bool:
    """Tells whether the text is in the list called `kind` under [words] in `vocabulary.toml`."""
    return folded(text) in _ranks(_DATA["words"][kind])


def height_rank(text: str) -> int | None:
    """Returns a rank for a shelf level that is named by a word, such as "top" or "eye", or None for other text.

    The highest level has the lowest rank.
    """
    name = re.sub("shelf|level", "", folded(text))
    return next((rank for rank, names in enumerate(_DATA["heights"].values()) if name in _ranks(names)), None)


@cache
def qualifier_patterns() -> dict[str, re.Pattern[str]]:
    """Maps each qualifier, such as "with_tax", to a pattern that finds its phrases in a lower-case header."""
    phrases = {
        name: sorted((" ".join(phrase.split()) for phrase in _spelt_out(patterns)), key=len, reverse=True)
        for name, patterns in _DATA["qualifiers"].items()
    }
    return {name: re.compile(rf"\b(?:{'|'.join(each)})\b") for name, each in phrases.items()}


def month_number(word: str) -> int | None:
    return next((number for number, names in enumerate(_DATA["calendar"]["months"], 1) if word in _ranks(names)), None)


@cache
def _abbreviations() -> dict[str, str]:
    return {short: word for word, shorts in _DATA["abbreviations"].items() for short in _spelt_out(shorts)}


def unabbreviated(text: str) -> str:
    return re.sub(
        r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])", lambda word: f" {_abbreviations().get(word[0].lower(), word[0])} ", text
    )
