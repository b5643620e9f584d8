"""Whole certificates: genuine, forged, damaged and enormous."""

import gzip
import json
import random
import re
from contextlib import suppress
from fractions import Fraction

import pytest

from certified import SHAPES, bound_of, example, is_true, lines, stated
from running_server import ROOT
from shelflist.checker import verify as checker
from shelflist.checker.verify import HEADER, Refused

PAGE = (ROOT / "docs/certificates.md").read_text("utf-8")
PROBLEM = json.loads(re.search(r"```json\n(.*?)```", PAGE, re.S)[1])
STEPS = list(map(json.loads, re.search(r"```jsonl\n(.*?)```", PAGE, re.S)[1].splitlines()))
"""The example of the format's page. Its ideal is 8, and its optimum 7."""
ONE = 10**18
PROOF = STEPS[2:-1]
CHOICES = STEPS[3:5]
ORDERS = {"constraints": [{"kind": "order", "products": ids} for ids in (["cola", "lime"], ["lime", "cola"])]}


def test_the_verdict_says_what_is_proved():
    def verdict(*steps, problem=PROBLEM):
        return checker.verify(stated(problem), lines([HEADER, *steps]))

    shelf = {"shelf": ["lime", "cola"], "profit": "7", "caps": {}, "free_row": False}
    assert verdict(*STEPS[1:]) == {"status": "optimal", "upper_bound": "7", **shelf}
    assert verdict(STEPS[1], ["end", "8"]) == {"status": "feasible", "upper_bound": "8", **shelf}
    assert verdict(*STEPS[2:]) == {"status": "bounded", "upper_bound": "7", "caps": {}, "free_row": False}
    assert verdict(*STEPS[2:], problem=PROBLEM | {"current_levels": [["cola"], ["lime"]]})["free_row"]
    conflict = ["part", 1, [], []], ["order", 0, 0, 1], ["order", 1, 1, 0], ["follows", [0, 1]], ["impossible"]
    assert verdict(*conflict, ["end", None], problem=PROBLEM | ORDERS) == {"status": "infeasible", "caps": {}}
    assert verdict(*conflict, *PROOF, ["end", None], problem=PROBLEM | ORDERS) == {"status": "infeasible", "caps": {}}


def claiming(loss, *steps, buyers=(0, 1)):
    return [HEADER, ["part", loss * ONE, list(buyers), []], *steps, ["end", str(8 - loss)]]


EMPTY_SUM, IMPOSSIBLE = ["sum", 1, [], []], ["impossible"]
FORGERIES = {
    "a claim that the parts do not give": [HEADER, *PROOF, ["end", "6"]],
    "a claim that there is no shelf": [HEADER, *PROOF, ["end", None]],
    "no shelf, from a loss of nothing": [HEADER, ["part", 0, [], []], EMPTY_SUM, IMPOSSIBLE, ["end", None]],
    "no shelf, with no proof": [HEADER, ["part", 1, [], []], EMPTY_SUM, IMPOSSIBLE, ["end", None]],
    "a part counted twice": [HEADER, *PROOF, *PROOF, ["end", "6"]],
    "a part counted twice, under other numbers": [
        HEADER,
        *PROOF,
        ["part", ONE, [-2, -1], []],
        *PROOF[1:],
        ["end", "6"],
    ],
    "inequalities counted from the end": claiming(1, *CHOICES, ["sum", ONE, [-1, -1], [1, 1]], IMPOSSIBLE),
    "a cap that the problem lacks": [HEADER, ["cap", "moves", 1], ["end", "8"]],
    "a part with no steps": claiming(2),
    "a case with no proof": claiming(2, IMPOSSIBLE),
    "a case left waiting": claiming(2, *CHOICES, ["suppose", "before", 0, 1], ["follows", [0]], EMPTY_SUM, IMPOSSIBLE),
    "the first case's conclusion kept for the second": claiming(
        2, *CHOICES, ["suppose", "before", 0, 1], ["follows", [0]], EMPTY_SUM, IMPOSSIBLE, IMPOSSIBLE
    ),
    "a negative multiplier": claiming(2, ["place", 1, []], ["sum", ONE, [0], [-5]], IMPOSSIBLE),
    "a multiplier of minus one": claiming(2, ["place", 1, []], ["sum", 5 * ONE, [0], [-1]], IMPOSSIBLE),
    "a negative unit": claiming(2, ["place", 1, []], ["sum", -ONE, [0], [5]], IMPOSSIBLE),
    "a multiplier that is not whole": claiming(1, *CHOICES, ["sum", ONE, [0, 1], [1.0, 1.0]], IMPOSSIBLE),
    "more multipliers than inequalities": claiming(1, *CHOICES, ["sum", ONE, [0, 1], [1, 1, 1]], IMPOSSIBLE),
    "a part that opens after the end": [HEADER, ["end", "8"], ["part", 2 * ONE, [0, 1], []]],
    "a second end": [*STEPS, STEPS[-1]],
    "no end": STEPS[:-1],
    "a shelf after a part": [HEADER, *PROOF, STEPS[1], STEPS[-1]],
    "a later version": [[HEADER[0], 2], *STEPS[1:]],
    "no first line": STEPS[2:],
    "nothing": [],
}


