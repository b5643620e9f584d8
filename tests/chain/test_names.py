import unicodedata

from shelflist.chain.names import file_names

AWKWARD = [
    *("", ".", "..", "../../up", "/etc/x", "C:\\x", "a/b", "a b", "a-b", "A-B", "-rf", "con", "LPT1", "\x00\n", "%2e"),
    *("é", "e\u0301", "ß", "ss", "茶", "\ud800", "x" * 999, "x" * 998, "𠀀" * 999, "007", "7", "index.html"),
]


def test_usual_names_stay_readable():
    assert file_names(["Tea & coffee", "007", "Köln"]) == {"Tea & coffee": "Tea-coffee", "007": "007", "Köln": "Köln"}


def test_any_names_get_files_of_their_own_inside_the_folder(tmp_path):
    names = file_names(AWKWARD)
    for name in names.values():
        (tmp_path / f"{name}.html").touch(exist_ok=False)
    assert len(list(tmp_path.iterdir())) == len(AWKWARD)
    assert len({unicodedata.normalize("NFD", name).casefold() for name in names.values()}) == len(AWKWARD)
    assert not [name for name in names.values() if name.startswith("-") or name.lower() in ("con", "lpt1")]
