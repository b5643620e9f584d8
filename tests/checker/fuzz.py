"""Fuzzes the checker with Atheris, outside CI. It stops at a crash, a slow input or a false bound.

    .venv/bin/pip install atheris
    PYTHONPATH=tests .venv/bin/python tests/checker/fuzz.py out/fuzz -max_total_time=600 -timeout=5

An input is a problem file on its first line, and a certificate after it. The folder keeps those that reach new code.
"""

import gzip
import json
import random
import sys
import tempfile
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["shelflist.checker"]):
    from shelflist.checker import verify as checker

from certified import SHAPES, example, is_true, lines

EXAMPLES = [example(shape, seed) for shape in SHAPES for seed in range(8)]
OPTIMA = {json.dumps(document).encode(): optimum for document, optimum, _ in EXAMPLES}
STEPS = [step for _, _, steps in EXAMPLES for step in steps]
ODD_VALUES = [
    -1,
    0,
    1,
    2,
    5,
    10**30,
    -(10**30),
    0.5,
    1.0,
    float("inf"),
    True,
    None,
    "",
    "a",
    "1e99999999",
    [],
    [[]],
    {},
]


def check(data, path):
    text, _, certificate = data.partition(b"\n")
    path.write_bytes(gzip.compress(certificate) if len(data) % 16 == 0 else certificate)
    try:
        problem = checker.read_problem(text)
    except ValueError:
        return
    try:
        verdict = checker.verify(problem, checker.lines_of(path))
    except checker.Refused as error:
        assert str(error).isprintable() and len(str(error)) < 1000
        return
    json.dumps(verdict)
    bound = verdict.get("upper_bound")
    assert text not in OPTIMA or is_true(bound and Fraction(bound), OPTIMA[text])


def with_one_change(rng, value):
    """Replaces, drops or repeats one value somewhere inside."""
    if isinstance(value, dict) and value:
        key = rng.choice(list(value))
        return value | {key: with_one_change(rng, value[key])}
    if isinstance(value, list) and value and rng.random() < 0.9:
        index = rng.randrange(len(value))
        middle = rng.choice([[], [value[index]] * 2, *[[with_one_change(rng, value[index])]] * 6])
        return [*value[:index], *middle, *value[index + 1 :]]
    if isinstance(value, int) and rng.random() < 0.7:
        return rng.choice([value + 1, value - 1, -value, 2 * value, rng.randrange(6)])
    return rng.choice(ODD_VALUES)


def mutated(data, most_bytes, seed):
    """Most edits keep each line valid JSON, since others seldom get past the parser."""
    rng, texts = random.Random(seed), data.split(b"\n")
    index, kind = rng.randrange(len(texts)), rng.random()
    try:
        if kind < 0.2:
            return atheris.Mutate(data, most_bytes)
        if kind < 0.4:
            texts.insert(max(1, index), json.dumps(rng.choice(STEPS)).encode())
        elif kind < 0.5:
            del texts[index]
        elif kind < 0.6:  # Claims a little more, in the parts and at the end alike.
            steps = [json.loads(text) for text in texts[1:] if text]
            rng.choice([step for step in steps if step[0] == "part"])[1] += 10**15
            steps[-1][1] = str((Decimal(steps[-1][1]) - Decimal("0.001")).normalize())
            texts[1:] = [json.dumps(step).encode() for step in steps]
        else:
            texts[index] = json.dumps(with_one_change(rng, json.loads(texts[index]))).encode()
    except (ValueError, TypeError, LookupError, ArithmeticError):
        return atheris.Mutate(data, most_bytes)
    return b"\n".join(texts)[:most_bytes]


def main():
    corpus = Path(sys.argv[1])
    corpus.mkdir(parents=True, exist_ok=True)
    for index, (document, _, steps) in enumerate(EXAMPLES):
        (corpus / f"example-{index}").write_bytes(b"".join(lines([document, *steps])))
    with tempfile.TemporaryDirectory() as folder:
        atheris.Setup(sys.argv, lambda data: check(data, Path(folder, "certificate")), custom_mutator=mutated)
        atheris.Fuzz()


if __name__ == "__main__":
    main()
