"""What users have stored must open in every later release. The files in format_1 never change."""

import shutil
from decimal import Decimal
from pathlib import Path

from running_server import shelflist
from shelflist.files import read_problem
from shelflist.model import evaluate

FORMAT_1 = Path(__file__).parent / "format_1"


def test_a_problem_file_of_format_1_opens_whole():
    problem = read_problem(FORMAT_1 / "problem.json")
    assert (len(problem.products), len(problem.buyers), len(problem.constraints)) == (4, 4, 1)
    assert evaluate(problem).profit == Decimal("49.15")


def test_batch_results_of_format_1_are_resumed_unchanged(tmp_path):
    results = Path(shutil.copy(FORMAT_1 / "results.jsonl", tmp_path))
    done = shelflist("batch", FORMAT_1 / "queries.jsonl", "--output", results, "--resume")
    assert (done.returncode, "3 were kept" in done.stderr) == (0, True)
    assert results.read_bytes() == (FORMAT_1 / "results.jsonl").read_bytes()
