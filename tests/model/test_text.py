import json
import unicodedata

import pytest

from shelflist.model.text import harmless, harmless_json

EVERY_CHARACTER = "".join(map(chr, range(0x10000)))
CHANGES_OF_DIRECTION = {"LRE", "RLE", "LRO", "RLO", "PDF", "LRI", "RLI", "FSI", "PDI"}


def test_nothing_is_left_that_a_display_would_obey():
    left = set(harmless(EVERY_CHARACTER))
    assert not {unicodedata.category(character) for character in left} & {"Cc", "Cs", "Zl", "Zp"}
    assert not set(map(unicodedata.bidirectional, left)) & CHANGES_OF_DIRECTION
    assert harmless("a\x1b[2Jb\u200f\u2067") == r"a\x1b[2Jb\u200f\u2067"


@pytest.mark.parametrize("name", ["Crème 1\u00a0l", "חלב 3%", "می\u200cخواهم", "👩\u200d🍳", "牛乳\u3000小"])
def test_the_scripts_of_the_world_stay_as_they_are(name):
    assert harmless(name) == name


def test_lines_are_kept_only_when_asked():
    assert harmless("a\tb\r\n\x00") == r"a\tb\r\n\x00"
    assert harmless("a\tb\r\n\x00", keep_lines=True) == "a\tb\r\n\\x00"


def test_json_keeps_its_meaning():
    names = ["a\x1b\x9b\u202e\\\u2028é"]
    text = harmless_json(json.dumps(names, ensure_ascii=False, indent=1))
    assert json.loads(text) == names
    assert harmless(text, keep_lines=True) == text
