"""Guesses the Windows code page of text that is not Unicode.

The text is decoded for each language in turn and given a cost in bits, as if it were to be compressed: the language's
common letters cost little, and characters that it does not use cost much. The cheapest decoding wins.

A table may have only a few short words to go by. On such words, charset-normalizer takes Chinese for Korean, chardetng
takes it for Japanese, and chardet misidentifies Western text, so none of those libraries is used.
"""

import re
from itertools import pairwise
from typing import NamedTuple


class _Language(NamedTuple):
    code_page: str
    common: str
    """These are the language's most frequent letters outside ASCII."""
    others: str = ""
    prior: int = 6
    """This penalty, in bits, is added to the cost of decoding a text as this language. Western languages have 0."""
    everyday: range = range(0)
    """For an East Asian language, this range holds the two-byte codes of the characters in daily use."""


_COMMON_HANGUL = (
    "이다는의에을를하가고지한기로사서은도리자대어아시수인나있일정해적그들부제구라상보전과주만스장으소우국"
    "마여게요원성미유동신면비무문오화조개생치경공관물세위용연계내실중식트모분진바드크프코차초간고기김파피"
)
_COMMON_HANZI = (
    "的一是不了人在有中大小上下新原家生果子水牛奶茶米面油肉鸡鱼蛋豆菜酒糖盐酱醋饼干包片汁乳粉花香味甜酸辣"
    "红绿白黑黄金袋瓶盒罐装克升品食饮料纸洗咖啡可乐冰鲜纯"
)
_LANGUAGES = [
    _Language("cp1252", "äöüß", "é", prior=0),
    _Language("cp1252", "éèàêç", "âîôûùëïœ", prior=0),
    _Language("cp1252", "áéíóúñãçõ", "üâêôàèìòù", prior=0),
    _Language("cp1252", "åäöæø", "éðþáíóúý", prior=0),
    _Language("cp1250", "áéíýčřšžě", "ůúďťňľôäó"),
    _Language("cp1250", "łóęążś", "ćńź"),
    _Language("cp1250", "áéöóő", "íúüű"),
    _Language("cp1250", "čćšžăşţ", "đâî"),
    _Language("cp1254", "ıüşçğö", "İâ"),
    _Language("cp1251", "оеаинтсрвлкмдп", "уяыьгзбчйхжшюцщэфъё"),
    _Language("cp1251", "оанівиртескмлдп", "уязьбгчйхжшюцщфїєґ", prior=8),
    _Language("cp1253", "αοιετσνηυρπκμλάέίό", "ςωδγχθφβξζψήύώϊϋ"),
    _Language("cp1255", "יוהלארמבתשנם", "עכדחקפסןגטצזךףץ"),
    _Language("cp1256", "اليمونربتةهع", "دسفكقحجأشصطخإىزثضذغئظءؤآپچگک"),
    _Language("cp932", "".join(map(chr, range(0x3041, 0x30FD))), everyday=range(0x889F, 0x9873)),
    _Language("cp936", _COMMON_HANZI, everyday=range(0xB0A1, 0xD7FA)),
    _Language("cp949", _COMMON_HANGUL, everyday=range(0xB0A1, 0xC8FF), prior=8),
    _Language("cp950", _COMMON_HANZI, everyday=range(0xA440, 0xC67F)),
]
_SIGNS = "€£¥¢®©™°ºª±×µ²³¼½¾§·–—‘’‚“”„«»…´¡¿№\xa0（），、。・／％　"
_LAST_LETTERS = "ςםןךףץة"
_COMMON, _RARE, _SIGN, _EVERYDAY, _FOREIGN, _OUT_OF_PLACE = 4, 7, 8, 11, 22, 8
"""These are costs in bits, by which a decoding of the text is scored for one language.

The first five are for a common letter or ASCII, a rare letter, a symbol such as €, an everyday East Asian character,
and any other character. `_OUT_OF_PLACE` is the extra cost of two adjacent characters that are unlikely within one word.
"""
_WORD = re.compile(rb"[A-Za-z]*(?:[\x80-\xff][\x40-\x7e]?[A-Za-z]*)+")


def likeliest_code_page(text: bytes) -> str:
    words = b" ".join(list(dict.fromkeys(_WORD.findall(text)))[:500])
    return min(_LANGUAGES, key=lambda language: _bits(words, language)).code_page


def _bits(words: bytes, language: _Language) -> int:
    text = words.decode(language.code_page, "replace")
    is_latin = language.code_page in ("cp1252", "cp1250", "cp1254")
    misplaced = sum(_is_misplaced(first, second, is_latin) for first, second in pairwise(text))
    return language.prior + sum(_price(character, language) for character in text) + _OUT_OF_PLACE * misplaced


def _price(character: str, language: _Language) -> int:
    if character.isascii() or character.lower() in language.common:
        return _COMMON + 3 if language.everyday and not character.isascii() else _COMMON
    if character in language.others or character.lower() in language.others:
        return _RARE
    if character in _SIGNS:
        return _SIGN
    code = character.encode(language.code_page, "replace")
    is_extension = language.code_page in ("cp936", "cp949") and code[-1] < 0xA1
    if int.from_bytes(code) not in language.everyday or is_extension:
        return _FOREIGN
    return _EVERYDAY if language.code_page == "cp949" else _EVERYDAY + 1  # Korean has the fewest such characters.


def _is_misplaced(first: str, second: str, is_latin: bool) -> bool:
    """Tells whether two neighbouring characters would be unlikely within one word, which suggests a wrong code page."""
    if (first + second).isascii():
        return False
    if not (first.isalpha() and second.isalpha()):
        return (first in "£¥³¹¼¾±" and second.isalpha()) or (first.isalpha() and second in "¿¡¹¼¾±")
    if (first.islower() and second.isupper()) or first in _LAST_LETTERS:
        return True
    has_ascii = first.isascii() or second.isascii()
    return not has_ascii if is_latin else has_ascii