@pytest.mark.parametrize("forgery", FORGERIES)
def test_a_forgery_is_refused(forgery):
    with pytest.raises(Refused):
        bound_of(PROBLEM, FORGERIES[forgery])


@pytest.mark.parametrize("blocks", [[0, 1], [2], [-2], [3]])
def test_a_part_merges_only_blocks_that_have_nothing_in_common(blocks):
    kinds = "block", "block", "order"
    problem = PROBLEM | {"constraints": [{"kind": kind, "products": ["lime", "cola"]} for kind in kinds]}
    assert bound_of(problem, [HEADER, ["part", ONE, [0, 1], [1]], *STEPS[3:]]) == 7
    with pytest.raises(Refused, match="line 2"):
        bound_of(problem, [HEADER, ["part", ONE, [0, 1], blocks], *STEPS[3:]])


def test_a_refusal_names_the_first_step_that_fails():
    with pytest.raises(Refused, match=r"""line 7, '\["impossible"\]': this case has not been shown"""):
        bound_of(PROBLEM, [*STEPS[:5], ["sum", ONE, [0], [1]], *STEPS[6:]])


@pytest.mark.parametrize("shape", SHAPES)
def test_a_genuine_proof_shows_the_optimum_and_no_more(shape):
    parts = 0
    for seed in range(8):
        document, optimum, steps = example(shape, seed)
        assert bound_of(document, steps) == optimum
        for index, step in enumerate(steps):
            if step[0] == "part" and optimum is not None:
                greedy = [*steps[:index], ["part", step[1] + 1, *step[2:]], *steps[index + 1 :]]
                with pytest.raises(Refused, match="not been shown to be impossible"):
                    bound_of(document, greedy)
                parts += 1
    assert parts >= 3


@pytest.mark.parametrize("shape", SHAPES)
def test_no_edit_gives_a_false_bound(shape):
    rng, refused = random.Random(shape), 0
    for seed in range(8):
        document, optimum, steps = example(shape, seed)
        problem, text = stated(document), b"".join(lines(steps))
        for number in rng.choices(list(re.finditer(rb"\d+", text)), k=12):
            other = rng.choice((0, -1, int(number[0]) + 1, int(number[0]) * 10))
            edited = text[: number.start()] + b"%d" % other + text[number.end() :]
            refused += 1
            with suppress(Refused):
                bound = checker.verify(problem, edited.splitlines()).get("upper_bound")
                assert is_true(bound and Fraction(bound), optimum)
                refused -= 1
    assert refused > 30


@pytest.mark.parametrize(
    "line",
    [
        b"\xff\xfe\x00",
        b"\x1b[2J\xe2\x80\xae",
        b"[" * 100_000,
        b'["left", ' + b"9" * 5000 + b"]",
        b'["sum", 1, [0], [NaN]]',
        b'["sum", 9999999999999, [0], ["a"]]',
        b'["sum", 1, ["a"], [1]]',
        b'["follows", [[0]]]',
        b'["follows", [99]]',
        b'["choice", 0, [], {}]',
        b'["suppose", "at", 0, 3]',
        b'{"part": 1}',
        b"",
    ],
    ids=lambda line: repr(line[:30]),
)
def test_a_damaged_line_is_refused_in_plain_characters(line):
    with pytest.raises(Refused, match=r"^line 6, [ -~]{2,300}: [ -~…]+$"):
        checker.verify(stated(PROBLEM), [*lines(STEPS[:5]), line + b"\n", *lines(STEPS[5:])])


def read(path, content):
    path.write_bytes(content)
    return checker.verify(stated(PROBLEM), checker.lines_of(path))


def test_a_file_may_be_gzipped_under_any_name_or_have_other_line_ends(tmp_path):
    text = b"".join(lines(STEPS))
    for content in text, gzip.compress(text), b"\xef\xbb\xbf" + text.replace(b"\n", b"\r\n").strip():
        assert read(tmp_path / "certificate", content)["status"] == "optimal"


def test_a_file_that_is_cut_or_damaged_is_refused_before_any_step(tmp_path):
    text = b"".join(lines([HEADER, ["a bad step"], *STEPS]))
    zipped = gzip.compress(text)
    for content, complaint in [
        (text[:-12], "cut short"),
        (b"", "cut short"),
        (zipped[:-9], "compressed file is damaged"),
        (zipped[:-6] + b"wrong!", "compressed file is damaged"),
        (zipped[:12] + bytes(20) + zipped[32:], "compressed file is damaged"),
    ]:
        with pytest.raises(Refused, match=complaint):
            read(tmp_path / "certificate", content)


@pytest.mark.parametrize(
    ("limit", "value", "steps"),
    [
        ("MAX_BYTES", 1000, [EMPTY_SUM] * 100),
        ("MAX_LINE_BYTES", 100, [["follows", [0] * 100]]),
        ("MAX_TERMS", 50, CHOICES * 20),
        ("MAX_TERMS", 6, [["suppose", "at", 0, 1]]),
        ("MAX_DEPTH", 10, [["suppose", "before", 0, 1]] * 11),
    ],
)
def test_what_is_past_a_limit_is_refused(tmp_path, monkeypatch, limit, value, steps):
    monkeypatch.setattr(checker, limit, value)
    with pytest.raises(Refused, match=f"past the limit of {value:,}"):
        read(tmp_path / "certificate", b"".join(lines([*STEPS[:3], *steps, *STEPS[3:]])))
